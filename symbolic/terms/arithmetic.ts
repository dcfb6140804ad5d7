import { bitLength } from '../../cells/bits';
import {
  type Bound,
  floorDivide,
  floorModulo,
  gcd,
  type Interval,
  productInterval,
  quotientInterval,
  remainderInterval,
} from './interval';
import { add, addScaled, fromLinear, linear, negate, offset, scale } from './linear';
import { choose, twoValues } from './logic';
import { type Int, inOrder, int, intern, type Part, ZERO } from './term';

/** Products of sums are multiplied out up to this size, so that the order of the factors does not matter. */
const MAX_EXPANSION = 24;
const MAX_DEGREE = 8;

function product(a: Int, b: Int): Int {
  const flat = [a, b].flatMap((term) => (term.kind === 'product' ? term.factors : [term]));
  const factors = (flat.length > MAX_DEGREE ? [a, b] : flat).sort(inOrder);
  return intern('*', factors, () => {
    const { lo, hi } = factors.reduce<Interval>(productInterval, { lo: 1n, hi: 1n });
    return { kind: 'product', factors, lo, hi };
  });
}

export function multiply(a: Int, b: Int): Int {
  if (a.kind === 'constant') return scale(b, a.value);
  if (b.kind === 'constant') return scale(a, b.value);
  for (const [flag, other] of [
    [twoValues(a), b],
    [twoValues(b), a],
  ] as const) {
    if (flag) return choose(flag.condition, scale(other, flag.yes), scale(other, flag.no));
  }
  const [left, right] = [linear(a), linear(b)];
  if (left.parts.length * right.parts.length > MAX_EXPANSION) return product(a, b);
  let result = addScaled(scale(b, left.constant), fromLinear(left.parts, 0n), right.constant);
  for (const [x, xFactor] of left.parts) {
    for (const [y, yFactor] of right.parts) result = addScaled(result, product(x, y), xFactor * yFactor);
  }
  return result;
}

function rawQuotient(a: Int, b: Int): Int {
  return intern('/', [a, b], () => ({ kind: 'quotient', a, b, ...quotientInterval(a, b) }));
}

function rawRemainder(a: Int, b: Int): Int {
  return intern('%', [a, b], () => ({ kind: 'remainder', a, b, ...remainderInterval(a, b) }));
}

/** `a` as `unit * high + low`, where `high` takes every part that `unit` divides. */
function splitAt(a: Int, unit: bigint): { high: Int; low: Int } {
  const { parts, constant } = linear(a);
  const high: Part[] = [];
  const low: Part[] = [];
  for (const part of parts) {
    if (part[1] % unit === 0n) high.push([part[0], part[1] / unit]);
    else low.push(part);
  }
  return { high: fromLinear(high, floorDivide(constant, unit)), low: fromLinear(low, floorModulo(constant, unit)) };
}

/** The quotient by `divisor`, where it is the same all over the interval. */
function fixedQuotient({ lo, hi }: Interval, divisor: bigint): bigint | undefined {
  if (typeof lo !== 'bigint' || typeof hi !== 'bigint') return undefined;
  const quotient = floorDivide(lo, divisor);
  return quotient === floorDivide(hi, divisor) ? quotient : undefined;
}

/** `a` as `unit * high + low` with `0 <= low < unit`, for some `unit` that divides `divisor`: bit fields side by side. */
function splitFields(a: Int, divisor: bigint): { unit: bigint; high: Int; low: Int } | undefined {
  for (const [, factor] of linear(a).parts) {
    const unit = gcd(factor, divisor);
    if (unit === 1n) continue;
    const { high, low } = splitAt(a, unit);
    const carry = fixedQuotient(low, unit);
    if (carry !== undefined) return { unit, high: offset(high, carry), low: offset(low, -carry * unit) };
  }
  return undefined;
}

function positiveConstant(term: Int): bigint | undefined {
  return term.kind === 'constant' && term.value > 0n ? term.value : undefined;
}

