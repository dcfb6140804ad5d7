// A dictionary that a loop changes.

import { MAX_DEPTH } from '../../cells/cell';
import { maxDepthOf } from '../../compiler-bridge/language/layout';
import type { Value } from '../../vm/values';
import { SymbolicCell } from '../cells/content';
import { ANY_DEPTH, exactDepth } from '../cells/depth';
import { Dictionary, type DictionaryBase, type Entry } from '../cells/dictionary';
import { dictionaryOf } from '../cells/dictionary-view';
import { type DeclaredEntries, declaredDictionary, declaredEntries, freshSize } from '../spec/fresh';
import { parseContent, parseKey } from '../spec/parse';
import { all, and, equal, iff, implies, lessThan, ZERO } from '../terms';
import type { World } from '../world';
import { looseForm, type Place, proves, type Scope, WrongForm } from './places';
import type { Form } from './summary';

type DictionaryForm = Form & { kind: 'dictionary' };

/** For a base that a leap made, the dictionary whose keys it all has. */
const grownFrom = new WeakMap<DictionaryBase, Dictionary>();

/** The one way in which an ordinary cell is known as a well-formed dictionary. Null is the empty one. */
function viewOf(world: World, value: Value, keyBits: number): Dictionary | undefined {
  if (value === null) return dictionaryOf(world, null, keyBits);
  if (!(value instanceof SymbolicCell) || value.form.hi !== 0n || value.dictionaries.size !== 1) return undefined;
  const view = value.dictionaries.get(keyBits);
  return view?.base.wellFormed && proves(world, iff(value.present, lessThan(ZERO, view.size))) ? view : undefined;
}

export function dictionaryForm(world: World, initial: Value, next: Value): Form | undefined {
  const [keyBits] = [next, initial].flatMap((root) =>
    root instanceof SymbolicCell ? [...root.dictionaries.keys()] : [],
  );
  const [before, after] = keyBits === undefined ? [] : [viewOf(world, initial, keyBits), viewOf(world, next, keyBits)];
  if (before === undefined || after === undefined) return undefined;
  const like = world.dictionaries.findIndex((base) => {
    const declared = base.keyBits === keyBits ? declaredEntries(base) : undefined;
    return declared?.sequence === false && [before, after].every((view) => isTyped(world, view, declared));
  });
  return { kind: 'dictionary', keyBits, like: like < 0 ? undefined : like, grows: true };
}

function isTyped(world: World, dictionary: Dictionary, { key, value, layout }: DeclaredEntries): boolean {
  const { base, changes } = dictionary;
  const wasTyped = declaredEntries(base)?.layout === layout;
  if (!wasTyped && base.size !== ZERO) return false;
  const written = [...changes].flatMap(([entry, content]) =>
    content === null ? [] : [parseKey(world, key, entry.key).valid, parseContent(world, value, content).valid],
  );
  return proves(world, and(dictionary.ordinary, all(written)));
}

function hasAllOf(dictionary: Dictionary, base: DictionaryBase): boolean {
  if ([...dictionary.changes.values()].includes(null)) return false;
  const earlier = grownFrom.get(dictionary.base);
  return dictionary.base === base || (earlier !== undefined && hasAllOf(earlier, base));
}

/** States it of each pair of entries, those that are touched later too. */
function keepKeys({ path }: World, earlier: Dictionary, base: DictionaryBase): void {
  const state = (old: Entry, entry: Entry): void =>
    path.tighten(implies(and(earlier.holds(old), entry.real, equal(old.key, entry.key)), entry.present));
  base.forRest((entry) => {
    for (const old of earlier.base.entries) state(old, entry);
  });
  earlier.base.forRest((old) => {
    for (const entry of base.entries) state(old, entry);
  });
  grownFrom.set(base, earlier);
}

function anyDictionary(world: World, name: string, keyBits: number, declared: DeclaredEntries | undefined): Dictionary {
  const { path } = world;
  if (declared !== undefined) {
    const { key, value } = declared;
    const depth = exactDepth(Math.min(MAX_DEPTH, keyBits + maxDepthOf(value)));
    return declaredDictionary(world, name, key, value, freshSize(world, name, key), false, depth);
  }
  const size = path.fresh(`${name}.size`, { lo: 0n, hi: 1n << BigInt(keyBits) });
  const base = world.unknownDictionary(name, keyBits, size, ANY_DEPTH);
  Object.assign(base, { wellFormed: true, crowded: true, ordinary: path.freshBool(`${name}.ordinary`, true) });
  return new Dictionary(path, base);
}

export function dictionaryPlace(scope: Scope, name: string, initial: Value, form: DictionaryForm): Place {
  const { world } = scope;
  const start = viewOf(world, initial, form.keyBits);
  const model = form.like === undefined ? undefined : world.dictionaries[form.like];
  const declared = model?.keyBits === form.keyBits ? declaredEntries(model) : undefined;
  if (start === undefined || (declared && !isTyped(world, start, declared))) throw new WrongForm();
  const any = anyDictionary(world, `${scope.label}.${name}`, form.keyBits, declared);
  if (form.grows) keepKeys(world, start, any.base);
  scope.leap.set(`${name}.size`, start.size);
  scope.now.set(`${name}.size`, any.size);
  return {
    value: any.toCell(),
    match(next, into) {
      const view = viewOf(world, next, form.keyBits);
      if (view === undefined) return looseForm(null, next);
      into.measures.set(`${name}.size`, view.size);
      const like = declared === undefined || isTyped(world, view, declared) ? form.like : undefined;
      const grows = form.grows && hasAllOf(view, any.base);
      return like === form.like && grows === form.grows ? undefined : { ...form, like, grows };
    },
  };
}
