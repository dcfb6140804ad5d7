// Addresses as accounts and messages carry them, with the anycast and variable-length forms of older versions.
import { Builder } from '../../cells/builder';
import { type Hash, hashToHex } from '../../cells/sha256';
import type { Slice } from '../../cells/slice';
import { AddressTag, addressBits, isPlain, loadAddress, type MessageAddress } from '../../vm/address';
import { malformed } from './tlb';

export const MASTERCHAIN = -1;
export const MAX_ANYCAST_DEPTH = 30;

/** Where an account lives. */
export interface AccountAddress {
  readonly workchain: number;
  readonly hash: Hash;
}

/** The next `MsgAddress` of any kind, as it is written. */
export function loadWrittenAddress(slice: Slice): Slice {
  const bits = addressBits(slice, false);
  if (bits < 0) throw malformed('an address is malformed');
  return slice.loadSlice(bits);
}

/** Takes apart what `loadWrittenAddress` gave. */
export function addressParts(written: Slice): MessageAddress {
  return loadAddress(written.clone(), false) as MessageAddress;
}

export function isInternal(written: Slice): boolean {
  return written.peekNumber(1) === 1;
}

/** The length of the anycast prefix of an internal address, or 0. */
export function anycastDepth(written: Slice): number {
  return written.peekNumber(1, 2) === 0 ? 0 : written.peekNumber(5, 3);
}

export function fitsStandardForm({ workchain, account }: Omit<MessageAddress, 'tag'>): boolean {
  return account.bits === 256 && workchain >= -128 && workchain < 128;
}

/** An internal address, in the standard form wherever that fits. */
export function writeAddress(address: Omit<MessageAddress, 'tag'>): Slice {
  const { anycast, workchain, account } = address;
  const standard = fitsStandardForm(address);
  const builder = new Builder().storeNumber(standard ? AddressTag.standard : AddressTag.variable, 2);
  builder.storeBit(anycast !== null);
  if (anycast !== null) builder.storeNumber(anycast.bits, 5).storeSlice(anycast);
  if (standard) builder.storeNumber(workchain & 0xff, 8);
  else builder.storeNumber(account.bits, 9).storeNumber(workchain >>> 0, 32);
  return builder.storeSlice(account).toSlice();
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
export function accountAddressOf(written: Slice): AccountAddress {
  if (isPlain(written)) {
    const fields = written.clone();
    return { workchain: (fields.loadNumber(11) << 24) >> 24, hash: fields.loadHash() };
  }
  const address = addressParts(written);
  if (!isInternal(written) || !fitsStandardForm(address)) throw malformed('its address is not that of an account');
  const { anycast, workchain, account } = address;
  if (anycast === null) return { workchain, hash: account.loadHash() };
  const rewritten = new Builder().storeSlice(anycast).storeSlice(account.skip(anycast.bits));
  return { workchain, hash: rewritten.toSlice().loadHash() };
}

/** The raw spelling, such as `0:83df…`. */
export function formatAddress({ workchain, hash }: AccountAddress): string {
  return `${workchain}:${hashToHex(hash)}`;
}
