// Turning the rest of the running code, or a cell, into a continuation.
import type { Cell } from '../../cells/cell';
import { NO_CLOSURE, Ordinary, QUIT_0, QUIT_1 } from '../continuations';
import type { Machine } from '../machine';
import type { Value } from '../values';

export function continuationOf(vm: Machine, cell: Value): Ordinary {
  return new Ordinary(vm.loadCode(cell as Cell));
}

/** The rest of the code, which takes c0 with it. */
export function captureWithC0(vm: Machine): Ordinary {
  const rest = new Ordinary(vm.pc, vm.c0);
  vm.c0 = QUIT_0;
  return rest;
}

/**
 * The rest of the code, which takes c0, c1 and all but the top `passed` values with it, and expects `returned`
 * values. A count of -1 means the whole stack.
 */
export function captureWithBothExits(vm: Machine, passed = -1, returned = -1): Ordinary {
  let stack = NO_CLOSURE.stack;
  if (passed >= 0 && passed !== vm.stack.length) {
    stack = vm.stack;
    vm.stack = vm.popMany(passed);
    vm.chargeStack(passed);
  }
  const rest = new Ordinary(vm.pc, vm.c0, { stack, argumentCount: returned, saved: [undefined, vm.c1] });
  vm.c0 = QUIT_0;
  vm.c1 = QUIT_1;
  return rest;
}
