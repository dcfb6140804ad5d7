import { floorDivide, gcd, hull } from './interval';
import { fromLinear, linear, offset, scale, subtract } from './linear';
import { type Bool, bool, FALSE, type Int, inOrder, int, intern, ONE, same, TRUE, ZERO } from './term';

export function not(operand: Bool): Bool {
  if (operand.kind === 'truth') return bool(!operand.value);
  return operand.kind === 'not' ? operand.operand : intern('not', [operand], () => ({ kind: 'not', operand }));
}

export function all(conditions: readonly Bool[]): Bool {
  const found = new Set<Bool>();
  for (const condition of conditions) {
    if (condition === FALSE) return FALSE;
    if (condition.kind === 'all') for (const inner of condition.operands) found.add(inner);
    else if (condition !== TRUE) found.add(condition);
  }
  const operands = [...found].sort(inOrder);
  if (operands.length <= 1) return operands[0] ?? TRUE;
  if (operands.some((operand) => operand.kind === 'not' && found.has(operand.operand))) return FALSE;
  return intern('all', operands, () => ({ kind: 'all', operands }));
}

export function any(conditions: readonly Bool[]): Bool {
  return not(all(conditions.map(not)));
}

export function and(...conditions: Bool[]): Bool {
  return all(conditions);
}

export function or(...conditions: Bool[]): Bool {
  return any(conditions);
}

export function implies(premise: Bool, conclusion: Bool): Bool {
  return not(and(premise, not(conclusion)));
}

export function chooseBool(condition: Bool, yes: Bool, no: Bool): Bool {
  if (yes === no) return yes;
  if (yes.kind === 'truth') return yes.value ? or(condition, no) : and(not(condition), no);
  if (no.kind === 'truth') return no.value ? implies(condition, yes) : and(condition, yes);
  return and(implies(condition, yes), or(condition, no));
}

export function iff(a: Bool, b: Bool): Bool {
  return a === b ? TRUE : chooseBool(a, b, not(b));
}

function rawChoice(condition: Bool, yes: Int, no: Int): Int {
  return intern('?', [condition, yes, no], () => ({ kind: 'choice', condition, yes, no, ...hull(yes, no) }));
}

/** 1 or 0. A choice between constants is a linear function of this, so that such choices cancel in sums. */
export function bitOf(condition: Bool): Int {
  if (condition.kind === 'truth') return condition.value ? ONE : ZERO;
  if (condition.kind === 'not') return subtract(ONE, bitOf(condition.operand));
  if (condition.kind === 'atMost' && condition.form.lo === 0n && condition.form.hi === 1n) {
    return subtract(ONE, condition.form);
  }
  return rawChoice(condition, ONE, ZERO);
}

export function choose(condition: Bool, yes: Int, no: Int): Int {
  if (condition.kind === 'truth') return condition.value ? yes : no;
  if (same(yes, no)) return yes;
  if (condition.kind === 'not') return choose(condition.operand, no, yes);
  if (yes.kind === 'constant' && no.kind === 'constant') {
    return offset(scale(bitOf(condition), yes.value - no.value), no.value);
  }
  return rawChoice(condition, yes, no);
}

export interface TwoValues {
  readonly condition: Bool;
  readonly yes: bigint;
  readonly no: bigint;
}

/** Recognises a term that takes just two values, such as a TVM flag. */
export function twoValues(term: Int): TwoValues | undefined {
  const { parts, constant } = linear(term);
  if (parts.length !== 1) return undefined;
  const [[atom, factor]] = parts;
  if (atom.lo !== 0n || atom.hi !== 1n) return undefined;
  return { condition: not(formAtMost(atom, 0n)), yes: constant + factor, no: constant };
}

