// The tuple in the first entry of c7, through which a contract sees its transaction and the config.
import { Exit, TvmException } from './errors';
import type { Machine } from './machine';
import { MAX_TUPLE_LENGTH, type Tuple, type Value } from './values';

export const Parameter = {
  now: 3,
  randomSeed: 6,
  balance: 7,
  address: 8,
  config: 9,
  code: 10,
  incomingValue: 11,
  storageFees: 12,
  previousBlocks: 13,
  unpackedConfig: 14,
  duePayment: 15,
  precompiledGas: 16,
  incomingMessage: 17,
} as const;

/** Entries of the unpacked config. Each masterchain entry has that of the other chains after it. */
export const Unpacked = { storagePrices: 0, globalId: 1, gasPrices: 2, forwardPrices: 4, sizeLimits: 6 } as const;

export function itemOf(tuple: Tuple, index: number): Value {
  if (index >= tuple.length) throw new TvmException(Exit.rangeCheck, 'tuple index out of range');
  return tuple[index];
}

/** A copy with `value` at `index`, padded with nulls where it has to grow. Costs 1 gas an entry. */
export function withItem(vm: Machine, tuple: Tuple, index: number, value: Value): Tuple {
  const copy = tuple.slice();
  while (copy.length < index) copy.push(null);
  copy[index] = value;
  vm.charge(copy.length);
  return copy;
}

function innerTuple(vm: Machine, value: Value): Tuple {
  if (vm.isTuple(value) && value.length <= MAX_TUPLE_LENGTH) return value;
  throw new TvmException(Exit.typeCheck, 'intermediate value is not a tuple');
}

export function parameters(vm: Machine): Tuple {
  return innerTuple(vm, itemOf(vm.c7, 0));
}

export function parameter(vm: Machine, index: number): Value {
  return itemOf(parameters(vm), index);
}

/** An entry of a parameter that is itself a tuple. */
export function parameterItem(vm: Machine, index: number, item: number): Value {
  return itemOf(innerTuple(vm, parameter(vm, index)), item);
}

export function unpackedConfig(vm: Machine, index: number): Value {
  return parameterItem(vm, Parameter.unpackedConfig, index);
}
