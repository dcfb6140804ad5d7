import { Address, beginCell, comment, Dictionary } from '@ton/core';
import { Slice } from '../../cells/slice';
import { fromCoreCell } from '../../cells/ton-core';
import { checkSource } from '../language/load';
import { structType } from '../language/types';
import { decodeBody, showBody } from './bodies';
import { decodeStruct } from './cells';
import { identityOf } from './datum';
import { parseInputDocument } from './document';
import { Input } from './input';
import { Matcher } from './match';
import { readCell, readPlain } from './plain';
import { changesBetween, showDatum, toPlain } from './show';
import { fromStack, fromUntypedStack, readUntyped, toStack } from './stack';

const { structs } = checkSource(`
  enum Side as uint2 { Buy, Sell }
  struct Inner { flag: Bool = true; key: Slice as bits8 }
  message(0x12345678) All {
    id: Int as uint64; amount: Int as coins; delta: Int as int8; side: Side; owner: Address; heir: Address?;
    limit: Int? as uint8; inner: Ref<Inner>; debts: map<Int as int8, Int as coins>; items: seq<Int as uint8, 3>;
    rest: Slice as remaining;
  }`);
const all = structs.find(({ name }) => name === 'All');
const scope = { structs };
const owner = new Address(-1, Buffer.alloc(32, 3));
const yaml = (text) => parseInputDocument(text, 'test.yaml');
const FIELDS = `{ id: 18446744073709551615, amount: 1.5 TON, delta: -3, side: Sell, owner: ${owner}, limit: 7,
  inner: { key: 0x0f }, debts: { -1: 5, 2: 6 }, items: [8, 9], rest: "x{C_}" }`;
const cell = readCell(yaml(`{ All: ${FIELDS} }`), scope);
const datum = decodeStruct(all, cell);

test('writes every layout as @ton/core does', () => {
  const debts = Dictionary.empty(Dictionary.Keys.Int(8), Dictionary.Values.BigVarUint(4)).set(-1, 5n).set(2, 6n);
  const items = Dictionary.empty(Dictionary.Keys.Uint(16), Dictionary.Values.Uint(8)).set(0, 8).set(1, 9);
  const expected = beginCell()
    .storeUint(0x12345678, 32)
    .storeUint(2n ** 64n - 1n, 64)
    .storeCoins(1_500_000_000)
    .storeInt(-3, 8)
    .storeUint(1, 2)
    .storeAddress(owner)
    .storeAddress(null)
    .storeMaybeUint(7, 8)
    .storeRef(beginCell().storeBit(true).storeUint(15, 8))
    .storeDict(debts)
    .storeUint(2, 16)
    .storeDict(items)
    .storeBit(true)
    .endCell();
  expect(cell.equals(fromCoreCell(expected))).toBe(true);
});

test('a decoded value goes through JSON and through the stack unchanged', () => {
  const plain = JSON.parse(JSON.stringify(toPlain(datum)));
  expect(plain).toMatchObject({ id: '18446744073709551615', side: 'Sell', heir: null, debts: { '-1': '5' } });
  expect(readCell(Input.of({ All: plain }), scope).equals(cell)).toBe(true);
  const stack = toStack(structType(all), datum);
  expect(stack).toHaveLength(all.fields.length);
  expect(identityOf(fromStack(structType(all), stack))).toBe(identityOf(datum));
  expect(fromStack(structType(all), stack.slice(1))).toBeNull();
});

test('names bodies: whole, bounced, comments and unknown ones', () => {
  const show = (builder, bounced = false) =>
    showBody(decodeBody(new Slice(fromCoreCell(builder.asCell?.() ?? builder)), bounced, structs));
  const head = beginCell().storeUint(0xffffffff, 32).storeUint(0x12345678, 32).storeUint(4, 64).storeCoins(9);
  expect(show(head.storeInt(1, 8).storeUint(0, 30), true)).toBe('All { id: 4, amount: 9, delta: 1, side: Buy }');
  const long = 'é'.repeat(200);
  expect(readCell(Input.of({ comment: long }), scope).equals(fromCoreCell(comment(long)))).toBe(true);
  expect(show(comment(long))).toBe(`"${long}"`);
  expect(show(beginCell().storeUint(0xabc, 32).storeUint(0, 5))).toBe('0x00000abc + 5 bits');
  expect(show(beginCell())).toBe('empty body');
});

test('lists the smallest parts that changed', () => {
  const other = readPlain(structType(all), yaml(FIELDS.replace('2: 6', '3: 6').replace('0x0f', '0x10')), scope);
  const changes = changesBetween(datum, other).map((c) => `${c.path} ${showDatum(c.before)} ${showDatum(c.after)}`);
  expect(changes).toEqual(['inner.key x{0F} x{10}', 'debts[2] 6 null', 'debts[3] null 6']);
});

test('an expectation speaks only of what it lists', () => {
  const compare = (text) => new Matcher(scope, String).compare('it', datum, yaml(text)).map(({ message }) => message);
  expect(compare('{ amount: 1 TON .. 2 TON, delta: < 0, debts: { 2: 6, 3: null }, inner: { flag: true } }')).toEqual(
    [],
  );
  expect(compare('{ id: 18446744073709551614, amount: ">= 2 TON", debts: {}, items: [8], limit: null }')).toEqual([
    'it.id: expected 18446744073709551614, found 18446744073709551615',
    'it.amount: expected >= 2 TON, found 1.5 TON',
    'it.debts: expected {}, found { 2: 6, -1: 5 }',
    'it.items: expected [8], found [8, 9]',
    'it.limit: expected null, found 7',
  ]);
  expect(() => compare('{ amount: 1..2 TON }')).toThrow(/only one end has a unit/);
});

test('values with no declared type are known by their spelling', () => {
  const written = yaml(`[1 TON, true, null, ${owner}, [1, [2]], { cell: [{ uint8: 1 }, { coins: 0 }] }]`);
  const stack = written.list().map((item) => readUntyped(item, scope));
  expect(showDatum(fromUntypedStack(stack))).toBe(`[1000000000, -1, null, ${owner.toRawString()}, [1, [2]], x{010}]`);
});

test.each([
  ['delta: -3', 'delta: 128', /1:\d+: 128 does not fit `Int as int8`/],
  ['side: Sell', 'side: Sel', /unknown member `Sel`/],
  ['side: Sell,', '', /`side` is missing/],
  ['0x0f', '0x0f0', /2:17: expected 8 bits/],
  ['[8, 9]', '[1, 2, 3, 4]', /at most 3 items/],
  ['2: 6', '2: 6, 0x2: 7', /another spelling/],
  ['x{C_}', `x{${'0'.repeat(250)}}`, /does not fit the 1023 bits/],
])('refuses %s as %s', (from, to, reason) => {
  expect(() => readCell(yaml(`{ All: ${FIELDS.replace(from, to)} }`), scope)).toThrow(reason);
});

test('refuses documents that are too deep or that aliases blow up', () => {
  expect(() => yaml(`${'['.repeat(20_000)}${']'.repeat(20_000)}`)).toThrow(/test.yaml:1/);
  const levels = Array.from({ length: 30 }, (_, i) => `k${i + 1}: &a${i + 1} [*a${i}, *a${i}]`);
  expect(() => yaml(['k0: &a0 1', ...levels].join('\n'))).toThrow(/over 2000000 values/);
  expect(() => yaml('a: &a [*a]')).toThrow(/anchor/);
});
