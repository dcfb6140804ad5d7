// Sending one message. Most faults are passed over under mode 2; one that is found after its cells were counted is fined.
import { Builder } from '../../../cells/builder';
import type { Cell } from '../../../cells/cell';
import type { Slice } from '../../../cells/slice';
import { AddressTag } from '../../../vm/address';
import { firstPart, forwardFee, ihrFee } from '../../../vm/fees';
import { ActionCode, BOUNCE_ON_FAILURE, type SendAction, SendMode } from '../../state/action-list';
import { addressSlice } from '../../state/addresses';
import {
  addExtra,
  type Currency,
  extraAmounts,
  isZero,
  minCoins,
  NO_CURRENCY,
  subtractExtra,
  withCoins,
} from '../../state/currency';
import { isLibraryMap } from '../../state/libraries';
import { type Message, Padded, storeMessageInfo } from '../../state/message';
import { MAX_MERKLE_DEPTH, MessageSize } from '../../state/message-size';
import { VALIDATION_CELLS } from '../../state/tlb';
import type { Draft } from './draft';
import type { Ledger } from './ledger';
import { type Route, routeTo } from './routing';

const CARRY = SendMode.carryInbound | SendMode.carryBalance;
const DESTROY = SendMode.destroy | SendMode.carryBalance;
const EXTERNAL_MODES = SendMode.payFees | SendMode.ignoreErrors;
const KNOWN_MODES = EXTERNAL_MODES | SendMode.destroy | CARRY;
const KNOWN_EXTRA_FLAGS = 3n;

/** A message whose mode and addresses have passed. */
interface Order extends Route {
  readonly mode: number;
  readonly message: Message;
  readonly source: Slice;
}

/** What a message carries, and what it takes from the balance. */
interface Funding {
  readonly value: Currency;
  readonly remaining: Currency;
}

/** Null where the message names another account as its source. */
function sourceOf(draft: Draft, written: Slice): Slice | null {
  if (written.peekNumber(2) === AddressTag.none) return draft.ownAddress;
  return written.sameBits(draft.ownAddress) || written.sameBits(addressSlice(draft.address)) ? written : null;
}

/** The coins that a fine for this message could come from; negative where the inbound value is used up. */
function fundsAtStake(draft: Draft, ledger: Ledger, { mode, message }: Order): bigint {
  const { coins } = ledger.remaining;
  if (message.kind !== 'internal' || mode & (SendMode.carryBalance | SendMode.payFees)) return coins;
  const inbound = mode & SendMode.carryInbound ? draft.inboundValue.coins - draft.gasFees - ledger.fine : 0n;
  return minCoins(coins, message.value.coins + inbound);
}

function fund(draft: Draft, ledger: Ledger, { mode, message }: Order, fees: bigint): Funding | ActionCode {
  const { remaining } = ledger;
  const carriesExtra = draft.version < 10;
  let paysFees = message.kind !== 'internal' || (mode & SendMode.payFees) !== 0;
  let { coins, extra } = message.value;
  if (mode & SendMode.carryBalance) {
    paysFees = false;
    coins = remaining.coins;
    if (carriesExtra) extra = remaining.extra;
  } else if (mode & SendMode.carryInbound) {
    // In version 9 a tick-tock transaction's inbound value is invalid, not zero, until a message has cleared it.
    if (draft.version < 10 && draft.inbound === null && !ledger.carried && !paysFees) return ActionCode.notEnoughCoins;
    coins += draft.inboundValue.coins - (paysFees ? 0n : ledger.fine + draft.gasFees);
    if (carriesExtra) extra = addExtra(extra, draft.inboundValue.extra);
  }
  const cost = paysFees ? coins + fees : coins;
  if (cost < fees || cost > remaining.coins) return ActionCode.notEnoughCoins;
  const extraLeft = subtractExtra(remaining.extra, extra);
  if (extraLeft === undefined) return ActionCode.notEnoughExtra;
  return { value: { coins: cost - fees, extra }, remaining: { coins: remaining.coins - cost, extra: extraLeft } };
}

function record(draft: Draft, ledger: Ledger, mode: number, cell: Cell, funding: Funding): void {
  const withExtra = draft.version < 10;
  ledger.messages.push(cell);
  ledger.remaining = funding.remaining;
  if (mode & CARRY) {
    ledger.carried = true;
    draft.inboundValue = withExtra ? NO_CURRENCY : withCoins(draft.inboundValue, 0n);
  }
  if ((mode & DESTROY) === DESTROY) {
    ledger.destroyAccount = withExtra ? isZero(ledger.reserved) : ledger.reserved.coins === 0n;
  }
}

function fined(ledger: Ledger, fine: bigint, code: ActionCode): ActionCode {
  const paid = minCoins(fine, ledger.remaining.coins);
  ledger.fine += paid;
  ledger.remaining = withCoins(ledger.remaining, ledger.remaining.coins - paid);
  return code;
}

