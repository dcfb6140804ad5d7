// Real runs that random cases seldom meet.
import { Builder } from '../../cells/builder';
import { Cell, CellType } from '../../cells/cell';
import { Hashmap, integerKey } from '../../cells/dictionary';
import { defaultConfig } from '../../chain/state/default-config';
import { librariesFromCells } from '../../chain/state/libraries';
import { code } from '../../chain/testing/programs';
import { Exit } from '../../vm/errors';
import type { Solver } from '../solver/solver';
import { checkSoundness, concreteRun, newSolver, type Setup, setupOf } from '../testing/soundness';

let solver: Solver;
beforeAll(async () => {
  solver = await newSolver();
});

/** The top `unknowns` values are symbolic. */
function expectPath(setup: Setup, unknowns: number, exitCode: number): void {
  expect(concreteRun(setup).exitCode).toBe(exitCode);
  const finding = checkSoundness(solver, setup, 0, (vm, _, disguise) => {
    if (vm.steps === 0) vm.stack.push(...vm.popMany(unknowns).map((value) => disguise.value(value, true)));
  });
  expect(finding).toBe('agrees');
}

test('bits too short for an address can start one once more bits follow them', () => {
  const start = new Builder().storeNumber(0b100, 3).toSlice();
  // LDMSGADDRQ DROP NEWC STSLICE 264 STZEROES BTOS LDMSGADDR
  expectPath(setupOf(code('FA41 30 C8 CE 810108 CF40 CF50 FA40'), [start]), 1, 0);
});

test('coins in more bytes than they need take up those bytes', () => {
  const coins = new Builder().storeNumber(9, 4).storeLowBits(5n, 72).storeNumber(77, 8).toSlice();
  // LDGRAMS LDU 8 ENDS
  expectPath(setupOf(code('FA00 D307 D1'), [coins]), 1, 0);
});

test('SENDMSG counts a body that has to move into a cell of its own', () => {
  const header = new Builder()
    .storeNumber(0b010000, 6)
    .storeNumber(0b100, 3)
    .storeZeros(264)
    .storeCoins(1n)
    .storeZeros(107);
  const message = header.storeZeros(1023 - header.bits).toCell();
  expectPath(setupOf(code('FB08'), [message, 0n]), 2, 0);
});

test('a deletion overflows where a value has no room for its longer label', () => {
  const map = new Hashmap(null, 8);
  map.set(integerKey(0b01010100n, 8), new Builder());
  map.set(integerKey(0b01010101n, 8), new Builder());
  map.set(integerKey(0b01010101n, 8), new Builder().storeZeros(1020));
  // SWAP 8 DICTUDEL
  expectPath(setupOf(code('01 78 F45B'), [map.root, 0b01010100n]), 1, Exit.cellOverflow);
});

test('unknown cells can use up the libraries that a run may load', () => {
  const roots = [0, 1, 2, 3].map((i) => new Builder().storeNumber(i, 8).toCell());
  const cells = roots.map((root) => new Builder().storeNumber(CellType.library, 8).storeHash(root.hash()).toCell(true));
  const setup = setupOf(code('D030 D030 D030 D0'), cells);
  const options = {
    ...setup.options,
    findLibrary: librariesFromCells(roots),
    maxLibraryLoads: defaultConfig().limits.libraryLoads,
  };
  expectPath({ ...setup, options }, 3, Exit.cellUnderflow);
});

test.each([
  ['an unknown', 2],
  ['a constant', 1],
])('a pruned branch out of %s Merkle proof cannot be committed', (_, unknowns) => {
  const pruned = new Builder()
    .storeNumber(CellType.pruned, 8)
    .storeNumber(1, 8)
    .storeHash(Cell.EMPTY.hash())
    .storeZeros(16)
    .toCell(true);
  const proof = new Builder()
    .storeNumber(CellType.merkleProof, 8)
    .storeHash(Cell.EMPTY.hash())
    .storeZeros(16)
    .storeRef(pruned)
    .toCell(true);
  // NEWC STU 8 SWAP XCTOS DROP STSLICER ENDC POP c4
  expectPath(setupOf(code('C8 CB07 01 D739 30 CF16 C9 ED54'), [proof, 5n]), unknowns, Exit.cellOverflow);
});
