import { Exit, TvmException } from '../../vm/errors';
import { Gas } from '../../vm/gas';
import { chargeSignatureCheck } from '../../vm/instructions/signature';
import { NAN } from '../../vm/values';
import { Content, cellOf } from '../cells/content';
import { fixed } from '../cells/pieces';
import type { SymbolicMachine } from '../machine/symbolic-machine';
import { fitsWidth, type Int, is, lowBits } from '../terms';
import { on, type SymbolicHandler } from './handler';

function popWholeBytes(vm: SymbolicMachine): Content {
  const content = vm.popContent();
  vm.require(is(lowBits(content.length, 3), 0), Exit.cellUnderflow);
  return new Content(content.pieces, [], content.length);
}

/** Undefined for NaN. */
function popTermOrNan(vm: SymbolicMachine): Int | undefined {
  const value = vm.pop();
  return value === NAN ? undefined : vm.asTerm(value);
}

function asUint256(vm: SymbolicMachine, term: Int | undefined): Int {
  if (term === undefined) throw new TvmException(Exit.rangeCheck);
  vm.require(fitsWidth(term, 256, false), Exit.rangeCheck);
  return term;
}

function checkSignature(vm: SymbolicMachine, fromSlice: boolean): void {
  vm.needDepth(3);
  const key = popTermOrNan(vm);
  const signature = vm.popReader();
  const message = fromSlice ? popWholeBytes(vm) : new Content([fixed(256, asUint256(vm, popTermOrNan(vm)))]);
  if (!signature.has(512)) throw new TvmException(Exit.cellUnderflow);
  const checkedKey = asUint256(vm, key);
  chargeSignatureCheck(vm);
  vm.pushFlag(vm.world.checkSignature(message, signature.uint(512), checkedKey));
}

// These run on concrete operands too, so that a hash of something unknown can be told apart from theirs.
export const HASH_HANDLERS: readonly SymbolicHandler[] = [
  on('HASHCU', 'always', (vm) => vm.pushTerm(vm.world.cellHash(vm.popAnyCell()))),
  on('HASHSU', 'always', (vm) => {
    const content = vm.popContent();
    vm.charge(Gas.cellCreate);
    vm.pushTerm(vm.world.cellHash(cellOf(content)));
  }),
  on('HASHBU', 'always', (vm) => vm.pushTerm(vm.world.cellHash(cellOf(vm.popBuilderContent())))),
  on('SHA256U', 'always', (vm) => vm.pushTerm(vm.world.dataHash(popWholeBytes(vm)))),
  on('CHKSIGNU', 'always', (vm) => checkSignature(vm, false)),
  on('CHKSIGNS', 'always', (vm) => checkSignature(vm, true)),
];
