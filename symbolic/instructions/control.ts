import { Ordinary } from '../../vm/continuations';
import { Exit, OutOfGas } from '../../vm/errors';
import { UNLIMITED_GAS } from '../../vm/gas';
import { captureWithC0 } from '../../vm/instructions/capture';
import { afterLoop } from '../../vm/instructions/loops';
import { UnknownRepeat } from '../machine/bounds';
import type { SymbolicMachine } from '../machine/symbolic-machine';
import { atMost, equal, fitsWidth, int, lessThan, ZERO } from '../terms';
import { on, type SymbolicHandler } from './handler';

function repeat(vm: SymbolicMachine, toEnd: boolean, breakable: boolean): void {
  const body = toEnd ? new Ordinary(vm.pc) : vm.popContinuation();
  const count = vm.popTerm();
  vm.require(fitsWidth(count, 32, true), Exit.rangeCheck);
  if (vm.path.decide(lessThan(ZERO, count))) {
    vm.jump(new UnknownRepeat(vm.path, body, afterLoop(vm, toEnd ? vm.c0 : captureWithC0(vm), breakable), count));
  } else if (toEnd) {
    vm.return();
  }
}

export const CONTROL_HANDLERS: readonly SymbolicHandler[] = [
  on('REPEAT', 2, (vm) => repeat(vm, false, false)),
  on('REPEATBRK', 2, (vm) => repeat(vm, false, true)),
  on('REPEATEND', 1, (vm) => repeat(vm, true, false)),
  on('REPEATENDBRK', 1, (vm) => repeat(vm, true, true)),
  // A run with less gas is the start of the run with the most, so that one stands for all of them.
  on('SETGASLIMIT', 1, (vm) => {
    const limit = vm.popTerm();
    if (!vm.path.expect(atMost(int(vm.gasUsed), limit))) throw new OutOfGas();
    vm.world.likely.push(atMost(int(vm.gasMax), limit));
    vm.setGasLimit(UNLIMITED_GAS);
  }),
  on('GASCONSUMED', 'always', (vm) => {
    const { min, max } = vm.gas;
    const used = vm.path.fresh('gas', { lo: BigInt(min), hi: max.hi }, max.lo as bigint);
    vm.path.assume(atMost(used, max));
    vm.world.likely.push(equal(used, max));
    vm.pushTerm(used);
  }),
];
