import { Builder } from '../../cells/builder';
import type { Slice } from '../../cells/slice';
import type { Tuple, Value } from '../../vm/values';

const MAGIC = 0x076ef1ean;

export const NO_ADDRESS: Slice = new Builder().storeZeros(2).toSlice();

/** What INMSGPARAMS gives, apart from the value that remains. Flags are -1 or 0. */
export interface InboundParams {
  readonly bounce: Value;
  readonly bounced: Value;
  readonly source: Value;
  readonly forwardFee: Value;
  readonly createdLt: Value;
  readonly createdAt: Value;
  /** The value as sent, before any storage fee came out of it. */
  readonly originalValue: Value;
  readonly stateInit: Value;
}

/** For get-methods and tick-tock transactions. An external message differs only in `source` and `stateInit`. */
export const NO_INBOUND: InboundParams = {
  bounce: 0n,
  bounced: 0n,
  source: NO_ADDRESS,
  forwardFee: 0n,
  createdLt: 0n,
  createdAt: 0n,
  originalValue: 0n,
  stateInit: null,
};

/** Everything that a contract can read from c7. Any of it may be symbolic. */
export interface ContractContext {
  readonly now: Value;
  readonly blockLt: Value;
  readonly lt: Value;
  /** As RANDSEED gives it; in a transaction, that is `accountSeed`. */
  readonly randomSeed: Value;
  readonly balance: Value;
  readonly extraBalance: Value;
  readonly address: Value;
  /** `Config.root`. */
  readonly config: Value;
  readonly code: Value;
  readonly inboundValue: Value;
  readonly inboundExtra: Value;
  readonly storageFees: Value;
  readonly previousBlocks: Value;
  /** `Config.unpacked(now)`. */
  readonly unpackedConfig: Value;
  readonly duePayment: Value;
  readonly precompiledGas: Value;
  readonly inbound: InboundParams;
}

export function buildC7(version: number, context: ContractContext): Tuple {
  const { inbound, inboundValue, inboundExtra } = context;
  const info: Value[] = [
    MAGIC,
    0n, // actions
    0n, // messages sent
    context.now,
    context.blockLt,
    context.lt,
    context.randomSeed,
    [context.balance, context.extraBalance],
    context.address,
    context.config,
    context.code,
    [inboundValue, inboundExtra],
    context.storageFees,
    context.previousBlocks,
    context.unpackedConfig,
    context.duePayment,
    context.precompiledGas,
  ];
  if (version >= 11) {
    info.push([
      inbound.bounce,
      inbound.bounced,
      inbound.source,
      inbound.forwardFee,
      inbound.createdLt,
      inbound.createdAt,
      inbound.originalValue,
      inboundValue,
      inboundExtra,
      inbound.stateInit,
    ]);
  }
  return [info];
}
