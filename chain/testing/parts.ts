// The cells that test transactions are made of.
import { Builder } from '../../cells/builder';
import { Cell, CellType } from '../../cells/cell';
import { hashToInt } from '../../cells/sha256';
import { Slice } from '../../cells/slice';
import { ActionTag } from '../../vm/action-tags';
import { assemble, piece } from '../../vm/testing/assemble';
import {
  type AccountState,
  accountCell,
  activeAccount,
  NO_ACCOUNT,
  type ShardAccount,
  storageBuilder,
} from '../state/account';
import { type AccountAddress, addressSlice } from '../state/addresses';
import type { Config } from '../state/config';
import type { Currency } from '../state/currency';
import { defaultConfig } from '../state/default-config';
import { writeMap } from '../state/maps';
import { type MessageInfo, messageCell, parseMessage } from '../state/message';
import { accountUsage } from '../state/storage-usage';
import { NO_ADDRESS } from '../transaction/c7';
import type { TransactionRequest } from '../transaction/transaction';

export const TON = 1_000_000_000n;
export const NOW = 1_800_000_000;
export const LT = 5_000_000n;
export const SEED = '\x07'.repeat(32);
export const CONTRACT: AccountAddress = { workchain: 0, hash: '\xc0'.repeat(32) };
export const SENDER: AccountAddress = { workchain: 0, hash: '\x5e'.repeat(32) };

export function coins(amount: bigint, extra: Cell | null = null): Currency {
  return { coins: amount, extra };
}

export function numberCell(value: number, ...refs: Cell[]): Cell {
  return piece('', ...refs)
    .storeNumber(value, 32)
    .toCell();
}

/** `count` distinct cells in a bushy tree, numbered from `first`. */
export function tree(count: number, first = 0): Cell {
  const node = (i: number): Cell =>
    numberCell(
      first + i,
      ...[1, 2, 3]
        .map((k) => 3 * i + k)
        .filter((k) => k < count)
        .map(node),
    );
  return node(0);
}

export function libraryCell(library: Cell): Cell {
  return new Builder().storeNumber(CellType.library, 8).storeHash(library.hash()).toCell(true);
}

export function merkleProof(child: Cell): Cell {
  const builder = new Builder().storeNumber(CellType.merkleProof, 8).storeHash(child.hashAtLevel(0));
  return builder.storeNumber(child.depthAtLevel(0), 16).storeRef(child).toCell(true);
}

/** A `HashmapE 256 SimpleLib`. */
export function libraryMap(libraries: readonly Cell[], isPublic = false): Cell | null {
  return writeMap(
    libraries.map((cell) => [hashToInt(cell.hash()), new Builder().storeBit(isPublic).storeRef(cell)] as const),
    256,
  );
}

export function messageInfo(fields: Partial<MessageInfo>): MessageInfo {
  return {
    kind: 'internal',
    ihrDisabled: true,
    bounce: false,
    bounced: false,
    source: addressSlice(SENDER),
    destination: addressSlice(CONTRACT),
    value: coins(TON),
    extraFlags: 0n,
    forwardFee: 0n,
    createdLt: 0n,
    createdAt: 0,
    ...fields,
  };
}

export function inbound(fields: Partial<MessageInfo> = {}, body = Cell.EMPTY, init: Cell | null = null) {
  return parseMessage(messageCell(messageInfo(fields), new Slice(body), init));
}

export const EXTERNAL = { kind: 'external-in', source: NO_ADDRESS } as const;

/** A message back to the sender, as a contract would write it. */
export function outbound(value: Currency, body = Cell.EMPTY): Cell {
  return messageCell(messageInfo({ source: NO_ADDRESS, destination: addressSlice(SENDER), value }), new Slice(body));
}

export function sendAction(mode: number, message: Cell): Builder {
  return new Builder().storeNumber(ActionTag.send, 32).storeNumber(mode, 8).storeRef(message);
}

export function reserveAction(mode: number, amount: Currency): Builder {
  const builder = new Builder().storeNumber(ActionTag.reserve, 32).storeNumber(mode, 8);
  return builder.storeCoins(amount.coins).storeMaybeRef(amount.extra);
}

export function libraryAction(mode: number, library: Cell, byHash = false): Builder {
  const builder = new Builder().storeNumber(ActionTag.changeLibrary, 32).storeNumber(mode, 7);
  return byHash ? builder.storeBit(false).storeHash(library.hash()) : builder.storeMaybeRef(library);
}

export function actionList(actions: readonly Builder[], first = Cell.EMPTY): Cell {
  return actions.reduce((previous, action) => new Builder().storeRef(previous).storeBuilder(action).toCell(), first);
}

export const ACCEPT = 'F800';
export const COMMIT = 'F80F';
export const setData = (data: Cell): Builder => piece('88ED54', data);
export const setActions = (list: Cell): Builder => piece('88ED55', list);
export const throwing = (code: number): Builder =>
  piece('')
    .storeNumber(0xf2c4 >> 3, 13)
    .storeNumber(code, 11);

/** A contract that leaves these actions. */
export function acting(...actions: Builder[]): Cell {
  return assemble([setActions(actionList(actions))]);
}

export interface AccountFields {
  address: AccountAddress;
  writtenAddress?: Slice;
  balance: Currency;
  state: AccountState;
  lastPaid?: number;
  duePayment?: bigint;
  nextLt?: bigint;
}

/** An account in any state, with true storage statistics. */
export function accountWith(config: Config, fields: AccountFields): ShardAccount {
  const { address, balance, state, lastPaid = NOW, duePayment = 0n, nextLt = 1n } = fields;
  const storage = { nextLt, balance, state };
  const written = storageBuilder(storage);
  const usage = accountUsage(config, address, storage, written.bits, null, null);
  const writtenAddress = fields.writtenAddress ?? addressSlice(address);
  const account = { address, writtenAddress, usage, lastPaid, duePayment, storage };
  return { ...NO_ACCOUNT, account, cell: accountCell(account, written) };
}

/** 1 TON arrives at a contract that holds 10 TON, unless `changes` say otherwise. */
export function requestTo(code: Cell, changes: Partial<TransactionRequest> = {}): TransactionRequest {
  const config = changes.config ?? defaultConfig();
  const account = activeAccount(config, {
    address: CONTRACT,
    balance: 10n * TON,
    code,
    data: Cell.EMPTY,
    now: NOW,
    lt: 1n,
  });
  return { config, account, trigger: inbound(), now: NOW, lt: LT, randomSeed: SEED, ...changes };
}
