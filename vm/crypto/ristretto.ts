// Ristretto255, with each point as the big-endian integer of its 32-byte encoding. Null stands for no valid point.
import { RistrettoPoint } from '@noble/curves/ed25519';
import { NAN, type Nan } from '../values';
import { bytesToInt, intToBytes, isUint256 } from './bytes';

type Point = InstanceType<typeof RistrettoPoint>;

export const ORDER: bigint = RistrettoPoint.Fn.ORDER;

function decode(value: bigint | Nan): Point | null {
  if (!isUint256(value)) return null;
  try {
    return RistrettoPoint.fromBytes(intToBytes(value));
  } catch (error) {
    if (error instanceof Error && error.message.startsWith('invalid ristretto255 encoding')) return null;
    throw error;
  }
}

function encode(point: Point): bigint {
  return bytesToInt(point.toBytes());
}

export function isValid(value: bigint | Nan): boolean {
  return decode(value) !== null;
}

export function fromHash(high: bigint, low: bigint): bigint {
  return encode(RistrettoPoint.hashToCurve(intToBytes((high << 256n) | low, 64)));
}

export function add(x: bigint | Nan, y: bigint | Nan, subtract: boolean): bigint | null {
  const left = decode(x);
  const right = decode(y);
  return left === null || right === null ? null : encode(subtract ? left.subtract(right) : left.add(right));
}

/** Unless `strict`, zero times anything is zero, and any other multiple of the zero point is refused. */
export function multiply(x: bigint | Nan, factor: bigint | Nan, strict: boolean): bigint | null {
  if (factor === NAN) return null;
  const scalar = RistrettoPoint.Fn.create(factor);
  if (!strict && scalar === 0n) return 0n;
  const point = strict || x !== 0n ? decode(x) : null;
  return point === null ? null : encode(point.multiplyUnsafe(scalar));
}

export function multiplyBase(factor: bigint | Nan): bigint | null {
  return factor === NAN ? null : encode(RistrettoPoint.BASE.multiplyUnsafe(RistrettoPoint.Fn.create(factor)));
}
