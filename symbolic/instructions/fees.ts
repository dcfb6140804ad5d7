import { Exit, TvmException } from '../../vm/errors';
import type { ForwardPrices } from '../../vm/fees';
import { forwardPrices, gasPrices, MAX_QUANTITY, storagePrices } from '../../vm/instructions/fee';
import { Unpacked, unpackedConfig } from '../../vm/parameters';
import { Reader } from '../cells/reader';
import {
  add,
  atMost,
  divide,
  type Int,
  int,
  is,
  maximum,
  multiply,
  offset,
  scale,
  shiftLeft,
  shiftRight,
  ZERO,
} from '../terms';
import { SymbolicSlice } from '../values';
import { on, type SymbolicHandler } from './handler';
import type { SymbolicOperands } from './operands';

const STORAGE_PRICES_TAG = 0xcc;

function toNanotons(price: Int): Int {
  return shiftRight(offset(price, 0xffff), 16);
}

/** Without the lump price. */
export function sizeFee(prices: ForwardPrices, cells: Int, bits: Int): Int {
  return toNanotons(add(scale(cells, prices.cellPrice), scale(bits, prices.bitPrice)));
}

function popQuantity(vm: SymbolicOperands): Int {
  return vm.popBounded(MAX_QUANTITY);
}

/** The prices of a bit and of a cell, which depend on the time. */
function storageRates(vm: SymbolicOperands, masterchain: boolean): Int[] {
  const entry = unpackedConfig(vm, Unpacked.storagePrices);
  if (!(entry instanceof SymbolicSlice)) {
    const prices = storagePrices(vm);
    if (prices === null) return [ZERO, ZERO];
    return (
      masterchain ? [prices.masterchainBitPrice, prices.masterchainCellPrice] : [prices.bitPrice, prices.cellPrice]
    ).map(int);
  }
  const reader = new Reader(vm.path, entry.content);
  if (!reader.has(8 + 32 + 4 * 64)) throw new TvmException(Exit.cellUnderflow);
  vm.require(is(reader.uint(8), STORAGE_PRICES_TAG), Exit.cellUnderflow);
  reader.take(masterchain ? 32 + 2 * 64 : 32);
  return [reader.uint(64), reader.uint(64)];
}

function fee(
  name: string,
  operands: number | 'always',
  compute: (vm: SymbolicOperands, masterchain: boolean) => Int,
): SymbolicHandler {
  return on(name, operands, (vm) => {
    if (operands === 'always') vm.needDepth(4);
    vm.pushResult(compute(vm, vm.popBool()));
  });
}

function forward(vm: SymbolicOperands, masterchain: boolean, withLump: boolean): Int {
  const [bits, cells] = [popQuantity(vm), popQuantity(vm)];
  const prices = forwardPrices(vm, masterchain);
  return offset(sizeFee(prices, cells, bits), withLump ? prices.lumpPrice : 0n);
}

export const FEE_HANDLERS: readonly SymbolicHandler[] = [
  fee('GETGASFEE', 2, (vm, masterchain) => {
    const gas = popQuantity(vm);
    const { flatGasLimit, flatGasPrice, gasPrice } = gasPrices(vm, masterchain);
    const beyond = offset(gas, -flatGasLimit);
    const paid = vm.path.facts.truth(atMost(ZERO, beyond)) ? beyond : maximum(beyond, ZERO);
    return offset(toNanotons(scale(paid, gasPrice)), flatGasPrice);
  }),
  fee('GETSTORAGEFEE', 'always', (vm, masterchain) => {
    const [seconds, bits, cells] = [popQuantity(vm), popQuantity(vm), popQuantity(vm)];
    const [bitPrice, cellPrice] = storageRates(vm, masterchain);
    return toNanotons(add(multiply(multiply(cells, seconds), cellPrice), multiply(multiply(bits, seconds), bitPrice)));
  }),
  fee('GETFORWARDFEE', 3, (vm, masterchain) => forward(vm, masterchain, true)),
  fee('GETFORWARDFEESIMPLE', 3, (vm, masterchain) => forward(vm, masterchain, false)),
  fee('GETORIGINALFWDFEE', 2, (vm, masterchain) => {
    const carried = vm.popTerm();
    vm.require(atMost(ZERO, carried), Exit.rangeCheck);
    return divide(shiftLeft(carried, 16), int(0x10000n - forwardPrices(vm, masterchain).firstFraction));
  }),
  fee('GETGASFEESIMPLE', 2, (vm, masterchain) =>
    toNanotons(scale(popQuantity(vm), gasPrices(vm, masterchain).gasPrice)),
  ),
];
