import { FpIsSquare } from '@noble/curves/abstract/modular';
import type { WeierstrassPoint } from '@noble/curves/abstract/weierstrass';
import { secp256k1 } from '@noble/curves/secp256k1';

export interface PublicKey {
  readonly x: bigint;
  readonly y: bigint;
}

const { Point } = secp256k1;
const { Fp, Fn } = Point;

function pointAt(x: bigint, odd: boolean): WeierstrassPoint<bigint> | null {
  if (x >= Fp.ORDER) return null;
  const square = Fp.add(Fp.pow(x, 3n), 7n);
  if (!FpIsSquare(Fp, square)) return null;
  const y = Fp.sqrt(square);
  return Point.fromAffine({ x, y: ((y & 1n) === 1n) === odd ? y : Fp.neg(y) });
}

function plusBaseTimes(point: WeierstrassPoint<bigint>, scalar: bigint): PublicKey | null {
  const sum = point.add(Point.BASE.multiplyUnsafe(scalar));
  return sum.is0() ? null : sum.toAffine();
}

/** The key under which `r` and `s` sign `hash`. */
export function recover(hash: bigint, recoveryId: number, r: bigint, s: bigint): PublicKey | null {
  if (recoveryId > 3 || !Fn.isValidNot0(r) || !Fn.isValidNot0(s)) return null;
  const nonce = pointAt(recoveryId & 2 ? r + Fn.ORDER : r, (recoveryId & 1) === 1);
  if (nonce === null) return null;
  const inverse = Fn.inv(r);
  return plusBaseTimes(nonce.multiplyUnsafe(Fn.mul(s, inverse)), Fn.create(-hash * inverse));
}

export function addTweak(x: bigint, tweak: bigint): PublicKey | null {
  const key = pointAt(x, false);
  return key === null || tweak >= Fn.ORDER ? null : plusBaseTimes(key, tweak);
}
