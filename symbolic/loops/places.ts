// A place is a value of the machine's state, as a leap makes it: any value of some form. It can then tell whether the
// value that a round leaves there is of that form too.

import { Builder } from '../../cells/builder';
import { Cell, MAX_DEPTH } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import { MAX_INT, MIN_INT, type Tuple, type Value } from '../../vm/values';
import { type AnyCell, Content, presenceOf, SymbolicCell } from '../cells/content';
import { exactDepth } from '../cells/depth';
import { isOrdinary } from '../spec/parse';
import { type Bool, bitOf, equal, type Int, int, not, ONE, TRUE, ZERO } from '../terms';
import { intValue, SymbolicBuilder, SymbolicInt, SymbolicSlice, Unmodelled } from '../values';
import type { World } from '../world';
import { actionsPlace, chainPlace, isNextInChain } from './action-places';
import type { ActionTemplate } from './action-templates';
import { dictionaryForm, dictionaryPlace } from './dictionary-place';
import { recordForm, recordPlace } from './record-place';
import { type CursorPart, type Form, KEPT, type Measures, OPAQUE, type Summary } from './summary';
import { walksIn } from './walks';

/** What places give, besides their values. */
export interface Findings {
  readonly measures: Measures;
  /** By place: the actions that the round has added to a list, or walked past. */
  readonly templates: Map<string, ActionTemplate[]>;
}

/** The leap that places are made for. */
export interface Scope {
  readonly world: World;
  readonly summary: Summary;
  /** Starts the names of its unknowns. */
  readonly label: string;
  readonly rounds: Int;
  /** How many unknowns the path had before it. */
  readonly shared: number;
  /** Of the state that it leads to, and of the one that it starts from. */
  readonly now: Measures;
  readonly leap: Measures;
  /** Set once a round has put a value where there was null. */
  filledNull: boolean;
  /** For each walk, the parts of its cursor that each value was at the leap. */
  partsAtLeap(value: Value): readonly { readonly walk: number; readonly part: CursorPart }[];
}

export interface Place {
  readonly value: Value;
  /** Undefined where `next` is of its form, whose measures it then notes. Otherwise a wider form to try. */
  match(next: Value, into: Findings): Form | undefined;
}

/** Thrown where the value at the leap is not of the form that the summary gives it. */
export class WrongForm {}

export function proves({ path }: World, condition: Bool): boolean {
  return path.excludes(not(condition), path.doubtful ? 'glance' : 'branch');
}

export const isInt = (value: Value): value is bigint | SymbolicInt =>
  typeof value === 'bigint' || value instanceof SymbolicInt;
export const isCell = (value: Value): value is AnyCell => value instanceof Cell || value instanceof SymbolicCell;
const isTuple = (value: Value): value is Tuple => Array.isArray(value);
const termIn = (value: bigint | SymbolicInt): Int => (typeof value === 'bigint' ? int(value) : value.term);

function contentIn(value: Value, kind: 'slice' | 'builder'): Content | undefined {
  if (value instanceof SymbolicSlice || value instanceof SymbolicBuilder)
    return value.kind === kind ? value.content : undefined;
  const isKind = kind === 'slice' ? value instanceof Slice : value instanceof Builder;
  return isKind ? Content.of(value as Slice | Builder) : undefined;
}

function isSame(world: World, a: Value, b: Value): boolean {
  if (a === b) return true;
  if (isInt(a) && isInt(b)) return proves(world, equal(termIn(a), termIn(b)));
  if (a instanceof Cell && b instanceof Cell) return a.equals(b);
  if (a instanceof Slice && b instanceof Slice)
    return (
      a.cell === b.cell && a.from === b.from && a.bits === b.bits && a.refFrom === b.refFrom && a.refTo === b.refTo
    );
  return a instanceof SymbolicSlice && b instanceof SymbolicSlice && a.content === b.content;
}

