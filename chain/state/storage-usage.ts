import type { Cell } from '../../cells/cell';
import type { Account, AccountStorage, StorageUsage } from './account';
import { type AccountAddress, MASTERCHAIN } from './addresses';
import { Census } from './census';
import type { Config } from './config';
import { stateRoots } from './state-init';

/** An account above this size that lacks its dictionary hash gains one, even where its cells stay the same. */
const CELLS_WITHOUT_DICTIONARY = 25;

/** The trees that an account pays for. */
function paidRoots({ balance, state }: AccountStorage, version: number): Cell[] {
  const roots = state.status === 'active' ? stateRoots(state.init) : [];
  return version < 10 && balance.extra !== null ? [balance.extra, ...roots] : roots;
}

function sameRoots(a: readonly Cell[], b: readonly Cell[]): boolean {
  return a.length === b.length && a.every((root, i) => root.equals(b[i]));
}

/**
 * The storage statistics of an account that was `before` and holds `storage`, which takes `rootBits` bits. `known` is
 * any census to start from; the nearer it is, the less there is to count.
 */
export function accountUsage(
  config: Config,
  address: AccountAddress,
  storage: AccountStorage,
  rootBits: number,
  before: Account | null,
  known: Census | null,
): StorageUsage {
  const { version } = config;
  const roots = paidRoots(storage, version);
  const keepsDictionary = version >= 11 && address.workchain !== MASTERCHAIN;
  if (before !== null && sameRoots(roots, paidRoots(before.storage, version))) {
    const { cells, bits, dictionaryHash } = before.usage;
    if (!keepsDictionary || dictionaryHash !== null || cells <= CELLS_WITHOUT_DICTIONARY) {
      return {
        cells,
        bits: bits - before.usage.rootBits + rootBits,
        dictionaryHash: keepsDictionary ? dictionaryHash : null,
        rootBits,
        census: known,
      };
    }
  }
  const code = storage.state.status === 'active' ? storage.state.init.code : null;
  const census = (known === null || roots.length === 0 ? Census.ofCode(code) : known).withRoots(roots);
  const cells = census.cells + 1;
  const hasDictionary = keepsDictionary && cells >= config.limits.cellsForStorageDictionary;
  const dictionaryHash = hasDictionary ? census.dictionaryHash() : null;
  return { cells, bits: census.bits + rootBits, dictionaryHash, rootBits, census };
}
