// The fees that SENDMSG foresees for a message. It checks less than the action phase, and differs from it in details.
import { bitLength } from '../../cells/bits';
import { Cell, MAX_BITS, MAX_REFS } from '../../cells/cell';
import { CellError } from '../../cells/errors';
import type { Slice } from '../../cells/slice';
import { TreeSize } from '../../cells/tree-size';
import { AddressTag, addressBits, loadAddress } from '../address';
import { Exit, TvmException } from '../errors';
import { firstPart, forwardFee, ihrFee } from '../fees';
import type { Machine } from '../machine';
import { itemOf, Parameter, parameter, Unpacked } from '../parameters';
import { fitsInt, NAN, type Nan } from '../values';
import { forwardPrices, optionalConfig } from './fee';

// The global versions from which the estimate ignores something.
const EXTRA_CURRENCIES_FREE_SINCE = 10;
const NO_IHR_SINCE = 11;
const EXTRA_FLAGS_SINCE = 12;
const STATED_FEES_IGNORED_SINCE = 14;

const CARRY_BALANCE = 128;
const CARRY_INCOMING = 64;
const DEFAULT_MAX_MESSAGE_CELLS = 1 << 13;
const TIME_BITS = 64 + 32;

/** What only an internal message has. */
interface Transfer {
  readonly ihrDisabled: boolean;
  readonly value: bigint;
  readonly hasExtra: boolean;
  /** The field that holds the IHR fee, or from version 12 the extra flags. */
  readonly ihrField: Slice;
  readonly statedForward: bigint;
}

interface Outgoing {
  readonly transfer: Transfer | null;
  readonly destination: Slice;
  readonly hasInit: boolean;
  /** Each of the two is null unless it is in the root cell. */
  readonly init: Slice | null;
  readonly body: Slice | null;
}

function invalid(): TvmException {
  return new TvmException(Exit.unknownError, 'invalid message');
}

function loadCoinsField(slice: Slice): Slice {
  return slice.loadSlice(4 + slice.peekNumber(4) * 8);
}

/** Null for coins with a leading zero byte. */
function shortestCoins(field: Slice): bigint | null {
  return field.bits > 4 && field.peekNumber(8, 4) === 0 ? null : field.clone().loadCoins();
}

function loadTransfer(slice: Slice, ihrDisabled: boolean): Transfer {
  const value = shortestCoins(loadCoinsField(slice));
  if (value === null) throw invalid();
  const hasExtra = slice.loadMaybeRef() !== null;
  const ihrField = loadCoinsField(slice);
  return { ihrDisabled, value, hasExtra, ihrField, statedForward: shortestCoins(loadCoinsField(slice)) ?? 0n };
}

function loadInit(slice: Slice): Slice {
  const start = slice.clone();
  if (slice.loadBit()) slice.skip(5);
  if (slice.loadBit()) slice.skip(2);
  for (let i = 0; i < 3; i++) slice.loadMaybeRef();
  return slice.since(start);
}

function loadDestination(slice: Slice, external: boolean): Slice {
  const tag = slice.peekNumber(2);
  // TON reads any external destination but `addr_none` as an `addr_extern`, whatever its tag.
  if (external) return slice.loadSlice(tag === AddressTag.none ? 2 : 11 + slice.peekNumber(9, 2));
  const bits = addressBits(slice, false);
  if (tag < AddressTag.standard || bits < 0) throw invalid();
  return slice.loadSlice(bits);
}

function loadOutgoing(slice: Slice): Outgoing {
  const external = slice.loadBit();
  const flag = slice.loadBit();
  if (!external) slice.skip(2);
  if ((external && !flag) || loadAddress(slice, false) === null) throw invalid();
  const destination = loadDestination(slice, external);
  const transfer = external ? null : loadTransfer(slice, flag);
  const hasInit = slice.skip(TIME_BITS).loadBit();
  const init = hasInit && slice.loadMaybeRef() === null ? loadInit(slice) : null;
  const body = slice.loadMaybeRef() === null ? slice : null;
  if (body === null && !slice.isEmpty) throw invalid();
  return { transfer, destination, hasInit, init, body };
}

function parseOutgoing(slice: Slice): Outgoing {
  try {
    return loadOutgoing(slice);
  } catch (error) {
    throw error instanceof CellError ? invalid() : error;
  }
}

