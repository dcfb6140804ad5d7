import { openOrdinary } from '../../cells/access';
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import type { Slice } from '../../cells/slice';
import { isInternal, loadWrittenAddress } from './addresses';
import { type Currency, loadCurrency, NO_CURRENCY, storeCurrency } from './currency';
import { loadStateInit, type StateInit } from './state-init';
import { expectEnd, isPadded, malformed } from './tlb';

export type MessageKind = 'internal' | 'external-in' | 'external-out';

/** A `CommonMsgInfo`. Fields that its kind lacks are zero. */
export interface MessageInfo {
  readonly kind: MessageKind;
  readonly ihrDisabled: boolean;
  readonly bounce: boolean;
  readonly bounced: boolean;
  readonly source: Slice;
  readonly destination: Slice;
  readonly value: Currency;
  /** The IHR fee before version 12. */
  readonly extraFlags: bigint;
  /** The import fee, for an inbound external message. */
  readonly forwardFee: bigint;
  readonly createdLt: bigint;
  readonly createdAt: number;
}

/** Amounts that are written in more bytes than they need, as a set of bits. */
export const Padded = { value: 1, extraFlags: 2, forwardFee: 4 } as const;

/** A `Message` or a `MessageRelaxed`. Clone its slices before reading them. */
export interface Message extends MessageInfo {
  readonly cell: Cell;
  readonly padded: number;
  readonly init: StateInit | null;
  /** The `StateInit` as a cell of its own, wherever the message keeps it. */
  readonly initCell: Cell | null;
  readonly body: Slice;
  /** The last two fields as they are written, with the bits that say where their content is. */
  readonly initField: Slice;
  readonly bodyField: Slice;
}

/** Throws a `CellError` on a malformed message. Any source passes, and the extra currencies are not looked into. */
export function parseMessage(cell: Cell): Message {
  const slice = openOrdinary(cell);
  const kind = !slice.loadBit() ? 'internal' : slice.loadBit() ? 'external-out' : 'external-in';
  const flags = kind === 'internal' ? slice.loadNumber(3) : 0;
  const source = loadWrittenAddress(slice);
  const destination = loadWrittenAddress(slice);
  if (isInternal(destination) === (kind === 'external-out')) throw malformed('its destination is of the wrong kind');

  let value = NO_CURRENCY;
  let extraFlags = 0n;
  let forwardFee = 0n;
  let padded = 0;
  if (kind === 'internal') {
    if (isPadded(slice, 4)) padded |= Padded.value;
    value = loadCurrency(slice);
    if (isPadded(slice, 4)) padded |= Padded.extraFlags;
    extraFlags = slice.loadCoins();
  }
  if (kind !== 'external-out') {
    if (isPadded(slice, 4)) padded |= Padded.forwardFee;
    forwardFee = slice.loadCoins();
  }
  const createdLt = kind === 'external-in' ? 0n : slice.loadUint(64);
  const createdAt = kind === 'external-in' ? 0 : slice.loadNumber(32);

  const initStart = slice.clone();
  let init: StateInit | null = null;
  let initCell: Cell | null = null;
  if (slice.loadBit()) {
    if (slice.loadBit()) {
      initCell = slice.loadRef();
      const state = openOrdinary(initCell);
      init = loadStateInit(state);
      expectEnd(state);
    } else {
      init = loadStateInit(slice);
      initCell = new Builder().storeSlice(slice.since(initStart).skip(2)).toCell();
    }
  }
  const initField = slice.since(initStart);
  const bodyField = slice.clone();
  let body = slice;
  if (slice.loadBit()) {
    body = openOrdinary(slice.loadRef());
    expectEnd(slice);
  }
  return {
    kind,
    ihrDisabled: (flags & 4) !== 0,
    bounce: (flags & 2) !== 0,
    bounced: (flags & 1) !== 0,
    source,
    destination,
    value,
    extraFlags,
    forwardFee,
    createdLt,
    createdAt,
    cell,
    padded,
    init,
    initCell,
    body,
    initField,
    bodyField,
  };
}

export function storeMessageInfo(builder: Builder, info: MessageInfo): Builder {
  if (info.kind === 'internal') builder.storeNumber(+info.ihrDisabled * 4 + +info.bounce * 2 + +info.bounced, 4);
  else builder.storeNumber(info.kind === 'external-in' ? 0b10 : 0b11, 2);
  builder.storeSlice(info.source).storeSlice(info.destination);
  if (info.kind === 'internal') storeCurrency(builder, info.value).storeCoins(info.extraFlags);
  if (info.kind !== 'external-out') builder.storeCoins(info.forwardFee);
  return info.kind === 'external-in' ? builder : builder.storeUint(info.createdLt, 64).storeNumber(info.createdAt, 32);
}

/** A message with its `StateInit` in a reference, and its body in place where that fits. */
export function messageCell(info: MessageInfo, body: Slice, init: Cell | null = null): Cell {
  const builder = storeMessageInfo(new Builder(), info).storeBit(init !== null);
  if (init !== null) builder.storeBit(true).storeRef(init);
  if (builder.fits(1 + body.bits, body.refs)) return builder.storeBit(false).storeSlice(body).toCell();
  return builder.storeMaybeRef(new Builder().storeSlice(body).toCell()).toCell();
}
