// Accounts and the messages between them, in our own cells. `Chain` and scenarios are both built on this.
import type { Cell } from '../../cells/cell';
import type { Hash } from '../../cells/sha256';
import { InputError } from '../../io/input-error';
import type { Tuple, Value } from '../../vm/values';
import { type AccountSetup, activeAccount, NO_ACCOUNT, type ShardAccount, ZERO_HASH } from '../state/account';
import { type AccountAddress, formatAddress } from '../state/addresses';
import type { Config } from '../state/config';
import { type Message, parseMessage } from '../state/message';
import type { StateInit } from '../state/state-init';
import type { GetMethodCall } from '../transaction/get-method';
import type { RunOptions } from '../transaction/run-code';
import {
  destinationOf,
  runTransaction,
  type TransactionRequest,
  type TransactionResult,
} from '../transaction/transaction';
import { EMPTY_CELL } from './letters';
import { blankAccount, repacked } from './sandbox-quirks';

/** Each transaction is in a block of its own. */
const BLOCK_LT = 1_000_000n;
const MAX_TIME = 2 ** 32 - 1;
export const MAX_TRANSACTIONS = 10_000;

/** A message on its way. */
export interface Pending {
  readonly message: Message;
  readonly address: AccountAddress;
  /** The delivery that sent it, or null where it came from outside. */
  readonly parent: Delivery | null;
  /** Its position among the messages of its parent, or among those from outside. */
  readonly index: number;
}

export interface Delivery extends Pending {
  readonly request: TransactionRequest;
  readonly result: TransactionResult;
  /** The outbound external messages. */
  readonly emitted: readonly Message[];
}

export interface DeliveryOptions {
  /** The position in `waiting`, which is in logical-time order, of the message to deliver next. */
  readonly choose?: (waiting: readonly Pending[]) => number;
  readonly watch?: (pending: Pending, account: ShardAccount) => RunOptions;
}

/** Everything that later transactions depend on. */
export interface NetworkState {
  readonly config: Config;
  readonly now: number;
  readonly lt: bigint;
  readonly randomSeed: Hash;
  readonly previousBlocks: Tuple | null;
  readonly libraries: ReadonlyMap<Hash, Cell>;
  /** By `keyOf` their addresses. */
  readonly accounts: ReadonlyMap<string, ShardAccount>;
}

export function keyOf({ workchain, hash }: AccountAddress): string {
  return String.fromCharCode(workchain & 0xff) + hash;
}

export function activeState({ account }: ShardAccount): StateInit | null {
  return account?.storage.state.status === 'active' ? account.storage.state.init : null;
}

export class Network {
  lt = 0n;
  randomSeed: Hash = ZERO_HASH;
  previousBlocks: Tuple | null = null;
  ignoreSignatures = false;
  sandboxQuirks = false;
  /** How many transactions one call of `deliver` may make. */
  maxTransactions: number = MAX_TRANSACTIONS;
  private time = 0;
  private libraries: ReadonlyMap<Hash, Cell> = new Map();
  private accounts = new Map<string, ShardAccount>();
  /** Whether a snapshot holds `accounts`, which is then copied before its next change. */
  private shared = false;
  private readonly findLibrary = (hash: Hash): Cell | undefined => this.libraries.get(hash);

  constructor(
    public config: Config,
    now: number,
  ) {
    this.now = now;
  }

  get now(): number {
    return this.time;
  }

  set now(now: number) {
    if (!Number.isInteger(now) || now < 0 || now > MAX_TIME) {
      const message = `the time is in whole seconds from 0 to ${MAX_TIME}, and cannot be ${now}`;
      throw new InputError({ code: 'bad-time', message });
    }
    if (now < this.time && [...this.accounts.values()].some(({ account }) => (account?.lastPaid ?? 0) > now)) {
      const message = `the time cannot go back to ${now}: an account has been changed since`;
      throw new InputError({ code: 'bad-time', message, help: 'set the time first, or restore a snapshot' });
    }
    this.time = now;
  }

  addLibrary(library: Cell): void {
    this.libraries = new Map(this.libraries).set(library.hash(), library);
  }

  account(address: AccountAddress): ShardAccount {
    return this.accounts.get(keyOf(address)) ?? (this.sandboxQuirks ? blankAccount(address) : NO_ACCOUNT);
  }

  /** Null unless the account is active. */
  stateOf(address: AccountAddress): StateInit | null {
    return activeState(this.account(address));
  }

  balanceOf(address: AccountAddress): bigint {
    return this.account(address).account?.storage.balance.coins ?? 0n;
  }

