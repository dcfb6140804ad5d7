// What `Chain` gives back. The types of @ton/core cost more to build than a transaction does to run, so they are made
// only when asked for.
import { type Address, loadMessage, loadTransaction, type Message, type Transaction } from '@ton/core';
import { toCoreCell } from '../../cells/ton-core';
import { explainExitCode } from '../../vm/exit-codes';
import { toCoreAddress } from '../state/core-values';
import type { Executed, Rejected } from '../transaction/transaction';
import type { Delivery } from './network';

/** An external message that its contract did not accept. It left no trace on the chain. */
export class RejectedMessageError extends Error {
  /** 0 where no code ran, or it returned without accepting. */
  readonly exitCode: number;

  constructor({ exitCode, reason }: Pick<Rejected, 'exitCode' | 'reason'>) {
    const exit = exitCode === 0 ? '' : `, with exit code ${exitCode} (${explainExitCode(exitCode)})`;
    super(`the external message was rejected: ${reason}${exit}`);
    this.name = 'RejectedMessageError';
    this.exitCode = exitCode;
  }
}

export class GetMethodError extends Error {
  /** `exitCode` is null where the account has no code. */
  constructor(
    method: string | number,
    readonly exitCode: number | null,
  ) {
    const cause =
      exitCode === null ? 'the account is not active' : `exit code ${exitCode} (${explainExitCode(exitCode)})`;
    super(`the get-method ${method} failed: ${cause}`);
    this.name = 'GetMethodError';
  }
}

export interface ChainTransaction {
  /** The account that it ran on. */
  readonly address: Address;
  readonly lt: bigint;
  readonly hash: Buffer;
  /** Null where no code ran. */
  readonly exitCode: number | null;
  /** The action phase's result code, or null where there was none. */
  readonly actionCode: number | null;
  /** Both phases succeeded. */
  readonly success: boolean;
  readonly gasUsed: number;
  readonly fees: bigint;
  /** The transaction that sent its message. */
  readonly parent: ChainTransaction | null;
  readonly children: readonly ChainTransaction[];
  readonly inMessage: Message;
  /** The outbound external messages. */
  readonly externals: readonly Message[];
  /** The whole record. */
  toCore(): Transaction;
}

export interface SendResult {
  /** In the order of their logical times. */
  readonly transactions: readonly ChainTransaction[];
}

class LazyTransaction implements ChainTransaction {
  readonly lt: bigint;
  readonly exitCode: number | null;
  readonly actionCode: number | null;
  readonly success: boolean;
  readonly gasUsed: number;
  readonly fees: bigint;
  readonly children: ChainTransaction[] = [];
  readonly #delivery: Delivery;

  constructor(
    delivery: Delivery,
    readonly parent: ChainTransaction | null,
  ) {
    const { lt, compute, action, aborted, totalFees } = (delivery.result as Executed).transaction;
    this.#delivery = delivery;
    this.lt = lt;
    this.exitCode = compute.type === 'vm' ? compute.exitCode : null;
    this.actionCode = action?.resultCode ?? null;
    this.success = !aborted;
    this.gasUsed = compute.type === 'vm' ? compute.gasUsed : 0;
    this.fees = totalFees.coins;
  }

  get address(): Address {
    return toCoreAddress(this.#delivery.address);
  }

  get hash(): Buffer {
    return Buffer.from((this.#delivery.result as Executed).cell.hash(), 'latin1');
  }

  get inMessage(): Message {
    return loadMessage(toCoreCell(this.#delivery.message.cell).beginParse());
  }

  get externals(): Message[] {
    return this.#delivery.emitted.map(({ cell }) => loadMessage(toCoreCell(cell).beginParse()));
  }

  toCore(): Transaction {
    return loadTransaction(toCoreCell((this.#delivery.result as Executed).cell).beginParse());
  }
}

export function transactionsOf(deliveries: readonly Delivery[]): ChainTransaction[] {
  const made = new Map<Delivery | null, LazyTransaction>();
  return deliveries.map((delivery) => {
    if (delivery.result.outcome === 'rejected') throw new RejectedMessageError(delivery.result);
    const parent = made.get(delivery.parent) ?? null;
    const transaction = new LazyTransaction(delivery, parent);
    parent?.children.push(transaction);
    made.set(delivery, transaction);
    return transaction;
  });
}
