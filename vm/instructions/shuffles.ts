// Stack shuffles whose positions are in the code. Positions count from the top: s0, s1 and so on.
import { Exit, TvmException } from '../errors';
import { type Details, type Handler, type Instruction, instruction } from '../instruction';
import { highNibble, lowNibble, withArgument } from './declarations';

const Kind = { swap: 0, copy: 1, drop: 2 } as const;

/** Its kind and two positions, a byte each. */
type Move = number;

const swap = (i: number, j: number): Move => (Kind.swap << 16) | (i << 8) | j;
const copy = (i: number): Move => (Kind.copy << 16) | (i << 8);
const DROP: Move = Kind.drop << 16;

const times = (count: number, move: (round: number) => Move): Move[] =>
  Array.from({ length: count }, (_, round) => move(round));

/** Reverses `count` entries that lie under the top `above`. */
const reverse = (count: number, above: number): Move[] =>
  times(count >> 1, (i) => swap(above + i, above + count - 1 - i));

/** Moves the top `upper` entries under the `lower` ones that come next. */
const swapBlocks = (lower: number, upper: number): Move[] => [
  ...reverse(lower, upper),
  ...reverse(upper, 0),
  ...reverse(lower + upper, 0),
];

/** Drops `count` entries that lie under the top `above`. */
const dropUnder = (count: number, above: number): Move[] => [
  ...times(above, (i) => swap(above - 1 - i, above - 1 - i + count)),
  ...times(count, () => DROP),
];

/** PUSH si, SWAP, XCHG sj. */
const pushThenExchange = (i: number, j: number): Move[] => [copy(i), swap(0, 1), swap(0, j)];

/** How many entries the stack must have beforehand. */
function depthOf(moves: readonly Move[]): number {
  let depth = 0;
  let growth = 0;
  for (const move of moves) {
    depth = Math.max(depth, Math.max((move >> 8) & 255, move & 255) + 1 - growth);
    if (move >> 16 !== Kind.swap) growth += move === DROP ? -1 : 1;
  }
  return depth;
}

/** Shuffles are nearly half of all steps. As closures of one function they are optimised early, and as one. */
function handlerOf(moves: readonly Move[]): Handler {
  const depth = depthOf(moves);
  return (vm) => {
    vm.needDepth(depth);
    const { stack } = vm;
    for (let i = 0; i < moves.length; i++) {
      const move = moves[i];
      const top = stack.length - 1;
      const first = top - ((move >> 8) & 255);
      const value = stack[first];
      if (move >> 16 === Kind.swap) {
        stack[first] = stack[top - (move & 255)];
        stack[top - (move & 255)] = value;
      } else if (move === DROP) stack.pop();
      else stack.push(value);
    }
  };
}

const refuseExchange: Handler = () => {
  throw new TvmException(Exit.invalidOpcode, 'invalid XCHG arguments');
};

function shuffle(encoding: string, name: string, moves: (args: number) => Move[], details: Details = {}): Instruction {
  const handlers = new Map<number, Handler>();
  const specialize = (args: number): Handler => {
    let handler = handlers.get(args);
    if (handler === undefined) {
      handler = details.accepts?.(args) === false ? refuseExchange : handlerOf(moves(args));
      handlers.set(args, handler);
    }
    return handler;
  };
  return instruction(encoding, name, (vm, args, op) => specialize(args)(vm, args, op), { ...details, specialize });
}

/** One position for each offset, from the nibbles of the argument. */
function withPositions(mnemonic: string, ...offsets: number[]): Details {
  return withArgument(mnemonic, (args) =>
    offsets.map((offset, k) => `s${((args >> (4 * (offsets.length - 1 - k))) & 15) + offset}`).join(','),
  );
}

function withPosition(mnemonic: string, range?: Details['range']): Details {
  return { ...withArgument(mnemonic, (i) => `s${i}`), range };
}

function withCounts(mnemonic: string, firstOffset = 0, secondOffset = 0, range?: Details['range']): Details {
  const counts = (args: number): string => `${highNibble(args) + firstOffset},${lowNibble(args) + secondOffset}`;
  return { ...withArgument(mnemonic, counts), range };
}

function pair(encoding: string, name: string, moves: (i: number, j: number) => Move[], details: Details): Instruction {
  return shuffle(encoding, name, (args) => moves(highNibble(args), lowNibble(args)), details);
}

function triple(
  encoding: string,
  name: string,
  offsets: readonly number[],
  moves: (i: number, j: number, k: number) => Move[],
): Instruction {
  const details = withPositions(name.replace('_LONG', ''), ...offsets);
  return shuffle(encoding, name, (args) => moves(args >> 8, highNibble(args), lowNibble(args)), details);
}

