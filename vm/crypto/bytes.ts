// Between what is on the stack and the big-endian bytes that hashes and curves take.
import { fitsUnsigned, plainBytes, readBig, writeBig } from '../../cells/bits';
import type { Slice } from '../../cells/slice';
import { Exit, TvmException } from '../errors';
import { NAN, type Nan } from '../values';

export function isUint256(value: bigint | Nan): value is bigint {
  return value !== NAN && fitsUnsigned(value, 256);
}

export function checkUint256(
  value: bigint | Nan,
  what: string,
  rule = 'must fit in an unsigned 256-bit integer',
): bigint {
  if (isUint256(value)) return value;
  throw new TvmException(Exit.rangeCheck, `${what} ${rule}`);
}

export function intToBytes(value: bigint, length = 32): Buffer {
  const bytes = Buffer.allocUnsafe(length).fill(0);
  writeBig(plainBytes(bytes), 0, length * 8, value);
  return bytes;
}

export function bytesToInt(bytes: Uint8Array, from = 0, length = 32): bigint {
  return readBig(plainBytes(bytes), from * 8, length * 8);
}

export function firstBytes(slice: Slice, length: number, failure?: string): Buffer {
  if (slice.has(length * 8)) return slice.clone().loadBytes(length);
  throw new TvmException(Exit.cellUnderflow, failure ?? `slice must contain at least ${length} bytes`);
}

export function allBytes(slice: Slice, what = 'Slice'): Buffer {
  if (slice.bits % 8 === 0) return firstBytes(slice, slice.bits / 8);
  throw new TvmException(Exit.cellUnderflow, `${what} does not consist of an integer number of bytes`);
}