/** `difference` as `factor * form + constant`. */
function factorOut(difference: Int): { form: Int; factor: bigint; constant: bigint } {
  const { parts, constant } = linear(difference);
  let factor = 0n;
  for (let i = 0; i < parts.length && factor !== 1n; i++) factor = gcd(factor, parts[i][1]);
  if (parts[0][1] < 0n) factor = -factor;
  const reduced = factor === 1n ? parts : parts.map(([atom, own]) => [atom, own / factor] as const);
  return { form: fromLinear(reduced, 0n), factor, constant };
}

/** A comparison moves into a choice only where a side is constant, which keeps the term from doubling. */
function hasConstantSide(form: Int): form is Extract<Int, { kind: 'choice' }> {
  return form.kind === 'choice' && (form.yes.kind === 'constant' || form.no.kind === 'constant');
}

function formAtMost(form: Int, value: bigint): Bool {
  if (form.hi <= value) return TRUE;
  if (form.lo > value) return FALSE;
  if (hasConstantSide(form))
    return chooseBool(form.condition, atMost(form.yes, int(value)), atMost(form.no, int(value)));
  if (form.kind === 'digits') return lessThan(form.a, int(1n << (value * BigInt(form.unit))));
  if (form.kind === 'quotient' && form.b.kind === 'constant' && form.b.value > 0n) {
    return lessThan(form.a, int((value + 1n) * form.b.value));
  }
  return intern(`<=${value.toString(16)}`, [form], () => ({ kind: 'atMost', form, value }));
}

export function atMost(a: Int, b: Int): Bool {
  if (a.hi <= b.lo) return TRUE;
  if (a.lo > b.hi) return FALSE;
  const difference = subtract(a, b);
  if (difference.kind === 'constant') return bool(difference.value <= 0n);
  const { form, factor, constant } = factorOut(difference);
  if (factor > 0n) return formAtMost(form, floorDivide(-constant, factor));
  return not(formAtMost(form, floorDivide(constant - 1n, -factor)));
}

export function lessThan(a: Int, b: Int): Bool {
  return not(atMost(b, a));
}

export function equal(a: Int, b: Int): Bool {
  if (a.hi < b.lo || b.hi < a.lo) return FALSE;
  const difference = subtract(a, b);
  if (difference.kind === 'constant') return bool(difference.value === 0n);
  const { form, factor, constant } = factorOut(difference);
  if (constant % factor !== 0n) return FALSE;
  const value = -constant / factor;
  if (value < form.lo || value > form.hi) return FALSE;
  if (value === form.lo) return formAtMost(form, value);
  if (value === form.hi) return not(formAtMost(form, value - 1n));
  if (hasConstantSide(form)) return chooseBool(form.condition, equal(form.yes, int(value)), equal(form.no, int(value)));
  return intern(`=${value.toString(16)}`, [form], () => ({ kind: 'equals', form, value }));
}

export function is(a: Int, value: bigint | number): Bool {
  return equal(a, int(value));
}

export function nonZero(a: Int): Bool {
  return not(equal(a, ZERO));
}

/** Both ends are included. */
export function within(a: Int, lo: bigint | number, hi: bigint | number): Bool {
  return and(atMost(int(lo), a), atMost(a, int(hi)));
}

function extreme(tag: string, condition: Bool, yes: Int, no: Int, pick: (a: Int, b: Int) => [Int, Int]): Int {
  if (condition.kind === 'truth') return condition.value ? yes : no;
  const [low, high] = pick(yes, no);
  return intern(tag, [condition, yes, no], () => ({ kind: 'choice', condition, yes, no, lo: low.lo, hi: high.hi }));
}

export function minimum(a: Int, b: Int): Int {
  return extreme('min', atMost(a, b), a, b, (x, y) => [x.lo < y.lo ? x : y, x.hi < y.hi ? x : y]);
}

export function maximum(a: Int, b: Int): Int {
  return extreme('max', atMost(b, a), a, b, (x, y) => [x.lo > y.lo ? x : y, x.hi > y.hi ? x : y]);
}

export function absolute(a: Int): Int {
  return choose(lessThan(a, ZERO), scale(a, -1n), a);
}
