import type { Slice } from '../../cells/slice';
import { UNLIMITED_GAS } from '../gas';
import { expectTag, malformed } from './tlb';

export interface GasPrices {
  readonly flatLimit: number;
  readonly flatPrice: bigint;
  readonly price: bigint;
  readonly limit: number;
  readonly specialLimit: number;
  readonly credit: number;
  readonly freezeDueLimit: bigint;
  readonly deleteDueLimit: bigint;
}

export interface ForwardPrices {
  readonly lumpPrice: bigint;
  readonly bitPrice: bigint;
  readonly cellPrice: bigint;
  readonly ihrFactor: bigint;
  readonly firstFraction: bigint;
}

export interface StoragePrices {
  readonly since: number;
  readonly bitPrice: bigint;
  readonly cellPrice: bigint;
  readonly masterchainBitPrice: bigint;
  readonly masterchainCellPrice: bigint;
}

function loadGas(slice: Slice): number {
  return Math.min(Number(slice.loadUint(64)), UNLIMITED_GAS);
}

export function loadGasPrices(slice: Slice): GasPrices {
  const flat = slice.peekNumber(8) === 0xd1;
  const flatLimit = flat ? loadGas(slice.skip(8)) : 0;
  const flatPrice = flat ? slice.loadUint(64) : 0n;
  const tag = slice.loadNumber(8);
  if (tag !== 0xdd && tag !== 0xde) throw malformed('it has the wrong tag');
  const price = slice.loadUint(64);
  const limit = loadGas(slice);
  const specialLimit = tag === 0xde ? loadGas(slice) : limit;
  const credit = loadGas(slice);
  const freezeDueLimit = slice.skip(64).loadUint(64);
  return {
    flatLimit,
    flatPrice,
    price,
    limit,
    specialLimit,
    credit,
    freezeDueLimit,
    deleteDueLimit: slice.loadUint(64),
  };
}

export function loadForwardPrices(slice: Slice): ForwardPrices {
  expectTag(slice, 0xea, 8);
  const [lumpPrice, bitPrice, cellPrice, ihrFactor, firstFraction] = [64, 64, 64, 32, 16].map((n) => slice.loadUint(n));
  return { lumpPrice, bitPrice, cellPrice, ihrFactor, firstFraction };
}

export function loadStoragePrices(slice: Slice): StoragePrices {
  expectTag(slice, 0xcc, 8);
  const since = slice.loadNumber(32);
  const [bitPrice, cellPrice, masterchainBitPrice, masterchainCellPrice] = [64, 64, 64, 64].map((n) =>
    slice.loadUint(n),
  );
  return { since, bitPrice, cellPrice, masterchainBitPrice, masterchainCellPrice };
}

export function gasFee(prices: GasPrices, gas: number): bigint {
  if (gas <= prices.flatLimit) return prices.flatPrice;
  return ((prices.price * BigInt(gas - prices.flatLimit) + 0xffffn) >> 16n) + prices.flatPrice;
}

export function forwardFee(prices: ForwardPrices, cells: number, bits: number): bigint {
  if (cells === 0) return prices.lumpPrice;
  return prices.lumpPrice + ((prices.bitPrice * BigInt(bits) + prices.cellPrice * BigInt(cells) + 0xffffn) >> 16n);
}

/** The share of a forward fee that the sender's validators keep. */
export function firstShare(prices: ForwardPrices, fee: bigint): bigint {
  return (fee * prices.firstFraction) >> 16n;
}
