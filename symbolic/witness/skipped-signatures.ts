// A witness signs with keys of its own. Only for a key in the user's real storage may it skip the check, since whoever
// holds that key can sign.
import type { Cell } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import type { Subject } from '../run/situation';

const KEY_BITS = 256;

function holdsKey(data: Cell, key: bigint): boolean {
  const wanted = key.toString(2).padStart(KEY_BITS, '0');
  const cells = new Set([data]);
  for (const cell of cells) {
    if (new Slice(cell).loadUint(cell.bits).toString(2).padStart(cell.bits, '0').includes(wanted)) return true;
    for (const ref of cell.refs) cells.add(ref);
  }
  return false;
}

/** Whether a witness has to skip signature checks, for want of these keys. Undefined where it may not. */
export function skipsSignatures({ data }: Subject, unsigned: readonly bigint[]): boolean | undefined {
  if (unsigned.length === 0) return false;
  return data !== undefined && unsigned.every((key) => holdsKey(data, key)) ? true : undefined;
}
