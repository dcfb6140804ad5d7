import { Cell } from '../../cells/cell';
import { hashToHex } from '../../cells/sha256';
import type { Op } from '../../vm/code';
import { type Continuation, EXCEPTION_QUIT, Ordinary } from '../../vm/continuations';
import { Exit } from '../../vm/errors';
import { UNLIMITED_GAS } from '../../vm/gas';
import type { Machine, MachineSetup } from '../../vm/machine';
import { NAN, Symbolic, type Value } from '../../vm/values';
import { type AnyCell, SymbolicCell } from '../cells/content';
import { MAX_COMMIT_DEPTH } from '../cells/depth';
import { type Fixed, fixedReadBy } from '../fixed';
import { symbolicHandlers } from '../instructions';
import { MAX_EXIT_CODE } from '../instructions/control';
import { type GasRange, SymbolicOperands } from '../instructions/operands';
import { ToolLimit } from '../limits';
import { Rounds } from '../loops/rounds';
import { atMost, type Int, int, lessThan, maximum, minimum, nonZero, not, ZERO } from '../terms';
import { SymbolicSlice } from '../values';
import type { World } from '../world';
import { Bounds, isLoop } from './bounds';
import { ForeignCode } from './foreign-code';
import { type Join, joinArms } from './joins';
import { withOpenConfig } from './open-config';
import { OpenGlobals } from './open-globals';

export const DEFAULT_BOUND = 8;

const MAX_FORKS = 2000;
const STEPS_BETWEEN_CLOCKS = 256;
/** A comparison this many steps before a loop's test counts as that test. */
const TEST_DISTANCE = 4;
const REBUILDS_C7 = /RAND|^SETGLOBVAR$/;
const UNTESTED_LOOP = /^(UNTIL|AGAIN)/;
const CONDITIONAL_THROW = /^THROW(ANY)?IF(NOT)?(_SHORT)?$/;
const COMPARISON = /^(LESS|LEQ|GREATER|GEQ|EQUAL|NEQ|(LESS|GT|EQ|NEQ)INT)$/;

/** c4 and c5 at a COMMIT, or at the end of a run that succeeds. */
export interface Commit {
  readonly data: AnyCell;
  readonly actions: AnyCell;
  readonly gas: GasRange;
  /** How many signature checks came before it. */
  readonly signatures: number;
}

export interface SymbolicSetup extends MachineSetup {
  /** How many rounds of a loop or a recursion may depend on an unknown. */
  readonly bound: number;
  /**
   * Takes an unknown dictionary for well-formed once one operation on it has worked, and leaves out other paths that
   * no witness can take. Not for proofs.
   */
  readonly trustsDictionaries?: boolean;
  /** Leaps over loops by invariants that it infers. The path must come from a `Follower`. */
  readonly infers?: boolean;
  /** Takes both arms of a small branch on one path. No `beforeStep` is called inside them, and c7 may be longer than it really is. */
  readonly joins?: boolean;
  /** Whether no path is needed for an exception that would end the run in this instruction. Not for proofs. */
  readonly knowsFailure?: (vm: SymbolicMachine, exitCode: number, isBare: boolean) => boolean;
  /** Called before each instruction. It may change the machine, or end the path by throwing. */
  readonly beforeStep?: (vm: SymbolicMachine, op: Op) => void;
}

function positionOf({ code }: Op): string {
  return `${hashToHex(code.cell.hash())}:${code.from}`;
}

const reads = new WeakMap<Op, readonly Fixed[]>();

function fixedRead(op: Op): readonly Fixed[] {
  const known = reads.get(op);
  if (known) return known;
  const { name } = op.instruction;
  const read = fixedReadBy(name === 'PUSHCTR' || name === 'GETPARAMLONG' ? op.text : name);
  reads.set(op, read);
  return read;
}

