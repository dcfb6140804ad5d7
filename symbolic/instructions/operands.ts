import type { Builder } from '../../cells/builder';
import { Cell, MAX_DEPTH } from '../../cells/cell';
import type { Hash } from '../../cells/sha256';
import type { Slice } from '../../cells/slice';
import type { Op } from '../../vm/code';
import { type Continuation, EXCEPTION_QUIT } from '../../vm/continuations';
import { Exit, TvmException } from '../../vm/errors';
import { Gas, UNLIMITED_GAS } from '../../vm/gas';
import { Machine, type MachineSetup } from '../../vm/machine';
import { MAX_INT, MIN_INT, NAN, type Nan, type Symbolic, type Tuple, type Value } from '../../vm/values';
import { type AnyCell, CellForm, Content, cellOf, SymbolicCell } from '../cells/content';
import { type Depth, USUAL_INPUT_DEPTH } from '../cells/depth';
import { Reader } from '../cells/reader';
import type { Path } from '../path';
import {
  add,
  type Bool,
  bitOf,
  FALSE,
  type Int,
  int,
  is,
  lessThan,
  maximum,
  nonZero,
  not,
  offset,
  or,
  total,
  within,
  ZERO,
} from '../terms';
import {
  builderValue,
  flagValue,
  intValue,
  SymbolicBuilder,
  SymbolicInt,
  SymbolicSlice,
  sliceValue,
  Unmodelled,
} from '../values';
import type { World } from '../world';
import { pinValue } from './pinning';

/** An operand that must be a small integer takes each value on a path of its own, up to this many. */
const MAX_OPERAND_VALUES = 260;

/** Gas used, as far as it is known: no real run uses less than `min` or more than `max`. */
export interface GasRange {
  readonly min: number;
  readonly max: Int;
}

/** A way in which a run on this path may end before the path does. It needs no path of its own, as nothing follows it. */
export interface EarlyExit {
  readonly exitCode: number;
  readonly when: Bool;
}

/** All that symbolic handlers see of the machine: the slow paths of the typed pops, and their own pops, pushes and gas. */
export abstract class SymbolicOperands extends Machine {
  readonly path: Path;
  /** What the gas depends on, beyond whether a cell is loaded for the first time. */
  readonly gasDependsOn: Set<string> = new Set();
  /** Set once concrete cells may have been loaded without being noted, as by a walk along an unknown key. */
  loadsUnnoted = false;
  /** Set once signatures may have been checked, or libraries loaded, without being counted. A run has a few of each. */
  signaturesUncounted = false;
  librariesUncounted = false;
  /** How many values callers may have under the stack, which a run that starts in a function does not see. */
  stackUnseen = 0;
  /** No cell that the run starts with is deeper, as far as claims about the exit code go. */
  inputDepth: number = USUAL_INPUT_DEPTH;
  /** Set once the run has got at the inside of an exotic cell, where there may be pruned branches. */
  mayHaveLevels = false;
  /** The instruction that is running, or else the last that ran. */
  abstract readonly op: Op;
  /** An unknown dictionary is well-formed once one operation on it has worked. Not for proofs. */
  abstract readonly trustsDictionaries: boolean;
  /** The path has gone over the rounds of a loop by an inferred invariant. */
  abstract readonly hasLeapt: boolean;
  readonly earlyExits: EarlyExit[] = [];
  /** The machine's own counter keeps the least that can have been used, and this is how much more it can be. */
  private gasSpread: Int = ZERO;
  /** The most that a run has used which ended in the last early exception. */
  private gasAtEarlyException: Int = ZERO;
  private readonly loadedUnknowns = new Set<SymbolicCell>();
  private readonly openedLibraries = new Set<Hash>();

  constructor(
    readonly world: World,
    setup: MachineSetup,
  ) {
    super(setup);
    this.path = world.path;
  }

  /** On this path `limit` is no less than the least that was used. */
  abstract setUnknownGasLimit(limit: Int): void;

  protected override concrete(value: Symbolic): Value {
    return pinValue(this.path, value, `${this.op.instruction.name} has no symbolic model`);
  }

