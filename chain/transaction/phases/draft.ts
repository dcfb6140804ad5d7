import type { Cell } from '../../../cells/cell';
import type { Hash } from '../../../cells/sha256';
import type { Slice } from '../../../cells/slice';
import { InputError } from '../../../io/input-error';
import type { Tuple } from '../../../vm/values';
import type { Account, ShardAccount } from '../../state/account';
import { type AccountAddress, addressSlice, MASTERCHAIN } from '../../state/addresses';
import type { Census } from '../../state/census';
import type { Config } from '../../state/config';
import { type Currency, NO_CURRENCY, withCoins } from '../../state/currency';
import type { LibraryFinder } from '../../state/libraries';
import type { Message } from '../../state/message';
import { EMPTY_STATE, type StateInit } from '../../state/state-init';
import type { RunOptions } from '../run-code';
import type { TransactionKind } from '../transaction-record';

/** The block that a transaction is in. */
export interface BlockContext {
  readonly config: Config;
  readonly now: number;
  /** The block's seed. The contract sees its hash with the address. */
  readonly randomSeed: Hash;
  /** The masterchain's public libraries. */
  readonly findLibrary?: LibraryFinder;
  /** c7's previous-blocks tuple. */
  readonly previousBlocks?: Tuple | null;
}

export interface TransactionRequest extends BlockContext, RunOptions {
  readonly account: ShardAccount;
  /** The inbound message, or which end of the block a tick-tock transaction is at. */
  readonly trigger: Message | 'tick' | 'tock';
  /** The earliest logical time; the account's last transaction or the message may push it later. */
  readonly lt: bigint;
  /** Runs in place of the account's code, which the account keeps and MYCODE still gives. */
  readonly substituteCode?: Cell;
}

/** No validator could make this transaction, so the input is at fault. */
export function impossible(cause: string): InputError {
  return new InputError({ code: 'impossible-transaction', message: `no transaction is possible: ${cause}` });
}

/** A transaction in the making: what its phases hand on to each other. */
export class Draft {
  readonly config: Config;
  readonly version: number;
  readonly now: number;
  readonly kind: TransactionKind;
  readonly inbound: Message | null;
  /** The account as it was. */
  readonly before: Account | null;
  readonly masterchain: boolean;
  readonly special: boolean;

  status: 'uninit' | 'frozen' | 'active' | 'deleted';
  /** The address that the contract sees, and that its messages come from. */
  ownAddress: Slice;
  state: StateInit;
  census: Census | null;
  balance: Currency;
  duePayment: bigint;
  /** What is left of the inbound message's value. */
  inboundValue: Currency = NO_CURRENCY;
  totalFees = 0n;
  gasFees = 0n;
  actionFine = 0n;
  lt: bigint;
  /** How many logical times the transaction takes after its own. */
  ltSpan = 0;
  outMessages: Cell[] = [];
  destroyed = false;

  constructor(
    readonly request: TransactionRequest,
    readonly address: AccountAddress,
  ) {
    const { config, trigger, lt } = request;
    const before = request.account.account;
    const state = before?.storage.state;
    this.config = config;
    this.version = config.version;
    this.now = request.now;
    this.kind = typeof trigger === 'string' ? trigger : 'ordinary';
    this.inbound = typeof trigger === 'string' ? null : trigger;
    this.before = before;
    this.masterchain = address.workchain === MASTERCHAIN;
    this.special = before !== null && config.isSpecial(address);
    this.status = state?.status ?? 'uninit';
    this.ownAddress = before === null || this.status === 'uninit' ? addressSlice(address) : before.writtenAddress;
    this.state = state?.status === 'active' ? state.init : EMPTY_STATE;
    this.census = before?.usage.census ?? null;
    this.balance = before?.storage.balance ?? NO_CURRENCY;
    this.duePayment = before?.duePayment ?? 0n;
    this.lt = before !== null && before.storage.nextLt > lt ? before.storage.nextLt : lt;
  }

  /** Moves coins from the balance to the validators. */
  pay(fee: bigint): void {
    if (fee === 0n) return;
    this.balance = withCoins(this.balance, this.balance.coins - fee);
    this.totalFees += fee;
  }
}
