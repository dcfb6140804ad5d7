import type { Cell } from '../../cells/cell';
import { type Hash, hashToInt } from '../../cells/sha256';
import { findInMap, readMap } from './maps';
import { orNull } from './tlb';

export const LIBRARY_KEY_BITS = 256;

/** Finds a library's root by its hash. */
export type LibraryFinder = (hash: Hash) => Cell | undefined;

export function librariesFromCells(cells: readonly Cell[]): LibraryFinder {
  return (hash) => cells.find((cell) => cell.hash() === hash);
}

/** Looks in a dictionary whose values start with a reference. An entry that is malformed or misfiled is not found. */
export function findLibraryIn(root: Cell | null, hash: Hash): Cell | undefined {
  if (root === null) return undefined;
  const library = orNull(() => findInMap(root, LIBRARY_KEY_BITS, hashToInt(hash))?.peekRef());
  return library?.hash() === hash ? library : undefined;
}

/** Whether `root` is a `HashmapE 256 SimpleLib` of at most `maxCells` cells. */
export function isLibraryMap(root: Cell | null, maxCells: number): boolean {
  if (root === null) return true;
  const entries = orNull(() => readMap(root, LIBRARY_KEY_BITS, maxCells));
  return entries !== null && [...entries.values()].every((entry) => entry.bits === 1 && entry.refs === 1);
}

/** Infinite for a dictionary that is malformed or has over `maxCells` cells. */
export function countPublicLibraries(root: Cell | null, maxCells: number): number {
  const entries = orNull(() => readMap(root, LIBRARY_KEY_BITS, maxCells));
  if (entries === null) return Number.POSITIVE_INFINITY;
  return [...entries].filter(
    ([key, entry]) => entry.has(1, 1) && entry.peekNumber(1) === 1 && hashToInt(entry.peekRef().hash()) === key,
  ).length;
}
