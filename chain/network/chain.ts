import {
  type Address,
  beginCell,
  type Contract,
  type ContractProvider,
  type Cell as CoreCell,
  type Message as CoreMessage,
  type ShardAccount as CoreShardAccount,
  type ExtraCurrency,
  loadShardAccount,
  type Sender,
  type StateInit,
  storeMessage,
  storeShardAccount,
  storeStateInit,
  type TupleItem,
  TupleReader,
} from '@ton/core';
import { openOrdinary } from '../../cells/access';
import type { Cell } from '../../cells/cell';
import { fromCoreCell, toCoreCell } from '../../cells/ton-core';
import { InputError } from '../../io/input-error';
import { parseShardAccount, shardAccountCell } from '../state/account';
import type { AccountAddress } from '../state/addresses';
import { Config } from '../state/config';
import { fromCoreAddress, fromTupleItem, parseAddress, toCoreAddress, toTupleItem } from '../state/core-values';
import { withExtraAmount } from '../state/currency';
import { defaultConfig, withVersion } from '../state/default-config';
import type { Message } from '../state/message';
import { loadStateInit } from '../state/state-init';
import { parseInput } from '../state/tlb';
import { methodId, runGetMethod } from '../transaction/get-method';
import { parseInbound } from '../transaction/transaction';
import { type Amount, toCoins } from './amounts';
import { commentCell, EMPTY_CELL, type ExternalLetter, externalMessage } from './letters';
import { MAX_TRANSACTIONS, Network, type NetworkState } from './network';
import { type Opened, openWrapper, providerOf } from './provider';
import { type ChainTransaction, GetMethodError, type SendResult, transactionsOf } from './results';
import { readStateFile, writeStateFile } from './state-file';
import { messageFrom, openWallet, WALLET_BALANCE } from './wallets';

/** An address, in any spelling, or anything that has one. */
export type AddressLike = Address | string | { readonly address: Address };

export interface ChainOptions {
  /** The root of the config dictionary. Today's mainnet prices and limits by default. */
  readonly config?: CoreCell;
  /** In place of the config's global version. */
  readonly version?: number;
  /** Unix time. It starts at the clock's time by default, and stands still until it is moved. */
  readonly now?: number;
  /** 32 bytes, zeros by default. */
  readonly randomSeed?: Uint8Array;
  readonly libraries?: readonly CoreCell[];
  /** Whether to keep every transaction. On by default. */
  readonly history?: boolean;
  /** How many transactions one message may cause. 10,000 by default. */
  readonly maxTransactions?: number;
  readonly ignoreSignatures?: boolean;
  /** Departs from the real network where @ton/sandbox does, so that transaction hashes equal its own. */
  readonly sandboxQuirks?: boolean;
}

export interface ExternalArguments {
  readonly to: AddressLike;
  /** A text is sent as a comment. */
  readonly body?: CoreCell | string | null;
  readonly init?: StateInit | null;
}

export interface SendArguments extends ExternalArguments {
  /** A wallet of this chain pays for the message. From any other address, it arrives as if that address had sent it. */
  readonly from: AddressLike;
  readonly value: Amount;
  /** True by default. */
  readonly bounce?: boolean | null;
  /** A wallet's send mode, 1 by default. */
  readonly sendMode?: number | null;
  readonly extracurrency?: ExtraCurrency | null;
}

export interface ChainWallet extends Sender {
  readonly address: Address;
}

/** Newest first. Snapshots share their past with the chain. */
interface History {
  readonly transactions: readonly ChainTransaction[];
  readonly earlier: History | null;
}

/** Good for any number of calls of `restore`, on any chain. */
export interface ChainSnapshot {
  readonly now: number;
  readonly lt: bigint;
}

const snapshots = new WeakMap<ChainSnapshot, { state: NetworkState; history: History | null }>();

function addressOf(like: AddressLike): AccountAddress {
  if (typeof like === 'string') return parseAddress(like);
  const address = typeof like === 'object' && like !== null && 'address' in like ? like.address : like;
  if (typeof address?.workChain === 'number') return fromCoreAddress(address);
  throw new InputError({ code: 'bad-address', message: 'expected an Address, its text, or an object that has one' });
}

function initCellOf(init: StateInit): Cell {
  return fromCoreCell(beginCell().store(storeStateInit(init)).endCell());
}

