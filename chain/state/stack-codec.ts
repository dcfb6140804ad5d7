// `VmStack` and `VmStackValue`, the form in which a get-method takes its arguments and gives its result.
import { openOrdinary } from '../../cells/access';
import { fitsSigned } from '../../cells/bits';
import { Builder } from '../../cells/builder';
import { Cell, MAX_DEPTH } from '../../cells/cell';
import { CellError } from '../../cells/errors';
import { Slice } from '../../cells/slice';
import {
  Again,
  Continuation,
  Envelope,
  ExceptionQuit,
  NO_CLOSURE,
  Ordinary,
  PushInt,
  Quit,
  Repeat,
  Until,
  While,
  WhileBodyEnd,
} from '../../vm/continuations';
import { NAN, type Tuple, type Value, VOID_CELL, VOID_SLICE } from '../../vm/values';
import { writeMap } from './maps';
import { expectEnd, malformed } from './tlb';

const Tag = { null: 0, tinyInt: 1, int: 2, cell: 3, slice: 4, builder: 5, continuation: 6, tuple: 7 } as const;
const REGISTERS = [0, 1, 2, 3, 4, 5, 7];

/** Tuples may share their items, so a small stack can be endless when written out. The reference stops here too. */
const MAX_STACK_VALUES = 3500;

class Budget {
  private left = MAX_STACK_VALUES;
  private depth = 0;

  spend(): void {
    if (--this.left < 0) throw new CellError('overflow', `a stack has over ${MAX_STACK_VALUES} values`);
  }

  /** Each level of nesting takes a level of cells. Refusing on the way down spares our own stack. */
  enter(): void {
    if (++this.depth > MAX_DEPTH + 1) throw new CellError('overflow', 'a value is nested too deeply');
  }

  leave(): void {
    this.depth--;
  }
}

function storeCellSlice(builder: Builder, slice: Slice): Builder {
  builder.storeRef(slice.cell).storeNumber(slice.from, 10).storeNumber(slice.to, 10);
  return builder.storeNumber(slice.refFrom, 3).storeNumber(slice.refTo, 3);
}

function storeTuple(builder: Builder, tuple: Tuple, budget: Budget): Builder {
  let refs: Cell[] = [];
  budget.enter();
  for (const item of tuple) {
    if (refs.length === 2) refs = [new Builder().storeRef(refs[0]).storeRef(refs[1]).toCell()];
    refs.push(storeValue(new Builder(), item, budget).toCell());
  }
  budget.leave();
  builder.storeNumber(Tag.tuple, 8).storeNumber(tuple.length, 16);
  for (const ref of refs) builder.storeRef(ref);
  return builder;
}

function storeControlData(builder: Builder, continuation: Continuation, budget: Budget): Builder {
  const { argumentCount, stack } = continuation.closure;
  budget.enter();
  builder.storeBit(argumentCount >= 0);
  if (argumentCount >= 0) builder.storeNumber(argumentCount & 0x1fff, 13);
  builder.storeBit(stack !== NO_CLOSURE.stack);
  if (stack !== NO_CLOSURE.stack) storeStack(builder, stack, budget);
  const saved = new Map<number, Builder>();
  for (const register of REGISTERS) {
    const value = continuation.saved(register);
    if (value !== undefined) saved.set(register, storeValue(new Builder(), value, budget));
  }
  budget.leave();
  builder.storeMaybeRef(writeMap(saved, 4));
  // Only code has a codepage.
  return continuation instanceof Ordinary ? builder.storeBit(true).storeZeros(16) : builder.storeBit(false);
}

function storeContinuation(builder: Builder, next: Continuation, budget: Budget): Builder {
  const withParts = (head: Builder, ...parts: Continuation[]): Builder => {
    for (const part of parts) {
      budget.spend();
      budget.enter();
      head.storeRef(storeContinuation(new Builder(), part, budget).toCell());
      budget.leave();
    }
    return head;
  };
  if (next instanceof Ordinary) {
    // Its code counts as a value.
    budget.spend();
    return storeCellSlice(storeControlData(builder.storeZeros(2), next, budget), next.code.code);
  }
  if (next instanceof Envelope)
    return withParts(storeControlData(builder.storeNumber(0b01, 2), next, budget), next.inner);
  if (next instanceof Quit) return builder.storeNumber(0b1000, 4).storeNumber(next.exitCode >>> 0, 32);
  if (next instanceof ExceptionQuit) return builder.storeNumber(0b1001, 4);
  if (next instanceof PushInt) return withParts(builder.storeNumber(0b1111, 4).storeInt(next.value, 32), next.next);
  if (next instanceof Repeat) {
    return withParts(builder.storeNumber(0b10100, 5).storeUint(BigInt(next.count), 63), next.body, next.after);
  }
  if (next instanceof Until) return withParts(builder.storeNumber(0b110000, 6), next.body, next.after);
  if (next instanceof Again) return withParts(builder.storeNumber(0b110001, 6), next.body);
  const loop = next instanceof WhileBodyEnd ? next.loop : next;
  if (!(loop instanceof While)) throw new Error('a continuation of an unknown kind');
  return withParts(builder.storeNumber(loop === next ? 0b110010 : 0b110011, 6), loop.condition, loop.body, loop.after);
}

