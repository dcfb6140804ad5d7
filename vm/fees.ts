// Prices from the config, and the fees that follow from them. Prices for a unit are in 1/65,536 of a nanoton.
// The parsers leave their slice as it is, and throw a `CellError` where it is malformed.
import { CellError } from '../cells/errors';
import type { Slice } from '../cells/slice';

/** Parameters 20 and 21. */
export interface GasPrices {
  readonly flatGasLimit: bigint;
  readonly flatGasPrice: bigint;
  readonly gasPrice: bigint;
  readonly gasLimit: bigint;
  readonly specialGasLimit: bigint;
  readonly gasCredit: bigint;
  readonly blockGasLimit: bigint;
  readonly freezeDueLimit: bigint;
  readonly deleteDueLimit: bigint;
}

/** Parameters 24 and 25. */
export interface ForwardPrices {
  readonly lumpPrice: bigint;
  readonly bitPrice: bigint;
  readonly cellPrice: bigint;
  readonly ihrFactor: bigint;
  readonly firstFraction: bigint;
  readonly nextFraction: bigint;
}

/** One entry of parameter 18; prices are for a second. */
export interface StoragePrices {
  readonly since: number;
  readonly bitPrice: bigint;
  readonly cellPrice: bigint;
  readonly masterchainBitPrice: bigint;
  readonly masterchainCellPrice: bigint;
}

function expectTag(tag: number, ...allowed: number[]): void {
  if (!allowed.includes(tag)) throw new CellError('underflow', 'cannot parse config: unknown tag');
}

export function parseGasPrices(source: Slice): GasPrices {
  const slice = source.clone();
  const flat = slice.peekNumber(8) === 0xd1;
  const flatGasLimit = flat ? slice.skip(8).loadUint(64) : 0n;
  const flatGasPrice = flat ? slice.loadUint(64) : 0n;
  const tag = slice.loadNumber(8);
  // TON reads the oldest form only where no flat part comes before it.
  expectTag(tag, 0xde, flat ? 0xde : 0xdd);
  const gasPrice = slice.loadUint(64);
  const gasLimit = slice.loadUint(64);
  return {
    flatGasLimit,
    flatGasPrice,
    gasPrice,
    gasLimit,
    specialGasLimit: tag === 0xde ? slice.loadUint(64) : gasLimit,
    gasCredit: slice.loadUint(64),
    blockGasLimit: slice.loadUint(64),
    freezeDueLimit: slice.loadUint(64),
    deleteDueLimit: slice.loadUint(64),
  };
}

export function parseForwardPrices(source: Slice): ForwardPrices {
  const slice = source.clone();
  expectTag(slice.loadNumber(8), 0xea);
  return {
    lumpPrice: slice.loadUint(64),
    bitPrice: slice.loadUint(64),
    cellPrice: slice.loadUint(64),
    ihrFactor: slice.loadUint(32),
    firstFraction: slice.loadUint(16),
    nextFraction: slice.loadUint(16),
  };
}

export function parseStoragePrices(source: Slice): StoragePrices {
  const slice = source.clone();
  expectTag(slice.loadNumber(8), 0xcc);
  return {
    since: slice.loadNumber(32),
    bitPrice: slice.loadUint(64),
    cellPrice: slice.loadUint(64),
    masterchainBitPrice: slice.loadUint(64),
    masterchainCellPrice: slice.loadUint(64),
  };
}

/** From 1/65,536 of a nanoton to nanotons, rounding up. */
export function toNanotons(price: bigint): bigint {
  return (price + 0xffffn) >> 16n;
}

export function gasFee({ flatGasLimit, flatGasPrice, gasPrice }: GasPrices, gas: bigint): bigint {
  return gas <= flatGasLimit ? flatGasPrice : flatGasPrice + toNanotons(gasPrice * (gas - flatGasLimit));
}

/** `cells` and `bits` leave out the message's root cell, which the lump price covers. */
export function forwardFee(prices: ForwardPrices, cells: bigint, bits: bigint): bigint {
  return prices.lumpPrice + toNanotons(prices.cellPrice * cells + prices.bitPrice * bits);
}

export function ihrFee(prices: ForwardPrices, forward: bigint): bigint {
  return (forward * prices.ihrFactor) >> 16n;
}

/** The part of a forward fee that the sender's validators take; the message carries the rest. */
export function firstPart(prices: ForwardPrices, forward: bigint): bigint {
  return (forward * prices.firstFraction) >> 16n;
}

/** The whole forward fee, from the rest that a message carries. */
export function originalForwardFee(prices: ForwardPrices, carried: bigint): bigint {
  return (carried << 16n) / (0x10000n - prices.firstFraction);
}

/** The price of a second of storage. Sum it over the time, then round once with `toNanotons`. */
export function storageRate(prices: StoragePrices, masterchain: boolean, cells: bigint, bits: bigint): bigint {
  return masterchain
    ? cells * prices.masterchainCellPrice + bits * prices.masterchainBitPrice
    : cells * prices.cellPrice + bits * prices.bitPrice;
}