  private write(address: AccountAddress, account: ShardAccount): void {
    if (this.shared) this.accounts = new Map(this.accounts);
    this.shared = false;
    if (account.account === null && !this.sandboxQuirks) this.accounts.delete(keyOf(address));
    else this.accounts.set(keyOf(address), account);
  }

  /** Takes in an account from elsewhere, and moves the clocks up to it where they are behind. */
  adopt(address: AccountAddress, shard: ShardAccount): void {
    this.write(address, shard);
    if (shard.account === null) return;
    const { lastPaid, storage } = shard.account;
    this.time = Math.max(this.time, lastPaid);
    if (storage.nextLt > this.lt) this.lt = storage.nextLt - (storage.nextLt % BLOCK_LT);
  }

  /** Puts an active account in place with no transaction. */
  place(setup: Omit<AccountSetup, 'now' | 'lt'>): void {
    this.write(setup.address, activeAccount(this.config, { ...setup, now: this.time, lt: 0n }));
  }

  snapshot(): NetworkState {
    this.shared = true;
    const { config, now, lt, randomSeed, previousBlocks, libraries, accounts } = this;
    return { config, now, lt, randomSeed, previousBlocks, libraries, accounts };
  }

  restore(state: NetworkState): void {
    this.config = state.config;
    this.time = state.now;
    this.lt = state.lt;
    this.randomSeed = state.randomSeed;
    this.previousBlocks = state.previousBlocks;
    this.libraries = state.libraries;
    this.accounts = state.accounts as Map<string, ShardAccount>;
    this.shared = true;
  }

  private transact(pending: Pending, waiting: Pending[], watch: DeliveryOptions['watch']): Delivery {
    const { address, parent, index } = pending;
    const message = this.sandboxQuirks ? repacked(pending.message) : pending.message;
    const account = this.account(address);
    const watching = watch?.(pending, account);
    this.lt += BLOCK_LT;
    const request: TransactionRequest = {
      config: this.config,
      account,
      trigger: message,
      now: this.time,
      lt: this.lt,
      randomSeed: this.randomSeed,
      findLibrary: this.findLibrary,
      previousBlocks: this.previousBlocks,
      ignoreSignatures: this.ignoreSignatures,
    };
    const result = runTransaction(watching === undefined ? request : { ...request, ...watching });
    const emitted: Message[] = [];
    const delivery: Delivery = { message, address, parent, index, request, result, emitted };
    if (result.outcome === 'rejected') return delivery;
    this.write(address, result.account);
    result.transaction.outMessages.forEach((cell, position) => {
      const sent = parseMessage(cell);
      if (sent.kind !== 'internal') emitted.push(sent);
      else waiting.push({ message: sent, address: destinationOf(sent), parent: delivery, index: position });
    });
    return delivery;
  }

  /** Delivers `messages` and all that they cause. Where it throws, the network is as it was. */
  deliver(messages: readonly Message[], { choose, watch }: DeliveryOptions = {}): Delivery[] {
    const waiting = messages.map(
      (message, index): Pending => ({ message, address: destinationOf(message), parent: null, index }),
    );
    const done: Delivery[] = [];
    const { lt } = this;
    try {
      while (waiting.length > 0) {
        if (done.length >= this.maxTransactions) throw this.endless(waiting[0]);
        const next = choose === undefined ? (waiting.shift() as Pending) : waiting.splice(choose(waiting), 1)[0];
        done.push(this.transact(next, waiting, watch));
      }
    } catch (error) {
      for (const { address, request } of done.reverse()) this.write(address, request.account);
      this.lt = lt;
      throw error;
    }
    return done;
  }

  private endless({ address }: Pending): InputError {
    return new InputError({
      code: 'message-loop',
      message: `the messages go on past the limit of ${this.maxTransactions} transactions; the next is to ${formatAddress(address)}`,
      help: 'if they do end, raise `maxTransactions`',
    });
  }

  /** Null where the account has no code to run. */
  getMethodCall(address: AccountAddress, methodId: number, stack: readonly Value[]): GetMethodCall | null {
    const shard = this.account(address);
    const state = activeState(shard);
    if (shard.account === null || !state?.code) return null;
    const { config, now, randomSeed, findLibrary, previousBlocks, ignoreSignatures } = this;
    const block = { config, now, randomSeed, findLibrary, previousBlocks, ignoreSignatures };
    const contract = { address, code: state.code, data: state.data ?? EMPTY_CELL };
    return { ...block, ...contract, balance: shard.account.storage.balance, methodId, stack };
  }
}
