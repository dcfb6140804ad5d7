import type { Builder } from '../cells/builder';
import type { Cell } from '../cells/cell';
import type { Slice } from '../cells/slice';
import type { Continuation } from './continuations';

/** TVM's integer that is not a number. */
export const NAN: unique symbol = Symbol('NaN');
export type Nan = typeof NAN;

/**
 * What RUNVM gives up to version 10 for the data or actions of a child that committed nothing. It has the type of a
 * cell, but no instruction takes it for one, nor for null.
 */
export const VOID_CELL: unique symbol = Symbol('void cell');

/** Its like among slices, which STOPTSTDADDRQ leaves up to version 13 in place of an operand that is no slice. */
export const VOID_SLICE: unique symbol = Symbol('void slice');

/** A value that is not concrete. The concrete machine never holds one; `symbolic/` has the subclasses. */
export abstract class Symbolic {
  /** A `maybe-cell` is null or a cell, such as the root of an unknown dictionary. */
  abstract readonly kind: 'int' | 'cell' | 'maybe-cell' | 'slice' | 'builder';
}

export type Tuple = readonly Value[];

/** Values are immutable: handlers `clone` a slice and `fork` a builder before they change it. */
export type Value =
  bigint | Nan | null | Cell | Slice | Builder | Continuation | Tuple | Symbolic | typeof VOID_CELL | typeof VOID_SLICE;

export type ValueType = 'null' | 'int' | 'cell' | 'slice' | 'builder' | 'continuation' | 'tuple';

/** A cell that is only moved, never looked into. */
export type HeldCell = Cell | Symbolic;

export const MAX_INT: bigint = (1n << 256n) - 1n;
export const MIN_INT: bigint = -(1n << 256n);
export const MAX_TUPLE_LENGTH = 255;

export function fitsInt(value: bigint): boolean {
  return value <= MAX_INT && value >= MIN_INT;
}