function letterOf({ to, body, init }: ExternalArguments): ExternalLetter {
  const cell = typeof body === 'string' ? commentCell(body) : body ? fromCoreCell(body) : EMPTY_CELL;
  return { to: addressOf(to), body: cell, init: init ? initCellOf(init) : null };
}

/** An emulated blockchain. Each message is delivered at once, with all that it causes, in logical-time order. */
export class Chain {
  readonly #network: Network;
  readonly #keepsHistory: boolean;
  readonly #collectors = new Set<ChainTransaction[]>();
  #history: History | null = null;

  constructor(options: ChainOptions = {}) {
    const { config, version, now = Math.floor(Date.now() / 1000) } = options;
    const given = config === undefined ? defaultConfig() : new Config(fromCoreCell(config));
    this.#network = new Network(version === undefined ? given : withVersion(given, version), now);
    this.#network.maxTransactions = options.maxTransactions ?? MAX_TRANSACTIONS;
    this.#network.ignoreSignatures = options.ignoreSignatures ?? false;
    this.#network.sandboxQuirks = options.sandboxQuirks ?? false;
    this.#keepsHistory = options.history ?? true;
    if (options.randomSeed !== undefined) this.randomSeed = options.randomSeed;
    for (const library of options.libraries ?? []) this.addLibrary(library);
  }

  /** Opens what `save` or `tvmx run --state` wrote. */
  static load(file: string, options: Omit<ChainOptions, keyof NetworkState | 'version'> = {}): Chain {
    const chain = new Chain(options);
    chain.#network.restore(readStateFile(file).state);
    return chain;
  }

