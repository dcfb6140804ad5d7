// Stack instructions whose positions and counts are themselves on the stack.
import { type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import type { Value } from '../values';

const MAX_POSITION = 2 ** 30 - 1;
/** Moving more entries than this costs 1 gas for each. */
const FREE_MOVES = 255;

function swap(stack: Value[], i: number, j: number): void {
  const top = stack.length - 1;
  const value = stack[top - i];
  stack[top - i] = stack[top - j];
  stack[top - j] = value;
}

function copy(stack: Value[], i: number): void {
  stack.push(stack[stack.length - 1 - i]);
}

function drop(stack: Value[], count: number): void {
  for (let i = 0; i < count; i++) stack.pop();
}

/** Reverses `count` entries that lie under the top `above`. */
function reverse(stack: Value[], count: number, above: number): void {
  for (let i = above, j = above + count - 1; i < j; i++, j--) swap(stack, i, j);
}

/** Moves the top `upper` entries under the `lower` ones that come next. */
function swapBlocks(stack: Value[], lower: number, upper: number): void {
  reverse(stack, lower, upper);
  reverse(stack, upper, 0);
  reverse(stack, lower + upper, 0);
}

/** Drops `count` entries that lie under the top `above`. */
function dropUnder(stack: Value[], count: number, above: number): void {
  for (let i = stack.length - above; i < stack.length; i++) stack[i - count] = stack[i];
  drop(stack, count);
}

function chargeMoves(vm: Machine, count: number): void {
  if (count > FREE_MOVES) vm.charge(count - FREE_MOVES);
}

/** Pops a number of entries that the stack has, with `more` besides. */
function popCount(vm: Machine, more = 0): number {
  const count = vm.popSmallInt(MAX_POSITION);
  vm.needDepth(count + more);
  return count;
}

function popTwoCounts(vm: Machine): readonly [number, number] {
  vm.needDepth(2);
  const second = vm.popSmallInt(MAX_POSITION);
  return [popCount(vm, second), second];
}

export const STACK_INSTRUCTIONS: readonly Instruction[] = [
  instruction('60', 'PICK', (vm) => copy(vm.stack, popCount(vm, 1))),
  instruction('61', 'ROLL', (vm) => {
    const position = popCount(vm, 1);
    chargeMoves(vm, position);
    swapBlocks(vm.stack, 1, position);
  }),
  instruction('62', 'ROLLREV', (vm) => {
    const position = popCount(vm, 1);
    chargeMoves(vm, position);
    swapBlocks(vm.stack, position, 1);
  }),
  instruction('63', 'BLKSWX', (vm) => {
    const [lower, upper] = popTwoCounts(vm);
    if (lower === 0 || upper === 0) return;
    chargeMoves(vm, lower + upper);
    swapBlocks(vm.stack, lower, upper);
  }),
  instruction('64', 'REVX', (vm) => {
    const [count, above] = popTwoCounts(vm);
    chargeMoves(vm, count);
    reverse(vm.stack, count, above);
  }),
  instruction('65', 'DROPX', (vm) => drop(vm.stack, popCount(vm))),
  instruction('67', 'XCHGX', (vm) => swap(vm.stack, 0, popCount(vm, 1))),
  instruction('68', 'DEPTH', (vm) => vm.pushNumber(vm.stack.length)),
  instruction('69', 'CHKDEPTH', (vm) => popCount(vm)),
  instruction('6A', 'ONLYTOPX', (vm) => {
    const kept = popCount(vm);
    if (kept === vm.stack.length) return;
    chargeMoves(vm, kept);
    dropUnder(vm.stack, vm.stack.length - kept, kept);
  }),
  instruction('6B', 'ONLYX', (vm) => {
    vm.stack.length = popCount(vm);
  }),
];
