import type { CellAccess } from '../cells/access';
import { Builder } from '../cells/builder';
import { Cell, CellType } from '../cells/cell';
import type { Hash } from '../cells/sha256';
import { Slice } from '../cells/slice';
import { decode, decodeCell, type Op } from './code';
import { type Continuation, EXCEPTION_QUIT, NO_CLOSURE, Ordinary, QUIT_0, QUIT_1 } from './continuations';
import type { Environment, Tracer } from './environment';
import { asTvmException, Exit, exceptionMessage, OutOfGas, TvmException, wrongRegisterValue } from './errors';
import { Gas, type GasLimits } from './gas';
import { Operands } from './operands';
import { type HeldCell, type Symbolic, type Tuple, type Value, VOID_CELL } from './values';

const DEFAULT_MAX_DATA_DEPTH = 512;

export interface MachineSetup {
  readonly environment: Environment;
  /** A cell is a contract's code, and may be a library cell. */
  readonly code: Cell | Slice;
  readonly stack: Value[];
  readonly gas: GasLimits;
  readonly data?: HeldCell;
  readonly c7?: Tuple;
}

export interface Committed {
  readonly data: HeldCell;
  readonly actions: HeldCell;
}

/** A machine that runs in the middle of one instruction of its parent. */
export interface Child {
  readonly machine: Machine;
  /** Finishes that instruction once the child has halted. */
  readonly finish: () => void;
}

/** Code that cannot be opened is put behind a reference, so that the run itself fails on it and pays for that. */
function openCode(code: Cell, environment: Environment): Slice {
  const root = code.type === CellType.library ? environment.options.findLibrary?.(code.libraryHash()) : code;
  return root === undefined || root.exotic ? new Builder().storeRef(code).toSlice() : new Slice(root);
}

function cannotOpen({ type }: Cell): TvmException {
  if (type === CellType.library) {
    return new TvmException(Exit.cellUnderflow, 'failed to load library cell: recursive library cells are not allowed');
  }
  const message = type === CellType.pruned ? 'trying to load prunned cell' : 'unexpected special cell';
  return new TvmException(Exit.cellUnderflow, message);
}

/** The interpreter. A symbolic run subclasses it; the loop, the registers and the instruction table are the same. */
export class Machine extends Operands implements CellAccess {
  readonly environment: Environment;
  readonly version: number;
  readonly tracer: Tracer | null;
  /** The rest of the current continuation. While a handler runs, that is what follows its instruction. */
  pc: Op;
  c0: Continuation = QUIT_0;
  c1: Continuation = QUIT_1;
  c2: Continuation = EXCEPTION_QUIT;
  c3: Continuation;
  c4: HeldCell;
  c5: HeldCell = Cell.EMPTY;
  c7: Tuple;
  committed: Committed | null = null;
  steps = 0;
  exitCode = 0;
  gasLeft: number;
  gasLimit: number;
  gasCredit: number;
  readonly gasMax: number;
  loadedCells: Set<Hash> = new Set();
  protected running = true;
  private child: Child | null = null;
  /** The machine that started all the children, where this is one of them. */
  private root: Machine | null = null;

  constructor({ environment, code, stack, gas, data, c7 }: MachineSetup) {
    super();
    this.environment = environment;
    this.version = environment.options.version;
    this.tracer = environment.options.tracer ?? null;
    this.stack = stack;
    this.pc = decode(code instanceof Cell ? openCode(code, environment) : code, this.version);
    this.c3 = new Ordinary(this.pc);
    this.c4 = data ?? Cell.EMPTY;
    this.c7 = c7 ?? [];
    this.gasLeft = gas.limit + gas.credit;
    this.gasLimit = gas.limit;
    this.gasCredit = gas.credit;
    this.gasMax = gas.max;
  }

  /** Runs to the end, and gives the exit code. Children are kept in a list, so no nesting overflows our own stack. */
  run(): number {
    const children: Child[] = [];
    let finished: Child | undefined;
    for (;;) {
      const current = children.length === 0 ? this : children[children.length - 1].machine;
      current.runAlone(finished);
      if (current.child === null) this.tracer?.end?.(current);
      finished = current.child === null ? children.pop() : undefined;
      if (current.child !== null) children.push(current.child);
      else if (finished === undefined) return this.exitCode;
    }
  }

  /** A child runs concretely: the machine at the root pins any symbolic value that it looks into. */
  createChild(setup: MachineSetup): Machine {
    const child = new Machine(setup);
    child.root = this.root ?? this;
    return child;
  }

  protected override concrete(value: Symbolic): Value {
    return this.root === null ? super.concrete(value) : this.root.concrete(value);
  }

  /** The child that this machine has just started, or else itself. */
  get innermost(): Machine {
    return this.child?.machine ?? this;
  }

