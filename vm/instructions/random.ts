import { createHash } from 'node:crypto';
import { hashToInt, sha256 } from '../../cells/sha256';
import { bytesToInt, checkUint256, intToBytes } from '../crypto/bytes';
import { type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import { Parameter, parameter, parameters, withItem } from '../parameters';
import type { Value } from '../values';

function seedOf(vm: Machine): bigint {
  return checkUint256(vm.asIntOrNan(parameter(vm, Parameter.randomSeed)), 'random seed', 'out of range');
}

export function setSeed(vm: Machine, seed: Value): void {
  vm.c7 = withItem(vm, vm.c7, 0, withItem(vm, parameters(vm), Parameter.randomSeed, seed));
}

function draw(vm: Machine): bigint {
  const hash = createHash('sha512')
    .update(intToBytes(seedOf(vm)))
    .digest();
  setSeed(vm, bytesToInt(hash));
  return bytesToInt(hash, 32);
}

function popSeed(vm: Machine): bigint {
  return checkUint256(vm.popInt(), 'new random seed', 'out of range');
}

export const RANDOM_INSTRUCTIONS: readonly Instruction[] = [
  instruction('F810', 'RANDU256', (vm) => vm.push(draw(vm))),
  instruction('F811', 'RAND', (vm) => vm.push((vm.popInt() * draw(vm)) >> 256n)),
  instruction('F814', 'SETRAND', (vm) => setSeed(vm, popSeed(vm))),
  instruction('F815', 'ADDRAND', (vm) => {
    const added = popSeed(vm);
    setSeed(vm, hashToInt(sha256(intToBytes((seedOf(vm) << 256n) | added, 64))));
  }),
];
