// MsgAddress: addr_none$00, addr_extern$01, addr_std$10 and addr_var$11.
import type { Slice } from '../cells/slice';

/** From this global version on, instructions refuse anycast and `addr_var`. */
export const PLAIN_ADDRESSES_SINCE = 10;

/** An `addr_std` without anycast. */
export const STD_ADDRESS_BITS = 267;

export const AddressTag = { none: 0, external: 1, standard: 2, variable: 3 } as const;
export type AddressTag = (typeof AddressTag)[keyof typeof AddressTag];

export interface MessageAddress {
  readonly tag: AddressTag;
  /** The bits that replace the first of `account`. */
  readonly anycast: Slice | null;
  /** 0 for an address that has none. */
  readonly workchain: number;
  readonly account: Slice;
}

const MAX_ANYCAST_BITS = 30;

/** Whether `slice` starts like an `addr_std` without anycast, as nearly every address does. */
export function isPlain(slice: Slice): boolean {
  return slice.has(3) && slice.peekNumber(3) === AddressTag.standard << 1;
}

/** The length of the address that `slice` starts with, or -1. `plainOnly` refuses anycast and `addr_var`. */
export function addressBits(slice: Slice, plainOnly: boolean): number {
  const available = slice.bits;
  if (available >= STD_ADDRESS_BITS && isPlain(slice)) return STD_ADDRESS_BITS;
  if (available < 2) return -1;
  const tag = slice.peekNumber(2);
  if (tag === AddressTag.none) return 2;
  if (available < 11) return -1;
  let length = 3;
  if (tag === AddressTag.external) {
    length = 11 + slice.peekNumber(9, 2);
  } else {
    if (slice.peekNumber(1, 2) === 1) {
      const depth = slice.peekNumber(5, 3);
      if (plainOnly || depth < 1 || depth > MAX_ANYCAST_BITS) return -1;
      length += 5 + depth;
    }
    if (tag === AddressTag.standard) length += 8 + 256;
    else if (plainOnly || available < length + 9) return -1;
    else length += 9 + 32 + slice.peekNumber(9, length);
  }
  return length <= available ? length : -1;
}

/** Moves `slice` past an address, or gives null and leaves it as it is. */
export function loadAddress(slice: Slice, plainOnly: boolean): MessageAddress | null {
  if (addressBits(slice, plainOnly) < 0) return null;
  if (isPlain(slice)) {
    const workchain = (slice.loadNumber(11) << 24) >> 24;
    return { tag: AddressTag.standard, anycast: null, workchain, account: slice.loadSlice(256) };
  }
  const tag = slice.loadNumber(2) as AddressTag;
  if (tag < AddressTag.standard) {
    const account = slice.loadSlice(tag === AddressTag.none ? 0 : slice.loadNumber(9));
    return { tag, anycast: null, workchain: 0, account };
  }
  const anycast = slice.loadBit() ? slice.loadSlice(slice.loadNumber(5)) : null;
  const length = tag === AddressTag.standard ? 256 : slice.loadNumber(9);
  const workchain = slice.loadSignedNumber(tag === AddressTag.standard ? 8 : 32);
  return { tag, anycast, workchain, account: slice.loadSlice(length) };
}
