import { openOrdinary } from '../../cells/access';
import type { Cell } from '../../cells/cell';
import type { Slice } from '../../cells/slice';
import { loadCurrency } from '../state/currency';
import { readMap } from '../state/maps';
import { expectEnd, expectTag, loadCount, loadMaybeCoins, malformed, parseInput } from '../state/tlb';
import {
  ACCOUNT_STATUSES,
  type ActionPhase,
  type BouncePhase,
  type ComputePhase,
  DESCRIPTION_TAGS,
  HASH_UPDATE_TAG,
  OUT_MESSAGE_KEY_BITS,
  SKIP_REASONS,
  type StatusChange,
  type StoragePhase,
  TRANSACTION_TAG,
  type Transaction,
  type TransactionKind,
} from './transaction-record';

type Description = Pick<
  Transaction,
  'kind' | 'creditFirst' | 'storage' | 'credit' | 'compute' | 'action' | 'bounce' | 'aborted' | 'destroyed'
>;

function loadStatusChange(slice: Slice): StatusChange {
  return !slice.loadBit() ? 'unchanged' : slice.loadBit() ? 'deleted' : 'frozen';
}

function loadMaybeInt32(slice: Slice): number {
  return slice.loadBit() ? slice.loadSignedNumber(32) : 0;
}

function loadStoragePhase(slice: Slice): StoragePhase {
  return { feesCollected: slice.loadCoins(), feesDue: loadMaybeCoins(slice), statusChange: loadStatusChange(slice) };
}

function loadComputePhase(slice: Slice): ComputePhase {
  if (!slice.loadBit()) {
    const reason = SKIP_REASONS[slice.loadNumber(2)];
    if (reason === 'suspended') expectTag(slice, 0, 1);
    return { type: 'skipped', reason };
  }
  const success = slice.loadBit();
  const gasFees = slice.skip(2).loadCoins();
  const details = openOrdinary(slice.loadRef());
  return {
    type: 'vm',
    success,
    gasFees,
    gasUsed: loadCount(details),
    gasLimit: loadCount(details),
    gasCredit: details.loadBit() ? Number(details.loadVarUint(2)) : 0,
    exitCode: details.skip(8).loadSignedNumber(32),
    exitArgument: loadMaybeInt32(details),
    steps: details.loadNumber(32),
  };
}

function loadActionPhase(slice: Slice): ActionPhase {
  return {
    success: slice.loadBit(),
    valid: slice.loadBit(),
    noFunds: slice.loadBit(),
    statusChange: loadStatusChange(slice),
    totalForwardFees: loadMaybeCoins(slice),
    totalActionFees: loadMaybeCoins(slice),
    resultCode: slice.loadSignedNumber(32),
    resultArgument: loadMaybeInt32(slice),
    totalActions: slice.loadNumber(16),
    specialActions: slice.loadNumber(16),
    skippedActions: slice.loadNumber(16),
    messagesCreated: slice.loadNumber(16),
    actionListHash: slice.loadHash(),
    messageCells: loadCount(slice),
    messageBits: loadCount(slice),
  };
}

function loadBouncePhase(slice: Slice): BouncePhase {
  const ok = slice.loadBit();
  if (!ok) expectTag(slice, 1, 1);
  return {
    type: ok ? 'ok' : 'no-funds',
    messageCells: loadCount(slice),
    messageBits: loadCount(slice),
    messageFees: ok ? slice.loadCoins() : 0n,
    forwardFees: slice.loadCoins(),
  };
}

function loadDescription(slice: Slice): Description {
  const tag = slice.loadNumber(4);
  const kind = (Object.keys(DESCRIPTION_TAGS) as TransactionKind[]).find((name) => DESCRIPTION_TAGS[name] === tag);
  if (kind === undefined) throw malformed('it is neither ordinary nor tick-tock');
  const ordinary = kind === 'ordinary';
  return {
    kind,
    creditFirst: ordinary && slice.loadBit(),
    storage: !ordinary || slice.loadBit() ? loadStoragePhase(slice) : null,
    credit:
      ordinary && slice.loadBit() ? { dueFeesCollected: loadMaybeCoins(slice), credit: loadCurrency(slice) } : null,
    compute: loadComputePhase(slice),
    action: slice.loadBit() ? loadActionPhase(openOrdinary(slice.loadRef())) : null,
    aborted: slice.loadBit(),
    bounce: ordinary && slice.loadBit() ? loadBouncePhase(slice) : null,
    destroyed: slice.loadBit(),
  };
}

function loadTransaction(slice: Slice): Transaction {
  expectTag(slice, TRANSACTION_TAG, 4);
  const head = {
    account: slice.loadHash(),
    lt: slice.loadUint(64),
    previousHash: slice.loadHash(),
    previousLt: slice.loadUint(64),
    now: slice.loadNumber(32),
  };
  const outCount = slice.loadNumber(OUT_MESSAGE_KEY_BITS);
  const originalStatus = ACCOUNT_STATUSES[slice.loadNumber(2)];
  const endStatus = ACCOUNT_STATUSES[slice.loadNumber(2)];
  const messages = openOrdinary(slice.loadRef());
  const inMessage = messages.loadMaybeRef();
  const outEntries = readMap(messages.loadMaybeRef(), OUT_MESSAGE_KEY_BITS, 2 * outCount);
  const outMessages = [...outEntries.values()].map((entry) => entry.loadRef());
  const totalFees = loadCurrency(slice);
  const update = openOrdinary(slice.loadRef());
  expectTag(update, HASH_UPDATE_TAG, 8);
  const hashes = { oldAccountHash: update.loadHash(), newAccountHash: update.loadHash() };
  const description = loadDescription(openOrdinary(slice.loadRef()));
  expectEnd(slice);
  if ((description.kind === 'ordinary') === (inMessage === null)) {
    throw malformed('its kind and its inbound message do not go together');
  }
  return { ...head, originalStatus, endStatus, inMessage, outMessages, totalFees, ...hashes, ...description };
}

/** Throws an `InputError` on a malformed one. */
export function parseTransaction(cell: Cell): Transaction {
  return parseInput('Transaction', () => loadTransaction(openOrdinary(cell)));
}
