// Small pieces that the chain's TL-B records share.
import type { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { CellError } from '../../cells/errors';
import type { Slice } from '../../cells/slice';
import { InputError } from '../../io/input-error';

/** How many cells a validator visits to check one record, before it calls the record invalid. */
export const VALIDATION_CELLS = 1024;

export function malformed(cause: string): CellError {
  return new CellError('underflow', cause);
}

export function expectTag(slice: Slice, tag: number, width: number): void {
  if (slice.loadNumber(width) !== tag) throw malformed('it has the wrong tag');
}

export function expectEnd(slice: Slice): void {
  if (!slice.isEmpty) throw malformed('data is left over at its end');
}

/** Runs `parse` on a user's cell, and turns a fault in that cell into an `InputError` that names `what`. */
export function parseInput<T>(what: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof CellError)) throw error;
    const cause = error.message === 'cell underflow' ? 'it ends too early' : error.message;
    throw new InputError({ code: 'bad-record', message: `not a valid ${what}: ${cause}` });
  }
}

/** The result of `parse`, or null where the cells that it reads are malformed. */
export function orNull<T>(parse: () => T): T | null {
  try {
    return parse();
  } catch (error) {
    if (error instanceof CellError) return null;
    throw error;
  }
}

/** Whether the next variable-length integer starts with a zero byte, which the chain's own records never do. */
export function isPadded(slice: Slice, lengthBits: number): boolean {
  return slice.peekNumber(lengthBits) > 0 && slice.peekNumber(8, lengthBits) === 0;
}

/** `VarUInteger 7`, the form of cell, bit and gas counts. */
export function loadCount(slice: Slice): number {
  const length = slice.loadNumber(3);
  if (length === 7) throw malformed('a count is too long');
  return slice.loadNumber(length * 8);
}

export function storeCount(builder: Builder, count: number, lengthBits = 3): Builder {
  let length = 0;
  for (let limit = 1; limit <= count; limit *= 256) length++;
  return builder.storeNumber(length, lengthBits).storeNumber(count, length * 8);
}

/** `Maybe Grams`, where nothing stands for zero. */
export function loadMaybeCoins(slice: Slice): bigint {
  return slice.loadBit() ? slice.loadCoins() : 0n;
}

export function storeMaybeCoins(builder: Builder, coins: bigint): Builder {
  return coins === 0n ? builder.storeBit(false) : builder.storeBit(true).storeCoins(coins);
}

export function sameCell(a: Cell | null, b: Cell | null): boolean {
  return a === null || b === null ? a === b : a.equals(b);
}
