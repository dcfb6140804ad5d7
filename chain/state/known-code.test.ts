import fc from 'fast-check';
import { readBoc, writeBoc } from '../../cells/boc';
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { recogniseCode } from './known-code';

const BITS = 77;
const CELLS = 6;

/** A chain of cells that each refer twice to the one before. `flip` is the one bit of them all that is set. */
function code(flip: number): Cell {
  let below: Cell[] = [];
  for (let i = 0; i < CELLS; i++) {
    const builder = new Builder();
    for (let bit = 0; bit < BITS; bit++) builder.storeBit(i * BITS + bit === flip);
    for (const ref of below) builder.storeRef(ref);
    const cell = builder.toCell();
    below = [cell, cell];
  }
  return below[0];
}

const unhashed = (cell: Cell): Cell => readBoc(writeBoc(cell));

test('code gets its true hash, whether it equals the code before it or differs in one bit', () => {
  const property = fc.property(fc.nat(BITS * CELLS), fc.nat(BITS * CELLS), (first, second) => {
    for (const flip of [first, first, second, first]) {
      const read = unhashed(code(flip));
      recogniseCode(read);
      expect(read.hash()).toBe(code(flip).hash());
    }
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('every bit counts in the comparison, and so does being exotic', () => {
  const plain = code(-1);
  expect(unhashed(plain).adoptHashes(plain)).toBe(true);
  for (let flip = 0; flip < BITS * CELLS; flip++) expect(unhashed(code(flip)).adoptHashes(plain)).toBe(false);
  const library = new Builder().storeNumber(2, 8).storeHash(plain.hash());
  expect(library.toCell(true).adoptHashes(library.toCell())).toBe(false);
});
