// Random expressions, each as a simplified term, as plain arithmetic, and as SMT-LIB text written the naive way.
import { bitLength } from '../../cells/bits';
import type { Dice } from '../../vm/testing/dice';
import * as T from '../terms';

export type Values = ReadonlyMap<string, bigint>;

export interface Expression<Term, Result> {
  readonly term: Term;
  readonly plain: (values: Values) => Result;
  /** Undefined where it uses an operation that SMT-LIB's integers lack. */
  readonly text: string | undefined;
}

export type IntExpression = Expression<T.Int, bigint>;
export type BoolExpression = Expression<T.Bool, boolean>;

const numeral = (value: bigint): string => (value < 0n ? `(- ${-value})` : `${value}`);
const floor = (a: bigint, b: bigint): bigint => (b === 0n ? 0n : a / b - BigInt(a % b !== 0n && a < 0n !== b < 0n));
const rest = (a: bigint, b: bigint): bigint => (b === 0n ? 0n : a - b * floor(a, b));
const FLOOR = '(ite (> $1 0) (div $0 $1) (ite (< $1 0) (div (- $0) (- $1)) 0))';

function apply<Term, Result, Terms extends unknown[], Results extends unknown[]>(
  operands: readonly Expression<unknown, unknown>[],
  term: (...terms: Terms) => Term,
  plain: (...results: Results) => Result,
  template?: string,
): Expression<Term, Result> {
  const written = template !== undefined && operands.every(({ text }) => text !== undefined);
  const bindings = operands.map(({ text }, i) => `(o${i} ${text})`).join(' ');
  return {
    term: term(...(operands.map((operand) => operand.term) as Terms)),
    plain: (values) => plain(...(operands.map((operand) => operand.plain(values)) as Results)),
    text: written ? `(let (${bindings}) ${template.replaceAll('$', 'o')})` : undefined,
  };
}

export class RandomTerms {
  readonly variables: T.Variable[];
  /** Used again, so that terms share parts as real ones do. */
  private readonly made: IntExpression[] = [];

  /** With `small`, all values are small enough to try each, and for Z3 to multiply. */
  constructor(
    private readonly dice: Dice,
    private readonly small: boolean,
  ) {
    this.variables = ['x', 'y', 'z'].map((name) => {
      const size = 1n << BigInt(dice.pick(small ? [1, 2, 3, 3] : [1, 3, 8, 32, 120, 256]));
      const lo = dice.pick([0n, 0n, -size / 2n, -size, 1n]);
      return T.variable(name, { lo, hi: lo + size - 1n }) as T.Variable;
    });
  }

  values(): Values {
    const { dice } = this;
    return new Map(
      this.variables.map(({ name, lo, hi }) => {
        const size = (hi as bigint) - (lo as bigint) + 1n;
        const step = dice.pick([
          0n,
          size - 1n,
          -(lo as bigint),
          dice.bits(3),
          dice.bits(dice.between(1, 257)),
          dice.bits(257),
        ]);
        return [name, (lo as bigint) + rest(step, size)];
      }),
    );
  }

  everyValues(): Values[] {
    return this.variables.reduce<Values[]>(
      (all, { name, lo, hi }) =>
        all.flatMap((values) =>
          Array.from({ length: Number(hi) - Number(lo) + 1 }, (_, i) =>
            new Map(values).set(name, BigInt(lo) + BigInt(i)),
          ),
        ),
      [new Map()],
    );
  }

  private constant(): IntExpression {
    const { dice } = this;
    const power = 1n << BigInt(this.width());
    const size = dice.pick([0n, 1n, 2n, 3n, 6n, 10n, power, power, power - 1n, dice.bits(this.width())]);
    const value = dice.chance(0.25) ? -size : size;
    return { term: T.int(value), plain: () => value, text: numeral(value) };
  }

  private width(): number {
    return this.dice.pick(this.small ? [0, 1, 2, 3, 4] : [0, 1, 2, 3, 4, 8, 16, 32, 120, 256]);
  }

