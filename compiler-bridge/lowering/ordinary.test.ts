import { Builder } from '../../cells/builder';
import { Cell, CellType } from '../../cells/cell';
import { Hashmap, integerKey } from '../../cells/dictionary';
import { Slice } from '../../cells/slice';
import { runCode } from '../../chain/transaction/run-code';
import { checkSource } from '../language/load';
import { compileContract } from './compile';
import { MAX_GAS_PER_CELL } from './ordinary';

const compiled = compileContract(
  checkSource(`
    struct Inner { n: Int as uint8 }
    struct Outer { m: map<Int as uint32, Cell>; r: Ref<Inner>? }
    contract C { get(1) fun size(c: Cell): Int { return Outer.fromCell(c).m.size; } }`),
);

const libraries = new Map();

function asLibrary(cell) {
  libraries.set(cell.hash(), cell);
  return new Builder().storeNumber(CellType.library, 8).storeHash(cell.hash()).toCell(true);
}

function mapOf(keys, value = Cell.EMPTY) {
  const map = new Hashmap(null, 32);
  for (const key of keys) map.set(integerKey(BigInt(key), 32), new Builder().storeRef(value));
  return map.root;
}

/** The size or the exit code, and the gas of the check for library cells. */
function parse(root, inner = null) {
  const used = [];
  const before = (vm, op) => {
    for (const { kind, name } of compiled.debug.at(op.code)?.marks ?? [])
      if (name === 'ordinary' || kind === 'intrinsic-end') used.push(vm.gasUsed);
  };
  const stack = [new Builder().storeMaybeRef(root).storeMaybeRef(inner).toCell(), 1n];
  const run = runCode(
    { code: compiled.root, data: Cell.EMPTY, stack, gas: { limit: 1e6, max: 1e6, credit: 0 }, c7: [] },
    { version: 15, findLibrary: (hash) => libraries.get(hash), tracer: { before, after() {}, note() {} } },
  );
  return { outcome: run.exitCode === 0 ? run.stack[0] : run.exitCode, gas: used[1] - used[0] };
}

// Between them these have short, long and repeated labels.
const KEYS = [
  [],
  [0],
  [0x12345678],
  [0, 1],
  [0, 0xffffffff],
  [1, 2, 3, 0x80000000, 0x80000001, 0x5a5a5a5a, 0x5a5a5a00],
];

test.each(KEYS.map((keys) => [keys]))('a map of %j passes, within the gas that the verifier allows for', (keys) => {
  const { outcome, gas } = parse(mapOf(keys));
  expect(outcome).toBe(BigInt(keys.length));
  expect(gas).toBeLessThanOrEqual(MAX_GAS_PER_CELL * Math.max(2 * keys.length, 1));
});

test('a library cell is refused as the root, as a branch and as a `Ref`, and passes as a `Cell`', () => {
  const root = mapOf([1, 2, 0x80000000]);
  const label = new Builder().storeSlice(new Slice(root).loadSlice(root.bits));
  const inner = new Builder().storeNumber(7, 8).toCell();
  expect(parse(asLibrary(root)).outcome).toBe(9);
  expect(parse(label.storeRef(root.refs[0]).storeRef(asLibrary(root.refs[1])).toCell()).outcome).toBe(9);
  expect(parse(root, inner).outcome).toBe(3n);
  expect(parse(root, asLibrary(inner)).outcome).toBe(9);
  expect(parse(mapOf([1, 2], asLibrary(inner))).outcome).toBe(2n);
});
