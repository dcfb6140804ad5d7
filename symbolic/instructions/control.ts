import type { Op } from '../../vm/code';
import { EXCEPTION_QUIT, Ordinary } from '../../vm/continuations';
import { Exit, OutOfGas } from '../../vm/errors';
import { bitTest } from '../../vm/instructions/branches';
import { captureWithC0, continuationOf } from '../../vm/instructions/capture';
import { afterLoop } from '../../vm/instructions/loops';
import { atMost, bitField, bool, choose, equal, fitsWidth, int, is, lessThan, nonZero, ZERO } from '../terms';
import { SymbolicInt } from '../values';
import { on, type SymbolicHandler } from './handler';
import type { SymbolicOperands } from './operands';
import { UnknownRepeat } from './unknown-repeat';

export const MAX_EXIT_CODE = 0xffff;

function repeat(vm: SymbolicOperands, toEnd: boolean, breakable: boolean): void {
  const body = toEnd ? new Ordinary(vm.pc) : vm.popContinuation();
  const count = vm.popTerm();
  vm.require(fitsWidth(count, 32, true), Exit.rangeCheck);
  if (vm.path.decide(lessThan(ZERO, count))) {
    vm.jump(new UnknownRepeat(vm.path, body, afterLoop(vm, toEnd ? vm.c0 : captureWithC0(vm), breakable), count));
  } else if (toEnd) {
    vm.return();
  }
}

/** Leaves the integer on the stack. */
function testBit(vm: SymbolicOperands, args: number): boolean {
  const { bit, set } = bitTest(args);
  return vm.path.decide(is(bitField(vm.asTerm(vm.stack[vm.stack.length - 1]), bit, 1), Number(set)));
}

/** A choice between integers needs no fork. */
function select(vm: SymbolicOperands, args: number, op: Op): void {
  if (vm.stack.slice(-3).every((value) => typeof value === 'bigint' || value instanceof SymbolicInt)) {
    const [otherwise, then, flag] = [vm.popTerm(), vm.popTerm(), nonZero(vm.popTerm())];
    const known = vm.path.facts.truth(flag);
    vm.pushTerm(choose(known === undefined ? flag : bool(known), then, otherwise));
  } else op.run(vm, args, op);
}

/** Takes each exit code on a path of its own only where it is thrown. */
function throwAnyIf(when: boolean): SymbolicHandler {
  return on(when ? 'THROWANYIF' : 'THROWANYIFNOT', 2, (vm) => {
    const throws = vm.popBool() === when;
    const code = vm.popBounded(MAX_EXIT_CODE);
    if (!throws) return;
    // A trial that ends here has no use for the code.
    vm.pushTerm(vm.path.isTrial && vm.c2 === EXCEPTION_QUIT ? int(MAX_EXIT_CODE) : code);
    vm.throw(vm.popSmallInt(MAX_EXIT_CODE));
  });
}

export const CONTROL_HANDLERS: readonly SymbolicHandler[] = [
  throwAnyIf(true),
  throwAnyIf(false),
  on('IFBITJMP', 2, (vm, args) => {
    const target = vm.popContinuation();
    if (testBit(vm, args)) vm.jump(target);
  }),
  on('IFBITJMPREF', 1, (vm, args, op) => {
    if (testBit(vm, args)) vm.jump(continuationOf(vm, op.operand));
  }),
  on('CONDSEL', 3, select),
  on('CONDSELCHK', 3, select),
  on('REPEAT', 2, (vm) => repeat(vm, false, false)),
  on('REPEATBRK', 2, (vm) => repeat(vm, false, true)),
  on('REPEATEND', 1, (vm) => repeat(vm, true, false)),
  on('REPEATENDBRK', 1, (vm) => repeat(vm, true, true)),
  on('SETGASLIMIT', 1, (vm) => {
    const limit = vm.popTerm();
    if (!vm.path.expect(atMost(int(vm.gasUsed), limit))) throw new OutOfGas();
    vm.setUnknownGasLimit(limit);
  }),
  on('GASCONSUMED', 'always', (vm) => {
    const { min, max } = vm.gas;
    const used = vm.path.fresh('gas', { lo: BigInt(min), hi: max.hi }, max.lo as bigint);
    vm.path.define(atMost(used, max));
    vm.world.likely.push(equal(used, max));
    vm.pushTerm(used);
  }),
];