  int(depth: number): IntExpression {
    const { dice, made } = this;
    if (made.length > 0 && dice.chance(0.1)) return dice.pick(made);
    if (depth <= 0) {
      const term = dice.pick(this.variables);
      return dice.chance(0.25) ? this.constant() : { term, plain: (values) => values.get(term.name)!, text: term.name };
    }
    const [a, width] = [this.int(depth - 1), this.width()];
    const power = 1n << BigInt(width);
    const binary =
      (term: (x: T.Int, y: T.Int) => T.Int, plain: (x: bigint, y: bigint) => bigint, template?: string) => () =>
        apply([a, dice.chance(0.4) ? this.constant() : this.int(dice.between(0, depth - 1))], term, plain, template);
    const unary = (term: (x: T.Int) => T.Int, plain: (x: bigint) => bigint, template?: string) => () =>
      apply([a], term, plain, template);
    const unit = dice.pick([1, 2, 8]);
    const result = dice.oneOf<IntExpression>(
      binary(T.add, (x, y) => x + y, '(+ $0 $1)'),
      binary(T.subtract, (x, y) => x - y, '(- $0 $1)'),
      binary(T.multiply, (x, y) => x * y, '(* $0 $1)'),
      binary(T.divide, floor, FLOOR),
      binary(T.modulo, rest, `(ite (= $1 0) 0 (- $0 (* $1 ${FLOOR})))`),
      binary(T.minimum, (x, y) => (x - y < 0n ? x : y), '(ite (< $0 $1) $0 $1)'),
      binary(T.maximum, (x, y) => (x - y < 0n ? y : x), '(ite (< $0 $1) $1 $0)'),
      binary(T.bitAnd, (x, y) => x & y),
      binary(T.bitOr, (x, y) => x | y),
      binary(T.bitXor, (x, y) => x ^ y),
      binary(
        (x, y) => T.add(T.shiftLeft(x, width), T.lowBits(y, width)),
        (x, y) => x * power + rest(y, power),
        `(+ (* $0 ${power}) (mod $1 ${power}))`,
      ),
      unary(T.absolute, (x) => (x < 0n ? -x : x), '(abs $0)'),
      unary(T.bitNot, (x) => ~x, '(- (- $0) 1)'),
      unary(
        (x) => T.shiftRight(x, width),
        (x) => x >> BigInt(width),
        `(div $0 ${power})`,
      ),
      unary(
        (x) => T.lowBits(x, width),
        (x) => BigInt.asUintN(width, x),
        `(mod $0 ${power})`,
      ),
      unary(
        (x) => T.signedBits(x, width),
        (x) => BigInt.asIntN(width, x),
        `(- (mod (+ $0 ${power / 2n}) ${power}) ${power / 2n})`,
      ),
      unary(
        (x) => T.digits(x, unit, 5),
        (x) => BigInt(x < 1n ? 0 : Math.min(5, Math.ceil(bitLength(x) / unit))),
      ),
      () =>
        apply(
          [this.bool(depth - 1), a, this.int(depth - 1)],
          T.choose,
          (c: boolean, x: bigint, y: bigint) => (c ? x : y),
          '(ite $0 $1 $2)',
        ),
      () =>
        apply(
          [this.bool(depth - 1)],
          (c: T.Bool) => T.negate(T.bitOf(c)),
          (c: boolean) => -BigInt(c),
          '(ite $0 (- 1) 0)',
        ),
    );
    made.push(result);
    return result;
  }

  bool(depth: number): BoolExpression {
    const { dice } = this;
    const compare =
      (term: (x: T.Int, y: T.Int) => T.Bool, plain: (x: bigint, y: bigint) => boolean, operator: string) => () =>
        apply(
          [this.int(depth), dice.chance(0.5) ? this.constant() : this.int(depth - 1)],
          term,
          plain,
          `(${operator} $0 $1)`,
        );
    const join =
      (term: (x: T.Bool, y: T.Bool) => T.Bool, plain: (x: boolean, y: boolean) => boolean, operator: string) => () =>
        apply([this.bool(depth - 1), this.bool(depth - 1)], term, plain, `(${operator} $0 $1)`);
    if (depth > 0 && dice.chance(0.3)) {
      return dice.oneOf(
        join(T.and, (x, y) => x && y, 'and'),
        join(T.or, (x, y) => x || y, 'or'),
        join(T.implies, (x, y) => !x || y, '=>'),
        join(T.iff, (x, y) => x === y, '='),
      );
    }
    return dice.oneOf(
      compare(T.atMost, (x, y) => x <= y, '<='),
      compare(T.lessThan, (x, y) => x < y, '<'),
      compare(T.equal, (x, y) => x === y, '='),
      compare(
        (x, y) => T.not(T.equal(x, y)),
        (x, y) => x !== y,
        'distinct',
      ),
    );
  }
}