  /** Writes all but the history, atomically. */
  save(file: string): void {
    writeStateFile(file, { state: this.#network.snapshot(), names: new Map() });
  }

  get now(): number {
    return this.#network.now;
  }

  set now(now: number) {
    this.#network.now = now;
  }

  get lt(): bigint {
    return this.#network.lt;
  }

  get config(): CoreCell {
    return toCoreCell(this.#network.config.root);
  }

  set config(root: CoreCell) {
    this.#network.config = new Config(fromCoreCell(root));
  }

  get randomSeed(): Buffer {
    return Buffer.from(this.#network.randomSeed, 'latin1');
  }

  set randomSeed(seed: Uint8Array) {
    if (seed.length !== 32) throw new InputError({ code: 'bad-seed', message: 'a random seed has 32 bytes' });
    this.#network.randomSeed = Buffer.from(seed).toString('latin1');
  }

  /** Oldest first; empty where history is off. */
  get history(): ChainTransaction[] {
    const batches: (readonly ChainTransaction[])[] = [];
    for (let link = this.#history; link !== null; link = link.earlier) batches.push(link.transactions);
    return batches.reverse().flat();
  }

  addLibrary(library: CoreCell): void {
    this.#network.addLibrary(fromCoreCell(library));
  }

  /** The wallet of that name. It is made on first use, with a million TON unless `balance` says otherwise. */
  wallet(name: string, options: { readonly balance?: Amount; readonly workchain?: 0 | -1 } = {}): ChainWallet {
    const balance = toCoins(options.balance ?? WALLET_BALANCE);
    const address = toCoreAddress(openWallet(this.#network, name, balance, options.workchain));
    return {
      address,
      send: async (args) => {
        this.send({ ...args, from: address });
      },
    };
  }

  /** Puts a contract in place with no transaction, over whatever was there. To deploy by message, `send` an `init`. */
  deploy(init: StateInit, options: { readonly balance?: Amount; readonly address?: AddressLike } = {}): Address {
    const cell = initCellOf(init);
    const address = options.address === undefined ? { workchain: 0, hash: cell.hash() } : addressOf(options.address);
    const { code, data } = loadStateInit(openOrdinary(cell));
    this.#network.place({ address, code, data, balance: toCoins(options.balance ?? '1 TON') });
    return toCoreAddress(address);
  }

  balanceOf(address: AddressLike): bigint {
    return this.#network.balanceOf(addressOf(address));
  }

  statusOf(address: AddressLike): 'nonexistent' | 'uninit' | 'frozen' | 'active' {
    return this.#network.account(addressOf(address)).account?.storage.state.status ?? 'nonexistent';
  }

  /** Null unless the account is active and has data. */
  dataOf(address: AddressLike): CoreCell | null {
    const data = this.#network.stateOf(addressOf(address))?.data;
    return data ? toCoreCell(data) : null;
  }

  shardAccount(address: AddressLike): CoreShardAccount {
    return loadShardAccount(toCoreCell(shardAccountCell(this.#network.account(addressOf(address)))).beginParse());
  }

  /** Takes in an account from elsewhere, and moves the time up to its last transaction where that is later. */
  setShardAccount(address: AddressLike, account: CoreShardAccount | CoreCell): void {
    const cell = 'refs' in account ? account : beginCell().store(storeShardAccount(account)).endCell();
    const [place, shard] = [addressOf(address), parseShardAccount(fromCoreCell(cell))];
    if (shard.account !== null && !toCoreAddress(place).equals(toCoreAddress(shard.account.address))) {
      throw new InputError({ code: 'bad-address', message: 'the account is that of another address' });
    }
    this.#network.adopt(place, shard);
  }

  send(args: SendArguments): SendResult {
    const { to, body, init } = letterOf(args);
    const message = parseInput('message', () => {
      let extra: Cell | null = null;
      for (const [id, amount] of Object.entries(args.extracurrency ?? {})) {
        extra = withExtraAmount(extra, BigInt(id), amount);
      }
      const letter = { to, body, init, value: { coins: toCoins(args.value), extra }, bounce: args.bounce ?? true };
      return messageFrom(this.#network, addressOf(args.from), letter, args.sendMode ?? undefined);
    });
    return this.#deliver(message);
  }

  /** Throws a `RejectedMessageError` where the contract does not accept it. */
  sendExternal(args: ExternalArguments): SendResult {
    return this.#deliver(externalMessage(letterOf(args)));
  }

  /** Delivers a whole internal or external message as it is. */
  sendMessage(message: CoreMessage | CoreCell): SendResult {
    const cell = 'info' in message ? beginCell().store(storeMessage(message)).endCell() : message;
    return this.#deliver(parseInbound(fromCoreCell(cell)));
  }

  #deliver(message: Message): SendResult {
    const transactions = transactionsOf(this.#network.deliver([message]));
    if (this.#keepsHistory) this.#history = { transactions, earlier: this.#history };
    for (const collector of this.#collectors) for (const item of transactions) collector.push(item);
    return { transactions };
  }

  /** Throws a `GetMethodError` unless the exit code is 0 or 1. */
  get(
    address: AddressLike,
    method: string | number,
    args: readonly TupleItem[] = [],
  ): { readonly stack: TupleReader; readonly gasUsed: number } {
    const id = typeof method === 'string' ? methodId(method) : method;
    const call = this.#network.getMethodCall(addressOf(address), id, args.map(fromTupleItem));
    const run = call && runGetMethod(call);
    if (run === null || (run.exitCode !== 0 && run.exitCode !== 1)) {
      throw new GetMethodError(method, run?.exitCode ?? null);
    }
    return { stack: new TupleReader(run.stack.map(toTupleItem)), gasUsed: run.gasUsed };
  }

  provider(address: AddressLike, init: StateInit | null = null): ContractProvider {
    return providerOf(this, toCoreAddress(addressOf(address)), init);
  }

  /** Connects any contract wrapper of @ton/core to this chain. */
  open<Wrapper extends Contract>(wrapper: Wrapper): Opened<Wrapper> {
    return openWrapper(wrapper, this.provider(wrapper, wrapper.init), async (run) => {
      const transactions: ChainTransaction[] = [];
      this.#collectors.add(transactions);
      try {
        return { transactions, result: await run() };
      } finally {
        this.#collectors.delete(transactions);
      }
    });
  }

  /** Copies no cell and no account. */
  snapshot(): ChainSnapshot {
    const snapshot = Object.freeze({ now: this.now, lt: this.lt });
    snapshots.set(snapshot, { state: this.#network.snapshot(), history: this.#history });
    return snapshot;
  }

  restore(snapshot: ChainSnapshot): void {
    const saved = snapshots.get(snapshot);
    if (saved === undefined) throw new InputError({ code: 'bad-snapshot', message: 'this is not from `snapshot()`' });
    this.#network.restore(saved.state);
    this.#history = this.#keepsHistory ? saved.history : null;
  }
}
