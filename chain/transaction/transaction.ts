import type { Cell } from '../../cells/cell';
import { CellError } from '../../cells/errors';
import type { ShardAccount } from '../state/account';
import { type AccountAddress, accountAddressOf } from '../state/addresses';
import { subtract, withCoins } from '../state/currency';
import { recogniseCode } from '../state/known-code';
import { type Message, parseMessage } from '../state/message';
import { parseInput } from '../state/tlb';
import { actionPhase } from './phases/action';
import { bouncePhase } from './phases/bounce';
import { computePhase } from './phases/compute';
import { creditPhase } from './phases/credit';
import { Draft, impossible, type TransactionRequest } from './phases/draft';
import { checkInbound, importExternal, importInternal } from './phases/import';
import { newAccount } from './phases/new-account';
import { storagePhase } from './phases/storage';
import type { CodeRun } from './run-code';
import type { ComputePhase, Transaction } from './transaction-record';
import { transactionCell } from './transaction-writer';

export type { BlockContext, TransactionRequest } from './phases/draft';

export interface Executed {
  readonly outcome: 'executed';
  readonly transaction: Transaction;
  readonly cell: Cell;
  /** The account afterwards. */
  readonly account: ShardAccount;
  /** Null where the compute phase was skipped. */
  readonly run: CodeRun | null;
}

/** An external message that leaves no trace on the chain. */
export interface Rejected {
  readonly outcome: 'rejected';
  /** 0 where no code ran. */
  readonly exitCode: number;
  readonly reason: string;
  /** Null where the message was refused before that phase. */
  readonly compute: ComputePhase | null;
  readonly run: CodeRun | null;
}

export type TransactionResult = Executed | Rejected;

export function computeOf(result: TransactionResult): ComputePhase | null {
  return result.outcome === 'executed' ? result.transaction.compute : result.compute;
}

/** For a message that is rejected, the gas that it burnt all the same. */
export function gasUsedIn(result: TransactionResult): number {
  if (result.outcome === 'rejected') return result.run?.gasUsed ?? 0;
  const { compute } = result.transaction;
  return compute?.type === 'vm' ? compute.gasUsed : 0;
}

/** Throws an `InputError` on a malformed one. */
export function parseInbound(cell: Cell): Message {
  const message = parseInput('message', () => parseMessage(cell));
  if (message.init !== null) recogniseCode(message.init.code);
  return message;
}

/** The account that a message is for. */
export function destinationOf(message: Message): AccountAddress {
  return parseInput('message', () => accountAddressOf(message.destination));
}

function addressOf({ account: { account }, trigger }: TransactionRequest): AccountAddress {
  if (account !== null) return account.address;
  if (typeof trigger === 'string') throw impossible('a tick-tock transaction needs an account that exists');
  return destinationOf(trigger);
}

function runPhases(draft: Draft): TransactionResult {
  const { inbound } = draft;
  const internal = inbound?.kind === 'internal';
  const external = inbound !== null && !internal;
  if (internal) importInternal(draft, inbound);
  const refusal = external ? importExternal(draft, inbound) : null;
  if (refusal !== null) return { outcome: 'rejected', exitCode: 0, reason: refusal, compute: null, run: null };

  // A bounceable message's value must be there to send back, so it pays no storage fees.
  const bounceable = inbound?.bounce === true;
  let credit = internal && !bounceable ? creditPhase(draft) : null;
  const storage = storagePhase(draft);
  if (bounceable) credit = creditPhase(draft);
  else if (draft.inboundValue.coins > draft.balance.coins) {
    draft.inboundValue = withCoins(draft.inboundValue, draft.balance.coins);
  }

  const originalBalance = subtract(draft.balance, draft.inboundValue);
  const { phase: compute, run } = computePhase(draft, storage.feesCollected);
  if (external && run?.accepted !== true) {
    const reason = compute.type === 'vm' ? 'the contract did not accept it' : `no code ran (${compute.reason})`;
    return { outcome: 'rejected', exitCode: run?.exitCode ?? 0, reason, compute, run };
  }
  const acted = run?.committed ? actionPhase(draft, run.committed, originalBalance) : null;
  const action = acted?.phase ?? null;
  const bounce = bounceable && (acted?.bounce ?? true) ? bouncePhase(draft, inbound, compute, action) : null;

  const before = draft.request.account;
  const after = newAccount(draft);
  const transaction: Transaction = {
    kind: draft.kind,
    account: draft.address.hash,
    lt: draft.lt,
    now: draft.now,
    previousHash: before.lastTransactionHash,
    previousLt: before.lastTransactionLt,
    oldAccountHash: before.cell.hash(),
    originalStatus: draft.before?.storage.state.status ?? 'nonexistent',
    inMessage: inbound?.cell ?? null,
    creditFirst: inbound !== null && !bounceable,
    storage,
    credit,
    compute,
    action,
    bounce,
    aborted: action?.success !== true,
    destroyed: draft.destroyed,
    outMessages: draft.outMessages,
    totalFees: { coins: draft.totalFees, extra: null },
    endStatus: after.status,
    newAccountHash: after.cell.hash(),
  };
  const cell = transactionCell(transaction);
  const account = {
    account: after.account,
    cell: after.cell,
    lastTransactionHash: cell.hash(),
    lastTransactionLt: draft.lt,
  };
  return { outcome: 'executed', transaction, cell, account, run };
}

/** Runs one transaction. It changes none of its inputs, and throws an `InputError` where they allow no transaction. */
export function runTransaction(request: TransactionRequest): TransactionResult {
  if (typeof request.trigger !== 'string') checkInbound(request.trigger);
  try {
    return runPhases(new Draft(request, addressOf(request)));
  } catch (error) {
    // The result outgrows its form: a balance past 120 bits, say, or cells past the greatest depth.
    throw error instanceof CellError ? impossible(`its result cannot be written (${error.message})`) : error;
  }
}
