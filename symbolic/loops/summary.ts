// What is guessed to hold at the start of every round of a loop. It is plain data, so that a job can carry it. Nothing
// in it is trusted: each path that leaps by it checks that it holds at first, and again after a round.
import { type Bool, type Int, Substitution, UNBOUNDED, type Variable, variable, ZERO } from '../terms';
import type { ActionTemplate } from './action-templates';

export type CursorPart = 'key' | 'keySlice' | 'value';

/** How far a value can differ from what it was at the leap. */
export type Form =
  | { readonly kind: 'kept' | 'int' | 'slice' | 'builder' | 'cell' | 'maybeCell' }
  /** Any value at all. A path that looks at it ends with a gap. */
  | { readonly kind: 'opaque' }
  | { readonly kind: 'nullable'; readonly inner: Form }
  | { readonly kind: 'tuple'; readonly items: readonly Form[] }
  /** A cell with the same layout. A piece that is a number says whether the reference of that index is there. */
  | {
      readonly kind: 'record';
      readonly pieces: readonly ('kept' | 'changed' | number)[];
      readonly refs: readonly Form[];
    }
  /** Its entries have the types of the world's dictionary at the index `like`. One that `grows` has lost no key. */
  | { readonly kind: 'dictionary'; readonly keyBits: number; readonly like?: number; readonly grows: boolean }
  /** A part of the entry that a walk through a dictionary has come to. */
  | { readonly kind: 'cursor'; readonly walk: number; readonly part: CursorPart }
  /** A slice that moves on to its first reference in each round. */
  | { readonly kind: 'chain' }
  /** c5, with more actions on top. */
  | { readonly kind: 'actions' };

export const KEPT: Form = { kind: 'kept' };
export const OPAQUE: Form = { kind: 'opaque' };

export interface Summary {
  /** Of the tuple that `stateOf` gives. */
  readonly form: Form;
  /** Over placeholders, and unknowns that are older than the leap. */
  readonly invariants: readonly Bool[];
  /** The same for every entry of the dictionary that is walked. */
  readonly universals: readonly Bool[];
  /** For each place that has one, what every action of its list looks like. */
  readonly templates: Readonly<Record<string, readonly ActionTemplate[] | undefined>>;
  /** The most gas that a round takes. */
  readonly cost: number;
}

/** A measure is a number that describes the state at the start of a round, such as an integer or a slice's length. */
export type Measures = Map<string, Int>;

/** The measure that counts the rounds since the leap. */
export const ROUNDS = 'rounds';

const placeholder = (name: string): Int => variable(`@${name}`, UNBOUNDED);

export const now = (measure: string): Int => placeholder(`now ${measure}`);
export const atLeap = (measure: string): Int => placeholder(`leap ${measure}`);
/** A number in an entry of the dictionary that is walked. */
export const ofEntry = (attribute: string): Int => placeholder(`entry ${attribute}`);

export const isPlaceholder = ({ name }: Variable): boolean => name.startsWith('@');

/** A measure that a state lacks, as of a value that is null, is zero. */
export function filling(measures: { now: Measures; leap: Measures; entry?: Measures }): Substitution {
  return new Substitution((each) => {
    if (!isPlaceholder(each)) return undefined;
    const [moment, name] = each.name.slice(1).split(' ');
    return measures[moment as keyof typeof measures]?.get(name) ?? ZERO;
  });
}