const isOrdered = (args: number): boolean => highNibble(args) > 0 && highNibble(args) < lowNibble(args);
const exchangeTop = (i: number): Move[] => [swap(0, i)];
const push = (i: number): Move[] => [copy(i)];
const pop = (i: number): Move[] => [swap(0, i), DROP];
const exchangeThree = (i: number, j: number, k: number): Move[] => [swap(2, i), swap(1, j), swap(0, k)];

export const SHUFFLE_INSTRUCTIONS: readonly Instruction[] = [
  shuffle('00', 'NOP', () => []),
  shuffle('01', 'SWAP', () => exchangeTop(1)),
  shuffle('0:4', 'XCHG_0I', exchangeTop, withPosition('XCHG', [2, 15])),
  pair('10:8', 'XCHG_IJ', (i, j) => [swap(i, j)], { ...withPositions('XCHG', 0, 0), accepts: isOrdered }),
  shuffle('11:8', 'XCHG_0I_LONG', exchangeTop, withPosition('XCHG')),
  shuffle('1:4', 'XCHG_1I', (i) => [swap(1, i)], { range: [2, 15], text: (i) => `XCHG s1,s${i}` }),
  shuffle('20', 'DUP', () => push(0)),
  shuffle('21', 'OVER', () => push(1)),
  shuffle('2:4', 'PUSH', push, withPosition('PUSH', [2, 15])),
  shuffle('30', 'DROP', () => [DROP]),
  shuffle('31', 'NIP', () => pop(1)),
  shuffle('3:4', 'POP', pop, withPosition('POP', [2, 15])),
  triple('4:12', 'XCHG3', [0, 0, 0], exchangeThree),
  pair('50:8', 'XCHG2', (i, j) => [swap(1, i), swap(0, j)], withPositions('XCHG2', 0, 0)),
  pair('51:8', 'XCPU', (i, j) => [swap(0, i), copy(j)], withPositions('XCPU', 0, 0)),
  pair('52:8', 'PUXC', pushThenExchange, withPositions('PUXC', 0, -1)),
  pair('53:8', 'PUSH2', (i, j) => [copy(i), copy(j + 1)], withPositions('PUSH2', 0, 0)),
  triple('540:12', 'XCHG3_LONG', [0, 0, 0], exchangeThree),
  triple('541:12', 'XC2PU', [0, 0, 0], (i, j, k) => [swap(1, i), swap(0, j), copy(k)]),
  triple('542:12', 'XCPUXC', [0, 0, -1], (i, j, k) => [swap(1, i), ...pushThenExchange(j, k)]),
  triple('543:12', 'XCPU2', [0, 0, 0], (i, j, k) => [swap(0, i), copy(j), copy(k + 1)]),
  triple('544:12', 'PUXC2', [0, -1, -1], (i, j, k) => [copy(i), swap(0, 2), swap(1, j), swap(0, k)]),
  triple('545:12', 'PUXCPU', [0, -1, -1], (i, j, k) => [...pushThenExchange(i, j), copy(k)]),
  triple('546:12', 'PU2XC', [0, -1, -2], (i, j, k) => [...pushThenExchange(i, 0), ...pushThenExchange(j, k)]),
  triple('547:12', 'PUSH3', [0, 0, 0], (i, j, k) => [copy(i), copy(j + 1), copy(k + 2)]),
  pair('55:8', 'BLKSWAP', (i, j) => swapBlocks(i + 1, j + 1), withCounts('BLKSWAP', 1, 1)),
  shuffle('56:8', 'PUSH_LONG', push, withPosition('PUSH')),
  shuffle('57:8', 'POP_LONG', pop, withPosition('POP')),
  shuffle('58', 'ROT', () => [swap(1, 2), swap(0, 1)]),
  shuffle('59', 'ROTREV', () => [swap(0, 1), swap(1, 2)]),
  shuffle('5A', '2SWAP', () => [swap(1, 3), swap(0, 2)]),
  shuffle('5B', '2DROP', () => [DROP, DROP]),
  shuffle('5C', '2DUP', () => [copy(1), copy(1)]),
  shuffle('5D', '2OVER', () => [copy(3), copy(3)]),
  pair('5E:8', 'REVERSE', (i, j) => reverse(i + 2, j), withCounts('REVERSE', 2)),
  shuffle('5F0:4', 'BLKDROP', (count) => dropUnder(count, 0), withArgument('BLKDROP')),
  pair('5F:8', 'BLKPUSH', (i, j) => times(i, () => copy(j)), withCounts('BLKPUSH', 0, 0, [0x10, 0xff])),
  shuffle('66', 'TUCK', () => [swap(0, 1), copy(1)]),
  pair('6C:8', 'BLKDROP2', dropUnder, withCounts('BLKDROP2', 0, 0, [0x10, 0xff])),
];
