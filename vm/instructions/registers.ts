// The control registers, and the save lists that restore them.
import type { Continuation } from '../continuations';
import { Exit, TvmException, wrongRegisterValue } from '../errors';
import { type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import type { Value } from '../values';
import { withArgument } from './declarations';

const MISSING_REGISTER = 6;
const LAST_REGISTER = 7;

/** Up to version 13, saving a register twice is an error, except for c7. From 14 on the first value stays. */
function save(vm: Machine, target: Continuation, index: number, value: Value): Continuation {
  const checked = vm.asRegisterValue(index, value);
  if (vm.version < 14 && index !== 7 && target.saved(index) !== undefined) throw wrongRegisterValue();
  return target.withSaved(index, checked);
}

const pushRegister = (vm: Machine, index: number): void => vm.push(vm.register(index));
const popRegister = (vm: Machine, index: number): void => vm.setRegister(index, vm.asRegisterValue(index, vm.pop()));

function saveInPopped(vm: Machine, index: number): void {
  vm.needDepth(2);
  vm.push(save(vm, vm.popContinuation(), index, vm.pop()));
}

function popIndex(vm: Machine, depth: number): number {
  vm.needDepth(depth);
  const index = vm.popSmallInt(16);
  if (index === MISSING_REGISTER || index > LAST_REGISTER) {
    throw new TvmException(Exit.rangeCheck, 'control register index out of range');
  }
  return index;
}

function saveMany(vm: Machine, mask: number): void {
  if (mask & (1 << MISSING_REGISTER)) throw new TvmException(Exit.rangeCheck, 'no control register c6');
  let target = vm.popContinuation();
  for (let index = 0; index <= LAST_REGISTER; index++) {
    if (mask & (1 << index)) target = save(vm, target, index, vm.register(index));
  }
  vm.push(target);
}

/** c6 is no instruction, so c7 has a declaration of its own. */
function forEachRegister(prefix: string, name: string, run: (vm: Machine, index: number) => void): Instruction[] {
  const details = withArgument(name.replace(/^(PUSH|POP)CTR$/, '$1'), (index) => `c${index}`);
  return [
    instruction(`${prefix}:4`, name, run, { ...details, range: [0, MISSING_REGISTER - 1] }),
    instruction(`${prefix}:4`, `${name}_C7`, run, { ...details, range: [LAST_REGISTER, LAST_REGISTER] }),
  ];
}

export const REGISTER_INSTRUCTIONS: readonly Instruction[] = [
  ...forEachRegister('ED4', 'PUSHCTR', pushRegister),
  ...forEachRegister('ED5', 'POPCTR', popRegister),
  ...forEachRegister('ED6', 'SETCONTCTR', saveInPopped),
  ...forEachRegister('ED7', 'SETRETCTR', (vm, index) => {
    vm.c0 = save(vm, vm.c0, index, vm.pop());
  }),
  ...forEachRegister('ED8', 'SETALTCTR', (vm, index) => {
    vm.c1 = save(vm, vm.c1, index, vm.pop());
  }),
  ...forEachRegister('ED9', 'POPSAVE', (vm, index) => {
    const value = vm.asRegisterValue(index, vm.pop());
    vm.c0 = vm.c0.withSaved(index, vm.register(index));
    vm.setRegister(index, value);
  }),
  ...forEachRegister('EDA', 'SAVECTR', (vm, index) => {
    vm.c0 = save(vm, vm.c0, index, vm.register(index));
  }),
  ...forEachRegister('EDB', 'SAVEALTCTR', (vm, index) => {
    vm.c1 = save(vm, vm.c1, index, vm.register(index));
  }),
  ...forEachRegister('EDC', 'SAVEBOTHCTR', (vm, index) => {
    const value = vm.register(index);
    vm.c0 = vm.c0.withSaved(index, value);
    vm.c1 = vm.c1.withSaved(index, value);
  }),
  instruction('EDE0', 'PUSHCTRX', (vm) => pushRegister(vm, popIndex(vm, 1))),
  instruction('EDE1', 'POPCTRX', (vm) => popRegister(vm, popIndex(vm, 2))),
  instruction('EDE2', 'SETCONTCTRX', (vm) => saveInPopped(vm, popIndex(vm, 3))),
  instruction('EDE3:8', 'SETCONTCTRMANY', saveMany, withArgument('SETCONTCTRMANY')),
  instruction('EDE4', 'SETCONTCTRMANYX', (vm) => {
    vm.needDepth(2);
    saveMany(vm, vm.popSmallInt(255));
  }),
];
