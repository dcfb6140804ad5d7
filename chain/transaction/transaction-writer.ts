import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { storeCurrency } from '../state/currency';
import { writeList } from '../state/maps';
import { storeCount, storeMaybeCoins } from '../state/tlb';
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
} from './transaction-record';

function storeStatusChange(builder: Builder, change: StatusChange): Builder {
  return change === 'unchanged' ? builder.storeBit(false) : builder.storeNumber(change === 'frozen' ? 0b10 : 0b11, 2);
}

function storeMaybeInt32(builder: Builder, value: number): Builder {
  return value === 0 ? builder.storeBit(false) : builder.storeBit(true).storeNumber(value >>> 0, 32);
}

function storeStoragePhase(builder: Builder, phase: StoragePhase): Builder {
  storeMaybeCoins(builder.storeCoins(phase.feesCollected), phase.feesDue);
  return storeStatusChange(builder, phase.statusChange);
}

function storeComputePhase(builder: Builder, phase: ComputePhase): Builder {
  if (phase.type === 'skipped') {
    if (phase.reason === 'suspended') return builder.storeNumber(0b0110, 4);
    return builder.storeNumber(SKIP_REASONS.indexOf(phase.reason), 3);
  }
  const details = storeCount(storeCount(new Builder(), phase.gasUsed), phase.gasLimit).storeBit(phase.gasCredit !== 0);
  if (phase.gasCredit !== 0) storeCount(details, phase.gasCredit, 2);
  // Validators leave the mode, the two state hashes, `msg_state_used` and `account_activated` at zero.
  details.storeZeros(8).storeNumber(phase.exitCode >>> 0, 32);
  storeMaybeInt32(details, phase.exitArgument).storeNumber(phase.steps, 32).storeZeros(512);
  return builder
    .storeBit(true)
    .storeBit(phase.success)
    .storeZeros(2)
    .storeCoins(phase.gasFees)
    .storeRef(details.toCell());
}

function actionPhaseCell(phase: ActionPhase): Cell {
  const builder = new Builder().storeBit(phase.success).storeBit(phase.valid).storeBit(phase.noFunds);
  storeStatusChange(builder, phase.statusChange);
  storeMaybeCoins(builder, phase.totalForwardFees);
  storeMaybeCoins(builder, phase.totalActionFees).storeNumber(phase.resultCode >>> 0, 32);
  storeMaybeInt32(builder, phase.resultArgument)
    .storeNumber(phase.totalActions, 16)
    .storeNumber(phase.specialActions, 16)
    .storeNumber(phase.skippedActions, 16)
    .storeNumber(phase.messagesCreated, 16)
    .storeHash(phase.actionListHash);
  return storeCount(storeCount(builder, phase.messageCells), phase.messageBits).toCell();
}

function storeBouncePhase(builder: Builder, phase: BouncePhase): Builder {
  builder.storeNumber(1, phase.type === 'ok' ? 1 : 2);
  storeCount(storeCount(builder, phase.messageCells), phase.messageBits);
  if (phase.type === 'ok') builder.storeCoins(phase.messageFees);
  return builder.storeCoins(phase.forwardFees);
}

function descriptionCell(transaction: Transaction): Cell {
  const { kind, storage, credit, action, bounce } = transaction;
  const ordinary = kind === 'ordinary';
  const builder = new Builder().storeNumber(DESCRIPTION_TAGS[kind], 4);
  if (ordinary) builder.storeBit(transaction.creditFirst).storeBit(storage !== null);
  if (storage !== null) storeStoragePhase(builder, storage);
  if (ordinary) builder.storeBit(credit !== null);
  if (credit !== null) storeCurrency(storeMaybeCoins(builder, credit.dueFeesCollected), credit.credit);
  storeComputePhase(builder, transaction.compute);
  builder.storeMaybeRef(action === null ? null : actionPhaseCell(action)).storeBit(transaction.aborted);
  if (ordinary) builder.storeBit(bounce !== null);
  if (bounce !== null) storeBouncePhase(builder, bounce);
  return builder.storeBit(transaction.destroyed).toCell();
}

export function transactionCell(transaction: Transaction): Cell {
  const { outMessages } = transaction;
  const messages = new Builder()
    .storeMaybeRef(transaction.inMessage)
    .storeMaybeRef(writeList(outMessages, OUT_MESSAGE_KEY_BITS));
  const update = new Builder()
    .storeNumber(HASH_UPDATE_TAG, 8)
    .storeHash(transaction.oldAccountHash)
    .storeHash(transaction.newAccountHash);
  const builder = new Builder()
    .storeNumber(TRANSACTION_TAG, 4)
    .storeHash(transaction.account)
    .storeUint(transaction.lt, 64)
    .storeHash(transaction.previousHash)
    .storeUint(transaction.previousLt, 64)
    .storeNumber(transaction.now, 32)
    .storeNumber(outMessages.length, OUT_MESSAGE_KEY_BITS)
    .storeNumber(ACCOUNT_STATUSES.indexOf(transaction.originalStatus), 2)
    .storeNumber(ACCOUNT_STATUSES.indexOf(transaction.endStatus), 2)
    .storeRef(messages.toCell());
  storeCurrency(builder, transaction.totalFees);
  return builder.storeRef(update.toCell()).storeRef(descriptionCell(transaction)).toCell();
}
