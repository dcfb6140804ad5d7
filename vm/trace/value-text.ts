// Stack values as the reference prints them. Tuples can nest without end and share their items, so text has a limit.
import { Builder } from '../../cells/builder';
import { Cell } from '../../cells/cell';
import { hashToHex } from '../../cells/sha256';
import { Slice } from '../../cells/slice';
import {
  Again,
  Continuation,
  Envelope,
  ExceptionQuit,
  Ordinary,
  PushInt,
  Quit,
  Repeat,
  Until,
  While,
} from '../continuations';
import { NAN, type Tuple, type Value, VOID_CELL, VOID_SLICE } from '../values';

/** The text of a value that is not a tuple. */
export type ScalarText = (value: Value) => string;

const CONTINUATION_TYPES = [
  [Ordinary, 'std'],
  [Envelope, 'envelope'],
  [Quit, 'quit'],
  [ExceptionQuit, 'quit_exc'],
  [PushInt, 'pushint'],
  [Repeat, 'repeat'],
  [Again, 'again'],
  [Until, 'until'],
  [While, 'while_cond'],
] as const;

const head = Buffer.alloc(2 + 128);

function headHex(cell: Cell, levelMask: number): string {
  return head.toString('hex', 0, cell.writeHead(head, 0, levelMask));
}

function builderHex({ bytes, offset, bits, refs }: Builder): string {
  // The references may be too deep for a cell, so only their number goes in.
  const standIns = refs.map(() => Cell.EMPTY);
  return headHex(new Cell(bytes, offset, bits, standIns), 0);
}

export const briefText: ScalarText = (value) => {
  if (typeof value === 'bigint') return value.toString();
  if (value === null) return '()';
  if (value === NAN) return 'NaN';
  if (value === VOID_CELL) return 'C{null}';
  if (value === VOID_SLICE) return 'CS{null}';
  if (value instanceof Cell) return `C{${hashToHex(value.hash()).toUpperCase()}}`;
  if (value instanceof Builder) return `BC{${builderHex(value)}}`;
  if (value instanceof Slice) {
    const { cell, from, to, refFrom, refTo } = value;
    return `CS{Cell{${headHex(cell, cell.levelMask)}} bits: ${from}..${to}; refs: ${refFrom}..${refTo}}`;
  }
  if (value instanceof Continuation) {
    return `Cont{vmc_${CONTINUATION_TYPES.find(([type]) => value instanceof type)?.[1] ?? 'while_body'}}`;
  }
  return '???';
};

/** Prints chains of pairs that end in null as lists, as the reference does, or all tuples alike. */
export type TupleStyle = 'lists' | 'nested';

const { isArray } = Array;
const isPair = (value: Value): value is Tuple => isArray(value) && value.length === 2;

/** Items still to be printed, and what closes them. */
interface Frame {
  readonly items: readonly Value[];
  next: number;
  readonly close: string;
  readonly first: ScalarText;
  /** The reference prints all but the first item of a list briefly. */
  readonly later: ScalarText;
  /** The items are a pair of a chain that is known to be no list. */
  readonly inChain: boolean;
}

/** Each value with a space after it. Text that passes `limit` characters ends there, with `...`. */
export function formatValues(
  values: readonly Value[],
  limit: number,
  scalar: ScalarText = briefText,
  style: TupleStyle = 'lists',
  onScalar?: (length: number) => void,
): string {
  const close = values.length > 0 ? ' ' : '';
  const frames: Frame[] = [{ items: values, next: 0, close, first: scalar, later: scalar, inChain: false }];
  let text = '';
  // Each pair that is walked to find the end of a chain is due to be printed, so it counts against the limit.
  let pairsWalked = 0;
  while (frames.length > 0) {
    const frame = frames[frames.length - 1];
    if (frame.next === frame.items.length) {
      text += frame.close;
      frames.pop();
      continue;
    }
    if (frame.next > 0) text += ' ';
    if (text.length > limit) return `${text}... `;
    const first = frame.next === 0 ? frame.first : frame.later;
    const value = frame.items[frame.next++];
    if (!isArray(value)) {
      const scalarText = first(value);
      onScalar?.(scalarText.length);
      text += scalarText;
      continue;
    }
    const heads: Value[] = [];
    let rest: Value = value;
    if (style === 'lists' && !(frame.inChain && frame.next === 2)) {
      for (; isPair(rest) && pairsWalked++ < limit; rest = rest[1]) heads.push(rest[0]);
    }
    text += rest === null ? '(' : '[';
    if (rest === null) frames.push({ items: heads, next: 0, close: ')', first, later: briefText, inChain: false });
    else frames.push({ items: value, next: 0, close: ']', first, later: first, inChain: value.length === 2 });
  }
  return text;
}
