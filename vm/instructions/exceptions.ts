// Throwing on purpose, and catching.
import { type Handler, type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import { captureWithBothExits } from './capture';
import { highNibble, lowNibble, withArgument } from './declarations';

/** The truth of the popped flag that throws, or null where there is no flag. */
type Condition = boolean | null;

const conditionSuffix = (when: Condition): string => (when === null ? '' : when ? 'IF' : 'IFNOT');

function throwing(when: Condition): Handler {
  return (vm, code) => {
    if (when === null || vm.popBool() === when) vm.throw(code);
  };
}

/** Where `popsCode` is not set, the code is the argument of the instruction. */
function throwingWith(when: Condition, popsArgument: boolean, popsCode: boolean): Handler {
  return (vm, args) => {
    vm.needDepth(Number(when !== null) + Number(popsArgument) + Number(popsCode));
    const throws = when === null || vm.popBool() === when;
    const code = popsCode ? vm.popSmallInt(0xffff) : args;
    const argument = popsArgument ? vm.pop() : 0n;
    if (throws) vm.throw(code, argument);
  };
}

/** The short, long, ARG, ANY and ARGANY forms for one condition. */
function throwForms(when: Condition, encodings: readonly string[]): Instruction[] {
  const suffix = conditionSuffix(when);
  const [short, long, withValue, any, anyWithValue] = encodings;
  return [
    instruction(`${short}/10:6`, `THROW${suffix}_SHORT`, throwing(when), withArgument(`THROW${suffix}`)),
    instruction(`${long}/13:11`, `THROW${suffix}`, throwing(when), withArgument(`THROW${suffix}`)),
    instruction(
      `${withValue}/13:11`,
      `THROWARG${suffix}`,
      throwingWith(when, true, false),
      withArgument(`THROWARG${suffix}`),
    ),
    instruction(any, `THROWANY${suffix}`, throwingWith(when, false, true)),
    instruction(anyWithValue, `THROWARGANY${suffix}`, throwingWith(when, true, true)),
  ];
}

function tryCatch(vm: Machine, passed: number, returned: number): void {
  vm.needDepth(Math.max(passed, 0) + 2);
  const handler = vm.popContinuation();
  const body = vm.popContinuation();
  const rest = captureWithBothExits(vm, passed, returned).withSaved(2, vm.c2);
  vm.c0 = rest;
  vm.c2 = handler.withSaved(2, vm.c2).withSaved(0, rest);
  vm.jump(body);
}

export const EXCEPTION_INSTRUCTIONS: readonly Instruction[] = [
  ...throwForms(null, ['F20', 'F2C0', 'F2C8', 'F2F0', 'F2F1']),
  ...throwForms(true, ['F24', 'F2D0', 'F2D8', 'F2F2', 'F2F3']),
  ...throwForms(false, ['F28', 'F2E0', 'F2E8', 'F2F4', 'F2F5']),
  instruction('F2FF', 'TRY', (vm) => tryCatch(vm, -1, -1)),
  instruction('F3:8', 'TRYARGS', (vm, args) => tryCatch(vm, highNibble(args), lowNibble(args)), {
    text: (args) => `TRYARGS ${highNibble(args)},${lowNibble(args)}`,
  }),
];
