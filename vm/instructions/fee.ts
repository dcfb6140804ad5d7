import { Slice } from '../../cells/slice';
import { Exit, TvmException } from '../errors';
import {
  type ForwardPrices,
  forwardFee,
  type GasPrices,
  gasFee,
  originalForwardFee,
  parseForwardPrices,
  parseGasPrices,
  parseStoragePrices,
  type StoragePrices,
  storageRate,
  toNanotons,
} from '../fees';
import { type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import { Unpacked, unpackedConfig } from '../parameters';
import { NAN } from '../values';

export const MAX_QUANTITY: bigint = (1n << 63n) - 1n;

/** Every run under one config gets the same slices in c7. */
function parsedOnce<Prices>(parse: (slice: Slice) => Prices): (slice: Slice) => Prices {
  const known = new WeakMap<Slice, Prices>();
  return (slice) => {
    let prices = known.get(slice);
    if (prices === undefined) {
      prices = parse(slice);
      known.set(slice, prices);
    }
    return prices;
  };
}

const gasPricesOf = parsedOnce(parseGasPrices);
const forwardPricesOf = parsedOnce(parseForwardPrices);
const storagePricesOf = parsedOnce(parseStoragePrices);

export function gasPrices(vm: Machine, masterchain: boolean): GasPrices {
  return gasPricesOf(vm.asSlice(unpackedConfig(vm, Unpacked.gasPrices + (masterchain ? 0 : 1))));
}

export function forwardPrices(vm: Machine, masterchain: boolean): ForwardPrices {
  return forwardPricesOf(vm.asSlice(unpackedConfig(vm, Unpacked.forwardPrices + (masterchain ? 0 : 1))));
}

/** An entry of the unpacked config, or null where it is anything but a slice. */
export function optionalConfig(vm: Machine, index: number): Slice | null {
  const entry = vm.resolve(unpackedConfig(vm, index));
  return entry instanceof Slice ? entry : null;
}

/** Null where storage is free. */
export function storagePrices(vm: Machine): StoragePrices | null {
  const entry = optionalConfig(vm, Unpacked.storagePrices);
  return entry === null ? null : storagePricesOf(entry);
}

/** An amount of gas, bits, cells or seconds. */
function popQuantity(vm: Machine): bigint {
  const value = vm.popIntOrNan();
  if (value === NAN || value < 0n || value > MAX_QUANTITY) throw new TvmException(Exit.rangeCheck);
  return value;
}

/** An instruction that takes `operands` values under a flag for the masterchain. */
function fee(
  encoding: string,
  name: string,
  operands: number,
  compute: (vm: Machine, masterchain: boolean) => bigint,
): Instruction {
  return instruction(encoding, name, (vm) => {
    vm.needDepth(operands + 1);
    vm.pushInt(compute(vm, vm.popBool()));
  });
}

function forward(vm: Machine, masterchain: boolean, withLump: boolean): bigint {
  const bits = popQuantity(vm);
  const cells = popQuantity(vm);
  const prices = forwardPrices(vm, masterchain);
  return forwardFee(prices, cells, bits) - (withLump ? 0n : prices.lumpPrice);
}

export const FEE_INSTRUCTIONS: readonly Instruction[] = [
  fee('F836', 'GETGASFEE', 1, (vm, masterchain) => {
    const gas = popQuantity(vm);
    return gasFee(gasPrices(vm, masterchain), gas);
  }),
  fee('F837', 'GETSTORAGEFEE', 3, (vm, masterchain) => {
    const seconds = popQuantity(vm);
    const bits = popQuantity(vm);
    const cells = popQuantity(vm);
    const prices = storagePrices(vm);
    return prices === null ? 0n : toNanotons(storageRate(prices, masterchain, cells, bits) * seconds);
  }),
  fee('F838', 'GETFORWARDFEE', 2, (vm, masterchain) => forward(vm, masterchain, true)),
  fee('F83A', 'GETORIGINALFWDFEE', 1, (vm, masterchain) => {
    const carried = vm.popInt();
    if (carried < 0n) throw new TvmException(Exit.rangeCheck, 'fwd_fee is negative');
    return originalForwardFee(forwardPrices(vm, masterchain), carried);
  }),
  fee('F83B', 'GETGASFEESIMPLE', 1, (vm, masterchain) =>
    toNanotons(popQuantity(vm) * gasPrices(vm, masterchain).gasPrice),
  ),
  fee('F83C', 'GETFORWARDFEESIMPLE', 2, (vm, masterchain) => forward(vm, masterchain, false)),
];
