// Looking into real transactions, and running variations of them.
import { Builder } from '../../../cells/builder';
import type { Cell } from '../../../cells/cell';
import { hashToInt } from '../../../cells/sha256';
import { Slice } from '../../../cells/slice';
import { activeAccount, type ShardAccount } from '../../../chain/state/account';
import { addressParts } from '../../../chain/state/addresses';
import { type Message, parseMessage } from '../../../chain/state/message';
import type { StateInit } from '../../../chain/state/state-init';
import { parseInbound, runTransaction, type TransactionRequest } from '../../../chain/transaction/transaction';
import { InputError } from '../../../io/input-error';
import type { TransactionWitness } from '../../../symbolic/witness/witness';

export function stateOf({ account }: ShardAccount): StateInit | undefined {
  const state = account?.storage.state;
  return state?.status === 'active' ? state.init : undefined;
}

export const dataBefore = ({ request }: TransactionWitness): Cell => stateOf(request.account)?.data as Cell;

/** The code and the storage that a transaction leaves, where it went through and the account still has them. */
export function stateAfter({ result }: TransactionWitness): StateInit | undefined {
  return result.outcome === 'executed' && !result.transaction.aborted ? stateOf(result.account) : undefined;
}

export const messageOf = ({ request }: TransactionWitness): Message => request.trigger as Message;

/** What the transaction sent to the account with this hash, in whichever workchain. */
export function paidTo(hash: bigint, { result }: TransactionWitness): bigint {
  const sent = result.outcome === 'executed' ? result.transaction.outMessages.map(parseMessage) : [];
  return sent
    .filter(({ kind }) => kind === 'internal')
    .filter(({ destination }) => hashToInt(addressParts(destination).account.loadHash()) === hash)
    .reduce((sum, { value }) => sum + value.coins, 0n);
}

/** Undefined where no block could hold it. */
export function rerun(
  witness: TransactionWitness,
  changes: Partial<TransactionRequest>,
): TransactionWitness | undefined {
  const request = { ...witness.request, ...changes };
  try {
    return { ...witness, request, result: runTransaction(request) };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The account that the witness starts from, with other storage. */
export function accountWith({ request }: TransactionWitness, data: Cell): ShardAccount {
  const { config, now, lt, account } = request;
  const { address, storage } = account.account as NonNullable<ShardAccount['account']>;
  const code = stateOf(account)?.code as Cell;
  return activeAccount(config, { address, balance: storage.balance.coins, code, data, now, lt });
}

const binary = (value: bigint, width: number): string => (width === 0 ? '' : value.toString(2).padStart(width, '0'));
const bitsOf = (cell: Cell): string => binary(new Slice(cell).loadUint(cell.bits), cell.bits);

/** Whether these 256 bits stand anywhere in the cells. */
export function mentions(root: Cell, value: bigint): boolean {
  const wanted = binary(value, 256);
  const cells = new Set([root]);
  for (const cell of cells) {
    if (bitsOf(cell).includes(wanted)) return true;
    for (const ref of cell.refs) cells.add(ref);
  }
  return false;
}

/** The witness's message, with `to` wherever it has the 256 bits of `from`. */
export function messageWith(witness: TransactionWitness, from: bigint, to: bigint): Message {
  const replaced = (cell: Cell): Cell => {
    if (cell.exotic || !mentions(cell, from)) return cell;
    const bits = bitsOf(cell).replaceAll(binary(from, 256), binary(to, 256));
    const builder = new Builder().storeLowBits(BigInt(`0b0${bits}`), cell.bits);
    for (const ref of cell.refs) builder.storeRef(replaced(ref));
    return builder.toCell();
  };
  return parseInbound(replaced(messageOf(witness).cell));
}

export function tonText(amount: bigint): string {
  return `${(Number(amount / 1000n) / 1e6).toLocaleString('en-US', { maximumFractionDigits: 6 })} TON`;
}
