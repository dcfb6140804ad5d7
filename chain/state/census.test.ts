import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { hashToInt } from '../../cells/sha256';
import { Dice } from '../../vm/testing/dice';
import { randomTree, several } from '../testing/random-messages';
import { Census } from './census';
import { dictionaryHash, leaf, newEdit, put } from './census-tree';
import { writeMap } from './maps';
import { isMerkle } from './message-size';

function merkleDepth(cell: Cell): number {
  return Math.min(3, Math.max(0, ...cell.refs.map(merkleDepth)) + (isMerkle(cell) ? 1 : 0));
}

/** The same figures from an ordinary dictionary that is built afresh. */
function countPlainly(roots: Cell[]) {
  const seen = new Map<string, { cell: Cell; references: number }>();
  const visit = (cell: Cell) => {
    const known = seen.get(cell.hash());
    seen.set(cell.hash(), { cell, references: (known?.references ?? 0) + 1 });
    if (known === undefined) cell.refs.forEach(visit);
  };
  roots.forEach(visit);
  const entries = [...seen].map(
    ([hash, { cell, references }]) =>
      [hashToInt(hash), new Builder().storeNumber(references, 32).storeNumber(merkleDepth(cell), 2)] as const,
  );
  const bits = [...seen.values()].reduce((sum, { cell }) => sum + cell.bits, 0);
  return { cells: seen.size, bits, hash: writeMap(entries, 256)?.hash() ?? '\0'.repeat(32) };
}

const figures = (census: Census) => ({ cells: census.cells, bits: census.bits, hash: census.dictionaryHash() });

test('a census that is changed step by step equals a fresh count, and leaves its ancestors as they were', () => {
  const dice = new Dice(1);
  const history: [Census, Cell[]][] = [[Census.EMPTY, []]];
  for (let step = 0; step < 120; step++) {
    const [base, baseRoots] = dice.pick(history.slice(-4));
    const roots = [...baseRoots.filter(() => dice.chance(0.5)), ...several(dice, 2, () => randomTree(dice))];
    history.push([base.withRoots(roots), roots]);
    for (const [census, held] of [history[history.length - 1], dice.pick(history)]) {
      expect(figures(census)).toEqual(countPlainly(held));
    }
  }
});

test('labels that real hashes seldom give take their shortest form', () => {
  const keys = [
    '',
    '\x01',
    '\0\0\x80',
    '\xff\xff\xff',
    '\xff\xff\xfe',
    '\xff'.repeat(32),
    `${'\0'.repeat(31)}\x01`,
  ].map((key) => key.padEnd(32, '\0'));
  let tree = null;
  for (const [i, key] of keys.entries()) {
    tree = put(tree, leaf(key, 1, 0), newEdit());
    const entries = keys.slice(0, i + 1).map((held) => [hashToInt(held), new Builder().storeNumber(4, 34)] as const);
    expect(dictionaryHash(tree)).toBe(writeMap(entries, 256)!.hash());
  }
});
