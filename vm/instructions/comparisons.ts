// Integer comparisons. True is -1 and false is 0.
import { type Handler, type Instruction, instruction } from '../instruction';
import { NAN } from '../values';
import { withSignedByte } from './declarations';
import { binary, loudAndQuiet, popSecond, unary } from './integers';

type Test = (x: bigint, y: bigint) => boolean;

const order = (x: bigint, y: bigint): bigint => (x < y ? -1n : x > y ? 1n : 0n);

function comparison(encoding: string, name: string, test: Test, loud: Handler): Instruction[] {
  const run = binary((x, y) => (test(x, y) ? -1n : 0n));
  return loudAndQuiet(encoding, name, run, { loud, logsQuiet: true });
}

function comparisonWithConstant(encoding: string, name: string, test: Test, loud: Handler): Instruction[] {
  const run = unary((x, _, op) => (test(x, op.operand as bigint) ? -1n : 0n));
  return loudAndQuiet(encoding, name, run, { ...withSignedByte(name), loud, logsQuiet: true });
}

const less: Test = (x, y) => x < y;
const equal: Test = (x, y) => x === y;
const atMost: Test = (x, y) => x <= y;
const greater: Test = (x, y) => x > y;
const unequal: Test = (x, y) => x !== y;
const atLeast: Test = (x, y) => x >= y;
const sign = unary((x) => order(x, 0n));

// The loud forms pop the second operand first, so their signs point the other way.
export const COMPARISON_INSTRUCTIONS: readonly Instruction[] = [
  ...loudAndQuiet('B8', 'SGN', sign, { logsQuiet: true }),
  ...comparison('B9', 'LESS', less, (vm) => vm.pushBool(popSecond(vm) > vm.popInt())),
  ...comparison('BA', 'EQUAL', equal, (vm) => vm.pushBool(popSecond(vm) === vm.popInt())),
  ...comparison('BB', 'LEQ', atMost, (vm) => vm.pushBool(popSecond(vm) >= vm.popInt())),
  ...comparison('BC', 'GREATER', greater, (vm) => vm.pushBool(popSecond(vm) < vm.popInt())),
  ...comparison('BD', 'NEQ', unequal, (vm) => vm.pushBool(popSecond(vm) !== vm.popInt())),
  ...comparison('BE', 'GEQ', atLeast, (vm) => vm.pushBool(popSecond(vm) <= vm.popInt())),
  ...loudAndQuiet('BF', 'CMP', binary(order), { logsQuiet: true }),
  ...comparisonWithConstant('C0:8', 'EQINT', equal, (vm, _, op) => vm.pushBool(vm.popInt() === op.operand)),
  ...comparisonWithConstant('C1:8', 'LESSINT', less, (vm, _, op) => vm.pushBool(vm.popInt() < (op.operand as bigint))),
  ...comparisonWithConstant('C2:8', 'GTINT', greater, (vm, _, op) => vm.pushBool(vm.popInt() > (op.operand as bigint))),
  ...comparisonWithConstant('C3:8', 'NEQINT', unequal, (vm, _, op) => vm.pushBool(vm.popInt() !== op.operand)),
  instruction('C4', 'ISNAN', (vm) => vm.pushBool(vm.popIntOrNan() === NAN)),
  instruction('C5', 'CHKNAN', (vm) => vm.push(vm.popInt())),
];