  startChild(child: Child): void {
    this.child = child;
    this.running = false;
  }

  halt(exitCode: number): void {
    this.exitCode = exitCode;
    this.running = false;
  }

  /** Runs until this machine halts or starts a child. */
  private runAlone(finished: Child | undefined): void {
    try {
      if (finished !== undefined) {
        this.child = null;
        this.running = true;
        finished.finish();
      }
      if (!this.runCatching() || this.child !== null) return;
      if ((this.exitCode === 0 || this.exitCode === 1) && !this.commit()) {
        this.tracer?.note('automatic commit failed (new data or action cells too deep)');
        this.stack = [0n];
        this.exitCode = Exit.cellOverflow;
      }
    } catch (error) {
      if (!(error instanceof OutOfGas)) throw error;
      this.steps++;
      this.tracer?.note(`unhandled out-of-gas exception: gas consumed=${this.gasUsed}, limit=${this.gasLimit}`);
      this.stack = [BigInt(this.gasUsed)];
      this.halt(Exit.outOfGas);
    }
  }

  /** False where handling an exception raised another, which ends the run at once. */
  private runCatching(): boolean {
    while (this.running) {
      try {
        if (this.tracer === null) this.loop();
        else this.tracedLoop(this.tracer);
      } catch (error) {
        const exception = asTvmException(error);
        this.tracer?.note(`handling exception code ${exception.code}: ${exceptionMessage(exception)}`);
        this.steps++;
        try {
          this.throw(exception.code);
        } catch (second) {
          const { code } = asTvmException(second);
          this.tracer?.note(`exception ${code} while handling exception: ${exceptionMessage(exception)}`);
          this.halt(code);
          return false;
        }
      }
    }
    return true;
  }

  private loop(): void {
    do this.step(this.pc);
    while (this.running);
  }

  private tracedLoop(tracer: Tracer): void {
    do {
      const op = this.pc;
      tracer.before(this, op);
      this.step(op);
      tracer.after(this, op);
    } while (this.running);
  }

  protected step(op: Op): void {
    this.steps++;
    this.pc = op.next;
    this.charge(op.gas);
    this.execute(op);
  }

  protected execute(op: Op): void {
    op.run(this, op.args, op);
  }

  // Gas

  /** May exceed the limit where the run ran out. */
  get gasUsed(): number {
    return this.gasLimit + this.gasCredit - this.gasLeft;
  }

  charge(gas: number): void {
    this.gasLeft -= gas;
    if (this.gasLeft < 0) throw new OutOfGas();
  }

  chargeStack(depth: number): void {
    if (depth > Gas.freeStackDepth) this.charge(depth - Gas.freeStackDepth);
  }

  /** Also ends the credit, which is what accepts an external message. */
  setGasLimit(limit: number): void {
    const used = this.gasUsed;
    this.gasLimit = Math.min(Math.max(limit, 0), this.gasMax);
    this.gasCredit = 0;
    this.gasLeft = this.gasLimit - used;
    this.tracer?.note(`changing gas limit to ${this.gasLimit}`);
    this.charge(0);
  }

  // Cells

  chargeLoad(cell: Cell): void {
    const known = this.loadedCells.size;
    this.charge(this.loadedCells.add(cell.hash()).size > known ? Gas.cellLoad : Gas.cellReload);
  }

  private open(cell: Cell): Cell {
    this.chargeLoad(cell);
    return this.ordinaryCell(cell);
  }

  /** What opening a cell opens: itself, or the library that it names. */
  ordinaryCell(cell: Cell): Cell {
    if (cell.type === CellType.ordinary) return cell;
    if (cell.type !== CellType.library) throw cannotOpen(cell);
    const library = this.loadLibrary(cell);
    if (library === undefined) throw new TvmException(Exit.cellUnderflow, 'failed to load library cell');
    if (library.exotic) throw cannotOpen(library);
    return library;
  }

  /** Every library that a run loads goes through this. */
  loadLibrary(cell: Cell): Cell | undefined {
    return this.environment.loadLibrary(cell.libraryHash());
  }

  loadCell(cell: Cell): Slice {
    return new Slice(this.open(cell));
  }

  loadCode(cell: Cell): Op {
    return decodeCell(this.open(cell), this.version);
  }

  /** A slice, as a continuation that runs it. */
  popCode(): Continuation {
    return new Ordinary(decode(this.popSlice(), this.version));
  }

  createCell(builder: Builder, exotic = false): Cell {
    this.charge(Gas.cellCreate);
    return builder.toCell(exotic);
  }

