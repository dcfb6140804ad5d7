import { type Continuation, NO_CLOSURE, PushInt } from '../continuations';
import { Exit, TvmException } from '../errors';
import { type Details, type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import type { Value } from '../values';
import { captureWithBothExits } from './capture';
import { countOrAll, highNibble, withArgument } from './declarations';

/** No stack is this deep, so entering a continuation that wants it is a stack underflow. */
const UNSATISFIABLE_COUNT = 2 ** 30;

function withValues(vm: Machine, target: Continuation, values: readonly Value[]): Continuation {
  const { stack, argumentCount, saved } = target.closure;
  if (argumentCount >= 0 && argumentCount < values.length) {
    throw new TvmException(Exit.stackOverflow, 'too many arguments copied into a closure continuation');
  }
  vm.chargeStack(stack.length + values.length);
  const wanted = argumentCount < 0 ? argumentCount : argumentCount - values.length;
  return target.withControl(target.savedC0, { stack: stack.concat(values), argumentCount: wanted, saved });
}

function withArgumentCount(target: Continuation, count: number): Continuation {
  const before = target.closure.argumentCount;
  const argumentCount = before < 0 ? count : before > count ? UNSATISFIABLE_COUNT : before;
  return target.withControl(target.savedC0, { ...target.closure, argumentCount });
}

/** Moves `copied` values into the continuation on top, which then takes `more`, or any number for -1. */
function setArguments(vm: Machine, copied: number, more: number): void {
  vm.needDepth(copied + 1);
  let target = vm.popContinuation();
  if (copied > 0) target = withValues(vm, target, vm.popMany(copied));
  vm.push(more < 0 ? target : withArgumentCount(target, more));
}

/** Moves all but the top `kept` values into c0. */
function returnArguments(vm: Machine, kept: number): void {
  vm.needDepth(kept);
  const rest = vm.stack;
  if (rest.length === kept) return;
  vm.stack = vm.popMany(kept);
  vm.c0 = withValues(vm, vm.c0, rest);
}

function blessWithArguments(vm: Machine, copied: number, more: number): void {
  vm.needDepth(copied + 1);
  const code = vm.popCode();
  const stack = vm.popMany(copied);
  vm.chargeStack(copied);
  vm.push(code.withControl(null, { stack, argumentCount: more, saved: NO_CLOSURE.saved }));
}

type TakesCounts = (vm: Machine, copied: number, more: number) => void;

function withPoppedCounts(vm: Machine, run: TakesCounts): void {
  vm.needDepth(2);
  const more = vm.popSmallInt(255, -1);
  run(vm, vm.popSmallInt(255), more);
}

function withFixedCounts(encoding: string, name: string, run: TakesCounts): Instruction {
  const details: Details = withArgument(name, (args) => `${highNibble(args)},${countOrAll(args)}`);
  return instruction(encoding, name, (vm, args) => run(vm, highNibble(args), countOrAll(args)), details);
}

function compose(vm: Machine, ...registers: number[]): void {
  vm.needDepth(2);
  const next = vm.popContinuation();
  vm.push(registers.reduce((target, register) => target.withSaved(register, next), vm.popContinuation()));
}

export const CLOSURE_INSTRUCTIONS: readonly Instruction[] = [
  withFixedCounts('EC:8', 'SETCONTARGS', setArguments),
  instruction('ED0:4', 'RETURNARGS', returnArguments, withArgument('RETURNARGS')),
  instruction('ED10', 'RETURNVARARGS', (vm) => returnArguments(vm, vm.popSmallInt(255))),
  instruction('ED11', 'SETCONTVARARGS', (vm) => withPoppedCounts(vm, setArguments)),
  instruction('ED12', 'SETNUMVARARGS', (vm) => {
    vm.needDepth(2);
    setArguments(vm, 0, vm.popSmallInt(255, -1));
  }),
  instruction('ED1E', 'BLESS', (vm) => vm.push(vm.popCode())),
  instruction('ED1F', 'BLESSVARARGS', (vm) => withPoppedCounts(vm, blessWithArguments)),
  withFixedCounts('EE:8', 'BLESSARGS', blessWithArguments),
  instruction('EDF0', 'BOOLAND', (vm) => compose(vm, 0)),
  instruction('EDF1', 'BOOLOR', (vm) => compose(vm, 1)),
  instruction('EDF2', 'COMPOSBOTH', (vm) => compose(vm, 0, 1)),
  instruction('EDF3', 'ATEXIT', (vm) => {
    vm.c0 = vm.popContinuation().withSaved(0, vm.c0);
  }),
  instruction('EDF4', 'ATEXITALT', (vm) => {
    vm.c1 = vm.popContinuation().withSaved(1, vm.c1);
  }),
  instruction('EDF5', 'SETEXITALT', (vm) => {
    vm.c1 = vm.popContinuation().withSaved(0, vm.c0).withSaved(1, vm.c1);
  }),
  instruction('EDF6', 'THENRET', (vm) => vm.push(vm.popContinuation().withSaved(0, vm.c0))),
  instruction('EDF7', 'THENRETALT', (vm) => vm.push(vm.popContinuation().withSaved(0, vm.c1))),
  instruction('EDF8', 'INVERT', (vm) => {
    [vm.c0, vm.c1] = [vm.c1, vm.c0];
  }),
  instruction('EDF9', 'BOOLEVAL', (vm) => {
    const target = vm.popContinuation();
    const rest = captureWithBothExits(vm);
    vm.c0 = new PushInt(-1n, rest);
    vm.c1 = new PushInt(0n, rest);
    vm.jump(target);
  }),
  instruction('EDFA', 'SAMEALT', (vm) => {
    vm.c1 = vm.c0;
  }),
  instruction('EDFB', 'SAMEALTSAVE', (vm) => {
    vm.c0 = vm.c0.withSaved(1, vm.c1);
    vm.c1 = vm.c0;
  }),
];
