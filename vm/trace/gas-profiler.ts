// Where the gas of runs goes: by instruction, by source line, and by the calls that led there.
import { hashToHex } from '../../cells/sha256';
import type { Op } from '../code';
import { type Continuation, Ordinary, Repeat, Until, While, WhileBodyEnd } from '../continuations';
import type { Tracer } from '../environment';
import type { Machine } from '../machine';

/** Calls below this depth count towards their caller. */
const MAX_CALL_DEPTH = 48;

export interface SourceLine {
  readonly file: string;
  readonly line: number;
  readonly text: string;
}

export type LineFinder = (op: Op) => SourceLine | undefined;

export type FrameKind = 'group' | 'call' | 'line' | 'instruction';

/** A node of a call tree. Its gas includes that of its children. */
export interface GasFrame {
  readonly name: string;
  readonly kind: FrameKind;
  readonly gas: number;
  readonly children: readonly GasFrame[];
}

export class Frame {
  ownGas = 0;
  private readonly children = new Map<string, Frame>();

  constructor(
    readonly name: string,
    readonly kind: FrameKind,
    readonly depth = 0,
  ) {}

  child(name: string, kind: FrameKind): Frame {
    const child = this.children.get(name) ?? new Frame(name, kind, this.depth + 1);
    this.children.set(name, child);
    return child;
  }

  /** The costliest children first. */
  summed(): GasFrame {
    const children = [...this.children.values()].map((child) => child.summed()).filter(({ gas }) => gas > 0);
    const gas = children.reduce((sum, child) => sum + child.gas, this.ownGas);
    return { name: this.name, kind: this.kind, gas, children: children.sort((a, b) => b.gas - a.gas) };
  }
}

export interface Cost {
  /** How many instructions ran. */
  count: number;
  gas: number;
}

/** Sums over any number of runs. */
export class Tally {
  readonly root = new Frame('all', 'group');
  readonly instructions = new Map<string, Cost & { readonly name: string }>();
  readonly lines = new Map<string, Cost & SourceLine>();

  add(frame: Frame, name: string, line: SourceLine | undefined, gas: number): void {
    (line === undefined ? frame : frameOfLine(frame, line)).child(name, 'instruction').ownGas += gas;
    addCost(this.instructions, name, { name }, gas);
    if (line !== undefined) addCost(this.lines, `${line.line}:${line.file}`, line, gas);
  }
}

function addCost<Subject>(costs: Map<string, Cost & Subject>, key: string, subject: Subject, gas: number): void {
  const cost = costs.get(key) ?? { ...subject, count: 0, gas: 0 };
  costs.set(key, cost);
  cost.count++;
  cost.gas += gas;
}

/** A branch within one line makes no frame of its own. */
function frameOfLine(parent: Frame, { line, text }: SourceLine): Frame {
  const name = `${line}: ${text}`;
  return parent.name === name ? parent : parent.child(name, 'line');
}

/** Where control goes once the current call or loop is over. */
function returnPoint(c0: Continuation): Continuation {
  if (c0 instanceof WhileBodyEnd) return c0.loop.after;
  return c0 instanceof Repeat || c0 instanceof Until || c0 instanceof While ? c0.after : c0;
}

/** A method goes by its number, and other code by the place where it starts. */
function callName({ instruction, text }: Op, { code }: Op): string {
  if (instruction.name.startsWith('CALLDICT')) return text;
  return `${instruction.name} ${hashToHex(code.cell.hash()).slice(0, 8)}${code.from === 0 ? '' : `:${code.from}`}`;
}

/** A step whose cost is known only when its machine goes on or ends. */
interface OpenStep {
  readonly vm: Machine;
  readonly op: Op;
  readonly frame: Frame;
  /** The machine's gas before the step, and since then what any child machine has accounted for. */
  accounted: number;
}

/** Watches one run. */
export class GasProfiler implements Tracer {
  /** One for each machine that is running, the innermost last. */
  private readonly open: OpenStep[] = [];
  /** The frame that is current while c0 leads to a given point. Exceptions and early returns unwind by themselves. */
  private readonly frames = new WeakMap<Continuation, Frame>();

  /** `unspent` is what the run is charged, which is less than its steps cost where the last one runs out of gas. */
  constructor(
    private readonly tally: Tally,
    private readonly base: Frame,
    public unspent: number,
    private readonly findLine?: LineFinder,
  ) {}

  before(vm: Machine, op: Op): void {
    const latest = this.open.at(-1);
    if (latest?.vm === vm) this.close();
    this.open.push({ vm, op, frame: this.frameOf(vm, op, latest), accounted: vm.gasUsed });
  }

  after(): void {}

  note(): void {}

  end(vm: Machine): void {
    if (this.open.at(-1)?.vm !== vm) return;
    this.close();
    const parent = this.open.at(-1);
    if (parent !== undefined) parent.accounted += vm.gasUsed;
  }

  private frameOf(vm: Machine, op: Op, latest: OpenStep | undefined): Frame {
    if (latest === undefined) this.frames.set(returnPoint(vm.c0), this.base);
    // All machines share their first c0, so a child machine is one frame.
    else if (latest.vm !== vm) return this.called(latest, op);
    else if (this.open.length > 0) return latest.frame;
    const point = returnPoint(vm.c0);
    let frame = this.frames.get(point);
    if (frame === undefined) {
      const caller = latest as OpenStep;
      frame = point instanceof Ordinary && point.code === caller.op.next ? this.called(caller, op) : caller.frame;
      this.frames.set(point, frame);
    }
    return frame;
  }

  private called({ frame, op }: OpenStep, first: Op): Frame {
    if (frame.depth >= MAX_CALL_DEPTH) return frame;
    const line = this.findLine?.(op);
    return line === undefined ? frame.child(callName(op, first), 'call') : frameOfLine(frame, line);
  }

  private close(): void {
    const { vm, op, frame, accounted } = this.open.pop() as OpenStep;
    const gas = Math.min(Math.max(vm.gasUsed - accounted, 0), this.unspent);
    this.unspent -= gas;
    this.tally.add(frame, op.instruction.name, this.findLine?.(op), gas);
  }
}
