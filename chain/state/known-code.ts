// Most of an account is its code, which it shares with many others. Comparing that with code that was met before
// takes a tenth of the time of hashing it.
import type { Cell } from '../../cells/cell';

const KEPT_CODES = 256;
const byOutline = new Map<number, Cell>();

/** A few sizes from a tree. Different code may have the same outline, which costs only time. */
function outline(code: Cell): number {
  let mixed = 0;
  for (let cell = code; ; cell = cell.refs[cell.refs.length - 1]) {
    for (let i = 0; i < cell.refs.length; i++) mixed = (mixed * 31 + cell.refs[i].bits + cell.refs[i].depth) & 0xffffff;
    if (cell.refs.length === 0) return mixed ^ code.bits;
  }
}

/** Gives the cells of `code` their hashes, from an equal tree where there is one. */
export function recogniseCode(code: Cell | null): void {
  if (code === null || code.refs.length === 0) return;
  const key = outline(code);
  const known = byOutline.get(key);
  if (known !== undefined && code.adoptHashes(known)) return;
  if (byOutline.size === KEPT_CODES) byOutline.clear();
  byOutline.set(key, code);
}
