// Null and tuples. Making or unpacking a tuple costs 1 gas for each item.
import { Exit, TvmException } from '../errors';
import { type Details, type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import { MAX_TUPLE_LENGTH, type Tuple, type Value } from '../values';
import { withArgument } from './declarations';

const MAX_INDEX = MAX_TUPLE_LENGTH - 1;

function tupleItem(tuple: Tuple, index: number): Value {
  if (index >= tuple.length) throw new TvmException(Exit.rangeCheck, 'tuple index out of range');
  return tuple[index];
}

function pushNewTuple(vm: Machine, tuple: Tuple): void {
  vm.charge(tuple.length);
  vm.push(tuple);
}

function popMaybeTuple(vm: Machine): Tuple | null {
  const value = vm.pop();
  return vm.isNull(value) ? null : vm.asTuple(value);
}

function pack(vm: Machine, length: number): void {
  vm.needDepth(length);
  pushNewTuple(vm, vm.popMany(length));
}

function unpack(vm: Machine, tuple: Tuple, count: number): void {
  for (let i = 0; i < count; i++) vm.push(tuple[i]);
  vm.charge(count);
}

function explode(vm: Machine, maxLength: number): void {
  const tuple = vm.popTuple(maxLength);
  unpack(vm, tuple, tuple.length);
  vm.pushNumber(tuple.length);
}

function setItem(vm: Machine, index: number): void {
  vm.needDepth(2);
  const value = vm.pop();
  const tuple = vm.popTuple();
  tupleItem(tuple, index);
  pushNewTuple(vm, tuple.with(index, value));
}

/** Grows the tuple with nulls as far as it must. */
function setItemQuietly(vm: Machine, index: number): void {
  vm.needDepth(2);
  const value = vm.pop();
  const tuple = popMaybeTuple(vm);
  if (index >= (tuple?.length ?? 0) && vm.isNull(value)) {
    vm.push(tuple);
    return;
  }
  const changed = tuple?.slice() ?? [];
  while (changed.length < index) changed.push(null);
  changed[index] = value;
  pushNewTuple(vm, changed);
}

/** An instruction with its number in the code, and its twin that pops the number off at least `depth` entries. */
function fixedAndVariable(
  digit: number,
  name: string,
  { depth, max }: { depth: number; max: number },
  run: (vm: Machine, n: number) => void,
): Instruction[] {
  const popping = (vm: Machine): void => {
    vm.needDepth(depth);
    run(vm, vm.popSmallInt(max));
  };
  return [
    instruction(`6F${digit}:4`, name, run, withArgument(name)),
    instruction(`6F8${digit}`, name.replace(/Q?$/, 'VAR$&'), popping),
  ];
}

/** Two bits for each index, outermost first. */
const indicesOf = (args: number, count: number): number[] =>
  Array.from({ length: count }, (_, i) => (args >> (2 * (count - 1 - i))) & 3);

function nestedIndex(encoding: string, count: number): Instruction {
  const run = (vm: Machine, args: number): void => {
    let value: Value = vm.popTuple();
    for (const index of indicesOf(args, count)) {
      if (!vm.isTuple(value) || value.length > MAX_TUPLE_LENGTH) {
        throw new TvmException(Exit.typeCheck, 'intermediate value is not a tuple');
      }
      value = tupleItem(value, index);
    }
    vm.push(value);
  };
  const details: Details = withArgument(`INDEX${count}`, (args) => indicesOf(args, count).join(','));
  return instruction(encoding, `INDEX${count}`, run, details);
}

/** Puts nulls under a flag, or under the value below it too, where the flag has a given truth. */
function nullInsertion(mode: number): Instruction {
  const when = (mode & 1) === 0;
  const passesValue = (mode & 2) !== 0;
  const twice = (mode & 4) !== 0;
  const name = `NULL${passesValue ? 'ROTR' : 'SWAP'}${when ? 'IF' : 'IFNOT'}${twice ? '2' : ''}`;
  return instruction(`6FA${mode}`, name, (vm) => {
    vm.needDepth(passesValue ? 2 : 1);
    const flag = vm.stack[vm.stack.length - 1];
    if (vm.popBool() === when) {
      const passed = passesValue ? vm.pop() : undefined;
      vm.push(null);
      if (twice) vm.push(null);
      if (passed !== undefined) vm.push(passed);
    }
    vm.push(flag);
  });
}

const LENGTH = { depth: 2, max: MAX_TUPLE_LENGTH };
const READ_INDEX = { depth: 2, max: MAX_INDEX };
const WRITE_INDEX = { depth: 3, max: MAX_INDEX };

export const TUPLE_INSTRUCTIONS: readonly Instruction[] = [
  instruction('6D', 'PUSHNULL', (vm) => vm.push(null)),
  instruction('6E', 'ISNULL', (vm) => vm.pushBool(vm.isNull(vm.pop()))),
  ...fixedAndVariable(0, 'TUPLE', { ...LENGTH, depth: 1 }, pack),
  ...fixedAndVariable(1, 'INDEX', READ_INDEX, (vm, index) => vm.push(tupleItem(vm.popTuple(), index))),
  ...fixedAndVariable(2, 'UNTUPLE', LENGTH, (vm, n) => unpack(vm, vm.popTuple(n, n), n)),
  ...fixedAndVariable(3, 'UNPACKFIRST', LENGTH, (vm, n) => unpack(vm, vm.popTuple(MAX_TUPLE_LENGTH, n), n)),
  ...fixedAndVariable(4, 'EXPLODE', LENGTH, explode),
  ...fixedAndVariable(5, 'SETINDEX', WRITE_INDEX, setItem),
  ...fixedAndVariable(6, 'INDEXQ', READ_INDEX, (vm, index) => vm.push(popMaybeTuple(vm)?.[index] ?? null)),
  ...fixedAndVariable(7, 'SETINDEXQ', WRITE_INDEX, setItemQuietly),
  instruction('6F88', 'TLEN', (vm) => vm.pushNumber(vm.popTuple().length)),
  instruction('6F89', 'QTLEN', (vm) => {
    const value = vm.pop();
    vm.pushNumber(vm.isTuple(value) ? value.length : -1);
  }),
  instruction('6F8A', 'ISTUPLE', (vm) => vm.pushBool(vm.isTuple(vm.pop()))),
  instruction('6F8B', 'LAST', (vm) => {
    const tuple = vm.popTuple(MAX_TUPLE_LENGTH, 1);
    vm.push(tuple[tuple.length - 1]);
  }),
  instruction('6F8C', 'TPUSH', (vm) => {
    vm.needDepth(2);
    const value = vm.pop();
    pushNewTuple(vm, [...vm.popTuple(MAX_TUPLE_LENGTH - 1), value]);
  }),
  instruction('6F8D', 'TPOP', (vm) => {
    const tuple = vm.popTuple(MAX_TUPLE_LENGTH, 1);
    pushNewTuple(vm, tuple.slice(0, -1));
    vm.push(tuple[tuple.length - 1]);
  }),
  ...Array.from({ length: 8 }, (_, mode) => nullInsertion(mode)),
  nestedIndex('6FB:4', 2),
  nestedIndex('6FC/10:6', 3),
];
