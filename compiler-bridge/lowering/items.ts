/** Code between lowering and assembly. */
import type { Cell } from '../../cells/cell';
import type { Span } from '../language/source';
import type { Mark } from './debug-map';

/** Code with a cell of its own: a function. */
export interface Unit {
  items: readonly Item[];
  /** The units that it calls by reference. They never lead back to it. */
  readonly callees: Set<Unit>;
  readonly span: Span;
}

export type Item =
  /**
   * One instruction as TASM writes it, with stack registers as plain numbers. `PUSHINT`, `PUSH`, `POP`, `THROW` and
   * their like stand for whichever encoding fits.
   */
  | { readonly kind: 'op'; readonly text: string; readonly span: Span }
  /** Instructions that are already encoded. */
  | { readonly kind: 'encoded'; readonly code: Cell; readonly span: Span }
  /** Pushes the blocks as continuations, then runs `text`. */
  | {
      readonly kind: 'control';
      readonly text: string;
      readonly blocks: readonly (readonly Item[])[];
      readonly span: Span;
    }
  | { readonly kind: 'call'; readonly unit: Unit; readonly span: Span }
  /** Takes a method id and jumps to its unit. */
  | { readonly kind: 'switch'; readonly methods: ReadonlyMap<number, Unit>; readonly span: Span }
  /** Without a mark, it only keeps the peephole pass from looking across. */
  | { readonly kind: 'mark'; readonly mark?: Mark };
