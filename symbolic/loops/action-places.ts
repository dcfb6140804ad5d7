// Lists of actions that a loop adds to, or walks down.

import { ActionTag } from '../../vm/action-tags';
import { UNLIMITED_GAS } from '../../vm/gas';
import type { Value } from '../../vm/values';
import { type AnyCell, CellForm, Content, flattenRefs, isOpenRefs, SymbolicCell } from '../cells/content';
import { isOrdinary } from '../spec/parse';
import { type Int, int, is, minimum, ONE, TRUE, total, ZERO } from '../terms';
import { SymbolicSlice } from '../values';
import type { World } from '../world';
import { type ActionTemplate, segments, templateOf } from './action-templates';
import { isCell, looseForm, type Place, proves, type Scope, WrongForm } from './places';

function firstRef({ refs }: Content, { path }: World): AnyCell | undefined {
  const [first] = flattenRefs(refs);
  if (first === undefined || isOpenRefs(first)) return undefined;
  return first instanceof SymbolicCell && path.facts.truth(first.present) !== true ? undefined : first;
}

/** Whether `next` is all of the ordinary cell that `slice` refers to first. */
export function isNextInChain(world: World, slice: Value, next: Value): boolean {
  if (!(slice instanceof SymbolicSlice && next instanceof SymbolicSlice)) return false;
  const cell = firstRef(slice.content, world);
  return (
    cell instanceof SymbolicCell && cell.content === next.content && proves(world, is(cell.form, CellForm.ordinary))
  );
}

export function chainPlace(scope: Scope, name: string, initial: Value): Place {
  if (!(initial instanceof SymbolicSlice)) throw new WrongForm();
  const { world, rounds, shared, summary } = scope;
  const { path } = world;
  const label = `${scope.label}.${name}`;
  const content = Content.unknown(path, label);
  const templates = summary.templates[name];
  const onlySends = templates?.every(({ isSend }) => isSend);
  // It adds no constraint, so that a round gives the same templates whatever those in the summary are.
  const some = minimum(path.fresh(`${label}.sends`, rounds), rounds);
  const sends = onlySends ? rounds : some;
  segments.set(initial.content, { sends, templates, shared, rest: new SymbolicCell(content, { name: label }) });
  scope.leap.set(`${name}.bits`, initial.content.length).set(`${name}.refs`, initial.content.refCount);
  scope.now.set(`${name}.bits`, content.length).set(`${name}.refs`, content.refCount);
  const value = new SymbolicSlice(content);
  return {
    value,
    match(next, into) {
      if (!isNextInChain(world, value, next)) return looseForm(value, next);
      const { length, refCount } = (next as SymbolicSlice).content;
      into.measures.set(`${name}.bits`, length).set(`${name}.refs`, refCount);
      into.templates.set(name, [templateOf(path, content, shared)]);
      return undefined;
    },
  };
}

/** The actions of `list` on top of `bottom`, where the code has made them all. */
function actionsAbove(
  scope: Scope,
  list: Value,
  bottom: AnyCell,
): { sends: Int; templates: ActionTemplate[] } | undefined {
  const { world, shared } = scope;
  const found: { sends: Int; templates: readonly ActionTemplate[] }[] = [];
  for (let cell: Value | undefined = list; cell !== bottom; ) {
    if (!(cell instanceof SymbolicCell) || cell.form.hi !== 0n) return undefined;
    const segment = segments.get(cell.content);
    if (segment === undefined && (cell.name !== undefined || cell.dictionaries.size > 0)) return undefined;
    const templates = segment ? segment.templates : [templateOf(world.path, cell.content, shared)];
    if (
      templates === undefined ||
      templates.some(({ tag, isSend }) => tag === undefined || isSend !== (tag === ActionTag.send))
    )
      return undefined;
    found.push({ sends: segment?.sends ?? (templates[0].isSend ? ONE : ZERO), templates });
    cell = segment ? segment.rest : firstRef(cell.content, world);
  }
  return { sends: total(found.map(({ sends }) => sends)), templates: found.flatMap(({ templates }) => templates) };
}

export function actionsPlace(scope: Scope, name: string, initial: Value): Place {
  if (!isCell(initial) || isOrdinary(initial) !== TRUE) throw new WrongForm();
  const { world, shared, summary } = scope;
  const label = `${scope.label}.${name}`;
  const sends = world.path.fresh(`${label}.sends`, { lo: 0n, hi: BigInt(UNLIMITED_GAS) });
  const list = new SymbolicCell(Content.unknown(world.path, label), { name: label });
  segments.set(list.content, { sends, templates: summary.templates[name], shared, rest: initial });
  scope.leap.set(`${name}.sends`, int(0));
  scope.now.set(`${name}.sends`, sends);
  return {
    value: list,
    match(next, into) {
      const added = actionsAbove(scope, next, list);
      if (added === undefined) return { kind: 'cell' };
      into.measures.set(`${name}.sends`, total([sends, added.sends]));
      into.templates.set(name, added.templates);
      return undefined;
    },
  };
}
