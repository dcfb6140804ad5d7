import { Builder } from '../../cells/builder';
import type { Term } from '../crypto/bls-group';
import { allBytes, firstBytes } from '../crypto/bytes';
import { bls } from '../crypto/lazy';
import { type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';

const ORDER = 0x73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000001n;
export const G1_BYTES = 48;
export const G2_BYTES = 96;

interface GroupPrices {
  readonly add: number;
  readonly negate: number;
  readonly multiply: number;
  readonly map: number;
  readonly inGroup: number;
  readonly sumOfProducts: (count: number) => number;
}

/** `shrinking` is divided by the logarithm of the number of terms. */
function sumPrice(base: number, eachTerm: number, shrinking: number): GroupPrices['sumOfProducts'] {
  return (count) => base + count * eachTerm + Math.floor((count * shrinking) / Math.max(4, 31 - Math.clz32(count)));
}

export const GROUP_PRICES: Readonly<Record<'G1' | 'G2', GroupPrices>> = {
  G1: { add: 3900, negate: 750, multiply: 5200, map: 2350, inGroup: 2950, sumOfProducts: sumPrice(11_375, 630, 8820) },
  G2: {
    add: 6100,
    negate: 1550,
    multiply: 10_550,
    map: 7950,
    inGroup: 4250,
    sumOfProducts: sumPrice(30_388, 1280, 22_840),
  },
};

export const SIGNATURE_PRICES = {
  verify: 61_000,
  aggregate: (count: number): number => count * 4350 - 2650,
  pairing: (count: number): number => 20_000 + count * 11_800,
} as const;

function popBytes(vm: Machine, length: number): Buffer {
  return firstBytes(vm.popSlice(), length);
}

function pushBytes(vm: Machine, bytes: Uint8Array): void {
  vm.push(new Builder().storeBytes(bytes).toSlice());
}

/** How many groups of `size` values follow. */
function popCount(vm: Machine, size: number, min = 0): number {
  return vm.popSmallInt(Math.trunc((vm.stack.length - 1) / size), min);
}

/** The deepest comes first. */
function popList<Item>(count: number, popOne: () => Item): Item[] {
  return Array.from({ length: count }, popOne).reverse();
}

function priced(encoding: string, name: string, depth: number, gas: number, run: (vm: Machine) => void): Instruction {
  return instruction(encoding, name, (vm) => {
    vm.needDepth(depth);
    vm.charge(gas);
    run(vm);
  });
}

function groupInstructions(prefix: string, name: 'G1' | 'G2', length: number): Instruction[] {
  const gas = GROUP_PRICES[name];
  const zero = Buffer.alloc(length).fill(0xc0, 0, 1);
  const popTerm = (vm: Machine): Term => {
    const factor = vm.popInt();
    return [popBytes(vm, length), factor];
  };
  return [
    priced(`${prefix}0`, `BLS_${name}_ADD`, 2, gas.add, (vm) => {
      pushBytes(vm, bls()[name].sum(popList(2, () => popBytes(vm, length))));
    }),
    priced(`${prefix}1`, `BLS_${name}_SUB`, 2, gas.add, (vm) => {
      const [left, right] = popList(2, () => popBytes(vm, length));
      pushBytes(vm, bls()[name].sum([bls()[name].negate(right), left]));
    }),
    priced(`${prefix}2`, `BLS_${name}_NEG`, 0, gas.negate, (vm) =>
      pushBytes(vm, bls()[name].negate(popBytes(vm, length))),
    ),
    priced(`${prefix}3`, `BLS_${name}_MUL`, 2, gas.multiply, (vm) => pushBytes(vm, bls()[name].multiply(popTerm(vm)))),
    instruction(`${prefix}4`, `BLS_${name}_MULTIEXP`, (vm) => {
      const count = popCount(vm, 2);
      vm.charge(gas.sumOfProducts(count));
      pushBytes(vm, bls()[name].sumOfProducts(popList(count, () => popTerm(vm))));
    }),
    instruction(`${prefix}5`, `BLS_${name}_ZERO`, (vm) => pushBytes(vm, zero)),
    priced(`${prefix}6`, `BLS_MAP_TO_${name}`, 0, gas.map, (vm) =>
      pushBytes(vm, bls()[name].map(popBytes(vm, length))),
    ),
    priced(`${prefix}7`, `BLS_${name}_INGROUP`, 0, gas.inGroup, (vm) => {
      vm.pushBool(bls()[name].member(popBytes(vm, length)) !== null);
    }),
    instruction(`${prefix}8`, `BLS_${name}_ISZERO`, (vm) => vm.pushBool(popBytes(vm, length).equals(zero))),
  ];
}

function popKeyAndMessage(vm: Machine): [Buffer, Buffer] {
  const message = allBytes(vm.popSlice(), 'message');
  return [popBytes(vm, G1_BYTES), message];
}

export const BLS_INSTRUCTIONS: readonly Instruction[] = [
  priced('F93000', 'BLS_VERIFY', 3, SIGNATURE_PRICES.verify, (vm) => {
    const signature = popBytes(vm, G2_BYTES);
    vm.pushBool(bls().verifyEach([popKeyAndMessage(vm)], signature));
  }),
  instruction('F93001', 'BLS_AGGREGATE', (vm) => {
    const count = popCount(vm, 1, 1);
    vm.charge(SIGNATURE_PRICES.aggregate(count));
    pushBytes(vm, bls().G2.sum(popList(count, () => popBytes(vm, G2_BYTES))));
  }),
  instruction('F93002', 'BLS_FASTAGGREGATEVERIFY', (vm) => {
    vm.needDepth(3);
    const signature = vm.popSlice();
    const message = vm.popSlice();
    const count = popCount(vm, 1);
    vm.charge(58_000 + count * 3000);
    const keys = popList(count, () => popBytes(vm, G1_BYTES));
    vm.pushBool(bls().verifyAll(keys, allBytes(message, 'message'), firstBytes(signature, G2_BYTES)));
  }),
  instruction('F93003', 'BLS_AGGREGATEVERIFY', (vm) => {
    vm.needDepth(2);
    const signature = vm.popSlice();
    const count = popCount(vm, 2);
    vm.charge(38_500 + count * 22_500);
    const signed = popList(count, () => popKeyAndMessage(vm));
    vm.pushBool(bls().verifyEach(signed, firstBytes(signature, G2_BYTES)));
  }),
  ...groupInstructions('F9301', 'G1', G1_BYTES),
  ...groupInstructions('F9302', 'G2', G2_BYTES),
  instruction('F93030', 'BLS_PAIRING', (vm) => {
    const count = popCount(vm, 2);
    vm.charge(SIGNATURE_PRICES.pairing(count));
    const pairs = popList(count, (): [Buffer, Buffer] => {
      const second = popBytes(vm, G2_BYTES);
      return [popBytes(vm, G1_BYTES), second];
    });
    vm.pushBool(bls().pairing(pairs));
  }),
  instruction('F93031', 'BLS_PUSHR', (vm) => vm.push(ORDER)),
];
