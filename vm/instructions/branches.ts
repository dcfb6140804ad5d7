// Calls, jumps and returns on a condition. Code in a reference is loaded only where it is taken.
import type { Continuation } from '../continuations';
import { Exit, TvmException } from '../errors';
import { type Handler, type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import { continuationOf } from './capture';
import { refText, withRef } from './declarations';

/** The continuation on top of a condition. */
function popBranch(vm: Machine): Continuation {
  vm.needDepth(2);
  return vm.popContinuation();
}

function callingIf(wanted: boolean): Handler {
  return (vm) => {
    const target = popBranch(vm);
    if (vm.popBool() === wanted) vm.call(target);
  };
}

function jumpingIf(wanted: boolean): Handler {
  return (vm) => {
    const target = popBranch(vm);
    if (vm.popBool() === wanted) vm.jump(target);
  };
}

function callingRefIf(wanted: boolean): Handler {
  return (vm, _, op) => {
    if (vm.popBool() === wanted) vm.call(continuationOf(vm, op.operand));
  };
}

function jumpingToRefIf(wanted: boolean): Handler {
  return (vm, _, op) => {
    if (vm.popBool() === wanted) vm.jump(continuationOf(vm, op.operand));
  };
}

function callingRefElsePopped(wanted: boolean): Handler {
  return (vm, _, op) => {
    const otherwise = popBranch(vm);
    vm.call(vm.popBool() === wanted ? continuationOf(vm, op.operand) : otherwise);
  };
}

function select(vm: Machine, checksTypes: boolean): void {
  vm.needDepth(3);
  const otherwise = vm.pop();
  const then = vm.pop();
  if (checksTypes && vm.typeOf(then) !== vm.typeOf(otherwise)) {
    throw new TvmException(Exit.typeCheck, 'two arguments of CONDSELCHK have different type');
  }
  vm.push(vm.popBool() ? then : otherwise);
}

/** The argument of IFBITJMP and IFBITJMPREF: they jump where that bit of the top integer is `set`. */
export function bitTest(args: number): { readonly bit: number; readonly set: boolean } {
  return { bit: args & 31, set: args < 32 };
}

/** Leaves the integer on the stack. */
function testBit(vm: Machine, args: number): boolean {
  const { bit, set } = bitTest(args);
  const x = vm.popInt();
  vm.push(x);
  return (((x >> BigInt(bit)) & 1n) === 1n) === set;
}

const jumpIfBit: Handler = (vm, args) => {
  const target = popBranch(vm);
  if (testBit(vm, args)) vm.jump(target);
};

const jumpToRefIfBit: Handler = (vm, args, op) => {
  if (testBit(vm, args)) vm.jump(continuationOf(vm, op.operand));
};

const bitJumpText = (args: number, suffix: string): string =>
  `IF${bitTest(args).set ? '' : 'N'}BITJMP${suffix} ${bitTest(args).bit}`;

export const BRANCH_INSTRUCTIONS: readonly Instruction[] = [
  instruction('DC', 'IFRET', (vm) => vm.popBool() && vm.return()),
  instruction('DD', 'IFNOTRET', (vm) => vm.popBool() || vm.return()),
  instruction('DE', 'IF', callingIf(true)),
  instruction('DF', 'IFNOT', callingIf(false)),
  instruction('E0', 'IFJMP', jumpingIf(true)),
  instruction('E1', 'IFNOTJMP', jumpingIf(false)),
  instruction('E2', 'IFELSE', (vm) => {
    vm.needDepth(3);
    const otherwise = vm.popContinuation();
    const then = vm.popContinuation();
    vm.call(vm.popBool() ? then : otherwise);
  }),
  instruction('E300', 'IFREF', callingRefIf(true), withRef('IFREF')),
  instruction('E301', 'IFNOTREF', callingRefIf(false), withRef('IFNOTREF')),
  instruction('E302', 'IFJMPREF', jumpingToRefIf(true), withRef('IFJMPREF')),
  instruction('E303', 'IFNOTJMPREF', jumpingToRefIf(false), withRef('IFNOTJMPREF')),
  instruction('E304', 'CONDSEL', (vm) => select(vm, false)),
  instruction('E305', 'CONDSELCHK', (vm) => select(vm, true)),
  instruction('E308', 'IFRETALT', (vm) => vm.popBool() && vm.returnAlternative()),
  instruction('E309', 'IFNOTRETALT', (vm) => vm.popBool() || vm.returnAlternative()),
  instruction('E30D', 'IFREFELSE', callingRefElsePopped(true), withRef('IFREFELSE')),
  instruction('E30E', 'IFELSEREF', callingRefElsePopped(false), withRef('IFELSEREF')),
  instruction(
    'E30F',
    'IFREFELSEREF',
    (vm, _, op) => vm.call(continuationOf(vm, op.code.peekRef(vm.popBool() ? 0 : 1))),
    {
      payload: { size: () => [0, 2], operand: (refs) => refs },
      text: (_, op) => `IFREFELSEREF ${refText(op, 0)} ${refText(op, 1)}`,
    },
  ),
  instruction('E38/10:6', 'IFBITJMP', jumpIfBit, { text: (args) => bitJumpText(args, '') }),
  instruction('E3C/10:6', 'IFBITJMPREF', jumpToRefIfBit, {
    ...withRef('IFBITJMPREF'),
    text: (args, op) => `${bitJumpText(args, 'REF')} ${refText(op)}`,
  }),
];
