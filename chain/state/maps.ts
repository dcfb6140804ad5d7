// Dictionaries as the transaction rules meet them: free of gas, often untrusted, and with unsigned integers for keys.
import { FREE_ACCESS, openOrdinary } from '../../cells/access';
import type { Cell } from '../../cells/cell';
import { type DictionaryValue, Hashmap, integerKey } from '../../cells/dictionary';
import { CellError } from '../../cells/errors';
import { startNode, zeroBits } from '../../cells/labels';
import type { Slice } from '../../cells/slice';

/** Every entry by ascending key. A map that is malformed or has over `maxCells` nodes is a `CellError`. */
export function readMap(root: Cell | null, keyBits: number, maxCells: number): Map<bigint, Slice> {
  let budget = maxCells;
  const loadCell = (cell: Cell): Slice => {
    if (--budget < 0) throw new CellError('dictionary', `a dictionary has over ${maxCells} cells`);
    return openOrdinary(cell);
  };
  const entries = new Hashmap(root, keyBits, { ...FREE_ACCESS, loadCell }).entries();
  return new Map(Array.from(entries, ({ key, value }) => [key.loadUint(keyBits), value]));
}

export function findInMap(root: Cell | null, keyBits: number, key: bigint): Slice | null {
  return new Hashmap(root, keyBits).get(integerKey(key, keyBits));
}

export function writeMap(entries: Iterable<readonly [number | bigint, DictionaryValue]>, keyBits: number): Cell | null {
  const map = new Hashmap(null, keyBits);
  for (const [key, value] of entries) map.set(integerKey(BigInt(key), keyBits), value);
  return map.root;
}

/** The map from 0, 1, 2 and so on to `values`. */
export function writeList(values: readonly Cell[], keyBits: number): Cell | null {
  if (values.length > 1) return writeMap(values.entries(), keyBits);
  if (values.length === 0) return null;
  return startNode(zeroBits(keyBits), keyBits).storeRef(values[0]).toCell();
}

/** The root with one entry set, or removed where `value` is null. */
export function withEntry(root: Cell | null, keyBits: number, key: bigint, value: DictionaryValue | null): Cell | null {
  const map = new Hashmap(root, keyBits);
  if (value === null) map.delete(integerKey(key, keyBits));
  else map.set(integerKey(key, keyBits), value);
  return map.root;
}
