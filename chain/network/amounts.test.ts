import BN from 'bn.js';
import fc from 'fast-check';
import { formatCoins, parseInteger, toCoins } from './amounts';

test.each([
  ['1.5 TON', 1_500_000_000n],
  ['1.5 GRAM', 1_500_000_000n],
  ['1.5ton', 1_500_000_000n],
  ['.5\u00a0TON', 500_000_000n],
  ['1_500 TON', 1_500_000_000_000n],
  ['0.000000001 TON', 1n],
  ['25 nanotons', 25n],
  ['1500000000', 1_500_000_000n],
  ['9007199254740993', 9_007_199_254_740_993n],
  ['123456789012.123456789 TON', 123_456_789_012_123_456_789n],
  ['1e9', 1_000_000_000n],
  ['-0xff', -255n],
  ['010', 10n],
])('reads %s', (text, value) => {
  expect(parseInteger(text)).toBe(value);
});

test.each([
  ['1.5', /ambiguous: it has a decimal point but no unit/],
  ['2.0', /ambiguous/],
  ['1,500 TON', /ambiguous: a comma/],
  ['0.0000000001 TON', /not a whole number of nanotons/],
  ['1.5 nanoton', /not a whole number/],
  ['1.5 USD', /not a number/],
  ['TON', /not a number/],
  ['', /not a number/],
])('refuses %j', (text, reason) => {
  expect(() => parseInteger(text)).toThrow(reason);
});

test('an amount is a bigint, a number or a BN, and never a number that has lost digits', () => {
  expect([5n, 5, new BN(5)].map(toCoins)).toEqual([5n, 5n, 5n]);
  expect(toCoins(new BN('9007199254740993'))).toBe(9_007_199_254_740_993n);
  expect(() => toCoins(2 ** 53)).toThrow(/past 2\^53/);
  expect(() => toCoins(1.5)).toThrow(/ambiguous/);
  expect(() => toCoins(-1)).toThrow(/negative/);
  expect(() => toCoins(1n << 120n)).toThrow(/120 bits/);
});

test('what is printed reads back exactly', () => {
  const round = fc
    .tuple(fc.bigInt(-(10n ** 20n), 10n ** 20n), fc.bigInt(0n, 12n))
    .map(([n, zeros]) => n * 10n ** zeros);
  fc.assert(
    fc.property(round, (coins) => parseInteger(formatCoins(coins)) === coins),
    { seed: 1 },
  );
});