/** Looks no further than the workchain, and passes over any field that is cut short. */
function inMasterchain(address: Slice): boolean {
  const slice = address.clone();
  const load = (bits: number): number => (slice.has(bits) ? slice.loadNumber(bits) : -1);
  if (load(1) !== 1) throw new TvmException(Exit.rangeCheck, 'not an internal MsgAddress');
  const variable = load(1) !== 0;
  const depth = load(1) === 1 ? load(5) : 0;
  if (depth > 0 && depth <= 30) load(depth);
  if (variable) load(9);
  return variable ? load(32) === 0xffffffff : load(8) === 0xff;
}

export function maxMessageCells(vm: Machine): number {
  const limits = optionalConfig(vm, Unpacked.sizeLimits);
  if (limits === null) return DEFAULT_MAX_MESSAGE_CELLS;
  if (![1, 2, 3].includes(limits.peekNumber(8))) throw new TvmException(Exit.cellUnderflow, 'cannot parse config');
  return limits.peekNumber(32, 8 + 32);
}

/** A value that is no amount at all fits no cell. */
function coinsBits(value: bigint | Nan): number {
  return value === NAN || value < 0n || !fitsInt(value) ? MAX_BITS + 1 : 4 + ((bitLength(value) + 7) & ~7);
}

/** The bits and references of the value that the message will carry under `mode`. */
function valueSize(vm: Machine, { value, hasExtra }: Transfer, mode: number): [bits: number, refs: number] {
  if ((mode & (CARRY_BALANCE | CARRY_INCOMING)) === 0) return [coinsBits(value) + 1, Number(hasExtra)];
  const source = vm.asTuple(parameter(vm, mode & CARRY_BALANCE ? Parameter.balance : Parameter.incomingValue));
  const carried = vm.asIntOrNan(itemOf(source, 0));
  const carriesExtra = vm.version < EXTRA_CURRENCIES_FREE_SINCE && vm.resolve(itemOf(source, 1)) instanceof Cell;
  const total = mode & CARRY_BALANCE || carried === NAN ? carried : carried + value;
  return [coinsBits(total) + 1, Number(hasExtra || carriesExtra)];
}

function larger(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}

export function estimateFees(vm: Machine, message: Cell, mode: number): bigint {
  const { transfer, destination, hasInit, init, body } = parseOutgoing(vm.loadCell(message));
  const self = vm.asSlice(parameter(vm, Parameter.address));
  const masterchain = inMasterchain(self) || (transfer !== null && inMasterchain(destination));
  if (optionalConfig(vm, Unpacked.forwardPrices + (masterchain ? 0 : 1)) === null) {
    throw new TvmException(Exit.unknownError, 'invalid prices config');
  }
  const prices = forwardPrices(vm, masterchain);
  const size = new TreeSize(maxMessageCells(vm), (cell) => vm.chargeLoad(cell));
  const root = vm.loadCell(message);
  size.addSlice(root.skip(root.bits, transfer?.hasExtra && vm.version >= EXTRA_CURRENCIES_FREE_SINCE ? 1 : 0));
  const [valueBits, valueRefs] = transfer === null ? [0, 0] : valueSize(vm, transfer, mode);

  const fees = (): [forward: bigint, ihr: bigint] => {
    const forward = BigInt.asUintN(64, forwardFee(prices, BigInt(size.cells), BigInt(size.bits)));
    if (transfer === null || vm.version >= STATED_FEES_IGNORED_SINCE) return [forward, 0n];
    const paysIhr = !transfer.ihrDisabled && vm.version < NO_IHR_SINCE;
    const ihr = paysIhr ? larger(ihrFee(prices, forward), shortestCoins(transfer.ihrField) ?? 0n) : 0n;
    return [larger(forward, transfer.statedForward), ihr];
  };
  const rootFits = (inlineInit: Slice | null): boolean => {
    let bits =
      self.bits + destination.bits + TIME_BITS + (hasInit ? 3 : 2) + (inlineInit?.bits ?? 0) + (body?.bits ?? 0);
    if (transfer === null) bits += 2;
    else {
      const [forward, ihr] = fees();
      const ihrBits = vm.version >= EXTRA_FLAGS_SINCE ? transfer.ihrField.bits : coinsBits(ihr);
      bits += 4 + valueBits + ihrBits + coinsBits(forward - firstPart(prices, forward));
    }
    return bits <= MAX_BITS && valueRefs + (inlineInit?.refs ?? Number(hasInit)) + (body?.refs ?? 1) <= MAX_REFS;
  };
  const moveOut = (part: Slice): void => {
    size.cells++;
    size.bits += part.bits;
  };

  // The action phase moves first the state and then the body into cells of their own, until the root fits.
  if (!rootFits(init)) {
    if (init !== null) moveOut(init);
    if (body !== null && (init === null || !rootFits(null))) moveOut(body);
  }
  const [forward, ihr] = fees();
  return forward + ihr;
}
