// The account as the phases have left it.
import type { Cell } from '../../../cells/cell';
import {
  type Account,
  type AccountState,
  type AccountStatus,
  accountCell,
  NO_ACCOUNT,
  storageBuilder,
  UNINIT,
} from '../../state/account';
import { addressParts, addressSlice, anycastDepth } from '../../state/addresses';
import { isZero } from '../../state/currency';
import { type StateInit, stateInitCell } from '../../state/state-init';
import { accountUsage } from '../../state/storage-usage';
import type { Draft } from './draft';

export interface NewAccount {
  readonly account: Account | null;
  readonly cell: Cell;
  /** As the transaction states it. */
  readonly status: AccountStatus;
}

/** Version 9 keeps the prefix length that the account's address had, not that of its state. */
function storedState({ version, state, before }: Draft): StateInit {
  if (version >= 10) return state;
  const kept = before === null || before.storage.state.status === 'uninit' ? 0 : anycastDepth(before.writtenAddress);
  return { ...state, fixedPrefixLength: kept };
}

/** A frozen account whose state hash is its address needs no record of that hash. */
function frozenState(draft: Draft, before: Account): AccountState {
  const held = before.storage.state;
  const stateHash = held.status === 'frozen' ? held.stateHash : stateInitCell(storedState(draft)).hash();
  const writtenHash = addressParts(before.writtenAddress).account.loadHash();
  return stateHash === writtenHash ? UNINIT : { status: 'frozen', stateHash };
}

export function newAccount(draft: Draft): NewAccount {
  const { version, before, address, balance, status } = draft;
  let state = UNINIT;
  if (status === 'active') state = { status, init: storedState(draft) };
  else if (status === 'frozen') state = frozenState(draft, before as Account);
  else if (isZero(balance)) return { account: null, cell: NO_ACCOUNT.cell, status: 'nonexistent' };

  let writtenAddress = draft.ownAddress;
  if (version < 10 && (before === null || before.storage.state.status === 'uninit'))
    writtenAddress = addressSlice(address);
  const storage = { nextLt: draft.lt + BigInt(draft.ltSpan + 1), balance, state };
  const written = storageBuilder(storage);
  const usage = accountUsage(draft.config, address, storage, written.bits, before, draft.census);
  const lastPaid = draft.special ? 0 : draft.now;
  const account = { address, writtenAddress, usage, lastPaid, duePayment: draft.duePayment, storage };
  const statedStatus = status === 'frozen' && version < 13 ? status : state.status;
  return { account, cell: accountCell(account, written), status: statedStatus };
}
