// The extra currencies of an account or a message.
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { Hashmap, integerKey } from '../../cells/dictionary';
import { not } from '../terms';
import type { World } from '../world';
import { Content, SymbolicCell } from './content';
import { exactDepth } from './depth';

export const CURRENCY_ID_BITS = 32;

const made = new WeakSet<SymbolicCell>();

/** Whether the network has made it, so that it is a well-formed map of amounts. */
export function isCurrencies(cell: SymbolicCell): boolean {
  return made.has(cell);
}

/** One unit of the currency 1. */
function someCurrency(): Cell {
  const map = new Hashmap(null, CURRENCY_ID_BITS);
  map.set(integerKey(1n, CURRENCY_ID_BITS), new Builder().storeVarUint(1n, 5));
  return map.root as Cell;
}

/** Null, or a map of any content. A witness has none where it can, and else one small amount. */
export function unknownCurrencies({ path, likely }: World, name: string): SymbolicCell {
  const present = path.freshBool(`${name}.present`);
  const depth = exactDepth(CURRENCY_ID_BITS);
  likely.push(not(present));
  const cell = new SymbolicCell(() => Content.unknown(path, name, depth), {
    name,
    present,
    depth,
    concretize: someCurrency,
  });
  made.add(cell);
  return cell;
}
