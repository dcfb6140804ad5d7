// How dictionary instructions take their maps, keys and values from the stack, and give them back.
import { fitsSigned, fitsUnsigned } from '../../cells/bits';
import { Builder } from '../../cells/builder';
import { MAX_BITS } from '../../cells/cell';
import { Hashmap, integerKey } from '../../cells/dictionary';
import { bitRange } from '../../cells/labels';
import { Slice } from '../../cells/slice';
import { Exit, TvmException } from '../errors';
import type { Machine } from '../machine';
import { NAN, type Nan } from '../values';

export type KeyKind = 'slice' | 'signed' | 'unsigned';

/** In the order of their opcodes, each with its letter in a mnemonic. */
export const KEY_KINDS: readonly (readonly [KeyKind, string])[] = [
  ['slice', ''],
  ['signed', 'I'],
  ['unsigned', 'U'],
];

/** The widest key that can be given back on the stack. */
export function maxKeyBits(kind: KeyKind): number {
  return kind === 'slice' ? MAX_BITS : kind === 'signed' ? 257 : 256;
}

/** Pops the key length and the root, from a stack that must hold `depth` values. */
export function popHashmap(vm: Machine, depth: number, maxBits: number = MAX_BITS): Hashmap {
  vm.needDepth(depth);
  const keyBits = vm.popSmallInt(maxBits);
  return new Hashmap(vm.popMaybeCell(), keyBits, vm);
}

/** Null where the integer does not fit. */
export function keyOfInteger(value: bigint | Nan, bits: number, kind: KeyKind): Slice | null {
  if (value === NAN) return null;
  return (kind === 'signed' ? fitsSigned(value, bits) : fitsUnsigned(value, bits)) ? integerKey(value, bits) : null;
}

export function keyOfSlice(source: Slice, bits: number, what = 'key'): Slice {
  if (source.bits < bits) throw new TvmException(Exit.cellUnderflow, `not enough bits for a dictionary ${what}`);
  return bitRange(source, 0, bits);
}

/** Null for an integer that does not fit. */
export function popKey(vm: Machine, bits: number, kind: KeyKind, what?: string): Slice | null {
  return kind === 'slice' ? keyOfSlice(vm.popSlice(), bits, what) : keyOfInteger(vm.popInt(), bits, kind);
}

export function keyInRange(key: Slice | null): Slice {
  if (key === null) throw new TvmException(Exit.rangeCheck, 'dictionary index out of bounds');
  return key;
}

export function pushKey(vm: Machine, key: Slice, kind: KeyKind): void {
  if (kind === 'slice') vm.push(new Slice(vm.createCell(new Builder().storeSlice(key))));
  else vm.push(kind === 'signed' ? key.clone().loadInt(key.bits) : key.clone().loadUint(key.bits));
}