function storeValue(builder: Builder, value: Value, budget: Budget): Builder {
  budget.spend();
  if (typeof value === 'bigint') {
    if (fitsSigned(value, 64)) return builder.storeNumber(Tag.tinyInt, 8).storeInt(value, 64);
    return builder.storeNumber(Tag.int, 8).storeZeros(7).storeInt(value, 257);
  }
  if (value === null) return builder.storeNumber(Tag.null, 8);
  if (value === NAN) return builder.storeNumber(Tag.int, 8).storeNumber(0xff, 8);
  if (value instanceof Cell) return builder.storeNumber(Tag.cell, 8).storeRef(value);
  if (value instanceof Slice) return storeCellSlice(builder.storeNumber(Tag.slice, 8), value);
  if (value instanceof Builder) return builder.storeNumber(Tag.builder, 8).storeRef(value.toCell());
  if (value instanceof Continuation) return storeContinuation(builder.storeNumber(Tag.continuation, 8), value, budget);
  if (Array.isArray(value)) return storeTuple(builder, value, budget);
  if (value === VOID_CELL || value === VOID_SLICE) throw new CellError('overflow', 'a stack holds a void value');
  throw new Error('a symbolic value cannot be written to a cell');
}

function storeStack(builder: Builder, stack: readonly Value[], budget: Budget): Builder {
  budget.spend();
  builder.storeNumber(stack.length, 24);
  let rest = Cell.EMPTY;
  for (let i = 0; i < stack.length - 1; i++) rest = storeValue(new Builder().storeRef(rest), stack[i], budget).toCell();
  return stack.length === 0 ? builder : storeValue(builder.storeRef(rest), stack[stack.length - 1], budget);
}

/** Bottom first. Throws a `CellError` where the stack is too large or too deep for cells. */
export function stackCell(stack: readonly Value[]): Cell {
  return storeStack(new Builder(), stack, new Budget()).toCell();
}

export function valueCell(value: Value): Cell {
  return storeValue(new Builder(), value, new Budget()).toCell();
}

export function continuationCell(continuation: Continuation): Cell {
  return storeContinuation(new Builder(), continuation, new Budget()).toCell();
}

function loadCellSlice(slice: Slice): Slice {
  const cell = slice.loadRef();
  const [from, to, refFrom, refTo] = [10, 10, 3, 3].map((width) => slice.loadNumber(width));
  if (from > to || to > cell.bits || refFrom > refTo || refTo > cell.refs.length) {
    throw malformed('a slice reaches outside its cell');
  }
  return new Slice(cell, from, to, refFrom, refTo);
}

function loadTuple(slice: Slice, budget: Budget): Tuple {
  const items: Value[] = [];
  let node = slice;
  for (let length = slice.loadNumber(16); length > 0; length--) {
    const head = length > 1 ? node.loadRef() : null;
    items.push(loadWholeValue(openOrdinary(node.loadRef()), budget));
    if (head !== null) node = length > 2 ? openOrdinary(head) : new Builder().storeRef(head).toSlice();
  }
  return items.reverse();
}

function loadValue(slice: Slice, budget: Budget): Value {
  budget.spend();
  switch (slice.loadNumber(8)) {
    case Tag.null:
      return null;
    case Tag.tinyInt:
      return slice.loadInt(64);
    case Tag.int:
      if (slice.loadNumber(7) === 0) return slice.loadInt(257);
      slice.skip(1);
      return NAN;
    case Tag.cell:
      return slice.loadRef();
    case Tag.slice:
      return loadCellSlice(slice);
    case Tag.builder:
      return new Builder().storeSlice(openOrdinary(slice.loadRef()));
    case Tag.tuple:
      return loadTuple(slice, budget);
    default:
      throw malformed('a value is a continuation or has an unknown tag');
  }
}

function loadWholeValue(slice: Slice, budget: Budget): Value {
  const value = loadValue(slice, budget);
  expectEnd(slice);
  return value;
}

/** Any value but a continuation. Throws a `CellError` on a malformed one. */
export function parseValue(cell: Cell): Value {
  return loadWholeValue(openOrdinary(cell), new Budget());
}
