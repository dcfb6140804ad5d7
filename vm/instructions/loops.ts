// Loops. The END forms take the rest of the code for their body, and the BRK forms can be left through c1.
import { Again, type Continuation, Ordinary, Repeat, returningTo, Until, While } from '../continuations';
import { type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import { captureWithBothExits, captureWithC0 } from './capture';

const popRounds = (vm: Machine): number => vm.popSmallInt(2 ** 31 - 1, -(2 ** 31));

/** What runs after the loop. */
export function afterLoop(vm: Machine, after: Continuation, breakable: boolean): Continuation {
  if (!breakable) return after;
  vm.c1 = after.withSaved(1, vm.c1).withSaved(0, vm.c0);
  return vm.c1;
}

function startUntil(vm: Machine, body: Continuation, after: Continuation): void {
  vm.jump(returningTo(vm, body, new Until(body, after)));
}

function startWhile(vm: Machine, condition: Continuation, body: Continuation, after: Continuation): void {
  vm.jump(returningTo(vm, condition, new While(condition, body, after)));
}

type Loop = (vm: Machine, breakable: boolean) => void;

/** In the order of their opcodes. */
const LOOPS: Readonly<Record<string, Loop>> = {
  REPEAT(vm, breakable) {
    vm.needDepth(2);
    const body = vm.popContinuation();
    const rounds = popRounds(vm);
    if (rounds > 0) vm.jump(new Repeat(body, afterLoop(vm, captureWithC0(vm), breakable), rounds));
  },
  REPEATEND(vm, breakable) {
    const rounds = popRounds(vm);
    if (rounds > 0) vm.jump(new Repeat(new Ordinary(vm.pc), afterLoop(vm, vm.c0, breakable), rounds));
    else vm.return();
  },
  UNTIL: (vm, breakable) => startUntil(vm, vm.popContinuation(), afterLoop(vm, captureWithC0(vm), breakable)),
  UNTILEND: (vm, breakable) => startUntil(vm, new Ordinary(vm.pc), afterLoop(vm, vm.c0, breakable)),
  WHILE(vm, breakable) {
    vm.needDepth(2);
    const body = vm.popContinuation();
    startWhile(vm, vm.popContinuation(), body, afterLoop(vm, captureWithC0(vm), breakable));
  },
  WHILEEND: (vm, breakable) =>
    startWhile(vm, vm.popContinuation(), new Ordinary(vm.pc), afterLoop(vm, vm.c0, breakable)),
  AGAIN(vm, breakable) {
    if (breakable) vm.c1 = captureWithBothExits(vm);
    vm.jump(new Again(vm.popContinuation()));
  },
  AGAINEND(vm, breakable) {
    if (breakable) {
      vm.c0 = vm.c0.withSaved(1, vm.c1);
      vm.c1 = vm.c0;
    }
    vm.jump(new Again(new Ordinary(vm.pc)));
  },
};

export const LOOP_INSTRUCTIONS: readonly Instruction[] = Object.entries(LOOPS).flatMap(([name, loop], i) => {
  const digit = (4 + i).toString(16).toUpperCase();
  return [
    instruction(`E${digit}`, name, (vm) => loop(vm, false)),
    instruction(`E31${digit}`, `${name}BRK`, (vm) => loop(vm, true)),
  ];
});