  protected override decideNull(value: Symbolic): boolean {
    return value instanceof SymbolicCell ? !this.path.decide(value.present) : this.concrete(value) === null;
  }

  protected override decideFlag(value: Symbolic): boolean {
    return this.path.decide(nonZero(this.asTerm(value)));
  }

  protected override enumerate(value: Symbolic, max: number, min: number): Value {
    const term = this.asTerm(value);
    if (!this.path.expect(within(term, min, max))) return NAN;
    return this.path.enumerate(term, MAX_OPERAND_VALUES, `an operand of ${this.op.instruction.name}`);
  }

  /** A value that has no model may be of any type, so looking at it is no type error. */
  private modelled(value: Value): Value {
    return value instanceof Unmodelled ? this.concrete(value) : value;
  }

  override asIntOrNan(value: Value): bigint | Nan {
    return super.asIntOrNan(this.modelled(value));
  }

  override asSlice(value: Value): Slice {
    return super.asSlice(this.modelled(value));
  }

  override asBuilder(value: Value): Builder {
    return super.asBuilder(this.modelled(value));
  }

  override asContinuation(value: Value): Continuation {
    return super.asContinuation(this.modelled(value));
  }

  override asTuple(value: Value, maxLength?: number, minLength?: number): Tuple {
    return super.asTuple(this.modelled(value), maxLength, minLength);
  }

  override asAnyTuple(value: Value): Tuple {
    return super.asAnyTuple(this.modelled(value));
  }

  override isTuple(value: Value): value is Tuple {
    return super.isTuple(this.modelled(value));
  }

  /** NaN is an integer overflow. */
  asTerm(value: Value): Int {
    return value instanceof SymbolicInt ? this.path.narrowed(value.term) : int(this.asInt(value));
  }

  asContent(value: Value): Content {
    return value instanceof SymbolicSlice ? value.content : Content.of(this.asSlice(value));
  }

  asAnyCell(value: Value): AnyCell {
    return this.asHeldCell(value) as AnyCell;
  }

  /** Leaves open whether a cell that may be null is. */
  asMaybeCell(value: Value): AnyCell | null {
    return value === null || value instanceof SymbolicCell ? value : this.asAnyCell(value);
  }

  /** As `popSmallInt`, without taking each value on a path of its own. */
  popBounded(max: number | bigint): Int {
    if (this.stack.at(-1) === NAN) throw new TvmException(Exit.rangeCheck);
    const term = this.popTerm();
    this.require(within(term, 0, max), Exit.rangeCheck);
    return term;
  }

  popTerm(): Int {
    return this.asTerm(this.pop());
  }

  popContent(): Content {
    return this.asContent(this.pop());
  }

  popReader(): Reader {
    return new Reader(this.path, this.popContent());
  }

  /** For an instruction that throws a cell underflow wherever a read fails. */
  popLoudReader(): Reader {
    return new Reader(this.path, this.popContent(), Exit.cellUnderflow);
  }

  popBuilderContent(): Content {
    const value = this.pop();
    return value instanceof SymbolicBuilder ? value.content : Content.of(this.asBuilder(value));
  }

  popAnyCell(): AnyCell {
    return this.asAnyCell(this.pop());
  }

  /** For a term that is known to fit 257 bits. */
  pushTerm(term: Int): void {
    this.push(intValue(term));
  }

  /** A result that does not fit 257 bits is an overflow, or NaN for a quiet instruction. */
  pushResult(term: Int, quiet = false): void {
    if (this.path.expect(within(term, MIN_INT, MAX_INT), quiet ? undefined : Exit.integerOverflow)) this.pushTerm(term);
    else this.pushInt(NAN, quiet);
  }

  pushFlag(condition: Bool): void {
    this.push(flagValue(condition));
  }

  pushContent(content: Content): void {
    this.push(sliceValue(content));
  }

  pushBuilderContent(content: Content): void {
    this.push(builderValue(content));
  }

  /** Throws the exception where `condition` fails. */
  require(condition: Bool, exitCode: number): void {
    if (!this.path.expect(condition, exitCode)) throw new TvmException(exitCode);
  }

