import { Builder } from '../cells/builder';
import { Cell } from '../cells/cell';
import { Slice } from '../cells/slice';
import { Continuation } from './continuations';
import { Exit, TvmException } from './errors';
import {
  fitsInt,
  type HeldCell,
  MAX_TUPLE_LENGTH,
  NAN,
  type Nan,
  Symbolic,
  type Tuple,
  type Value,
  type ValueType,
  VOID_CELL,
  VOID_SLICE,
} from './values';

function wrongType(expected: string): TvmException {
  return new TvmException(Exit.typeCheck, `not ${expected}`);
}

// Inside jest every look-up of a global is slow.
const { isArray } = Array;
const toNumber = Number;

/** Lengths and counts are pushed often, and converting a number allocates. */
const SMALL_INTS: readonly bigint[] = Array.from({ length: 1024 }, (_, value) => BigInt(value));

/**
 * The stack and its typed pops. Handlers look at a value only through these: each has a slow path for a value that
 * is not concrete, where a symbolic run decides, enumerates or pins it.
 */
export class Operands {
  /** The top is last. Calls and jumps may replace the array. */
  stack: Value[] = [];

  /** The one concrete value that `value` takes from here on. */
  protected concrete(_value: Symbolic): Value {
    throw new Error('a symbolic value reached the concrete machine');
  }

  protected decideNull(value: Symbolic): boolean {
    return this.concrete(value) === null;
  }

  protected decideFlag(value: Symbolic): boolean {
    return this.concrete(value) !== 0n;
  }

  /** One value of an integer, or any value outside `min` to `max` for all of those. */
  protected enumerate(value: Symbolic, _max: number, _min: number): Value {
    return this.concrete(value);
  }

  needDepth(depth: number): void {
    if (this.stack.length < depth) throw new TvmException(Exit.stackUnderflow);
  }

  pop(): Value {
    const value = this.stack.pop();
    if (value === undefined) throw new TvmException(Exit.stackUnderflow);
    return value;
  }

  /** The top `count` values, deepest first. The caller has checked the depth. */
  popMany(count: number): Value[] {
    return this.stack.splice(this.stack.length - count, count);
  }

  push(value: Value): void {
    this.stack.push(value);
  }

  pushBool(flag: boolean): void {
    this.stack.push(flag ? -1n : 0n);
  }

  pushNumber(value: number): void {
    this.stack.push(value >= 0 && value < SMALL_INTS.length ? SMALL_INTS[value] : BigInt(value));
  }

  /** A result that does not fit 257 bits is an overflow, or NaN for a quiet instruction. */
  pushInt(value: bigint | Nan, quiet = false): void {
    if (typeof value === 'bigint' && fitsInt(value)) this.stack.push(value);
    else if (quiet) this.stack.push(NAN);
    else throw new TvmException(Exit.integerOverflow);
  }

  isNull(value: Value): boolean {
    return value === null || (value instanceof Symbolic && value.kind === 'maybe-cell' && this.decideNull(value));
  }

  isTuple(value: Value): value is Tuple {
    return isArray(value);
  }

  /** Does not look inside. */
  typeOf(value: Value): ValueType {
    if (this.isNull(value)) return 'null';
    if (value instanceof Symbolic) return value.kind === 'maybe-cell' ? 'cell' : value.kind;
    if (value instanceof Cell || value === VOID_CELL) return 'cell';
    if (value instanceof Slice || value === VOID_SLICE) return 'slice';
    if (value instanceof Builder) return 'builder';
    if (value instanceof Continuation) return 'continuation';
    return this.isTuple(value) ? 'tuple' : 'int';
  }

  /** `value` made concrete, for code that has to test its type itself. The items of a tuple stay as they are. */
  resolve(value: Value): Value {
    return value instanceof Symbolic ? this.concrete(value) : value;
  }

  asIntOrNan(value: Value): bigint | Nan {
    if (typeof value === 'bigint' || value === NAN) return value;
    if (value instanceof Symbolic && value.kind === 'int') return this.concrete(value) as bigint;
    throw wrongType('an integer');
  }

  /** NaN is an integer overflow. */
  asInt(value: Value): bigint {
    if (typeof value === 'bigint') return value;
    const resolved = this.asIntOrNan(value);
    if (resolved === NAN) throw new TvmException(Exit.integerOverflow);
    return resolved;
  }

  /** Checks the type without looking inside. */
  asHeldCell(value: Value): HeldCell {
    if (value instanceof Cell) return value;
    if (
      value instanceof Symbolic &&
      (value.kind === 'cell' || (value.kind === 'maybe-cell' && !this.decideNull(value)))
    ) {
      return value;
    }
    throw wrongType('a cell');
  }

  asCell(value: Value): Cell {
    return value instanceof Cell ? value : (this.concrete(this.asHeldCell(value) as Symbolic) as Cell);
  }

  asSlice(value: Value): Slice {
    if (value instanceof Slice) return value;
    if (value instanceof Symbolic && value.kind === 'slice') return this.concrete(value) as Slice;
    throw wrongType('a cell slice');
  }

  asBuilder(value: Value): Builder {
    if (value instanceof Builder) return value;
    if (value instanceof Symbolic && value.kind === 'builder') return this.concrete(value) as Builder;
    throw wrongType('a cell builder');
  }

  asContinuation(value: Value): Continuation {
    if (value instanceof Continuation) return value;
    throw wrongType('a continuation');
  }

  asTuple(value: Value, maxLength: number = MAX_TUPLE_LENGTH, minLength = 0): Tuple {
    if (isArray(value) && value.length <= maxLength && value.length >= minLength) return value;
    throw wrongType('a tuple of valid size');
  }

  /** Only the arguments of a get-method can bring a tuple longer than `MAX_TUPLE_LENGTH`. */
  asAnyTuple(value: Value): Tuple {
    if (isArray(value)) return value;
    throw wrongType('a tuple');
  }

  popIntOrNan(): bigint | Nan {
    return this.asIntOrNan(this.pop());
  }

  popInt(): bigint {
    return this.asInt(this.pop());
  }

  popBool(): boolean {
    const value = this.pop();
    if (typeof value === 'bigint') return value !== 0n;
    return value instanceof Symbolic && value.kind === 'int' ? this.decideFlag(value) : this.asInt(value) !== 0n;
  }

  /** An integer from `min` to `max`. Any other, NaN too, fails the range check. */
  popSmallInt(max: number, min = 0): number {
    let value = this.pop();
    if (typeof value !== 'bigint') {
      if (value instanceof Symbolic && value.kind === 'int') value = this.enumerate(value, max, min);
      value = this.asIntOrNan(value);
    }
    const small = value === NAN ? Number.NaN : toNumber(value);
    if (small >= min && small <= max) return small;
    throw new TvmException(Exit.rangeCheck);
  }

  popCell(): Cell {
    return this.asCell(this.pop());
  }

  popMaybeCell(): Cell | null {
    const value = this.pop();
    return this.isNull(value) ? null : this.asCell(value);
  }

  popSlice(): Slice {
    return this.asSlice(this.pop());
  }

  popBuilder(): Builder {
    return this.asBuilder(this.pop());
  }

  popContinuation(): Continuation {
    return this.asContinuation(this.pop());
  }

  popTuple(maxLength: number = MAX_TUPLE_LENGTH, minLength = 0): Tuple {
    return this.asTuple(this.pop(), maxLength, minLength);
  }
}
