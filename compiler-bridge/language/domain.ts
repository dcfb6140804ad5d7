/**
 * Which values each type has. Unknown values, parsing, the check of an argument and the compiled check of a message all
 * take that from here and from `partsOf`; `symbolic/spec/types.test.ts` holds them to each other.
 */
import { MAX_BITS, MAX_REFS } from '../../cells/cell';
import { isOpenEnded, maxExtent } from './layout';
import type { Type } from './program';
import { rangeOf } from './types';

/** Both ends are included. */
export interface Range {
  readonly min: bigint;
  readonly max: bigint;
}

/** The first bits of every `Address`: `addr_std`, and no anycast. */
export const ADDRESS_TAG = { value: 0b100, bits: 3 } as const;

/** The numbers that stand for the values of an `Int`, an enum or an `Address`, which is its bits. */
export function domainOf(type: Type): Range | undefined {
  if (type.kind === 'int') return rangeOf(type.format);
  if (type.kind === 'enum') return { min: 0n, max: BigInt(type.enum.members.length - 1) };
  if (type.kind !== 'address') return undefined;
  const rest = BigInt(maxExtent(type).bits - ADDRESS_TAG.bits);
  return { min: BigInt(ADDRESS_TAG.value) << rest, max: (BigInt(ADDRESS_TAG.value + 1) << rest) - 1n };
}

/** How many values a type of fixed width has. */
export function cardinalityOf(type: Type): bigint {
  const domain = domainOf(type);
  return domain ? domain.max - domain.min + 1n : 1n << BigInt(maxExtent(type).bits);
}

/** Some patterns of bits of its width are no value of this type of fixed width. */
export function hasInvalidPatterns(type: Type): boolean {
  return cardinalityOf(type) < 1n << BigInt(maxExtent(type).bits);
}

/** Every value within the type's layout fits a cell. Of any other type, only those that fit are values of a `Ref`. */
export function alwaysFitsCell(type: Type): boolean {
  const { bits, refs } = maxExtent(type);
  return !isOpenEnded(type) && bits <= MAX_BITS && refs <= MAX_REFS;
}
