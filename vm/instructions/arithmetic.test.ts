// 257-bit arithmetic against bn.js, which shares no code with `bigint`.
import BN from 'bn.js';
import fc from 'fast-check';
import { Slice } from '../../cells/slice';
import { code } from '../../chain/testing/programs';
import { Environment } from '../environment';
import { Exit } from '../errors';
import { Machine } from '../machine';
import { NAN } from '../values';

const ONE = new BN(1);
const LIMIT = ONE.shln(256);
const WIDE = 600;

const int = fc
  .oneof(
    fc.bigIntN(257),
    fc.bigIntN(64),
    fc.bigInt(-4n, 4n),
    fc
      .tuple(fc.bigInt(0n, 256n), fc.bigInt(-2n, 2n), fc.constantFrom(1n, -1n))
      .map(([exponent, offset, sign]) => BigInt.asIntN(257, sign * 2n ** exponent + offset)),
  )
  .map((value) => new BN(value.toString()));
const shift = fc.integer({ min: 0, max: 256 }).map((bits) => new BN(bits));

function execute(hex, operands) {
  const machine = new Machine({
    environment: new Environment({ version: 15 }),
    code: new Slice(code(hex)),
    stack: operands.map((operand) => BigInt(operand.toString())),
    gas: { limit: 1000, max: 1000, credit: 0 },
  });
  return { exitCode: machine.run(), stack: machine.stack.map((value) => (value === NAN ? 'NaN' : String(value))) };
}

/** The loud and the quiet form. `expected` gives the results, with null for one that does not exist. */
function agrees(hex, operands, expected) {
  const property = fc.property(fc.tuple(...operands), (values) => {
    const fits = (result) => result?.lt(LIMIT) && result.gte(LIMIT.neg());
    const stack = expected(...values).map((result) =>
      fits(result) ? (result.isZero() ? '0' : result.toString()) : 'NaN',
    );
    const overflow = { exitCode: Exit.integerOverflow, stack: ['0'] };
    expect(execute(hex, values)).toEqual(stack.includes('NaN') ? overflow : { exitCode: 0, stack });
    expect(execute(`B7${hex}`, values)).toEqual({ exitCode: 0, stack });
  });
  fc.assert(property, { seed: 257, numRuns: 100 });
}

const flag = (truth) => new BN(truth ? -1 : 0);
const power = (bits) => ONE.shln(bits.toNumber());
const bitwise = (operation) => (x, y) => [x.toTwos(WIDE)[operation](y.toTwos(WIDE)).fromTwos(WIDE)];

/** Quotient and remainder, rounded down, to the nearest or up, worked out on magnitudes. */
function divide(dividend, divisor, rounding) {
  if (divisor.isZero()) return [null, null];
  const rest = dividend.abs().mod(divisor.abs());
  const negative = dividend.isNeg() !== divisor.isNeg();
  const half = rest.muln(2).cmp(divisor.abs());
  const away = !rest.isZero() && [negative, half > 0 || (half === 0 && !negative), !negative][rounding];
  const magnitude = dividend.abs().div(divisor.abs()).addn(Number(away));
  const quotient = negative ? magnitude.neg() : magnitude;
  return [quotient, dividend.sub(quotient.mul(divisor))];
}

test.each([
  ['ADD', 'A0', [int, int], (x, y) => [x.add(y)]],
  ['SUB', 'A1', [int, int], (x, y) => [x.sub(y)]],
  ['SUBR', 'A2', [int, int], (x, y) => [y.sub(x)]],
  ['NEGATE', 'A3', [int], (x) => [x.neg()]],
  ['INC', 'A4', [int], (x) => [x.add(ONE)]],
  ['DEC', 'A5', [int], (x) => [x.sub(ONE)]],
  ['ADDINT', 'A680', [int], (x) => [x.sub(new BN(128))]],
  ['MULINT', 'A7FD', [int], (x) => [x.mul(new BN(-3))]],
  ['MUL', 'A8', [int, int], (x, y) => [x.mul(y)]],
  ['LSHIFT', 'AC', [int, shift], (x, bits) => [x.mul(power(bits))]],
  ['RSHIFT', 'AD', [int, shift], (x, bits) => [divide(x, power(bits), 0)[0]]],
  ['POW2', 'AE', [shift], (bits) => [power(bits)]],
  ['AND', 'B0', [int, int], bitwise('and')],
  ['OR', 'B1', [int, int], bitwise('or')],
  ['XOR', 'B2', [int, int], bitwise('xor')],
  ['NOT', 'B3', [int], (x) => [x.neg().sub(ONE)]],
  ['UFITSX', 'B601', [int, shift], (x, bits) => [!x.isNeg() && x.lt(power(bits)) ? x : null]],
  ['FITS 64', 'B43F', [int], (x) => [x.lt(ONE.shln(63)) && x.gte(ONE.shln(63).neg()) ? x : null]],
  ['BITSIZE', 'B602', [int], (x) => [new BN(x.isZero() ? 0 : (x.isNeg() ? x.add(ONE) : x).bitLength() + 1)]],
  ['MINMAX', 'B60A', [int, int], (x, y) => [BN.min(x, y), BN.max(x, y)]],
  ['ABS', 'B60B', [int], (x) => [x.abs()]],
  ['LESS', 'B9', [int, int], (x, y) => [flag(x.lt(y))]],
  ['EQUAL', 'BA', [int, int], (x, y) => [flag(x.eq(y))]],
  ['LEQ', 'BB', [int, int], (x, y) => [flag(x.lte(y))]],
  ['GREATER', 'BC', [int, int], (x, y) => [flag(x.gt(y))]],
  ['GEQ', 'BE', [int, int], (x, y) => [flag(x.gte(y))]],
  ['CMP', 'BF', [int, int], (x, y) => [new BN(x.cmp(y))]],
])('%s', (_, hex, operands, expected) => agrees(hex, operands, expected));

describe.each([
  ['down', 0],
  ['to the nearest', 1],
  ['up', 2],
])('rounding %s', (_, rounding) => {
  const form = (prefix, results) => prefix + (results * 4 + rounding).toString(16);
  const by = (dividend, divisor) => divide(dividend, divisor, rounding);
  test.each([
    ['DIV', form('A90', 1), [int, int], (x, y) => [by(x, y)[0]]],
    ['MOD', form('A90', 2), [int, int], (x, y) => [by(x, y)[1]]],
    ['DIVMOD', form('A90', 3), [int, int], by],
    ['ADDDIVMOD', form('A90', 0), [int, int, int], (x, w, y) => by(x.add(w), y)],
    ['RSHIFTMOD', form('A92', 3), [int, shift], (x, bits) => by(x, power(bits))],
    ['MULDIVMOD', form('A98', 3), [int, int, int], (x, y, z) => by(x.mul(y), z)],
    ['MULADDDIVMOD', form('A98', 0), [int, int, int, int], (x, y, w, z) => by(x.mul(y).add(w), z)],
    ['MULRSHIFTMOD', form('A9A', 3), [int, int, shift], (x, y, bits) => by(x.mul(y), power(bits))],
    ['LSHIFTDIVMOD', form('A9C', 3), [int, int, shift], (x, z, bits) => by(x.mul(power(bits)), z)],
  ])('%s', (_, hex, operands, expected) => agrees(hex, operands, expected));
});
