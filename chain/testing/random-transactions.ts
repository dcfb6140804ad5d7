// Seeded transactions that go through every phase and its failures.
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { hashFromInt } from '../../cells/sha256';
import type { Slice } from '../../cells/slice';
import { assemble, piece } from '../../vm/testing/assemble';
import { Dice } from '../../vm/testing/dice';
import { type AccountState, NO_ACCOUNT, type ShardAccount, UNINIT } from '../state/account';
import { type AccountAddress, addressSlice, hashSlice, writeAddress } from '../state/addresses';
import { type Config, Param } from '../state/config';
import { defaultConfig, withParam } from '../state/default-config';
import { librariesFromCells } from '../state/libraries';
import { writeMap } from '../state/maps';
import { type Message, parseMessage, storeMessageInfo } from '../state/message';
import { type StateInit, stateInitCell } from '../state/state-init';
import type { TransactionRequest } from '../transaction/transaction';
import * as parts from './parts';
import * as random from './random-messages';

const ELECTOR: AccountAddress = { workchain: -1, hash: '\x33'.repeat(32) };
const BLACK_HOLE: AccountAddress = { workchain: -1, hash: '\xff'.repeat(32) };
const YEAR = 365 * 24 * 3600;

/** Reads GETPRECOMPILEDGAS into its data. */
const PRECOMPILED_CODE = piece('F839C8CB3FC9ED54').toCell();
const SUSPENDED_STATE = stateInitCell(random.randomState(new Dice(0), piece(parts.ACCEPT).toCell()));

export const PUBLIC_LIBRARIES = [random.LIBRARIES[0]];

/** Parameter 43 in the form that the reference reads, with limits that small cases reach. */
function tightLimits(): Cell {
  const fields = [
    [2, 8],
    [2500, 32],
    [30, 32],
    [10, 32],
    [512, 16],
    [65_535, 32],
    [512, 16],
    [60, 32],
    [45, 32],
    [1, 32],
    [256, 32],
    [2, 32],
    [8, 8],
    [26, 32],
  ];
  return fields.reduce((builder, [value, width]) => builder.storeNumber(value, width), new Builder()).toCell();
}

function testConfig(version: number, tight: boolean): Config {
  const key = (cell: Cell) => hashSlice(cell.hash()).loadUint(256);
  const suspended = writeMap([[key(SUSPENDED_STATE), new Builder()]], 288);
  const precompiled = writeMap([[key(PRECOMPILED_CODE), piece('B0').storeUint(1500n, 64)]], 256);
  const params: [number, Cell | null][] = [
    [Param.sizeLimits, tight ? tightLimits() : null],
    [
      Param.suspended,
      piece('00')
        .storeMaybeRef(suspended)
        .storeNumber(parts.NOW + 500, 32)
        .toCell(),
    ],
    [Param.precompiled, piece('C0').storeMaybeRef(precompiled).toCell()],
  ];
  return params.reduce((config, [id, value]) => withParam(config, id, value), defaultConfig(version));
}

const configs = new Map<string, Config>();

function configFor(version: number, tight: boolean): Config {
  const name = `${version} ${tight}`;
  if (!configs.has(name)) configs.set(name, testConfig(version, tight));
  return configs.get(name)!;
}

/** Code that writes a few things of its stack and c7 into its data. */
function probes(dice: Dice, version: number): Builder[] {
  const [integer, slice, maybeCell] = ['01CAFF', 'CF16', '01F400'];
  const choices = [
    ...['F823', 'F824', 'F825', 'F8276F10', 'F82B6F10', 'F82C', 'F82F', '21', '24'].map((read) => read + integer),
    'F82601CBFF',
    `F828${slice}`,
    `F82E6F10${slice}`,
    ...['F8276F11', 'F82B6F11', 'F82A'].map((read) => read + maybeCell),
  ];
  if (version >= 11) {
    choices.push(
      ...[0, 1, 3, 4, 5, 6, 7].map((i) => `F89${i}${integer}`),
      `F892${slice}`,
      `F898${maybeCell}`,
      `F899${maybeCell}`,
    );
  }
  return ['C8', dice.pick(choices), dice.pick(choices), dice.pick(choices), 'C9ED54'].map((hex) => piece(hex));
}

function randomCode(dice: Dice, version: number, own: Slice, holdsExtra: boolean): Cell | null {
  if (dice.chance(0.07))
    return dice.pick([null, PRECOMPILED_CODE, PRECOMPILED_CODE, ...random.LIBRARIES.map(parts.libraryCell)]);
  const pieces: Builder[] = [];
  if (dice.chance(0.7)) pieces.push(piece(parts.ACCEPT));
  if (dice.chance(0.4)) pieces.push(...probes(dice, version));
  else if (dice.chance(0.7)) pieces.push(parts.setData(random.randomTree(dice)));
  if (dice.chance(0.05)) pieces.push(piece('8930', parts.libraryCell(dice.pick(random.LIBRARIES))));
  if (dice.chance(0.85)) pieces.push(parts.setActions(random.randomActionList(dice, own, holdsExtra)));
  if (dice.chance(0.1)) pieces.push(piece(parts.COMMIT), parts.setData(parts.numberCell(9)));
  // A throw, a throw with an argument, a fault, and an endless loop under a gas limit of 3,000.
  if (dice.chance(0.15))
    pieces.push(
      dice.pick([parts.throwing(dice.between(0, 70)), piece('77F2C864'), piece('6DA4'), piece('810BB8F801EB')]),
    );
  return assemble(pieces);
}

