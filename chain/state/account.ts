import { openOrdinary } from '../../cells/access';
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import type { Hash } from '../../cells/sha256';
import type { Slice } from '../../cells/slice';
import { AddressTag } from '../../vm/address';
import { type AccountAddress, accountAddressOf, addressSlice, loadWrittenAddress } from './addresses';
import type { Census } from './census';
import type { Config } from './config';
import { type Currency, expectCanonicalExtra, loadCurrency, storeCurrency } from './currency';
import { recogniseCode } from './known-code';
import { EMPTY_STATE, loadStateInit, type StateInit, storeStateInit } from './state-init';
import { accountUsage } from './storage-usage';
import { expectEnd, loadCount, loadMaybeCoins, malformed, parseInput, storeCount, storeMaybeCoins } from './tlb';

export type AccountState =
  | { readonly status: 'uninit' }
  | { readonly status: 'frozen'; readonly stateHash: Hash }
  | { readonly status: 'active'; readonly init: StateInit };

export type AccountStatus = AccountState['status'] | 'nonexistent';

export const UNINIT: AccountState = { status: 'uninit' };

/** An `AccountStorage`: the part of an account that it pays for. */
export interface AccountStorage {
  /** The first logical time that its next transaction may have. */
  readonly nextLt: bigint;
  readonly balance: Currency;
  readonly state: AccountState;
}

export interface StorageUsage {
  readonly cells: number;
  readonly bits: number;
  readonly dictionaryHash: Hash | null;
  /** The share of `bits` that the `AccountStorage` itself takes. */
  readonly rootBits: number;
  /** Kept from one transaction to the next, so that only changed cells are counted again. */
  readonly census: Census | null;
}

export interface Account {
  readonly address: AccountAddress;
  /** The address as the account spells it, which may have an anycast prefix. */
  readonly writtenAddress: Slice;
  readonly usage: StorageUsage;
  readonly lastPaid: number;
  readonly duePayment: bigint;
  readonly storage: AccountStorage;
}

/** Immutable, so a snapshot of a chain is a copy of its map of these. */
export interface ShardAccount {
  readonly account: Account | null;
  /** The `Account` cell. */
  readonly cell: Cell;
  readonly lastTransactionHash: Hash;
  readonly lastTransactionLt: bigint;
}

export const ZERO_HASH: Hash = '\0'.repeat(32);

export const NO_ACCOUNT: ShardAccount = {
  account: null,
  cell: new Builder().storeBit(false).toCell(),
  lastTransactionHash: ZERO_HASH,
  lastTransactionLt: 0n,
};

function loadState(slice: Slice): AccountState {
  if (slice.loadBit()) {
    const init = loadStateInit(slice);
    recogniseCode(init.code);
    return { status: 'active', init };
  }
  return slice.loadBit() ? { status: 'frozen', stateHash: slice.loadHash() } : UNINIT;
}

function loadAccount(slice: Slice): Account {
  const writtenAddress = loadWrittenAddress(slice);
  if (writtenAddress.peekNumber(2) !== AddressTag.standard) throw malformed('its address is not in the standard form');

  const cells = loadCount(slice);
  const bits = loadCount(slice);
  const extraTag = slice.loadNumber(3);
  if (extraTag > 1) throw malformed('its storage statistics have an unknown tag');
  const dictionaryHash = extraTag === 1 ? slice.loadHash() : null;
  const lastPaid = slice.loadNumber(32);
  const duePayment = loadMaybeCoins(slice);
  const usage = { cells, bits, dictionaryHash, rootBits: slice.bits, census: null };
  const storage = { nextLt: slice.loadUint(64), balance: loadCurrency(slice), state: loadState(slice) };
  expectCanonicalExtra(storage.balance.extra);
  return { address: accountAddressOf(writtenAddress), writtenAddress, usage, lastPaid, duePayment, storage };
}

/** Throws an `InputError` on a malformed one. */
export function parseShardAccount(root: Cell): ShardAccount {
  return parseInput('ShardAccount', () => {
    const slice = openOrdinary(root);
    const cell = slice.loadRef();
    const lastTransactionHash = slice.loadHash();
    const lastTransactionLt = slice.loadUint(64);
    expectEnd(slice);
    const fields = openOrdinary(cell);
    const account = fields.loadBit() ? loadAccount(fields) : null;
    expectEnd(fields);
    if (account !== null && lastTransactionLt > 0n && account.storage.nextLt <= lastTransactionLt) {
      throw malformed('its last transaction ends before it starts');
    }
    return { account, cell, lastTransactionHash, lastTransactionLt };
  });
}

export function shardAccountCell({ cell, lastTransactionHash, lastTransactionLt }: ShardAccount): Cell {
  return new Builder().storeRef(cell).storeHash(lastTransactionHash).storeUint(lastTransactionLt, 64).toCell();
}

export function storageBuilder({ nextLt, balance, state }: AccountStorage): Builder {
  const builder = storeCurrency(new Builder().storeUint(nextLt, 64), balance);
  if (state.status === 'active') return storeStateInit(builder.storeBit(true), state.init);
  return state.status === 'frozen' ? builder.storeNumber(0b01, 2).storeHash(state.stateHash) : builder.storeZeros(2);
}

/** `storage` is what `storageBuilder` gives for the account. */
export function accountCell(account: Account, storage: Builder): Cell {
  const { cells, bits, dictionaryHash } = account.usage;
  const builder = new Builder().storeBit(true).storeSlice(account.writtenAddress);
  storeCount(storeCount(builder, cells), bits).storeNumber(dictionaryHash === null ? 0 : 1, 3);
  if (dictionaryHash !== null) builder.storeHash(dictionaryHash);
  builder.storeNumber(account.lastPaid, 32);
  return storeMaybeCoins(builder, account.duePayment).storeBuilder(storage).toCell();
}

export interface AccountSetup {
  readonly address: AccountAddress;
  readonly balance: bigint;
  readonly extraBalance?: Cell | null;
  readonly code: Cell | null;
  readonly data: Cell | null;
  /** The time up to which storage is paid. */
  readonly now: number;
  /** The storage fees that it owes by then. */
  readonly duePayment?: bigint;
  /** The first logical time that its next transaction may have. */
  readonly lt: bigint;
}

/** Makes up an active account with true storage statistics. */
export function activeAccount(config: Config, setup: AccountSetup): ShardAccount {
  const { address, code, data } = setup;
  const storage: AccountStorage = {
    nextLt: setup.lt,
    balance: { coins: setup.balance, extra: setup.extraBalance ?? null },
    state: { status: 'active', init: { ...EMPTY_STATE, code, data } },
  };
  return parseInput('account', () => {
    const written = storageBuilder(storage);
    const usage = accountUsage(config, address, storage, written.bits, null, null);
    const writtenAddress = addressSlice(address);
    const account = {
      address,
      writtenAddress,
      usage,
      lastPaid: setup.now,
      duePayment: setup.duePayment ?? 0n,
      storage,
    };
    return { ...NO_ACCOUNT, account, cell: accountCell(account, written) };
  });
}