  /** Keeps c4 and c5 as the result of the run. False where either is too deep or has a level. */
  commit(): boolean {
    const maxDepth = this.environment.options.maxDataDepth ?? DEFAULT_MAX_DATA_DEPTH;
    const data = this.asCell(this.c4);
    const actions = this.asCell(this.c5);
    if (Math.max(data.depth, actions.depth) > maxDepth || (data.levelMask | actions.levelMask) !== 0) return false;
    this.committed = { data, actions };
    return true;
  }

  // Registers

  /** Null for a register that does not exist. */
  register(index: number): Value {
    if (index < 4) return index < 2 ? (index === 0 ? this.c0 : this.c1) : index === 2 ? this.c2 : this.c3;
    return index === 4 ? this.c4 : index === 5 ? this.c5 : index === 7 ? this.c7 : null;
  }

  /** `value`, if the register can hold it. */
  asRegisterValue(index: number, value: Value): Value {
    const wanted = index < 4 ? 'continuation' : index < 6 ? 'cell' : index === 7 ? 'tuple' : null;
    if (this.typeOf(value) !== wanted || value === VOID_CELL) throw wrongRegisterValue();
    return value;
  }

  /** The caller has checked the type, with `asRegisterValue`. */
  setRegister(index: number, value: Value): void {
    if (index === 0) this.c0 = value as Continuation;
    else if (index === 1) this.c1 = value as Continuation;
    else if (index === 2) this.c2 = value as Continuation;
    else if (index === 3) this.c3 = value as Continuation;
    else if (index === 4) this.c4 = value as HeldCell;
    else if (index === 5) this.c5 = value as HeldCell;
    else this.c7 = value as Tuple;
  }

  // Control flow. A count of -1 means the whole stack.

  jump(target: Continuation, passed = -1): void {
    if (passed >= 0 || target.closure !== NO_CLOSURE) this.passArguments(target, passed);
    this.transferTo(target);
  }

  /** Enters `target`, whose arguments are in place, and whatever it hands on to. */
  private transferTo(target: Continuation): void {
    let next = this.enter(target);
    for (let entered = 2; next !== null; entered++) {
      if (next.closure !== NO_CLOSURE) this.passArguments(next, -1);
      next = this.enter(next);
      if (entered > Gas.freeNestedJumps) this.charge(1);
    }
  }

  protected enter(target: Continuation): Continuation | null {
    return target.enter(this);
  }

  /** How many values `target` gets, or -1 for all. */
  private argumentCount(target: Continuation, passed: number, doing: 'calling' | 'jumping to'): number {
    const wanted = target.closure.argumentCount;
    if (Math.max(passed, wanted) > this.stack.length || (passed >= 0 && wanted > passed)) {
      const message = `stack underflow while ${doing} a continuation: not enough arguments on stack`;
      throw new TvmException(Exit.stackUnderflow, message);
    }
    return wanted >= 0 ? wanted : passed;
  }

  private passArguments(target: Continuation, passed: number): void {
    const count = this.argumentCount(target, passed, 'jumping to');
    const dropped = count < 0 ? 0 : this.stack.length - count;
    if (dropped === 0 && target.closure.stack.length === 0) return;
    this.stack = target.closure.stack.concat(this.stack.slice(dropped));
    this.chargeStack(this.stack.length);
  }

  call(target: Continuation, passed = -1, returned = -1): void {
    if (target.savedC0 !== null) {
      this.jump(target, passed);
    } else if (target.closure === NO_CLOSURE && passed < 0 && returned < 0) {
      this.c0 = new Ordinary(this.pc, this.c0);
      this.transferTo(target);
    } else {
      this.callWithOwnStack(target, passed, returned);
    }
  }

  private callWithOwnStack(target: Continuation, passed: number, returned: number): void {
    const count = this.argumentCount(target, passed, 'calling');
    const own = target.closure.stack;
    let kept = NO_CLOSURE.stack;
    if (count >= 0 || own.length > 0) {
      const given = this.popMany(count < 0 ? this.stack.length : count);
      if (passed > count) this.stack.length -= passed - count;
      kept = this.stack;
      this.stack = own.length > 0 ? own.concat(given) : given;
      this.chargeStack(this.stack.length);
    }
    this.c0 = new Ordinary(this.pc, this.c0, { stack: kept, argumentCount: returned, saved: NO_CLOSURE.saved });
    this.transferTo(target);
  }

  return(passed = -1): void {
    const target = this.c0;
    this.c0 = QUIT_0;
    this.jump(target, passed);
  }

  returnAlternative(passed = -1): void {
    const target = this.c1;
    this.c1 = QUIT_1;
    this.jump(target, passed);
  }

  /** Hands control to c2. Handlers that throw on purpose call this; faults throw a `TvmException`. */
  throw(code: number, argument: Value = 0n): void {
    this.stack = [argument, BigInt(code)];
    this.charge(Gas.exception);
    this.jump(this.c2);
  }
}