/** The machine on one path. Instructions without a symbolic handler run their concrete one, which pins what it reads. */
export class SymbolicMachine extends SymbolicOperands {
  readonly commits: Commit[] = [];
  /** Where the gas limit was first raised, which is what accepts an external message. */
  accepted: { readonly gas: GasRange; readonly signatures: number } | null = null;
  /** The code has set a limit of gas that may be below the network's. */
  limitsGas = false;
  op: Op;
  readonly initialCredit: number;
  readonly trustsDictionaries: boolean;
  /** False for a run that stands for a call, after which its caller goes on. */
  commitsAtEnd = true;
  /** The most that the run is charged where it ends under a limit that was in force before the present one. */
  private chargedEarlier: Int = ZERO;
  /** The limit that the code has set, where that is an unknown. The machine's own is then the network's. */
  private unknownLimit: Int | undefined;
  /** Absent where every loop is unrolled. */
  readonly rounds: Rounds | undefined;
  /** The branches whose arms were joined. The count of steps leaves those arms out. */
  readonly joins: Join[] = [];
  readonly globals: OpenGlobals;
  private readonly joinsArms: boolean;
  private readonly bounds: Bounds;
  private readonly beforeStep: SymbolicSetup['beforeStep'];
  private lastComparison: { step: number; operands: readonly Value[] } = { step: -Infinity, operands: [] };

  constructor(world: World, setup: SymbolicSetup) {
    super(world, setup);
    this.op = this.pc;
    this.initialCredit = setup.gas.credit;
    this.bounds = new Bounds(this.path, setup.bound);
    this.rounds = setup.infers ? new Rounds(this) : undefined;
    this.joinsArms = setup.joins ?? false;
    this.globals = new OpenGlobals(this, this.joinsArms);
    this.beforeStep = setup.beforeStep;
    this.trustsDictionaries = setup.trustsDictionaries ?? false;
    this.c7 = withOpenConfig(world, this.c7, this.version);
    this.path.failure = (exitCode) => {
      if (!this.running || this.c2 !== EXCEPTION_QUIT || exitCode <= Exit.alternativeSuccess) return undefined;
      const isBare = this.commits.length === 0 && this.gasCredit === this.initialCredit;
      return { exitCode, isBare, isKnown: setup.knowsFailure?.(this, exitCode, isBare) };
    };
    this.path.site = () => `${positionOf(this.op)} ${this.c0 instanceof Ordinary ? positionOf(this.c0.code) : ''}`;
  }

  get hasLeapt(): boolean {
    return Boolean(this.rounds?.leaps);
  }

  protected override step(op: Op): void {
    this.op = op;
    if (this.steps % STEPS_BETWEEN_CLOCKS === 0) this.path.solver.deadline.check();
    if (this.path.branches.length > MAX_FORKS)
      throw new ToolLimit('unsupported', `a path forked over ${MAX_FORKS} times`);
    if (this.rounds?.isAtHead) this.globals.settle();
    this.rounds?.step();
    if (this.running) this.beforeStep?.(this, op);
    if (this.running && this.pc === op) super.step(op);
    // These go into their first round without a test.
    if (this.rounds && UNTESTED_LOOP.test(op.instruction.name) && isLoop(this.c0))
      this.rounds.begin({ loop: this.c0, counts: false, isOpen: false });
  }

  protected override execute(op: Op): void {
    for (const fixed of fixedRead(op)) this.world.fixed.add(fixed);
    if (this.joined(op)) return;
    this.compute(op);
  }

  /** Gives whether it has run the instruction. */
  private joined(op: Op): boolean {
    const { name } = op.instruction;
    if (name === 'SETGLOB') return this.globals.set(op.args);
    if (REBUILDS_C7.test(name)) this.globals.settle();
    const join = this.joinsArms ? joinArms(this, op) : undefined;
    return join !== undefined && this.joins.push(join) > 0;
  }

  override register(index: number): Value {
    if (index === 7) this.globals.settle();
    return super.register(index);
  }

  override setRegister(index: number, value: Value): void {
    if (index === 7) this.globals.forget();
    super.setRegister(index, value);
  }

  /** What an instruction does, apart from moving on and paying for its encoding. */
  compute(op: Op): void {
    const handler = symbolicHandlers().get(op.instruction);
    if (handler === undefined) {
      op.run(this, op.args, op);
      return;
    }
    const operands = typeof handler.operands === 'function' ? handler.operands(op.args) : handler.operands;
    if (operands === 'always' || this.hasSymbolicOperand(operands)) {
      if (operands !== 'always') this.needDepth(operands);
      handler.run(this, op.args, op);
      return;
    }
    if (COMPARISON.test(op.instruction.name))
      this.lastComparison = { step: this.steps, operands: this.stack.slice(-operands) };
    op.run(this, op.args, op);
  }

