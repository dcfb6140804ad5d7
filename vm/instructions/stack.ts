// Stack shuffles. Positions count from the top: s0, s1 and so on.
import { Exit, TvmException } from '../errors';
import { type Details, type Handler, type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import type { Value } from '../values';
import { highNibble, lowNibble, withArgument } from './declarations';

// Inside jest every look-up of a global is slow.
const { max } = Math;

const MAX_POSITION = 2 ** 30 - 1;
/** Moving more entries than this costs 1 gas for each. */
const FREE_MOVES = 255;

/** The stack, which has at least `depth` entries. */
function reach(vm: Machine, depth: number): Value[] {
  vm.needDepth(depth);
  return vm.stack;
}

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

const exchangeTop: Handler = (vm, i) => swap(reach(vm, i + 1), 0, i);
const push: Handler = (vm, i) => copy(reach(vm, i + 1), i);
const pop: Handler = (vm, i) => {
  const stack = reach(vm, i + 1);
  stack[stack.length - 1 - i] = stack[stack.length - 1];
  stack.pop();
};

const exchangeThree: Handler = (vm, args) => {
  const i = args >> 8;
  const stack = reach(vm, max(i, highNibble(args), lowNibble(args), 2) + 1);
  swap(stack, 2, i);
  swap(stack, 1, highNibble(args));
  swap(stack, 0, lowNibble(args));
};

/** One position for each offset, from the nibbles of the argument. */
function withPositions(mnemonic: string, ...offsets: number[]): Details {
  return withArgument(mnemonic, (args) =>
    offsets.map((offset, k) => `s${((args >> (4 * (offsets.length - 1 - k))) & 15) + offset}`).join(','),
  );
}

function withPosition(mnemonic: string, range?: Details['range']): Details {
  return { ...withArgument(mnemonic, (i) => `s${i}`), range };
}

function withCounts(mnemonic: string, firstOffset = 0, secondOffset = 0): Details {
  return withArgument(mnemonic, (args) => `${highNibble(args) + firstOffset},${lowNibble(args) + secondOffset}`);
}

const isOrdered = (args: number): boolean => highNibble(args) > 0 && highNibble(args) < lowNibble(args);

const exchangeAny: Handler = (vm, args) => {
  if (!isOrdered(args)) throw new TvmException(Exit.invalidOpcode, 'invalid XCHG arguments');
  swap(reach(vm, lowNibble(args) + 1), highNibble(args), lowNibble(args));
};

const exchangeTwo: Handler = (vm, args) => {
  const stack = reach(vm, max(highNibble(args), lowNibble(args), 1) + 1);
  swap(stack, 1, highNibble(args));
  swap(stack, 0, lowNibble(args));
};

const exchangePush: Handler = (vm, args) => {
  const stack = reach(vm, max(highNibble(args), lowNibble(args)) + 1);
  swap(stack, 0, highNibble(args));
  copy(stack, lowNibble(args));
};

/** PUSH si, SWAP, XCHG sj. */
function pushThenExchange(stack: Value[], i: number, j: number): void {
  copy(stack, i);
  swap(stack, 0, 1);
  swap(stack, 0, j);
}

const pushExchange: Handler = (vm, args) =>
  pushThenExchange(reach(vm, max(highNibble(args) + 1, lowNibble(args))), highNibble(args), lowNibble(args));

const pushTwo: Handler = (vm, args) => {
  const stack = reach(vm, max(highNibble(args), lowNibble(args)) + 1);
  copy(stack, highNibble(args));
  copy(stack, lowNibble(args) + 1);
};

type Shuffle = (vm: Machine, i: number, j: number, k: number) => void;

function triple(encoding: string, name: string, offsets: readonly number[], shuffle: Shuffle): Instruction {
  const run: Handler = (vm, args) => shuffle(vm, args >> 8, highNibble(args), lowNibble(args));
  return instruction(encoding, name, run, withPositions(name, ...offsets));
}

const TRIPLES: readonly Instruction[] = [
  triple('541:12', 'XC2PU', [0, 0, 0], (vm, i, j, k) => {
    const stack = reach(vm, max(i, j, k, 1) + 1);
    swap(stack, 1, i);
    swap(stack, 0, j);
    copy(stack, k);
  }),
  triple('542:12', 'XCPUXC', [0, 0, -1], (vm, i, j, k) => {
    const stack = reach(vm, max(i, j, k - 1, 1) + 1);
    swap(stack, 1, i);
    pushThenExchange(stack, j, k);
  }),
  triple('543:12', 'XCPU2', [0, 0, 0], (vm, i, j, k) => {
    const stack = reach(vm, max(i, j, k) + 1);
    swap(stack, 0, i);
    copy(stack, j);
    copy(stack, k + 1);
  }),
  triple('544:12', 'PUXC2', [0, -1, -1], (vm, i, j, k) => {
    const stack = reach(vm, max(i + 1, j, k, 2));
    copy(stack, i);
    swap(stack, 0, 2);
    swap(stack, 1, j);
    swap(stack, 0, k);
  }),
  triple('545:12', 'PUXCPU', [0, -1, -1], (vm, i, j, k) => {
    const stack = reach(vm, max(i + 1, j, k));
    pushThenExchange(stack, i, j);
    copy(stack, k);
  }),
  triple('546:12', 'PU2XC', [0, -1, -2], (vm, i, j, k) => {
    const stack = reach(vm, max(i + 1, j, k - 1));
    pushThenExchange(stack, i, 0);
    pushThenExchange(stack, j, k);
  }),
  triple('547:12', 'PUSH3', [0, 0, 0], (vm, i, j, k) => {
    const stack = reach(vm, max(i, j, k) + 1);
    copy(stack, i);
    copy(stack, j + 1);
    copy(stack, k + 2);
  }),
];

function copyBlock(vm: Machine, count: number, position: number): void {
  const stack = reach(vm, position + 1);
  for (let i = 0; i < count; i++) copy(stack, position);
}

const swapFixedBlocks: Handler = (vm, args) =>
  swapBlocks(reach(vm, highNibble(args) + lowNibble(args) + 2), highNibble(args) + 1, lowNibble(args) + 1);
const reverseFixed: Handler = (vm, args) =>
  reverse(reach(vm, highNibble(args) + lowNibble(args) + 2), highNibble(args) + 2, lowNibble(args));
const dropFixedUnder: Handler = (vm, args) =>
  dropUnder(reach(vm, highNibble(args) + lowNibble(args)), highNibble(args), lowNibble(args));

export const STACK_INSTRUCTIONS: readonly Instruction[] = [
  instruction('00', 'NOP', () => {}),
  instruction('01', 'SWAP', (vm) => swap(reach(vm, 2), 0, 1)),
  instruction('0:4', 'XCHG_0I', exchangeTop, withPosition('XCHG', [2, 15])),
  instruction('10:8', 'XCHG_IJ', exchangeAny, { ...withPositions('XCHG', 0, 0), accepts: isOrdered }),
  instruction('11:8', 'XCHG_0I_LONG', exchangeTop, withPosition('XCHG')),
  instruction('1:4', 'XCHG_1I', (vm, i) => swap(reach(vm, i + 1), 1, i), {
    range: [2, 15],
    text: (i) => `XCHG s1,s${i}`,
  }),
  instruction('20', 'DUP', (vm) => copy(reach(vm, 1), 0)),
  instruction('21', 'OVER', (vm) => copy(reach(vm, 2), 1)),
  instruction('2:4', 'PUSH', push, withPosition('PUSH', [2, 15])),
  instruction('30', 'DROP', (vm) => vm.pop()),
  instruction('31', 'NIP', (vm, _, op) => pop(vm, 1, op)),
  instruction('3:4', 'POP', pop, withPosition('POP', [2, 15])),
  instruction('4:12', 'XCHG3', exchangeThree, withPositions('XCHG3', 0, 0, 0)),
  instruction('50:8', 'XCHG2', exchangeTwo, withPositions('XCHG2', 0, 0)),
  instruction('51:8', 'XCPU', exchangePush, withPositions('XCPU', 0, 0)),
  instruction('52:8', 'PUXC', pushExchange, withPositions('PUXC', 0, -1)),
  instruction('53:8', 'PUSH2', pushTwo, withPositions('PUSH2', 0, 0)),
  instruction('540:12', 'XCHG3_LONG', exchangeThree, withPositions('XCHG3', 0, 0, 0)),
  ...TRIPLES,
  instruction('55:8', 'BLKSWAP', swapFixedBlocks, withCounts('BLKSWAP', 1, 1)),
  instruction('56:8', 'PUSH_LONG', push, withPosition('PUSH')),
  instruction('57:8', 'POP_LONG', pop, withPosition('POP')),
  instruction('58', 'ROT', (vm) => {
    swap(reach(vm, 3), 1, 2);
    swap(vm.stack, 0, 1);
  }),
  instruction('59', 'ROTREV', (vm) => {
    swap(reach(vm, 3), 0, 1);
    swap(vm.stack, 1, 2);
  }),
  instruction('5A', '2SWAP', (vm) => {
    swap(reach(vm, 4), 1, 3);
    swap(vm.stack, 0, 2);
  }),
  instruction('5B', '2DROP', (vm) => drop(reach(vm, 2), 2)),
  instruction('5C', '2DUP', (vm) => copyBlock(vm, 2, 1)),
  instruction('5D', '2OVER', (vm) => copyBlock(vm, 2, 3)),
  instruction('5E:8', 'REVERSE', reverseFixed, withCounts('REVERSE', 2)),
  instruction('5F0:4', 'BLKDROP', (vm, count) => drop(reach(vm, count), count), withArgument('BLKDROP')),
  instruction('5F:8', 'BLKPUSH', (vm, args) => copyBlock(vm, highNibble(args), lowNibble(args)), {
    ...withCounts('BLKPUSH'),
    range: [0x10, 0xff],
  }),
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
  instruction('66', 'TUCK', (vm) => {
    swap(reach(vm, 2), 0, 1);
    copy(vm.stack, 1);
  }),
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
  instruction('6C:8', 'BLKDROP2', dropFixedUnder, { ...withCounts('BLKDROP2'), range: [0x10, 0xff] }),
];