/** Often enough to pay for whatever follows, so that the later phases are reached. */
function holding(dice: Dice): bigint {
  return random.randomCoins(dice) + (dice.chance(0.5) ? 20n * parts.TON : 0n);
}

function randomInbound(dice: Dice, destination: Slice, init: Cell | null): Message {
  const external = dice.chance(0.2);
  const extra = dice.chance(0.15) ? random.randomExtra(dice, () => dice.bits(20) + 1n) : null;
  const info = parts.messageInfo({
    kind: external ? 'external-in' : 'internal',
    ihrDisabled: dice.chance(0.8),
    bounce: dice.chance(0.6),
    bounced: dice.chance(0.1),
    source: external ? random.externalAddress(dice) : addressSlice(random.randomAddress(dice)),
    destination,
    value: parts.coins(holding(dice), extra),
    extraFlags: dice.chance(0.5) ? 0n : BigInt(dice.pick([1, 1, 2, 3, 3, 7, 1_000_000])),
    forwardFee: dice.bits(20),
    createdLt: parts.LT + BigInt(dice.between(-2000, 20)),
    createdAt: parts.NOW - dice.between(0, 100),
  });
  return parseMessage(random.finishMessage(dice, storeMessageInfo(new Builder(), info), init, random.randomBody(dice)));
}

/** Mostly the address that `state` deploys to. */
function addressFor(dice: Dice, state: StateInit, cell: Cell): AccountAddress {
  const other = random.randomAddress(dice);
  if (dice.chance(0.3)) return dice.pick([other, other, other, ELECTOR, ELECTOR, BLACK_HOLE]);
  const free = dice.chance(0.7) ? state.fixedPrefixLength : 0;
  const bits = random.randomBits(dice, free).storeSlice(hashSlice(cell.hash()).skip(free));
  return { workchain: other.workchain, hash: bits.toSlice().loadHash() };
}

/** The address with an anycast prefix that leads back to it. */
function anycastForm(dice: Dice, { workchain, hash }: AccountAddress, depth: number): Slice {
  const bits = hashSlice(hash);
  const anycast = bits.loadSlice(depth);
  return writeAddress({ anycast, workchain, account: random.randomBits(dice, depth).storeSlice(bits).toSlice() });
}

function randomAccount(
  dice: Dice,
  config: Config,
  address: AccountAddress,
  init: StateInit,
  holdsExtra: boolean,
): ShardAccount {
  if (dice.chance(0.08)) return { ...NO_ACCOUNT, lastTransactionLt: dice.pick([0n, 77n]) };
  const frozen: AccountState = { status: 'frozen', stateHash: stateInitCell(init).hash() };
  const state: AccountState = dice.chance(0.8) ? { status: 'active', init } : dice.pick([UNINIT, frozen]);
  const plenty = random.extraCurrencies([1, 100, 0xffffffef].map((id) => [id, 1000n]));
  const depth = Math.min(init.fixedPrefixLength, 30);
  const nextLt = parts.LT + BigInt(dice.between(-900, 30));
  const account = parts.accountWith(config, {
    address,
    writtenAddress: depth > 0 && dice.chance(0.4) ? anycastForm(dice, address, depth) : undefined,
    balance: parts.coins(holding(dice), holdsExtra ? plenty : null),
    state,
    lastPaid: dice.pick([0, parts.NOW, parts.NOW - dice.between(0, 1000), parts.NOW - dice.between(0, 40 * YEAR)]),
    duePayment: dice.chance(0.2) ? random.randomCoins(dice) : 0n,
    nextLt,
  });
  return { ...account, lastTransactionHash: hashFromInt(dice.bits(256)), lastTransactionLt: nextLt - 1n };
}

export function randomTransaction(seed: number, oldest: number, newest: number): TransactionRequest {
  const dice = new Dice(seed);
  const config = configFor(dice.between(oldest, newest), dice.chance(0.35));
  const holdsExtra = dice.chance(0.2);
  // The code cannot hold the address that it deploys to, so only a contract that lives elsewhere names itself.
  const fixedAddress = dice.chance(0.15) ? random.randomAddress(dice) : null;
  const own = addressSlice(fixedAddress ?? ELECTOR);
  const state = random.randomState(dice, randomCode(dice, config.version, own, holdsExtra));
  const suspended = dice.chance(0.01);
  const init = suspended ? SUSPENDED_STATE : stateInitCell(state);
  const address = suspended ? { workchain: 0, hash: init.hash() } : (fixedAddress ?? addressFor(dice, state, init));
  const account = suspended ? NO_ACCOUNT : randomAccount(dice, config, address, state, holdsExtra);
  const active = account.account?.storage.state.status === 'active';
  const destination = dice.chance(0.03) ? anycastForm(dice, address, dice.between(1, 30)) : addressSlice(address);
  const message = randomInbound(dice, destination, dice.chance(active ? 0.15 : 0.8) ? init : null);
  return {
    config,
    account,
    trigger: dice.chance(0.07) ? dice.pick(['tick', 'tock'] as const) : message,
    now: parts.NOW + dice.between(0, 1000),
    lt: parts.LT,
    randomSeed: hashFromInt(dice.bits(255) + 1n),
    findLibrary: librariesFromCells(PUBLIC_LIBRARIES),
  };
}
