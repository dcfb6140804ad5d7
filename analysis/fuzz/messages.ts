import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import { BOUNCED_BITS, SEQ_INDEX_BITS } from '../../compiler-bridge/language/layout';
import type { Contract, MessageHandler, Type } from '../../compiler-bridge/language/program';
import { structType } from '../../compiler-bridge/language/types';
import { flattened, isBoxed } from '../../compiler-bridge/lowering/representation';
import { STANDARD_ADDRESS_BITS } from '../../symbolic/cells/pieces';
import { TON } from '../../symbolic/run/situation';
import { type GasPrices, gasFee } from '../../vm/fees';
import type { Value } from '../../vm/values';
import type { Generator } from './values';

const KINDS: readonly MessageHandler['kind'][] = ['receive', 'receive', 'bounced', 'external'];

function declaredBody(generator: Generator, { kind, pattern }: MessageHandler): Builder {
  const body = new Builder();
  if (pattern.kind === 'empty') return body;
  if (pattern.kind === 'text') return body.storeZeros(32).storeBytes(Buffer.from(pattern.text));
  if (pattern.kind === 'any') return generator.rest(body);
  const whole = generator.store(body, structType(pattern.struct));
  if (kind !== 'bounced') return whole;
  return new Builder()
    .storeNumber(0xffffffff, 32)
    .storeSlice(whole.toSlice().loadSlice(Math.min(whole.bits, BOUNCED_BITS)));
}

/** A body that the specification does not list: another opcode, or a declared one cut short or run on. */
function damaged(generator: Generator, body: Builder): Builder {
  const { choices } = generator;
  const slice = body.toSlice();
  return choices.pick([
    () =>
      new Builder()
        .storeLowBits(generator.integer({ kind: 'uint', bits: 32 }), 32)
        .storeSlice(slice.skip(Math.min(32, slice.bits))),
    () => new Builder().storeSlice(slice.loadSlice(choices.below(slice.bits + 1), choices.below(slice.refs + 1))),
    () => generator.rest(body),
    () => body,
  ])();
}

function inboundValue(generator: Generator, prices: GasPrices): bigint {
  const { choices } = generator;
  return choices.pick([
    () => TON,
    () => TON,
    () => TON + generator.integer({ kind: 'uint', bits: 64 }),
    () => generator.integer({ kind: 'uint', bits: 119 }),
    // Enough to get part of the way, which is what tests a COMMIT.
    () => gasFee(prices, BigInt(choices.below(8000))),
  ])();
}

const withBody = (header: Builder, body: Cell): Cell => header.storeBit(false).storeMaybeRef(body).toCell();

export function externalMessage(to: bigint, body: Cell): Cell {
  return withBody(new Builder().storeNumber(0b1000, 4).storeLowBits(to, STANDARD_ADDRESS_BITS).storeCoins(0n), body);
}

/** Throws a `CellError` where the body does not fit a cell. */
export function randomMessage(generator: Generator, contract: Contract, ownAddress: bigint, prices: GasPrices): Cell {
  const { choices } = generator;
  const handlers = contract.handlers.filter((handler): handler is MessageHandler => 'pattern' in handler);
  const handler = handlers.length > 0 ? choices.pick(handlers) : undefined;
  const declared = handler ? declaredBody(generator, handler) : new Builder();
  const stray = handler === undefined || choices.oneIn(5);
  const kind = stray ? choices.pick(KINDS) : handler.kind;
  const body = (stray ? damaged(generator, declared) : declared).toCell();
  if (kind === 'external') return externalMessage(ownAddress, body);
  const message = new Builder()
    .storeNumber(0b01, 2)
    .storeBit(kind === 'receive' && choices.oneIn(2))
    .storeBit(kind === 'bounced');
  const sender = generator.address();
  const standard = [0n, 255n].includes((sender >> 256n) & 255n) ? sender : ownAddress;
  message.storeLowBits(standard, STANDARD_ADDRESS_BITS).storeLowBits(ownAddress, STANDARD_ADDRESS_BITS);
  message
    .storeCoins(inboundValue(generator, prices))
    .storeZeros(1 + 4)
    .storeCoins(choices.bits(20))
    .storeZeros(64 + 32);
  return withBody(message, body);
}

/** As one entry of the stack. */
function randomEntry(generator: Generator, type: Type): Value {
  if (type.kind === 'int') return generator.integer(type.format);
  if (type.kind === 'bool') return generator.choices.oneIn(2) ? -1n : 0n;
  if (type.kind === 'enum') return BigInt(generator.choices.below(type.enum.members.length));
  if (type.kind === 'struct') return type.struct.fields.map((field) => randomEntry(generator, field.type));
  if (type.kind === 'optional') {
    if (!generator.choices.oneIn(2)) return null;
    const value = randomEntry(generator, type.inner);
    return isBoxed(type.inner) ? [value] : value;
  }
  const slice = new Slice(generator.cell(type));
  if (type.kind === 'cell' || type.kind === 'ref') return slice.loadRef();
  if (type.kind === 'seq') return [slice.loadUint(SEQ_INDEX_BITS), slice.loadMaybeRef()];
  return type.kind === 'map' ? slice.loadMaybeRef() : slice;
}

/** A value of `type` as a get-method takes it. */
export function randomArgument(generator: Generator, type: Type): Value[] {
  return flattened(type).map((part) => randomEntry(generator, part));
}
