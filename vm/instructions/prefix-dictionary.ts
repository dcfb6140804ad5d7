import type { SetMode } from '../../cells/dictionary';
import { bitRange } from '../../cells/labels';
import { PrefixHashmap } from '../../cells/prefix-dictionary';
import type { Slice } from '../../cells/slice';
import { Exit, TvmException } from '../errors';
import { type Handler, type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import { constantDictionary, runSlice } from './dictionary-jump';
import { popHashmap } from './dictionary-operands';

function popMap(vm: Machine, depth: number): PrefixHashmap {
  const { root, keyBits } = popHashmap(vm, depth);
  return new PrefixHashmap(root, keyBits, vm);
}

function setter(mode: SetMode): Handler {
  return (vm) => {
    const map = popMap(vm, 4);
    const key = vm.popSlice();
    const stored = map.set(key, vm.popSlice(), mode);
    vm.push(map.root);
    vm.pushBool(stored);
  };
}

/** Splits the slice on the stack after the key that it starts with, and gives that key's value. */
function splitAtKey(vm: Machine, map: PrefixHashmap, pushesValue: boolean): Slice | null {
  const text = vm.popSlice().clone();
  const match = map.findPrefixOf(text);
  if (match !== null) {
    vm.push(bitRange(text, 0, match.bits));
    if (pushesValue) vm.push(match.value);
    text.skip(match.bits);
  }
  vm.push(text);
  return match === null ? null : match.value;
}

function found(value: Slice | null): Slice {
  if (value !== null) return value;
  throw new TvmException(Exit.cellUnderflow, 'cannot parse a prefix belonging to a given prefix code dictionary');
}

function jumpByKey(vm: Machine, map: PrefixHashmap): void {
  const code = splitAtKey(vm, map, false);
  if (code !== null) runSlice(vm, code, false);
}

export const PREFIX_DICTIONARY_INSTRUCTIONS: readonly Instruction[] = [
  instruction('F470', 'PFXDICTSET', setter('set')),
  instruction('F471', 'PFXDICTREPLACE', setter('replace')),
  instruction('F472', 'PFXDICTADD', setter('add')),
  instruction('F473', 'PFXDICTDEL', (vm) => {
    const map = popMap(vm, 3);
    const deleted = map.delete(vm.popSlice());
    vm.push(map.root);
    vm.pushBool(deleted);
  }),
  instruction('F4A8', 'PFXDICTGETQ', (vm) => vm.pushBool(splitAtKey(vm, popMap(vm, 3), true) !== null)),
  instruction('F4A9', 'PFXDICTGET', (vm) => found(splitAtKey(vm, popMap(vm, 3), true))),
  instruction('F4AA', 'PFXDICTGETJMP', (vm) => jumpByKey(vm, popMap(vm, 3))),
  instruction('F4AB', 'PFXDICTGETEXEC', (vm) => runSlice(vm, found(splitAtKey(vm, popMap(vm, 3), false)), true)),
  instruction(
    'F4AC/14:10',
    'PFXDICTSWITCH',
    (vm, keyBits, op) => jumpByKey(vm, new PrefixHashmap(vm.asCell(op.operand), keyBits, vm)),
    constantDictionary('PFXDICTSWITCH'),
  ),
];
