// Addresses and stack values in the types of @ton/core, and back.
import { Address, type Cell as CoreCell, type TupleItem } from '@ton/core';
import { openOrdinary } from '../../cells/access';
import { Builder } from '../../cells/builder';
import { Cell } from '../../cells/cell';
import { hashFromHex } from '../../cells/sha256';
import { Slice } from '../../cells/slice';
import { fromCoreCell, toCoreCell } from '../../cells/ton-core';
import { InputError } from '../../io/input-error';
import { fitsInt, NAN, type Value } from '../../vm/values';
import type { AccountAddress } from './addresses';
import { parseInput } from './tlb';

export function fromCoreAddress({ workChain, hash }: Address): AccountAddress {
  return { workchain: workChain, hash: hash.toString('latin1') };
}

export function toCoreAddress({ workchain, hash }: AccountAddress): Address {
  return new Address(workchain, Buffer.from(hash, 'latin1'));
}

/** An address in the raw spelling, or in the friendly one with either alphabet and any flags. */
export function parseAddress(written: string): AccountAddress {
  const text = written.trim();
  const raw = /^([+-]?\d{1,3}):([\da-f]{64})$/i.exec(text);
  if (raw !== null && Number(raw[1]) >= -128 && Number(raw[1]) < 128) {
    return { workchain: Number(raw[1]), hash: hashFromHex(raw[2]) };
  }
  let cause = 'expected the raw form, such as `0:83df…`, or the 48 characters of the friendly one';
  try {
    if (Address.isFriendly(text)) return fromCoreAddress(Address.parseFriendly(text).address);
  } catch {
    cause = 'its checksum or its tag is wrong';
  }
  throw new InputError({ code: 'bad-address', message: `\`${text.slice(0, 80)}\` is not an address: ${cause}` });
}

export function fromTupleItem(item: TupleItem): Value {
  switch (item.type) {
    case 'null':
      return null;
    case 'nan':
      return NAN;
    case 'int':
      if (fitsInt(item.value)) return BigInt(item.value);
      throw new InputError({ code: 'bad-stack', message: `${item.value} does not fit the 257 bits of a TVM integer` });
    case 'cell':
      return fromCoreCell(item.cell);
    case 'slice':
      return new Slice(fromCoreCell(item.cell));
    case 'builder':
      return parseInput('builder', () => new Builder().storeSlice(openOrdinary(fromCoreCell(item.cell))));
    case 'tuple':
      return item.items.map(fromTupleItem);
    default:
      throw new InputError({ code: 'bad-stack', message: 'a stack item has an unknown type' });
  }
}

function contentOf(slice: Slice): CoreCell {
  return toCoreCell(new Builder().storeSlice(slice).toCell());
}

/** @ton/core has no type for a continuation, so one is an `InputError`. */
export function toTupleItem(value: Value): TupleItem {
  if (typeof value === 'bigint') return { type: 'int', value };
  if (value === null) return { type: 'null' };
  if (value === NAN) return { type: 'nan' };
  if (value instanceof Cell) return { type: 'cell', cell: toCoreCell(value) };
  if (value instanceof Slice) return { type: 'slice', cell: contentOf(value) };
  if (value instanceof Builder) return { type: 'builder', cell: toCoreCell(value.toCell()) };
  if (Array.isArray(value)) return { type: 'tuple', items: value.map(toTupleItem) };
  throw new InputError({ code: 'bad-stack', message: 'the stack holds a continuation' });
}
