// Dictionaries as the transaction rules meet them: outside the machine, so free of gas, and often untrusted.
import { openOrdinary } from '../../cells/access';
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { CellError } from '../../cells/errors';
import type { Slice } from '../../cells/slice';

function loadLabel(node: Slice, rest: number): [length: number, label: bigint] {
  const width = 32 - Math.clz32(rest);
  let length = 0;
  let repeated: boolean | undefined;
  if (!node.loadBit()) while (node.loadBit()) length++;
  else {
    if (node.loadBit()) repeated = node.loadBit();
    length = node.loadNumber(width);
  }
  if (length > rest) throw new CellError('dictionary');
  return [length, repeated === undefined ? node.loadUint(length) : repeated ? (1n << BigInt(length)) - 1n : 0n];
}

/** Every entry by ascending unsigned key. A map that is malformed or has over `maxCells` nodes is a `CellError`. */
export function readMap(root: Cell | null, keyBits: number, maxCells: number): Map<bigint, Slice> {
  const entries = new Map<bigint, Slice>();
  let budget = maxCells;
  const visit = (cell: Cell, prefix: bigint, rest: number): void => {
    if (--budget < 0) throw new CellError('dictionary', `a dictionary has over ${maxCells} cells`);
    const node = openOrdinary(cell);
    const [length, label] = loadLabel(node, rest);
    const key = (prefix << BigInt(length)) | label;
    if (length === rest) {
      entries.set(key, node);
      return;
    }
    if (node.bits !== 0 || node.refs !== 2) throw new CellError('dictionary');
    visit(node.peekRef(0), key << 1n, rest - length - 1);
    visit(node.peekRef(1), (key << 1n) | 1n, rest - length - 1);
  };
  if (root !== null) visit(root, 0n, keyBits);
  return entries;
}

export function findInMap(root: Cell | null, keyBits: number, key: bigint): Slice | null {
  for (let cell = root, rest = keyBits; cell !== null; rest--) {
    const node = openOrdinary(cell);
    const [length, label] = loadLabel(node, rest);
    rest -= length;
    if (BigInt.asUintN(length, key >> BigInt(rest)) !== label) return null;
    if (rest === 0) return node;
    cell = node.peekRef(Number((key >> BigInt(rest - 1)) & 1n));
  }
  return null;
}

export function writeMap(entries: ReadonlyMap<bigint, Slice>, keyBits: number): Cell | null {
  const build = (keys: bigint[], rest: number): Cell => {
    const differing = keys[0] ^ keys[keys.length - 1];
    const length = rest - (differing === 0n ? 0 : differing.toString(2).length);
    const label = BigInt.asUintN(length, keys[0] >> BigInt(rest - length));
    const width = 32 - Math.clz32(rest);
    const node = new Builder();
    if (length > 1 && width < 2 * length - 1 && (label === 0n || label === (1n << BigInt(length)) - 1n))
      node.storeNumber(label === 0n ? 6 : 7, 3).storeNumber(length, width);
    else if (width < length) node.storeNumber(2, 2).storeNumber(length, width).storeUint(label, length);
    else node.storeNumber((2 << length) - 2, length + 2).storeUint(label, length);
    if (length === rest) return node.storeSlice(entries.get(keys[0]) as Slice).toCell();
    const split = keys.findIndex((key) => (key >> BigInt(rest - length - 1)) & 1n);
    node.storeRef(build(keys.slice(0, split), rest - length - 1));
    return node.storeRef(build(keys.slice(split), rest - length - 1)).toCell();
  };
  return entries.size === 0
    ? null
    : build(
        [...entries.keys()].sort((a, b) => (a < b ? -1 : 1)),
        keyBits,
      );
}

export function withEntry(root: Cell | null, keyBits: number, key: bigint, value: Builder | null): Cell | null {
  const entries = readMap(root, keyBits, 1 << 17);
  if (value === null) entries.delete(key);
  else entries.set(key, value.toSlice());
  return writeMap(entries, keyBits);
}
