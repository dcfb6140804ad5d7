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
import { NAN, type Tuple, type Value, VOID_CELL } from '../values';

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

const isPair = (value: Value): value is Tuple => Array.isArray(value) && value.length === 2;

/** The items of a chain of pairs that ends in null, or null for any other tuple. */
function listItems(tuple: Tuple, notLists: Set<Tuple>, limit: number): Value[] | null {
  const pairs: Tuple[] = [];
  let rest: Value = tuple;
  // A chain longer than the limit is cut short anyway, so its end need not be found.
  for (; isPair(rest) && !notLists.has(rest) && pairs.length <= limit; rest = rest[1]) pairs.push(rest);
  if (rest === null) return pairs.map((pair) => pair[0]);
  for (const pair of pairs) notLists.add(pair);
  return null;
}

/** Items still to be printed, and what closes them. */
interface Frame {
  readonly items: readonly Value[];
  next: number;
  readonly close: string;
  readonly scalar: ScalarText;
  /** The reference prints all but the first item of a list briefly. */
  readonly laterScalar: ScalarText;
}

/** Each value with a space after it. Text that passes `limit` characters ends there, with `...`. */
export function formatValues(values: readonly Value[], limit: number, scalar: ScalarText = briefText): string {
  const notLists = new Set<Tuple>();
  const frames: Frame[] = [
    { items: values, next: 0, close: values.length > 0 ? ' ' : '', scalar, laterScalar: scalar },
  ];
  let text = '';
  let work = 0;
  while (frames.length > 0) {
    const frame = frames[frames.length - 1];
    if (frame.next === frame.items.length) {
      text += frame.close;
      frames.pop();
      continue;
    }
    if (text.length > limit || work > limit) return `${text}... `;
    const inner = frame.next === 0 ? frame.scalar : frame.laterScalar;
    if (frame.next > 0) text += ' ';
    const value = frame.items[frame.next++];
    if (!Array.isArray(value)) {
      text += inner(value);
      continue;
    }
    const list = listItems(value, notLists, limit);
    work += list?.length ?? 0;
    text += list === null ? '[' : '(';
    const close = list === null ? ']' : ')';
    frames.push({
      items: list ?? value,
      next: 0,
      close,
      scalar: inner,
      laterScalar: list === null ? inner : briefText,
    });
  }
  return text;
}
