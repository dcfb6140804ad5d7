// Addresses as messages and accounts carry them, with the anycast and variable-length forms of older versions.
import { Builder } from '../../cells/builder';
import { type Hash, hashToHex } from '../../cells/sha256';
import type { Slice } from '../../cells/slice';
import { malformed } from './tlb';

export const MASTERCHAIN = -1;
export const MAX_ANYCAST_DEPTH = 30;

export const AddressTag = { none: 0, external: 1, standard: 2, variable: 3 } as const;

/** Where an account lives. */
export interface AccountAddress {
  readonly workchain: number;
  readonly hash: Hash;
}

/** A `MsgAddressInt`, taken apart. */
export interface InternalAddress {
  readonly variable: boolean;
  /** The prefix that replaces the first bits of `bits`. */
  readonly anycast: Slice | null;
  readonly workchain: number;
  readonly bits: Slice;
}

export function loadInternalAddress(slice: Slice): InternalAddress {
  const tag = slice.loadNumber(2);
  if (tag < AddressTag.standard) throw malformed('an address is not internal');
  const variable = tag === AddressTag.variable;
  const anycast = slice.loadBit() ? slice.loadSlice(slice.loadNumber(5)) : null;
  if (anycast !== null && (anycast.bits === 0 || anycast.bits > MAX_ANYCAST_DEPTH)) {
    throw malformed('an anycast prefix has a wrong length');
  }
  const length = variable ? slice.loadNumber(9) : 256;
  return { variable, anycast, workchain: slice.loadSignedNumber(variable ? 32 : 8), bits: slice.loadSlice(length) };
}

/** The next `MsgAddress` of any kind, as it is written. */
export function loadAddress(slice: Slice): Slice {
  const start = slice.clone();
  const tag = slice.peekNumber(2);
  if (tag >= AddressTag.standard) loadInternalAddress(slice);
  else slice.skip(2).skip(tag === AddressTag.external ? slice.loadNumber(9) : 0);
  return slice.since(start);
}

export function isInternal(address: Slice): boolean {
  return address.peekNumber(1) === 1;
}

export function fitsStandardForm({ workchain, bits }: InternalAddress): boolean {
  return bits.bits === 256 && workchain >= -128 && workchain < 128;
}

/** In the standard form, wherever that fits. */
export function internalAddressSlice(address: InternalAddress): Slice {
  const { anycast, workchain, bits } = address;
  const standard = fitsStandardForm(address);
  const builder = new Builder().storeNumber(standard ? AddressTag.standard : AddressTag.variable, 2);
  builder.storeBit(anycast !== null);
  if (anycast !== null) builder.storeNumber(anycast.bits, 5).storeSlice(anycast);
  if (standard) builder.storeNumber(workchain & 0xff, 8);
  else builder.storeNumber(bits.bits, 9).storeNumber(workchain >>> 0, 32);
  return builder.storeSlice(bits).toSlice();
}

export function hashSlice(hash: Hash): Slice {
  return new Builder().storeHash(hash).toSlice();
}

/** `addr_std` without anycast. */
export function addressSlice({ workchain, hash }: AccountAddress): Slice {
  return new Builder()
    .storeNumber((AddressTag.standard << 9) | (workchain & 0xff), 11)
    .storeHash(hash)
    .toSlice();
}

/** The account that an address leads to, once any anycast prefix is applied. */
export function accountAddressOf(address: InternalAddress): AccountAddress {
  if (!fitsStandardForm(address)) throw malformed('its address is not that of an account');
  const { anycast, workchain, bits } = address;
  if (anycast === null) return { workchain, hash: bits.clone().loadHash() };
  const rewritten = new Builder().storeSlice(anycast).storeSlice(bits.clone().skip(anycast.bits));
  return { workchain, hash: rewritten.toSlice().loadHash() };
}

/** The raw spelling, such as `0:83df…`. */
export function formatAddress({ workchain, hash }: AccountAddress): string {
  return `${workchain}:${hashToHex(hash)}`;
}

/** The length of the anycast prefix of an internal address, or 0. */
export function anycastDepth(address: Slice): number {
  return address.peekNumber(1, 2) === 0 ? 0 : address.peekNumber(5, 3);
}