/** The form of any value of this one's type. */
function anyLike(value: Value): Form {
  if (isInt(value)) return { kind: 'int' };
  if (isCell(value)) return { kind: presenceOf(value) === TRUE ? 'cell' : 'maybeCell' };
  if (isTuple(value)) return { kind: 'tuple', items: value.map((item) => (item === null ? OPAQUE : anyLike(item))) };
  const kind = (['slice', 'builder'] as const).find((each) => contentIn(value, each));
  return kind ? { kind } : OPAQUE;
}

/** Lists that are made of nested tuples grow without end. */
const MAX_NESTING = 3;
const nestingOf = (form: Form): number => (form.kind === 'tuple' ? 1 + Math.max(0, ...form.items.map(nestingOf)) : 0);

/** For two values that have no more in common than their type, if that. */
export function looseForm(a: Value, b: Value): Form {
  if ((a === null || isCell(a)) && (b === null || isCell(b)))
    return { kind: a && b && presenceOf(a) === TRUE && presenceOf(b) === TRUE ? 'cell' : 'maybeCell' };
  const [x, y] = [anyLike(a), anyLike(b)];
  if (a !== null && b !== null) return x.kind === y.kind && x.kind !== 'tuple' ? x : OPAQUE;
  const inner = a === null ? y : x;
  return inner === OPAQUE || nestingOf(inner) > MAX_NESTING ? OPAQUE : { kind: 'nullable', inner };
}

function firstForm(scope: Scope, name: string, initial: Value, next: Value): Form {
  const { world } = scope;
  const cursor = scope.partsAtLeap(initial).find(({ walk, part }) => walksIn(world)[walk].isPart(next, part));
  if (cursor) return { kind: 'cursor', ...cursor };
  if (name === ACTIONS) return { kind: isCell(initial) && isOrdinary(initial) === TRUE ? 'actions' : 'cell' };
  if (isNextInChain(world, initial, next)) return { kind: 'chain' };
  const dictionary = dictionaryForm(world, initial, next);
  scope.filledNull ||= initial === null && dictionary === undefined;
  return dictionary ?? recordForm(initial, next) ?? looseForm(initial, next);
}

/** The place of c5 in the state. */
export const ACTIONS = 'state.2';

function keptPlace(scope: Scope, name: string, initial: Value): Place {
  return {
    value: initial,
    match(next, into) {
      if (isSame(scope.world, initial, next)) return undefined;
      if (!isTuple(initial) || !isTuple(next) || initial.length !== next.length)
        return firstForm(scope, name, initial, next);
      return tuplePlace(
        scope,
        name,
        initial,
        initial.map(() => KEPT),
      ).match(next, into);
    },
  };
}

function tuplePlace(scope: Scope, name: string, initial: Value | undefined, forms: readonly Form[]): Place {
  if (initial !== undefined && (!isTuple(initial) || initial.length !== forms.length)) throw new WrongForm();
  const places = forms.map((form, i) => placeOf(scope, `${name}.${i}`, initial?.[i], form));
  return {
    value: places.map(({ value }) => value),
    match(next, into) {
      if (!isTuple(next) || next.length !== forms.length) return OPAQUE;
      const wider = places.map((place, i) => place.match(next[i], into));
      return wider.some(Boolean) ? { kind: 'tuple', items: wider.map((form, i) => form ?? forms[i]) } : undefined;
    },
  };
}

/** For a form that needs no more of a value than its type. `measure` gives false for a value of another. */
function typedPlace(
  scope: Scope,
  initial: Value | undefined,
  value: Value,
  measure: (value: Value, into: Measures) => boolean,
): Place {
  if (initial !== undefined && !measure(initial, scope.leap)) throw new WrongForm();
  measure(value, scope.now);
  return { value, match: (next, into) => (measure(next, into.measures) ? undefined : looseForm(value, next)) };
}

