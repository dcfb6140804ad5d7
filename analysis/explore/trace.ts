import type { Job } from '../../symbolic/job';
import { callerOf } from '../../symbolic/machine/bounds';
import type { SymbolicMachine } from '../../symbolic/machine/symbolic-machine';
import { endsCode, type Op } from '../../vm/code';
import { type Continuation, Ordinary } from '../../vm/continuations';
import type { Value } from '../../vm/values';
import { type Demand, demandsOf, nullableOperandOf } from './arguments';
import type { CodeMap } from './code-map';
import type { Fork } from './task';

const FRAMES_KEPT = 12;
const OPERANDS_KEPT = 3;
/** Instructions for which either side of a decision is an ordinary outcome. */
const BRANCHING = /IF|DICT[IU]?(GET|DEL|MIN|MAX|REM|ADD|REP)|Q$|Q_|NULL|WHILE|UNTIL|REPEAT|RET|COND|OPT|^SD/;

/** Watches one run: which instructions it executes, and where it forks. */
export class Trace {
  readonly reached: Set<number> = new Set();
  /** The values for which an instruction had a case of null. Kept for get-methods alone. */
  readonly nullable: Set<Value> = new Set();
  /** The last instruction, and the top of the stack before it. Kept for get-methods alone. */
  private lastStep: [name: string, top: Value[]] = ['', []];
  private hashes: [number, number] = [0, 0];
  private machine: SymbolicMachine | undefined;
  /** The index of the last instruction. */
  last = -1;
  /** The key of the failure that the last check could have led to, where such failures are joined. */
  failure: string | undefined;

  constructor(
    private readonly map: CodeMap,
    private readonly keepsOperands: boolean,
  ) {}

  readonly beforeStep = (vm: SymbolicMachine, op: Op): void => {
    this.machine = vm;
    const index = this.map.indexOf(op);
    if (this.keepsOperands && !endsCode(op)) {
      this.lastStep = [op.instruction.name, vm.stack.slice(-OPERANDS_KEPT)];
      this.nullable.add(nullableOperandOf(...this.lastStep) ?? null);
    }
    if (index >= 0) {
      this.last = index;
      this.reached.add(index);
    }
    const { hashes } = this;
    const step = index >= 0 ? index : ~op.code.from;
    hashes[0] = Math.imul(hashes[0] ^ step, 0x01000193) + 1;
    hashes[1] = Math.imul(hashes[1] + step, 0x5bd1e995) ^ (hashes[1] >>> 15);
  };

  get demands(): Demand[] {
    return demandsOf(...this.lastStep);
  }

  /** Stands for the sequence of instructions. */
  get key(): string {
    return this.hashes.map((hash) => (hash >>> 0).toString(36)).join('.');
  }

  forkOf(job: Job): Fork {
    const { machine } = this;
    const side = job.decisions.at(-1)?.taken ?? true;
    const returns: number[] = [];
    let frame: Continuation | null = machine?.c0 ?? null;
    for (let depth = 0; frame !== null && depth < FRAMES_KEPT; depth++, frame = callerOf(frame)) {
      const op = frame instanceof Ordinary ? this.map.skipJumps(frame.code) : undefined;
      if (op !== undefined) returns.push(this.map.indexOf(op));
    }
    const fails = job.failure !== undefined || (!side && !BRANCHING.test(machine?.op.instruction.name ?? ''));
    return { job: { ...job, site: '' }, at: this.last, returns, side, fails, failure: job.failure && this.failure };
  }
}