  get gas(): GasRange {
    return { min: this.gasUsed, max: add(int(this.gasUsed), this.gasSpread) };
  }

  /** The most that a run on this path has used, be it one that ended early. */
  get mostGas(): Int {
    return maximum(this.gas.max, this.gasAtEarlyException);
  }

  /** Charges at least `min` and at most `max`. */
  chargeBetween(min: number, max: Int): void {
    this.gasSpread = add(this.gasSpread, add(max, int(-min)));
    this.charge(min);
  }

  override chargeStack(depth: number): void {
    const cost = (values: number): number => Math.max(0, values - Gas.freeStackDepth);
    this.chargeBetween(cost(depth), int(Math.min(cost(depth + this.stackUnseen), UNLIMITED_GAS)));
  }

  override chargeLoad(cell: Cell): void {
    if (!this.loadsUnnoted || this.loadedCells.has(cell.hash())) {
      super.chargeLoad(cell);
      return;
    }
    this.loadedCells.add(cell.hash());
    this.chargeBetween(Gas.cellReload, int(Gas.cellLoad));
  }

  /**
   * An unknown cell may equal one that is loaded before or after it, which saves one first load at most. That saving
   * is booked here, so the loads of concrete cells stay exact.
   */
  chargeAnyLoad(cell: AnyCell): void {
    if (cell instanceof Cell) this.chargeLoad(cell);
    else if (this.loadedUnknowns.has(cell)) this.charge(Gas.cellReload);
    else {
      this.loadedUnknowns.add(cell);
      this.chargeBetween(Gas.cellReload, int(Gas.cellLoad));
    }
  }

  /** Unknown cells that were opened before may have been libraries, of which a run can load only a few. */
  override loadLibrary(cell: Cell): Cell | undefined {
    const limit = this.environment.options.maxLibraryLoads;
    if (limit !== undefined && !this.openedLibraries.has(cell.hash())) {
      const maybe = [...this.loadedUnknowns].map(({ form }) => bitOf(not(is(form, CellForm.ordinary))));
      const spent = offset(total(maybe), this.openedLibraries.size);
      const hasRoom = this.librariesUncounted ? FALSE : lessThan(spent, int(limit));
      if (!this.path.expect(or(hasRoom, not(this.path.freshBool('tooManyLibraries'))))) return undefined;
      this.openedLibraries.add(cell.hash());
    }
    return super.loadLibrary(cell);
  }

  loadContent(cell: AnyCell): Content {
    if (cell instanceof Cell) return Content.of(this.loadCell(cell));
    this.chargeAnyLoad(cell);
    this.require(not(is(cell.form, CellForm.unopenable)), Exit.cellUnderflow);
    return cell.content;
  }

  createAnyCell(content: Content): AnyCell {
    this.charge(Gas.cellCreate);
    return this.finishCell(content);
  }

  /** As `createAnyCell`, for free. */
  finishCell(content: Content): AnyCell {
    const cell = cellOf(content);
    if (cell instanceof SymbolicCell) this.requireShallow(cell.depth);
    return cell;
  }

  /** Call where the run gets at cells that may be pruned branches, whose depth nobody has paid for. */
  meetLevels(): void {
    this.mayHaveLevels = true;
    this.inputDepth = MAX_DEPTH;
  }

  requireShallow(depth: Depth): void {
    if (!this.staysWithin(depth, MAX_DEPTH)) throw new TvmException(Exit.cellOverflow);
  }

  /** False on the path where a cell is deeper than `limit`, and a handler catches that. Uncaught, it is an early exit. */
  protected staysWithin({ most, usual }: Depth, limit: number): boolean {
    if (most <= limit) return true;
    if (this.running && this.c2 !== EXCEPTION_QUIT) return this.path.expect(this.path.freshBool('shallow', true));
    this.world.fixed.add('depth');
    if (this.running) this.gasAtEarlyException = offset(this.gas.max, Gas.exception);
    // Each level above the inputs is a cell that the run has paid for.
    const when = lessThan(int((limit - this.inputDepth) * Gas.cellCreate), this.gas.max);
    if (usual > limit) this.earlyExits.push({ exitCode: Exit.cellOverflow, when });
    return true;
  }
}
