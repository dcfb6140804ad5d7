import { Exit, TvmException } from '../../vm/errors';
import { setSeed } from '../../vm/instructions/random';
import { Parameter, parameter } from '../../vm/parameters';
import { NAN } from '../../vm/values';
import { Content } from '../cells/content';
import { fixed } from '../cells/pieces';
import { type Int, lowBits, multiply, shiftRight } from '../terms';
import { intValue } from '../values';
import { on, type SymbolicHandler } from './handler';
import { asUint256 } from './hashes';
import type { SymbolicOperands } from './operands';

const SHA_512 = 1;

function seedOf(vm: SymbolicOperands): Int {
  const seed = parameter(vm, Parameter.randomSeed);
  if (seed === NAN) throw new TvmException(Exit.rangeCheck);
  return asUint256(vm, vm.asTerm(seed));
}

function draw(vm: SymbolicOperands): Int {
  const hash = vm.world.dataHash(new Content([fixed(256, seedOf(vm))]), SHA_512);
  setSeed(vm, intValue(shiftRight(hash, 256)));
  return lowBits(hash, 256);
}

export const RANDOM_HANDLERS: readonly SymbolicHandler[] = [
  on('RANDU256', 'always', (vm) => vm.pushTerm(draw(vm))),
  on('RAND', 'always', (vm) => vm.pushTerm(shiftRight(multiply(vm.popTerm(), draw(vm)), 256))),
  on('SETRAND', 1, (vm) => setSeed(vm, intValue(asUint256(vm, vm.popTerm())))),
  on('ADDRAND', 'always', (vm) => {
    const added = asUint256(vm, vm.popTerm());
    setSeed(vm, intValue(vm.world.dataHash(new Content([fixed(256, seedOf(vm)), fixed(256, added)]))));
  }),
];
