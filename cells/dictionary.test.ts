import { beginCell, Dictionary } from '@ton/core';
import fc from 'fast-check';
import { FREE_ACCESS } from './access';
import { Builder } from './builder';
import { Cell } from './cell';
import { Hashmap, integerKey } from './dictionary';
import { PrefixHashmap } from './prefix-dictionary';
import { fromCoreCell } from './ton-core';
import { TreeSize } from './tree-size';

const SEEDED = { seed: 7, numRuns: 150 };
const byte = (value) => new Builder().storeNumber(value, 8);
const ascending = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

/** Keys near both ends and anywhere between, so that labels of all three forms occur and keys repeat. */
function keysOf(bits) {
  return fc.oneof(fc.bigInt(-8n, 8n), fc.bigUintN(bits)).map((key) => BigInt.asUintN(bits, key));
}

const histories = fc.constantFrom(1, 2, 5, 32, 257, 900).chain((bits) =>
  fc.record({
    bits: fc.constant(bits),
    probe: keysOf(bits),
    steps: fc.array(fc.tuple(fc.constantFrom('set', 'set', 'add', 'replace', 'delete'), keysOf(bits), fc.nat(255)), {
      maxLength: 25,
      size: 'max',
    }),
  }),
);

function play({ bits, steps }) {
  const map = new Hashmap(null, bits);
  const model = new Map<bigint, number>();
  for (const [mode, key, value] of steps) {
    const old =
      mode === 'delete' ? map.delete(integerKey(key, bits)) : map.set(integerKey(key, bits), byte(value), mode);
    expect(old?.loadNumber(8)).toBe(model.get(key));
    if (mode === 'delete') model.delete(key);
    else if (mode === 'set' || (mode === 'replace') === model.has(key)) model.set(key, value);
  }
  return { map, model };
}

function coreHash(entries, bits) {
  const dictionary = Dictionary.empty(Dictionary.Keys.BigUint(bits), Dictionary.Values.Uint(8));
  for (const [key, value] of entries) dictionary.set(key, value);
  return dictionary.size === 0 ? undefined : fromCoreCell(beginCell().storeDictDirect(dictionary).endCell()).hash();
}

test('any history of changes gives the cells of @ton/core, and reads back', () => {
  fc.assert(
    fc.property(histories, (history) => {
      const { map, model } = play(history);
      const { bits, probe } = history;
      expect(map.root?.hash()).toBe(coreHash(model, bits));
      expect(map.get(integerKey(probe, bits))?.loadNumber(8)).toBe(model.get(probe));
      const listed = [...map.entries()].map(({ key, value }) => [key.loadUint(bits), value.loadNumber(8)]);
      expect(listed).toEqual([...model].sort(([a], [b]) => ascending(a, b)));
    }),
    SEEDED,
  );
});

test('first and next follow the order of the keys', () => {
  fc.assert(
    fc.property(histories, fc.boolean(), fc.boolean(), fc.boolean(), (history, descending, signed, orEqual) => {
      const { map, model } = play(history);
      const { bits, probe } = history;
      const rank = (key) => (signed ? BigInt.asIntN(bits, key) : key) * (descending ? -1n : 1n);
      const keys = [...model.keys()].sort((a, b) => ascending(rank(a), rank(b)));
      expect(map.first({ descending, signed })?.key.loadUint(bits)).toBe(keys[0]);
      expect(map.next(integerKey(probe, bits), { descending, signed }, orEqual)?.key.loadUint(bits)).toBe(
        keys.find((key) => rank(key) > rank(probe) || (orEqual && key === probe)),
      );
    }),
    SEEDED,
  );
});

test('a subdictionary holds the keys with its prefix', () => {
  fc.assert(
    fc.property(histories, fc.nat(), (history, cut) => {
      const { map, model } = play(history);
      const { bits, probe } = history;
      const rest = 1 + (cut % bits);
      const prefix = integerKey(probe >> BigInt(rest), bits - rest);
      const kept = [...model].filter(([key]) => key >> BigInt(rest) === probe >> BigInt(rest));
      const shortened = kept.map(([key, value]) => [BigInt.asUintN(rest, key), value]);
      expect(map.subdictionary(prefix, false)?.hash()).toBe(coreHash(kept, bits));
      expect(map.subdictionary(prefix, true)?.hash()).toBe(coreHash(shortened, rest));
    }),
    SEEDED,
  );
});

test('a prefix dictionary takes exactly the keys that keep it a prefix code', () => {
  const words = fc.stringOf(fc.constantFrom('0', '1'), { maxLength: 6 });
  const bitsOf = (word) => integerKey(BigInt(`0b0${word}`), word.length);
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.boolean(), words), { maxLength: 30, size: 'max' }), words, (steps, text) => {
      const map = new PrefixHashmap(null, 6, FREE_ACCESS);
      const model = new Set<string>();
      for (const [adds, word] of steps) {
        const free = [...model].every((other) => !other.startsWith(word) && !word.startsWith(other));
        if (adds) expect(map.set(bitsOf(word), byte(1).toSlice(), 'add')).toBe(free);
        else expect(map.delete(bitsOf(word))).toBe(model.delete(word));
        if (adds && free) model.add(word);
      }
      expect(map.findPrefixOf(bitsOf(text))?.bits).toBe([...model].find((word) => text.startsWith(word))?.length);
    }),
    SEEDED,
  );
});

test('the deepest map, with 2^1023 keys in 1,024 cells, costs one load a level', () => {
  let root = new Builder().storeNumber(0, 2).toCell();
  for (let i = 0; i < 1023; i++) root = new Builder().storeNumber(0, 2).storeRef(root).storeRef(root).toCell();
  let loads = 0;
  const loadCell = (cell) => {
    loads++;
    return FREE_ACCESS.loadCell(cell);
  };
  const map = new Hashmap(root, 1023, { ...FREE_ACCESS, loadCell });
  const key = integerKey(5n, 1023);
  expect(map.set(key, Cell.EMPTY)?.isEmpty).toBe(true);
  expect(loads).toBe(1024);
  expect(map.delete(key)?.refs).toBe(1);
  expect(map.next(key, { descending: false, signed: false }, true)?.key.loadUint(1023)).toBe(6n);
  const size = new TreeSize();
  size.addCell(root);
  expect([size.cells, size.bits, size.refs]).toEqual([1024, 2048, 2046]);
});
