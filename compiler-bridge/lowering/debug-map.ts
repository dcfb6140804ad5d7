/**
 * What the source says about each position of compiled code. `representation.ts` says how values are held.
 *
 * No two code cells of one compilation are equal, so a position belongs to one place in the source. Its marks are
 * in the order of execution, and all describe the machine just before it runs the instruction there. Marks add no
 * code, and the peephole pass moves nothing across one. A statement that follows a `return` or a `throw` has none.
 */
import type { Hash } from '../../cells/sha256';
import type { Slice } from '../../cells/slice';
import type { Expression, FunctionDeclaration, Loop, Routine, Statement, Type, Variable } from '../language/program';
import type { Span } from '../language/source';
import type { Effects } from './effects';

export interface Position {
  readonly cell: Hash;
  /** In bits. An inline continuation is part of the cell that holds it. */
  readonly offset: number;
  /** The implicit RET of a continuation, which has the same offset as the instruction after an inline one. */
  readonly atEnd: boolean;
}

/** How far below the top of the stack a value is: 0 is the top. */
export type Depth = number;

/** The loop's own values, which no name reaches. They too must be made unknown to reach any round. */
export type LoopState =
  /** `while` and `until` have none. */
  | { readonly kind: 'plain' }
  /** `count` never changes. `done` goes from 0 up to `max(count, 0)`. */
  | { readonly kind: 'repeat'; readonly count: Depth; readonly done: Depth }
  /** `seq` never changes. `done` goes from 0 up to its size, and is the loop's `counter` variable, if it has one. */
  | { readonly kind: 'seq'; readonly seq: Depth; readonly done: Depth }
  /** `map` never changes. `previous` is null before the first round, and then the key of the last round. */
  | { readonly kind: 'map'; readonly map: Depth; readonly previous: Depth };

export interface LoopMark {
  /**
   * - `loop-enter`: once, with the loop's state set up; the next mark reached is the head.
   * - `loop-head`: before each test of the condition; for `until`, before each round. Invariants hold here.
   * - `loop-back`: after each round. The next mark reached is the head, with the same variables.
   * - `loop-exit`: the loop has ended by its condition.
   */
  readonly kind: 'loop-enter' | 'loop-head' | 'loop-back' | 'loop-exit';
  readonly loop: Loop;
  readonly state: LoopState;
  /** What a round can change, through calls too. Its variables are all among the mark's. */
  readonly effects: Effects;
  /** At the `loop-back` of an `until`: its condition. The loop goes round only if that is 0, and else exits. */
  readonly stop?: Depth;
}

/** A loop of the compiler's own, whose outcome the verifier knows. A check leaves its operand; the others replace theirs. */
export interface IntrinsicMark {
  readonly kind: 'intrinsic';
  readonly name: 'validate' | 'ordinary' | 'size' | 'sum' | 'sqrt' | 'pow';
  /** These are the top of the stack. */
  readonly operands: readonly Type[];
}

export type MarkNode =
  | IntrinsicMark
  /** Further on in the same continuation. */
  | { readonly kind: 'intrinsic-end' }
  /** Before every statement, `assert`, `ghost let` and lemmas included. */
  | { readonly kind: 'statement'; readonly statement: Statement }
  /**
   * The parameters are the top of the stack, in order. To replace a function by its clauses, pop them, push a
   * result, and return as RET does. A handler's entry comes once its message is parsed and its storage loaded.
   */
  | { readonly kind: 'entry' }
  /** One for each way out. The variables are gone and the result is on top; a handler has yet to save its storage. */
  | { readonly kind: 'exit' }
  /** The arguments are the top of the stack, and the callee's `entry` is next; then the result is on top. */
  | { readonly kind: 'call' | 'returned'; readonly call: Expression; readonly callee: FunctionDeclaration }
  /** An exception has unwound to this `try`: the calls and loops begun inside it are over, and their effects undone. */
  | { readonly kind: 'catch'; readonly statement: Statement }
  | LoopMark;

export type Mark = MarkNode & {
  /** The function or handler that the mark is in. */
  readonly routine: Routine;
  /** Every variable in scope, and those that a later declaration hides, apart from ghosts. */
  readonly variables: ReadonlyMap<Variable, Depth>;
  /** How many entries the routine has on the stack. Inside a `try`, nothing lies under them. */
  readonly height: number;
  readonly span: Span;
};

export interface DebugEntry {
  readonly position: Position;
  /** What the instruction was compiled from. An implicit RET has none. */
  readonly span?: Span;
  readonly marks: readonly Mark[];
}

function keyOf(cell: Hash, offset: number, atEnd: boolean): string {
  return `${cell}${offset}${atEnd ? '.' : ''}`;
}

export class DebugMap {
  private readonly byPosition = new Map<string, DebugEntry>();

  add(entry: DebugEntry): void {
    const { cell, offset, atEnd } = entry.position;
    const key = keyOf(cell, offset, atEnd);
    if (this.byPosition.has(key)) throw new Error('two places in the source have one code position');
    this.byPosition.set(key, entry);
  }

  /** `code` is what is left of the current continuation, as in the `code` of the machine's next `Op`. */
  at(code: Slice): DebugEntry | undefined {
    if (code.bits === 0 && code.refs > 0) return undefined;
    return this.byPosition.get(keyOf(code.cell.hash(), code.from, code.bits === 0));
  }

  /** Every instruction and every marked end of a continuation. */
  get entries(): DebugEntry[] {
    return [...this.byPosition.values()];
  }
}
