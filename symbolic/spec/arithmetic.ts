// Arithmetic on unbounded integers, with the cases that have no value.

import { bitLength } from '../../cells/bits';
import { MAX_BITS } from '../../cells/cell';
import type { ArithmeticOperator } from '../../compiler-bridge/language/program';
import { ToolLimit } from '../limits';
import type { Path } from '../path';
import { exponentIn } from '../solver/powers';
import {
  add,
  and,
  atMost,
  bitAnd,
  bitOr,
  bitXor,
  choose,
  digits,
  divide,
  equal,
  type Int,
  implies,
  int,
  is,
  lessThan,
  MAX_FORKED_SHIFTS,
  modulo,
  multiply,
  ONE,
  offset,
  powerOfTwo,
  same,
  shiftLeft,
  shiftRight,
  subtract,
  UNBOUNDED,
  ZERO,
} from '../terms';
import type { Evaluation } from './evaluation';

const MAX_EXPONENT_VALUES = 300;
const MAX_EXPONENT = 4096;
/** The solver gets nowhere with a product of more unknowns. */
const MAX_FACTORS = 9;

/** Takes each value that matters on a path of its own. */
function exponentOf(evaluation: Evaluation, term: Int, what: string): number {
  evaluation.fail(`${what} is negative`, lessThan(term, ZERO));
  if (evaluation.probe !== undefined) return 0;
  const known = evaluation.path.known(term);
  const needed =
    known === undefined ? choose(and(evaluation.guard, atMost(ZERO, term)), term, ZERO) : int(known < 0n ? 0n : known);
  const exponent = evaluation.path.enumerate(needed, MAX_EXPONENT_VALUES, what);
  if (exponent > MAX_EXPONENT) throw new ToolLimit('unsupported', `${what} is over ${MAX_EXPONENT}`);
  return Number(exponent);
}

export function operate(evaluation: Evaluation, operator: ArithmeticOperator, a: Int, b: Int): Int {
  if (operator === '/' || operator === '%') evaluation.fail('division by zero', is(b, 0));
  if (operator === '<<' || operator === '>>') {
    const { lo, hi } = evaluation.path.facts.range(b);
    // Where the code has left a place open, the solver has its cases anyway.
    const isOpen = [a, ...evaluation.path.constraints].some(exponentIn);
    if (hi <= MAX_BITS && Number(hi) - Number(lo) > (isOpen ? 0 : MAX_FORKED_SHIFTS)) {
      evaluation.fail('a shift is negative', lessThan(b, ZERO));
      return (operator === '<<' ? multiply : divide)(a, powerOfTwo(b, MAX_BITS));
    }
    return (operator === '<<' ? shiftLeft : shiftRight)(a, exponentOf(evaluation, b, 'a shift'));
  }
  if (evaluation.probe !== undefined && '&|^'.includes(operator)) return ZERO;
  const operations = {
    '+': add,
    '-': subtract,
    '*': multiply,
    '/': divide,
    '%': modulo,
    '&': bitAnd,
    '|': bitOr,
    '^': bitXor,
  };
  return operations[operator](a, b);
}

const powers = new WeakMap<Path, { base: Int; exponent: Int; result: Int }[]>();

/** An unknown that is equal for equal operands, and tied to the powers `steps` below it. */
function unknownPower(path: Path, base: Int, exponent: Int, steps: number): Int {
  const earlier = powers.get(path) ?? [];
  powers.set(path, earlier);
  let result = earlier.find((other) => same(other.base, base) && same(other.exponent, exponent))?.result;
  if (result === undefined) {
    const own = path.fresh('pow', base.lo > 0n ? { lo: 1n, hi: UNBOUNDED.hi } : UNBOUNDED);
    for (const other of earlier)
      path.tighten(implies(and(equal(base, other.base), equal(exponent, other.exponent)), equal(own, other.result)));
    path.tighten(implies(is(exponent, 0), is(own, 1)));
    earlier.push({ base, exponent, result: own });
    result = own;
  }
  if (steps === 0) return result;
  const below = unknownPower(path, base, offset(exponent, -1), steps - 1);
  path.tighten(implies(lessThan(ZERO, exponent), equal(result, multiply(base, below))));
  return result;
}

export function power(evaluation: Evaluation, base: Int, exponent: Int): Int {
  const { path, probe } = evaluation;
  const { lo, hi } = path.facts.range(exponent);
  const spelledOut = base.kind === 'constant' ? MAX_EXPONENT_VALUES : MAX_FACTORS;
  if (probe === undefined && lo !== hi && hi >= spelledOut) {
    evaluation.fail('an exponent is negative', lessThan(exponent, ZERO));
    return unknownPower(path, base, exponent, 2);
  }
  const count = exponentOf(evaluation, exponent, 'an exponent');
  if (base.kind === 'constant') return int(base.value ** BigInt(count));
  return Array.from({ length: count }, () => base).reduce<Int>(multiply, ONE);
}

function integerRoot(value: bigint): bigint {
  let root = 0n;
  for (let bit = 1n << BigInt(bitLength(value) >> 1); bit > 0n; bit >>= 1n)
    if ((root | bit) ** 2n <= value) root |= bit;
  return root;
}

export function squareRoot(evaluation: Evaluation, x: Int): Int {
  const { path } = evaluation;
  evaluation.fail('the square root of a negative number', lessThan(x, ZERO));
  if (x.hi <= 0) return ZERO;
  if (x.kind === 'constant') return int(integerRoot(x.value));
  const root = path.fresh('sqrt', { lo: 0n, hi: typeof x.hi === 'bigint' ? integerRoot(x.hi) : x.hi });
  const next = offset(root, 1);
  path.define(implies(atMost(ZERO, x), and(atMost(multiply(root, root), x), lessThan(x, multiply(next, next)))));
  return root;
}

export function logarithm(evaluation: Evaluation, x: Int): Int {
  evaluation.fail('the logarithm of a number below 1', lessThan(x, ONE));
  const { hi } = evaluation.path.facts.range(x);
  if (typeof hi === 'number') throw new ToolLimit('unsupported', 'the logarithm of a number of unbounded size');
  return offset(digits(x, 1, hi > 0n ? bitLength(hi) : 0), -1);
}
