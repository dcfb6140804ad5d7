import { Cell } from '../../cells/cell';
import { Hashmap } from '../../cells/dictionary';
import { CellError } from '../../cells/errors';
import { ToolLimit } from '../limits';
import { and, type Bool, choose, is, not, or, ZERO } from '../terms';
import type { World } from '../world';
import { type AnyCell, CellForm, Content, type SymbolicCell } from './content';
import { exactDepth, greatestDepth } from './depth';
import { Dictionary, DictionaryBase, MalformedDictionary } from './dictionary';

/** A concrete dictionary that meets an unknown key or value is spelt out, up to this size. */
const MAX_KNOWN_ENTRIES = 1000;

const knownViews = new WeakMap<World, Map<string, Dictionary>>();

export function readKnown(root: Cell, keyBits: number): [bigint, Content][] {
  const entries: [bigint, Content][] = [];
  try {
    for (const { key, value } of new Hashmap(root, keyBits).entries()) {
      if (entries.push([key.clone().loadUint(keyBits), Content.of(value)]) > MAX_KNOWN_ENTRIES) {
        throw new ToolLimit('unsupported', `a concrete dictionary has more than ${MAX_KNOWN_ENTRIES} entries`);
      }
    }
  } catch (error) {
    throw error instanceof CellError ? new MalformedDictionary() : error;
  }
  return entries;
}

export function isOrdinaryOrNull(root: SymbolicCell): Bool {
  return or(not(root.present), is(root.form, CellForm.ordinary));
}

function unknownView(world: World, root: SymbolicCell, keyBits: number): Dictionary {
  const { path } = world;
  const name = root.name ?? path.uniqueName('dictionary');
  const count = path.fresh(`${name}.size`, { lo: 1n, hi: 1n << BigInt(keyBits) });
  const base = world.unknownDictionary(name, keyBits, choose(root.present, count, ZERO), root.depth);
  // A lone entry lies in the root itself.
  const below = or(not(root.present), is(count, 1), path.freshBool(`${name}.ordinary`, true));
  base.ordinary = and(isOrdinaryOrNull(root), below);
  if (root.form.kind !== 'constant') world.likely.push(not(is(root.form, CellForm.unopenable)));
  return new Dictionary(path, base);
}

/** `root` as a dictionary with keys of `keyBits` bits. */
export function dictionaryOf(world: World, root: AnyCell | null, keyBits: number): Dictionary {
  const { path } = world;
  if (root === null || root instanceof Cell) {
    const views = knownViews.get(world) ?? new Map<string, Dictionary>();
    const id = `${keyBits} ${root?.hash()}`;
    const view =
      views.get(id) ??
      new Dictionary(
        path,
        DictionaryBase.known(
          path,
          keyBits,
          root ? readKnown(root, keyBits) : [],
          exactDepth(root ? greatestDepth(root) : 0),
        ),
      );
    knownViews.set(world, views.set(id, view));
    return view;
  }
  const view = root.dictionaries.get(keyBits) ?? root.asDictionary?.(keyBits) ?? unknownView(world, root, keyBits);
  root.dictionaries.set(keyBits, view);
  return view;
}
