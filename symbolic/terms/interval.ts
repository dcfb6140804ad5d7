/** An end of an interval. The only numbers are the two infinities. */
export type Bound = bigint | number;

export interface Interval {
  readonly lo: Bound;
  readonly hi: Bound;
}

export const UNBOUNDED: Interval = { lo: -Infinity, hi: Infinity };

/** Wider ends count as infinite, so that repeated squaring cannot make them grow without end. */
const WIDEST = 1n << 4096n;
const NEGATIVE_WIDEST = -WIDEST;

export function floorDivide(a: bigint, b: bigint): bigint {
  const quotient = a / b;
  return a < 0n !== b < 0n && quotient * b !== a ? quotient - 1n : quotient;
}

export function floorModulo(a: bigint, b: bigint): bigint {
  const rest = a % b;
  return rest !== 0n && rest < 0n !== b < 0n ? rest + b : rest;
}

export function gcd(a: bigint, b: bigint): bigint {
  let [x, y] = [a < 0n ? -a : a, b < 0n ? -b : b];
  while (y !== 0n) [x, y] = [y, x % y];
  return x;
}

export const least = <T extends Bound>(a: T, b: T): T => (a < b ? a : b);
export const greatest = <T extends Bound>(a: T, b: T): T => (a > b ? a : b);
const negate = (a: Bound): Bound => -a;

function plus(a: Bound, b: Bound): Bound {
  return typeof a === 'number' ? a : typeof b === 'number' ? b : a + b;
}

function times(a: Bound, b: Bound): Bound {
  if (typeof a === 'bigint' && typeof b === 'bigint') return a * b;
  return a === 0n || b === 0n ? 0n : a < 0 === b < 0 ? Infinity : -Infinity;
}

export function sumInterval<T>(
  constant: bigint,
  parts: readonly (readonly [T, bigint])[],
  of: (item: T) => Interval,
): Interval {
  let lo: Bound = constant;
  let hi: Bound = constant;
  for (const [item, factor] of parts) {
    const range = of(item);
    lo = plus(lo, times(factor > 0n ? range.lo : range.hi, factor));
    hi = plus(hi, times(factor > 0n ? range.hi : range.lo, factor));
  }
  return { lo, hi };
}

export function productInterval(a: Interval, b: Interval): Interval {
  const corners = [times(a.lo, b.lo), times(a.lo, b.hi), times(a.hi, b.lo), times(a.hi, b.hi)];
  const [lo, hi] = [corners.reduce(least), corners.reduce(greatest)];
  return {
    lo: lo < NEGATIVE_WIDEST ? -Infinity : least<Bound>(lo, WIDEST),
    hi: hi > WIDEST ? Infinity : greatest<Bound>(hi, NEGATIVE_WIDEST),
  };
}

/** Division by zero gives zero. */
export function quotientInterval(a: Interval, b: Interval): Interval {
  if (typeof b.lo === 'bigint' && b.lo > 0n) {
    const by = (x: Bound, y: Bound): Bound =>
      typeof x === 'number' ? x : typeof y === 'number' ? (x < 0n ? -1n : 0n) : floorDivide(x, y);
    return { lo: by(a.lo, a.lo < 0 ? b.lo : b.hi), hi: by(a.hi, a.hi < 0 ? b.hi : b.lo) };
  }
  if (b.lo >= 0) return { lo: least<Bound>(a.lo, 0n), hi: greatest<Bound>(a.hi, 0n) };
  const size = greatest(a.hi, negate(a.lo));
  return { lo: negate(size), hi: size };
}

/** The remainder of a division by zero is zero. */
export function remainderInterval(a: Interval, b: Interval): Interval {
  const hi = greatest<Bound>(plus(b.hi, -1n), 0n);
  return { lo: least<Bound>(plus(b.lo, 1n), 0n), hi: a.lo >= 0 ? least(a.hi, hi) : hi };
}

export function hull(a: Interval, b: Interval): Interval {
  return { lo: least(a.lo, b.lo), hi: greatest(a.hi, b.hi) };
}

export function overlap(a: Interval, b: Interval): Interval {
  return { lo: greatest(a.lo, b.lo), hi: least(a.hi, b.hi) };
}