function contentPlace(scope: Scope, name: string, initial: Value | undefined, kind: 'slice' | 'builder'): Place {
  // A builder can refer to the deepest cell there is.
  const depth = exactDepth(MAX_DEPTH + Number(kind === 'builder'));
  const unknown = Content.unknown(scope.world.path, `${scope.label}.${name}`, depth);
  return typedPlace(
    scope,
    initial,
    new (kind === 'slice' ? SymbolicSlice : SymbolicBuilder)(unknown),
    (value, into) => {
      const content = contentIn(value, kind);
      if (content) into.set(`${name}.bits`, content.length).set(`${name}.refs`, content.refCount);
      return content !== undefined;
    },
  );
}

function cellPlace(scope: Scope, name: string, initial: Value | undefined, nullable: boolean): Place {
  const { world, label } = scope;
  const present = nullable ? world.path.freshBool(`${label}.${name}.present`) : TRUE;
  return typedPlace(scope, initial, SymbolicCell.unknown(world.path, `${label}.${name}`, present), (value, into) => {
    if (value !== null && !isCell(value)) return false;
    if (nullable) into.set(`${name}.present`, bitOf(presenceOf(value)));
    return nullable || proves(world, presenceOf(value));
  });
}

function nullablePlace(scope: Scope, name: string, initial: Value | undefined, form: Form): Place {
  const { path } = scope.world;
  const inner = placeOf(scope, name, initial ?? undefined, form);
  const present = path.decide(path.freshBool(`${scope.label}.${name}.present`, true));
  const measure = (isThere: boolean, into: Measures): void => {
    if (!isThere) for (const key of into.keys()) if (key === name || key.startsWith(`${name}.`)) into.delete(key);
    into.set(`${name}.there`, isThere ? ONE : ZERO);
  };
  measure(present, scope.now);
  if (initial !== undefined) measure(initial !== null, scope.leap);
  return {
    value: present ? inner.value : null,
    match(next, into) {
      const wider = next === null ? undefined : inner.match(next, into);
      measure(next !== null, into.measures);
      return wider && (wider.kind === 'tuple' ? { kind: 'nullable', inner: wider } : OPAQUE);
    },
  };
}

function cursorPlace(scope: Scope, initial: Value, { walk, part }: Form & { kind: 'cursor' }): Place {
  if (!scope.partsAtLeap(initial).some((each) => each.walk === walk && each.part === part)) throw new WrongForm();
  const own = walksIn(scope.world)[walk];
  return { value: own.part(part), match: (next) => (own.isPart(next, part) ? undefined : looseForm(initial, next)) };
}

/** `initial` is the value at the leap. There is none inside a value that was null then. */
export function placeOf(scope: Scope, name: string, initial: Value | undefined, form: Form): Place {
  const { path } = scope.world;
  switch (form.kind) {
    case 'int': {
      const value = intValue(path.fresh(`${scope.label}.${name}`, { lo: MIN_INT, hi: MAX_INT }));
      return typedPlace(scope, initial, value, (each, into) => isInt(each) && Boolean(into.set(name, termIn(each))));
    }
    case 'slice':
    case 'builder':
      return contentPlace(scope, name, initial, form.kind);
    case 'cell':
    case 'maybeCell':
      return cellPlace(scope, name, initial, form.kind === 'maybeCell');
    case 'opaque':
      return { value: new Unmodelled('a value that a loop builds'), match: () => undefined };
    case 'nullable':
      return nullablePlace(scope, name, initial, form.inner);
    case 'tuple':
      return tuplePlace(scope, name, initial, form.items);
  }
  if (initial === undefined) throw new WrongForm();
  switch (form.kind) {
    case 'kept':
      return keptPlace(scope, name, initial);
    case 'record':
      return recordPlace(scope, name, initial, form);
    case 'dictionary':
      return dictionaryPlace(scope, name, initial, form);
    case 'cursor':
      return cursorPlace(scope, initial, form);
    case 'chain':
      return chainPlace(scope, name, initial);
    case 'actions':
      return actionsPlace(scope, name, initial);
  }
}