/** Null where the message does not fit a cell in this layout, and `last` says that another is left to try. */
function attempt(
  draft: Draft,
  ledger: Ledger,
  order: Order,
  init: Slice,
  body: Slice,
  last: boolean,
): ActionCode | null {
  const { version, special } = draft;
  const { limits } = draft.config;
  const { message, prices } = order;
  const internal = message.kind === 'internal';

  // Counting cells is work for validators, so it stops where the fine would exceed the funds.
  const finePerCell = special ? 0n : prices.cellPrice >> 18n;
  const funds = special ? 0n : fundsAtStake(draft, ledger, order);
  if (funds < 0n) return ActionCode.notEnoughCoins;
  const maxCells =
    finePerCell === 0n ? limits.messageCells : Math.min(limits.messageCells, Number(funds / finePerCell));
  const size = new MessageSize(maxCells).addRefs(init).addRefs(body);
  if (version < 10) size.add(message.value.extra);
  const fine = finePerCell * BigInt(Math.min(maxCells, size.cells));
  if (size.cells > maxCells || size.bits > limits.messageBits || size.merkleDepth > MAX_MERKLE_DEPTH) {
    return fined(ledger, fine, ActionCode.messageTooLarge);
  }

  const ihrDisabled = !internal || version >= 11 || message.ihrDisabled;
  const fee = special ? 0n : forwardFee(prices, BigInt(size.cells), BigInt(size.bits));
  const ihr = ihrDisabled ? 0n : ihrFee(prices, fee);
  const funding = fund(draft, ledger, order, fee + ihr);
  if (typeof funding === 'number') return fined(ledger, fine, funding);
  const collected = internal ? firstPart(prices, fee) : fee;

  const builder = storeMessageInfo(new Builder(), {
    kind: message.kind,
    ihrDisabled,
    bounce: message.bounce,
    bounced: false,
    source: order.source,
    destination: order.destination,
    value: funding.value,
    extraFlags: version >= 12 ? message.extraFlags : ihr,
    forwardFee: fee - collected,
    createdLt: draft.lt + BigInt(ledger.messages.length + 1),
    createdAt: draft.now,
  });
  if (!builder.fits(init.bits + body.bits, init.refs + body.refs)) {
    return last ? fined(ledger, fine, ActionCode.messageDoesNotFit) : null;
  }
  const cell = builder.storeSlice(init).storeSlice(body).toCell();
  const totalCells = ledger.messageCells + size.cells + 1;
  const totalBits = ledger.messageBits + size.bits + cell.bits;
  if (version >= 15) {
    if (totalCells > limits.totalMessageCells || totalBits > limits.totalMessageBits) {
      return fined(ledger, fine, ActionCode.messagesTooLarge);
    }
    ledger.fineOnFailure += fine;
  }
  ledger.messageCells = totalCells;
  ledger.messageBits = totalBits;
  ledger.actionFees += collected;
  ledger.forwardFees += fee + ihr;
  record(draft, ledger, order.mode, cell, funding);
  return ActionCode.ok;
}

/** A field of `tagBits` bits and its content, rewritten with the content in a reference. */
function movedOut(field: Slice, tagBits: number): Slice {
  const content = new Builder().storeSlice(field.clone().skip(tagBits)).toCell();
  return new Builder()
    .storeNumber((1 << tagBits) - 1, tagBits)
    .storeRef(content)
    .toSlice();
}

/** The header grows as it is filled in, which may push first the StateInit and then the body out of the root. */
function dispatch(draft: Draft, ledger: Ledger, order: Order): ActionCode {
  const { initField, bodyField } = order.message;
  let result = attempt(draft, ledger, order, initField, bodyField, false);
  if (result !== null) return result;
  let init = initField;
  if (initField.refs >= 2) {
    init = movedOut(initField, 2);
    result = attempt(draft, ledger, order, init, bodyField, false);
    if (result !== null) return result;
  }
  const movable = bodyField.peekNumber(1) === 0 && (bodyField.bits > 1 || bodyField.refs > 0);
  return attempt(draft, ledger, order, init, movable ? movedOut(bodyField, 1) : bodyField, true) as ActionCode;
}

export function send(
  draft: Draft,
  ledger: Ledger,
  { mode: fullMode, message, canonicalExtra }: SendAction,
): ActionCode {
  const { version } = draft;
  const mode = fullMode & ~BOUNCE_ON_FAILURE;
  const ignorable = (code: ActionCode, since = 0): ActionCode => {
    if (code === ActionCode.ok || version < since || !(mode & SendMode.ignoreErrors)) return code;
    ledger.skippedActions++;
    return ActionCode.ok;
  };

  if (mode & ~KNOWN_MODES || (mode & CARRY) === CARRY) return ignorable(ActionCode.invalidAction, 13);
  const initCells = message.initField.bits === 2 ? 1 : 0;
  if (!isLibraryMap(message.init?.libraries ?? null, VALIDATION_CELLS - initCells)) {
    return ignorable(ActionCode.invalidAction, 13);
  }
  if (message.kind !== 'internal' && mode & ~EXTERNAL_MODES) return ActionCode.invalidAction;
  if (message.padded & Padded.value || !canonicalExtra) return ActionCode.invalidAction;
  if (version >= 12 && (message.padded & Padded.extraFlags || message.extraFlags > KNOWN_EXTRA_FLAGS)) {
    return ignorable(ActionCode.invalidExtraFlags);
  }
  const source = sourceOf(draft, message.source);
  if (source === null) return ignorable(ActionCode.invalidSource, 13);
  const route = routeTo(draft, message.destination, version < 10);
  if (route === null) return ignorable(ActionCode.invalidDestination);
  const { extra } = message.value;
  if (version >= 10 && extra !== null && extraAmounts(extra).size > draft.config.limits.messageExtraCurrencies) {
    return ignorable(ActionCode.tooManyCurrencies);
  }
  return ignorable(
    dispatch(draft, ledger, { mode, message, source, destination: route.destination, prices: route.prices }),
  );
}