function divideByConstant(a: Int, divisor: bigint): Int {
  const fixed = fixedQuotient(a, divisor);
  if (fixed !== undefined) return int(fixed);
  const { high, low } = splitAt(a, divisor);
  if (high !== ZERO) return add(high, divideByConstant(low, divisor));
  const flag = twoValues(a);
  if (flag) return choose(flag.condition, int(floorDivide(flag.yes, divisor)), int(floorDivide(flag.no, divisor)));
  const fields = splitFields(a, divisor);
  if (fields) return divideByConstant(fields.high, divisor / fields.unit);
  const inner = a.kind === 'quotient' || a.kind === 'remainder' ? positiveConstant(a.b) : undefined;
  if (a.kind === 'quotient' && inner !== undefined) return divideByConstant(a.a, inner * divisor);
  if (a.kind === 'remainder' && inner !== undefined && inner % divisor === 0n) {
    return moduloConstant(divideByConstant(a.a, divisor), inner / divisor);
  }
  return rawQuotient(a, int(divisor));
}

function moduloConstant(a: Int, divisor: bigint): Int {
  const fixed = fixedQuotient(a, divisor);
  if (fixed !== undefined) return offset(a, -fixed * divisor);
  const { high, low } = splitAt(a, divisor);
  if (high !== ZERO) return moduloConstant(low, divisor);
  const flag = twoValues(a);
  if (flag) return choose(flag.condition, int(floorModulo(flag.yes, divisor)), int(floorModulo(flag.no, divisor)));
  const fields = splitFields(a, divisor);
  if (fields) return addScaled(fields.low, moduloConstant(fields.high, divisor / fields.unit), fields.unit);
  if (a.kind === 'remainder' && (positiveConstant(a.b) ?? 1n) % divisor === 0n) return moduloConstant(a.a, divisor);
  return rawRemainder(a, int(divisor));
}

/** Rounds down; zero for a divisor of zero. */
export function divide(a: Int, b: Int): Int {
  if (a === ZERO || b === ZERO) return ZERO;
  if (b.kind !== 'constant') return rawQuotient(a, b);
  return b.value > 0n ? divideByConstant(a, b.value) : divideByConstant(negate(a), -b.value);
}

/** Has the divisor's sign; zero for a divisor of zero. */
export function modulo(a: Int, b: Int): Int {
  if (a === ZERO || b === ZERO) return ZERO;
  if (b.kind !== 'constant') return rawRemainder(a, b);
  return b.value > 0n ? moduloConstant(a, b.value) : negate(moduloConstant(negate(a), -b.value));
}

export function countDigits(value: Bound, unit: number, cap: number): bigint {
  if (value <= 0) return 0n;
  return BigInt(typeof value === 'number' ? cap : Math.min(cap, Math.ceil(bitLength(value) / unit)));
}

/** How many digits of `unit` bits `a` needs, up to `cap`; zero for `a` below 1. */
export function digits(a: Int, unit: number, cap: number): Int {
  const [lo, hi] = [countDigits(a.lo, unit, cap), countDigits(a.hi, unit, cap)];
  return lo === hi ? int(lo) : intern(`digits${unit},${cap}`, [a], () => ({ kind: 'digits', a, unit, cap, lo, hi }));
}

export function clampedPower(exponent: Bound, cap: number): bigint {
  return 1n << BigInt(exponent <= 0 ? 0 : exponent >= cap ? cap : exponent);
}

/** 2 to the power of `a`, which counts as 0 below that and as `cap` above. The solver tries each exponent in turn. */
export function powerOfTwo(a: Int, cap: number): Int {
  const [lo, hi] = [clampedPower(a.lo, cap), clampedPower(a.hi, cap)];
  return lo === hi ? int(lo) : intern(`2^${cap}`, [a], () => ({ kind: 'power', a, cap, lo, hi }));
}

/** A shift with more values than this stays open as a power. With fewer, a path for each costs less than the solver's cases do. */
export const MAX_FORKED_SHIFTS = 257;
