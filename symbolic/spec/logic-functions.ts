// Calls of logic functions that cannot simply be inlined: recursive and opaque ones.

import type { FunctionDeclaration, Type } from '../../compiler-bridge/language/program';
import { reachOf } from '../../compiler-bridge/language/reach';
import { ANY_DEPTH } from '../cells/depth';
import { ToolLimit } from '../limits';
import { all, and, type Bool, bool, equal, FALSE, iff, implies, TRUE, UNBOUNDED } from '../terms';
import type { World } from '../world';
import { sameData } from './compare';
import { boolDatum, type Datum, intDatum, NOTHING, termOf } from './datum';
import { Evaluation } from './evaluation';
import type { Frame } from './frame';
import { freshContent } from './fresh';
import { parseContent } from './parse';

export interface Application {
  readonly args: readonly Datum[];
  readonly result: Datum;
  /** Where the call has no value. */
  readonly undefinedWhere: Bool;
}

const applications = new WeakMap<World, Map<FunctionDeclaration, Application[]>>();

function freshResult(world: World, type: Type, name: string): Datum {
  if (type.kind === 'int') return intDatum(world.path.fresh(name, UNBOUNDED));
  if (type.kind === 'bool') return boolDatum(world.path.freshBool(name));
  if (type.kind === 'struct' || type.kind === 'optional' || type.kind === 'seq' || type.kind === 'map') {
    // Their integers are unbounded here, which no layout can hold.
    throw new ToolLimit('unsupported', `${name} is recursive or opaque, and its result is not a single value`);
  }
  return parseContent(world, type, freshContent(world, type, world.path.uniqueName(name), ANY_DEPTH)).datum;
}

/** True only where the two are surely equal. It adds no quantifier, so collections must be the very same. */
function surelySame(evaluation: Evaluation, a: Datum, b: Datum): Bool {
  if (a === b) return TRUE;
  if (a.kind === 'seq' && b.kind === 'seq') return and(equal(a.size, b.size), surelySame(evaluation, a.items, b.items));
  if (a.kind === 'map' && b.kind === 'map') return bool(a.dictionary.isSameAs(b.dictionary));
  if (a.kind === 'int' && b.kind === 'int') return equal(termOf(a), termOf(b));
  return a.kind === 'nothing' || b.kind === 'nothing' ? FALSE : sameData(evaluation, a, b, -1);
}

/** All that a call's result depends on: its arguments, and the fields that the function reads. */
function inputsOf(callee: FunctionDeclaration, frame: Frame): Datum[] {
  const { fields, old, history } = reachOf(callee);
  if (history && callee.definition !== undefined)
    throw new ToolLimit('unsupported', `${callee.name} is recursive or opaque, and speaks of what the run did`);
  const stored = (fields.size === 0 ? [] : old ? [frame, frame.before ?? frame] : [frame]).flatMap(({ storage }) => {
    const { datum, valid } = storage();
    const values = [...fields].map(({ index }) => (datum.kind === 'struct' && datum.field(index)) || NOTHING);
    return [boolDatum(valid), ...values];
  });
  return [...frame.variables.values(), ...stored];
}

/** An unknown result, which is the same wherever its inputs are. */
export function apply(world: World, callee: FunctionDeclaration, frame: Frame): Application {
  const args = inputsOf(callee, frame);
  const byFunction = applications.get(world) ?? new Map<FunctionDeclaration, Application[]>();
  const earlier = byFunction.get(callee) ?? [];
  applications.set(world, byFunction.set(callee, earlier));
  const evaluation = new Evaluation(world);
  const comparisons = earlier.map((other) => all(args.map((arg, i) => surelySame(evaluation, arg, other.args[i]))));
  const repeated = earlier[comparisons.indexOf(TRUE)];
  if (repeated !== undefined) return repeated;
  const result = freshResult(world, callee.returns, callee.name);
  const undefinedWhere = world.path.freshBool(`${callee.name}.undefined`);
  earlier.forEach((other, i) => {
    const same = and(sameData(evaluation, result, other.result, 1), iff(undefinedWhere, other.undefinedWhere));
    world.path.tighten(implies(and(comparisons[i], evaluation.defined), same));
  });
  const application = { args, result, undefinedWhere };
  earlier.push(application);
  return application;
}
