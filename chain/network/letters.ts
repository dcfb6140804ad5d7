// Messages that enter the network from outside.
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import { type AccountAddress, addressSlice } from '../state/addresses';
import { type Currency, NO_CURRENCY } from '../state/currency';
import { type Message, type MessageInfo, storeMessageInfo } from '../state/message';
import { parseInbound } from '../transaction/transaction';

export const EMPTY_CELL: Cell = new Builder().toCell();
const NO_ADDRESS = new Builder().storeZeros(2).toSlice();

export interface ExternalLetter {
  readonly to: AccountAddress;
  readonly body: Cell;
  /** A `StateInit`. */
  readonly init: Cell | null;
}

export interface Letter extends ExternalLetter {
  readonly value: Currency;
  readonly bounce: boolean;
}

/** Lays a message out as @ton/core does, since fees and hashes depend on which parts sit in references. */
export function packMessage(info: MessageInfo, body: Cell, init: Cell | null): Cell {
  const builder = storeMessageInfo(new Builder(), info).storeBit(init !== null);
  const append = (part: Cell, inPlace: boolean): Builder =>
    inPlace && !part.exotic ? builder.storeBit(false).storeSlice(new Slice(part)) : builder.storeMaybeRef(part);
  if (init !== null) append(init, builder.fits(2 + init.bits + body.bits, init.refs.length));
  return append(body, builder.fits(1 + body.bits, body.refs.length)).toCell();
}

function infoOf(from: AccountAddress | null, to: AccountAddress, letter: Letter | null): MessageInfo {
  return {
    kind: letter === null ? 'external-in' : 'internal',
    ihrDisabled: letter !== null,
    bounce: letter?.bounce ?? false,
    bounced: false,
    source: from === null ? NO_ADDRESS : addressSlice(from),
    destination: addressSlice(to),
    value: letter?.value ?? NO_CURRENCY,
    extraFlags: 0n,
    forwardFee: 0n,
    createdLt: 0n,
    createdAt: 0,
  };
}

/** With no sender, it is the relaxed form that a contract hands to SENDRAWMSG. */
export function internalCell(from: AccountAddress | null, letter: Letter): Cell {
  return packMessage(infoOf(from, letter.to, letter), letter.body, letter.init);
}

export function externalMessage({ to, body, init }: ExternalLetter): Message {
  return parseInbound(packMessage(infoOf(null, to, null), body, init));
}

export function bodyCell({ body, bodyField }: Message): Cell {
  return bodyField.peekNumber(1) === 1 ? bodyField.peekRef() : new Builder().storeSlice(body).toCell();
}

/** 32 zero bits, then the text in UTF-8, going on in a chain of references. */
export function commentCell(text: string): Cell {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(text)]);
  const perCell = 127;
  let tail: Cell | null = null;
  for (let at = Math.floor((bytes.length - 1) / perCell) * perCell; at >= 0; at -= perCell) {
    const builder = new Builder().storeBytes(bytes.subarray(at, at + perCell));
    tail = (tail === null ? builder : builder.storeRef(tail)).toCell();
  }
  return tail as Cell;
}
