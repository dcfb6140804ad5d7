import { hashToHex } from '../../cells/sha256';
import type { Op } from '../code';
import type { Tracer } from '../environment';
import type { Machine } from '../machine';
import type { Value } from '../values';
import type { LineFinder, SourceLine } from './gas-profiler';
import { readableText } from './readable-text';
import { formatValues } from './value-text';

/** About how many characters a trace may hold. */
export const TRACE_ROOM: number = 2 ** 26;
const STEP_OVERHEAD = 200;
const SHOWN_VALUES = 32;
const MAX_VALUE_TEXT = 400;

export interface TraceStep {
  /** The hash of the code cell, in hex. */
  readonly cell: string;
  /** In bits from the start of that cell. */
  readonly offset: number;
  readonly instruction: string;
  /** Where the code has a map to its source. */
  readonly source?: SourceLine;
  /** What the step cost, with any exception that it raised. That of RUNVM includes the steps of its child. */
  gas: number;
  /** Before the step. */
  readonly gasLeft: number;
  /** The top of the stack before the step, deepest first. */
  readonly stack: readonly string[];
  readonly stackDepth: number;
  /** What else happened, such as an exception or a change of the gas limit. */
  readonly notes: string[];
}

/** Records the steps of a run for as long as it has room. */
export class StepTrace implements Tracer {
  readonly steps: TraceStep[] = [];
  /** How many steps came after those. */
  omitted = 0;
  /** Each machine's latest step, whose cost is known only when the machine goes on or ends. */
  private readonly open = new Map<Machine, { readonly step: TraceStep; readonly gasUsed: number }>();
  /** A value stays on the stack for many steps, and they share its text. */
  private readonly texts = new Map<Value, string>();

  constructor(
    public room: number = TRACE_ROOM,
    private readonly findLine?: LineFinder,
  ) {}

  before(vm: Machine, op: Op): void {
    this.end(vm);
    if (this.room <= 0) {
      this.omitted++;
      return;
    }
    const step: TraceStep = {
      cell: hashToHex(op.code.cell.hash()),
      offset: op.code.from,
      instruction: op.text,
      source: this.findLine?.(op),
      gas: 0,
      gasLeft: vm.gasLeft,
      stack: vm.stack.slice(-SHOWN_VALUES).map((value) => this.textOf(value)),
      stackDepth: vm.stack.length,
      notes: [],
    };
    this.steps.push(step);
    this.room -= step.stack.reduce(
      (sum, text) => sum + text.length,
      STEP_OVERHEAD + step.instruction.length + (step.source?.text.length ?? 0),
    );
    this.open.set(vm, { step, gasUsed: vm.gasUsed });
  }

  after(): void {}

  note(text: string): void {
    if (this.room <= 0) return;
    this.steps.at(-1)?.notes.push(text);
    this.room -= text.length;
  }

  end(vm: Machine): void {
    const open = this.open.get(vm);
    if (open === undefined) return;
    open.step.gas = vm.gasUsed - open.gasUsed;
    this.open.delete(vm);
  }

  private textOf(value: Value): string {
    const text = this.texts.get(value) ?? formatValues([value], MAX_VALUE_TEXT, readableText, 'nested').trimEnd();
    this.texts.set(value, text);
    return text;
  }
}
