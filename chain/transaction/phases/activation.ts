// Whether an account has code to run, and taking it from the inbound message's StateInit where it has none.
import type { Cell } from '../../../cells/cell';
import { anycastDepth, hashSlice, MAX_ANYCAST_DEPTH, writeAddress } from '../../state/addresses';
import type { StateInit } from '../../state/state-init';
import type { SkipReason } from '../transaction-record';
import type { Draft } from './draft';
import { fitsStateLimits } from './state-limits';

function deploy(draft: Draft, init: StateInit, cell: Cell): SkipReason | null {
  const { config, address, version } = draft;
  if (config.isSuspended(address, draft.now)) return 'suspended';
  const free = init.fixedPrefixLength;
  if (free > MAX_ANYCAST_DEPTH || (version >= 10 && free > config.limits.fixedPrefixLength)) return 'bad-state';
  if (version >= 15 && init.libraries !== null) return 'bad-state';
  if (free === 0) {
    if (cell.hash() !== address.hash) return 'bad-state';
  } else {
    const bits = hashSlice(cell.hash());
    const own = hashSlice(address.hash);
    const anycast = own.loadSlice(free);
    if (!own.sameBits(bits.clone().skip(free))) return 'bad-state';
    if (version < 10) draft.ownAddress = writeAddress({ anycast, workchain: address.workchain, account: bits });
  }
  if (!fitsStateLimits(draft, init, 0)) return 'bad-state';
  draft.state = init;
  return null;
}

function unfreeze(draft: Draft, init: StateInit, cell: Cell): SkipReason | null {
  const held = draft.before?.storage.state;
  if (held?.status !== 'frozen' || held.stateHash !== cell.hash()) return 'bad-state';
  if (init.fixedPrefixLength !== anycastDepth(draft.ownAddress)) return 'bad-state';
  if (!fitsStateLimits(draft, init, draft.config.limits.publicLibraries)) return 'bad-state';
  draft.state = init;
  return null;
}

/** Leaves the state to run in `draft.state`, or gives the reason that there is none. */
export function findState(draft: Draft): SkipReason | null {
  const { inbound, status } = draft;
  if (inbound === null || inbound.init === null || inbound.initCell === null) {
    return status === 'active' ? null : 'no-state';
  }
  switch (status) {
    case 'uninit':
      return deploy(draft, inbound.init, inbound.initCell);
    case 'frozen':
      return unfreeze(draft, inbound.init, inbound.initCell);
    case 'active':
      return inbound.kind === 'internal' || inbound.initCell.hash() === draft.address.hash ? null : 'bad-state';
    case 'deleted':
      return 'bad-state';
  }
}
