import { bitLength } from '../../cells/bits';
import { ToolLimit } from '../limits';
import { divide, modulo } from './arithmetic';
import { least } from './interval';
import { add, addScaled, linear, offset, scale, subtract } from './linear';
import { and, bitOf, choose, lessThan, twoValues, within } from './logic';
import { type Bool, type Int, inOrder, int, intern, same, TRUE, ZERO } from './term';

const power = (exponent: number): bigint => 1n << BigInt(exponent);

export function shiftLeft(a: Int, by: number): Int {
  return scale(a, power(by));
}

export function shiftRight(a: Int, by: number): Int {
  return divide(a, int(power(by)));
}

/** The low `width` bits of the two's complement, unsigned. */
export function lowBits(a: Int, width: number): Int {
  return modulo(a, int(power(width)));
}

/** `width` bits from bit `from` up. */
export function bitField(a: Int, from: number, width: number): Int {
  return lowBits(shiftRight(a, from), width);
}

/** The low `width` bits, read as signed. */
export function signedBits(a: Int, width: number): Int {
  if (width === 0) return ZERO;
  if (fitsWidth(a, width, true) === TRUE) return a;
  const bits = lowBits(a, width);
  if (bits.kind === 'remainder' && fitsWidth(bits.a, width, true) === TRUE && same(bits.b, int(power(width))))
    return bits.a;
  return addScaled(bits, bitOf(lessThan(int(power(width - 1) - 1n), bits)), -power(width));
}

export function fitsWidth(a: Int, width: number, signed: boolean): Bool {
  if (!signed || width === 0) return within(a, 0n, power(width) - 1n);
  return within(a, -power(width - 1), power(width - 1) - 1n);
}

export function bitNot(a: Int): Int {
  return subtract(int(-1), a);
}

/** The bits of `a` under `mask`, as a sum of bit fields. */
function masked(a: Int, mask: bigint): Int {
  const top = bitLength(mask < 0n ? ~mask : mask);
  let result = mask < 0n ? shiftLeft(shiftRight(a, top), top) : ZERO;
  for (let from = 0; from < top; from++) {
    let end = from;
    while (end < top && (mask >> BigInt(end)) & 1n) end++;
    if (end > from) result = addScaled(result, bitField(a, from, end - from), power(from));
    from = end;
  }
  return result;
}

/** How many bits hold `a`, apart from its sign. */
function widthOf({ lo, hi }: Int): number {
  if (typeof lo === 'number' || typeof hi === 'number') return Infinity;
  return Math.max(bitLength(lo < 0n ? ~lo : lo), bitLength(hi < 0n ? ~hi : hi));
}

/** How many low bits of `a` are always zero. */
function zerosBelow(a: Int): number {
  const { parts, constant } = linear(a);
  const mixed = parts.reduce((bits, [, factor]) => bits | factor, constant);
  return bitLength(mixed & -mixed) - 1;
}

function unsignedAnd(x: Int, y: Int, width: number): Int {
  const [a, b] = [lowBits(x, width), lowBits(y, width)].sort(inOrder);
  if (a.kind === 'constant') return masked(b, a.value);
  if (b.kind === 'constant') return masked(a, b.value);
  const hi = least(a.hi, b.hi);
  return intern(`&${width}`, [a, b], () => ({ kind: 'bitAnd', a, b, width, lo: 0n, hi }));
}

export function bitAnd(a: Int, b: Int): Int {
  if (a.kind === 'constant' && b.kind === 'constant') return int(a.value & b.value);
  const [x, y] = [twoValues(a), twoValues(b)];
  if (x && y && [x.yes, x.no, y.yes, y.no].every((value) => value === 0n || value === -1n)) {
    return scale(bitOf(and(lessThan(a, ZERO), lessThan(b, ZERO))), -1n);
  }
  if (x) return choose(x.condition, bitAnd(int(x.yes), b), bitAnd(int(x.no), b));
  if (y) return bitAnd(b, a);
  if (a.kind === 'constant') return masked(b, a.value);
  if (b.kind === 'constant') return masked(a, b.value);
  if (same(a, b)) return a;
  const zeros = Math.max(zerosBelow(a), zerosBelow(b));
  if (zeros > 0) return shiftLeft(bitAnd(shiftRight(a, zeros), shiftRight(b, zeros)), zeros);
  const unsignedWidth = Math.min(a.lo >= 0 ? widthOf(a) : Infinity, b.lo >= 0 ? widthOf(b) : Infinity);
  if (unsignedWidth < Infinity) return unsignedAnd(a, b, unsignedWidth);
  const width = Math.max(widthOf(a), widthOf(b));
  if (width === Infinity) throw new ToolLimit('unsupported', 'a bit operation on two integers of unbounded size');
  return addScaled(unsignedAnd(a, b, width), bitOf(and(lessThan(a, ZERO), lessThan(b, ZERO))), -power(width));
}

export function bitOr(a: Int, b: Int): Int {
  if (a.kind === 'constant') return offset(bitAnd(b, int(~a.value)), a.value);
  if (b.kind === 'constant') return bitOr(b, a);
  if (twoValues(a) || twoValues(b)) return bitNot(bitAnd(bitNot(a), bitNot(b)));
  return subtract(add(a, b), bitAnd(a, b));
}

export function bitXor(a: Int, b: Int): Int {
  if (a.kind === 'constant') return subtract(bitOr(a, b), bitAnd(a, b));
  if (b.kind === 'constant') return bitXor(b, a);
  const flag = twoValues(a) ?? twoValues(b);
  if (flag) {
    const other = twoValues(a) ? b : a;
    return choose(flag.condition, bitXor(int(flag.yes), other), bitXor(int(flag.no), other));
  }
  return addScaled(add(a, b), bitAnd(a, b), -2n);
}
