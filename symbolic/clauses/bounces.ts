// What the chain makes of a message that bounces, and whether a contract asks for that.

import { CellError } from '../../cells/errors';
import type { Slice } from '../../cells/slice';
import { PLAIN_TAG, RICH_TAG } from '../../chain/transaction/phases/bounce';
import { BOUNCED_BITS, OPCODE_BITS, SEQ_INDEX_BITS } from '../../compiler-bridge/language/layout';
import type { Contract, MessageHandler, Struct, Type } from '../../compiler-bridge/language/program';
import { reachOf } from '../../compiler-bridge/language/reach';
import { isShipped } from '../../compiler-bridge/language/shipped';
import { structType } from '../../compiler-bridge/language/types';
import { Content, contentOf, joinContents, SymbolicCell } from '../cells/content';
import { unknownCurrencies } from '../cells/currencies';
import { constantBits, fixed, freshFixed, STANDARD_ADDRESS_BITS, unsignedRange, varUint } from '../cells/pieces';
import { Reader } from '../cells/reader';
import type { Send } from '../spec/actions';
import { everySkipped } from '../spec/actions';
import type { Frame } from '../spec/frame';
import { isOrdinary } from '../spec/parse';
import { and, any, atMost, type Bool, FALSE, int, is, lowBits, not, TRUE } from '../terms';
import type { World } from '../world';

/** `plain` brings back 256 bits, `rich` the bits of the body's first cell, and `rich-whole` its references too. */
export type BounceFormat = 'plain' | 'rich' | 'rich-whole';
export const RICH_FORMATS = ['rich', 'rich-whole'] as const;

/** The `extra_flags` with which a message asks for each. */
export const RICH_FLAGS = { rich: 1, 'rich-whole': 3 } as const;

export function formatOfFlags(extraFlags: bigint): BounceFormat {
  return RICH_FORMATS.find((format) => BigInt(RICH_FLAGS[format]) === (extraFlags & 3n)) ?? 'plain';
}

/** Any bounce of a message with the body `sent`. */
export function bounceOf(world: World, sent: Content, format: BounceFormat): Content {
  const { path } = world;
  if (format === 'plain') {
    const whole = path.decide(atMost(sent.length, int(BOUNCED_BITS)));
    return new Content([
      constantBits(32, PLAIN_TAG),
      ...(whole ? sent.pieces : new Reader(path, sent).take(BOUNCED_BITS)),
    ]);
  }
  const original = format === 'rich' ? new Content(sent.pieces) : sent;
  const info = joinContents([
    new Content(varUint(path.fresh('bounce.value', unsignedRange(120)), 4)),
    Content.ofMaybeRef(unknownCurrencies(world, 'bounce.extra')),
    new Content([freshFixed(path, 'bounce.createdLt', 64), freshFixed(path, 'bounce.createdAt', 32)]),
  ]);
  const phase = path.fresh('bounce.phase', { lo: 0n, hi: 2n }, 1n);
  const computed = path.decide(is(phase, 0))
    ? [constantBits(1, 0)]
    : [constantBits(1, 1), freshFixed(path, 'bounce.gasUsed', 32), freshFixed(path, 'bounce.steps', 32)];
  const pieces = [constantBits(32, RICH_TAG), fixed(8, phase), freshFixed(path, 'bounce.exitCode', 32), ...computed];
  return new Content(pieces, [new SymbolicCell(original), new SymbolicCell(info)]);
}

/** What a bounce brings back of the body that was sent. Undefined where it is no bounce of either format. */
export function returnedBy({ path }: World, bounce: Content): { content: Content; rich: boolean } | undefined {
  const reader = new Reader(path, bounce);
  const prefix = reader.has(32) ? reader.uint(32) : undefined;
  if (prefix && path.decide(is(prefix, PLAIN_TAG))) return { content: reader.rest(), rich: false };
  const original = prefix && path.decide(is(prefix, RICH_TAG)) && reader.has(0, 2) ? reader.ref() : undefined;
  return original && path.expect(isOrdinary(original)) ? { content: contentOf(original), rich: true } : undefined;
}

/** Moves past the bits of one value. False where they are none of its type. Throws a `CellError` where they end first. */
function skipBits(bits: Slice, type: Type): boolean {
  const skip = (count: number): boolean => bits.skip(count) !== undefined;
  switch (type.kind) {
    case 'int':
      return skip(type.format.kind === 'coins' ? bits.loadNumber(4) * 8 : type.format.bits);
    case 'enum':
      return bits.loadUint(type.enum.bits) < type.enum.members.length;
    case 'address':
      return bits.loadBit() && !bits.loadBit() && !bits.loadBit() && skip(STANDARD_ADDRESS_BITS - 3);
    case 'slice':
      return skip(typeof type.format === 'number' ? type.format : bits.bits);
    case 'optional':
      if (type.inner.kind !== 'address') return !bits.loadBit() || skipBits(bits, type.inner);
      return bits.clone().loadBit() ? skipBits(bits, type.inner) : bits.loadNumber(2) === 0;
    case 'struct': {
      const { opcode, fields } = type.struct;
      return (
        (opcode === undefined || bits.loadNumber(OPCODE_BITS) === opcode) &&
        fields.every((field) => skipBits(bits, field.type))
      );
    }
    case 'seq': {
      const size = bits.loadNumber(SEQ_INDEX_BITS);
      return size <= type.capacity && bits.loadBit() === size > 0;
    }
    case 'bool':
    case 'map':
      return skip(1);
    default:
      return true;
  }
}

/** Whether bits that came back without their references are of a message of this struct, or of one with more data after it. */
export function extentOfReturned(
  struct: Struct,
  returned: Slice,
  format: BounceFormat,
): 'exact' | 'longer' | undefined {
  const bits = returned.clone();
  if (bits.refs > 0 || (format === 'plain' && bits.bits > BOUNCED_BITS)) return undefined;
  try {
    if (!skipBits(bits, structType(struct))) return undefined;
    return bits.bits === 0 ? 'exact' : 'longer';
  } catch (error) {
    if (!(error instanceof CellError)) throw error;
    return format === 'plain' && returned.bits === BOUNCED_BITS ? 'exact' : undefined;
  }
}

/** Where a run sends a message that would come back to `handler` in this format. */
export function asksForRichBounce(
  { path }: World,
  { pattern }: MessageHandler,
  format: keyof typeof RICH_FLAGS,
  after: Frame,
): Bool {
  const opcode = pattern.kind === 'struct' ? pattern.struct.opcode : undefined;
  const asks = (send: Send): Bool => {
    const { header } = send;
    if (!header || !path.decide(and(header.bounce, is(lowBits(header.extraFlags, 2), RICH_FLAGS[format]))))
      return FALSE;
    if (opcode === undefined || send.body === undefined) return TRUE;
    const body = new Reader(path, contentOf(send.body));
    return body.has(OPCODE_BITS) ? is(body.uint(OPCODE_BITS), opcode) : FALSE;
  };
  const actions = after.actions?.();
  if (actions === undefined) return FALSE;
  return any([...actions.sends.map(asks), not(everySkipped(path, actions, (send) => not(asks(send))))]);
}

/** Whether compiled code can write a message's header itself. `send` asks for no rich bounce. */
export function writesOwnHeaders({ handlers }: Contract): boolean {
  return handlers.some((handler) =>
    [...reachOf(handler).functions].some(
      ({ assembly, name }) => assembly && (name === 'sendRawMessage' || !isShipped(assembly.span)),
    ),
  );
}