  protected override decideFlag(value: Symbolic): boolean {
    const [form, popsCode, negated] = CONDITIONAL_THROW.exec(this.op.instruction.name) ?? [];
    const code = popsCode ? this.stack.at(-1) : BigInt(this.op.args);
    if (form === undefined || typeof code !== 'bigint' || code > MAX_EXIT_CODE) return super.decideFlag(value);
    const flag = nonZero(this.asTerm(value));
    return this.path.expect(negated ? flag : not(flag), Number(code)) === Boolean(negated);
  }

  private hasSymbolicOperand(count: number): boolean {
    const { stack } = this;
    let found = false;
    for (let i = Math.max(0, stack.length - count); i < stack.length; i++) {
      // The quirks of NaN are left to the concrete handlers.
      if (stack[i] === NAN) return false;
      found ||= stack[i] instanceof Symbolic;
    }
    return found;
  }

  protected override enter(target: Continuation): Continuation | null {
    if (!isLoop(target)) return target.enter(this);
    const forks = this.path.branches.length;
    const flag = this.stack.at(-1);
    const next = target.enter(this);
    if (next === target.body) {
      const { step, operands } = this.lastComparison;
      const tested = 'after' in target && !('count' in target) && typeof flag === 'bigint';
      const compared = this.steps - step <= TEST_DISTANCE ? operands.join() : '';
      const counter = tested ? `${flag} ${compared}` : undefined;
      const isOpen = this.rounds?.hasLeaptOver(target) || this.bounds.round(target, forks, counter);
      this.rounds?.begin({ loop: target, counts: tested && compared !== '', isOpen });
    }
    return next;
  }

  override call(target: Continuation, passed?: number, returned?: number): void {
    const site = this.pc;
    super.call(target, passed, returned);
    if (this.c0 instanceof Ordinary && this.c0.code === site) this.bounds.call(this.c0, site);
  }

  override popCode(): Continuation {
    const code = this.stack.at(-1);
    const foreign = code instanceof SymbolicSlice ? ForeignCode.of(code.content) : undefined;
    if (foreign !== undefined) this.pop();
    return foreign ?? super.popCode();
  }

  override createChild(setup: MachineSetup): Machine {
    this.path.gaps.push({ kind: 'unsupported', reason: 'RUNVM has no symbolic model' });
    return super.createChild(setup);
  }

  private get limitInForce(): Int {
    return this.unknownLimit ?? int(this.gasCredit > 0 ? this.gasCredit : this.gasLimit);
  }

  /** The most that a run on this path is charged for, which is never more than the limit that it ends under. */
  get charged(): Int {
    return maximum(this.chargedEarlier, minimum(this.mostGas, this.limitInForce));
  }

  /** The counter holds the least that was used, so a path goes on where some of its runs have run out. */
  private noteOverrun(): void {
    const when = lessThan(this.limitInForce, this.gas.max);
    if (this.path.facts.truth(when) !== false) this.earlyExits.push({ exitCode: Exit.outOfGas, when });
  }

  override run(): number {
    try {
      return super.run();
    } finally {
      this.noteOverrun();
    }
  }

  override setGasLimit(limit: number): void {
    this.accepted ??= { gas: this.gas, signatures: this.world.signatures.length };
    this.noteOverrun();
    this.chargedEarlier = this.charged;
    this.unknownLimit = undefined;
    this.limitsGas ||= limit < this.gasMax;
    super.setGasLimit(limit);
  }

  setUnknownGasLimit(limit: Int): void {
    this.setGasLimit(UNLIMITED_GAS);
    this.limitsGas = true;
    this.unknownLimit = minimum(limit, int(this.gasMax));
    this.world.likely.push(atMost(int(this.gasMax), limit));
  }

  override commit(): boolean {
    if (!this.running && !this.commitsAtEnd) return true;
    const [data, actions] = [this.asAnyCell(this.c4), this.asAnyCell(this.c5)];
    const fits = (cell: AnyCell): boolean =>
      cell instanceof Cell
        ? cell.depth <= MAX_COMMIT_DEPTH && cell.level === 0
        : this.staysWithin(cell.depth, MAX_COMMIT_DEPTH);
    if (!fits(data) || !fits(actions)) return false;
    const mayBePruned =
      this.mayHaveLevels && !this.trustsDictionaries && [data, actions].some((cell) => cell instanceof SymbolicCell);
    if (mayBePruned && this.path.decide(this.path.freshBool('pruned'))) return false;
    this.committed = { data, actions };
    this.commits.push({ data, actions, gas: this.gas, signatures: this.world.signatures.length });
    return true;
  }
}
