// Calls of logic functions that cannot simply be inlined: recursive and opaque ones.

import type { FunctionDeclaration, Type } from '../../compiler-bridge/language/program';
import { reachOf } from '../../compiler-bridge/language/reach';
import { Content, SymbolicCell } from '../cells/content';
import { STANDARD_ADDRESS_BITS, unsignedRange } from '../cells/pieces';
import { ToolLimit } from '../limits';
import { all, and, type Bool, bool, equal, FALSE, iff, implies, not, or, TRUE, UNBOUNDED, ZERO } from '../terms';
import type { World } from '../world';
import { sameData, sameLayout } from './compare';
import { boolDatum, type Datum, intDatum, NOTHING } from './datum';
import { Evaluation } from './evaluation';
import type { Frame, Surroundings } from './frame';

export interface Application {
  readonly args: readonly Datum[];
  readonly result: Datum;
  /** Where the call has no value. */
  readonly undefinedWhere: Bool;
}

const applications = new WeakMap<World, Map<FunctionDeclaration, Application[]>>();

/** No layout binds it, as none binds the definition that it stands for. */
function freshResult({ path }: World, type: Type, name: string): Datum {
  switch (type.kind) {
    case 'int':
    case 'enum':
      return intDatum(path.fresh(name, UNBOUNDED));
    case 'bool':
      return boolDatum(path.freshBool(name));
    case 'address':
      return { kind: 'address', bits: path.fresh(name, unsignedRange(STANDARD_ADDRESS_BITS)) };
    case 'cell':
      return { kind: 'cell', cell: SymbolicCell.unknown(path, name) };
    case 'slice':
    case 'string':
    case 'builder':
      return { kind: 'slice', content: Content.unknown(path, path.uniqueName(name)) };
    default:
      throw new ToolLimit('unsupported', `${name} is recursive or opaque, and its result is not a single value`);
  }
}

/** It says nothing where `value` was computed from an argument that has none. */
export function sameResult(evaluation: Evaluation, result: Datum, value: Datum): Bool {
  return value.kind === 'nothing' ? TRUE : sameData(evaluation, result, value, 1);
}

/** Of two values that are equal by content: true only where they also pack into the same cells. */
function sameEncoding(evaluation: Evaluation, a: Datum, b: Datum): Bool {
  if (a === b) return TRUE;
  if (a.kind === 'map' && b.kind === 'map') return bool(a.root === b.root && sameLayout(a, b));
  if (a.kind === 'seq' && b.kind === 'seq') return sameEncoding(evaluation, a.items, b.items);
  if (a.kind === 'optional' && b.kind === 'optional')
    return or(not(a.present), sameEncoding(evaluation, a.value, b.value));
  if (a.kind === 'struct' && b.kind === 'struct') {
    if (a.cell || b.cell) return a.cell && b.cell ? evaluation.world.equalities.cells(a.cell, b.cell) : FALSE;
    const fields = Array.from({ length: a.count }, (_, i) => [a.field(i) ?? NOTHING, b.field(i) ?? NOTHING]);
    return all(fields.map(([x, y]) => sameEncoding(evaluation, x, y)));
  }
  return bool(a.kind === b.kind && a.kind !== 'either' && a.kind !== 'list');
}

/** True only where the two are surely equal. It adds no quantifier for collections, which must be the very same. */
function surelyEqual(evaluation: Evaluation, a: Datum, b: Datum): Bool {
  if (a === b) return TRUE;
  if (a.kind === 'seq' && b.kind === 'seq')
    return and(equal(a.size, b.size), surelyEqual(evaluation, a.items, b.items));
  if (a.kind === 'map' && b.kind === 'map') return bool(a.dictionary.isSameAs(b.dictionary) && sameLayout(a, b));
  return a.kind === 'nothing' || b.kind === 'nothing' ? FALSE : sameData(evaluation, a, b, -1);
}

/** Where `callee` cannot tell the two apart. */
function interchangeable(evaluation: Evaluation, callee: FunctionDeclaration, a: Datum, b: Datum): Bool {
  return and(surelyEqual(evaluation, a, b), reachOf(callee).packs ? sameEncoding(evaluation, a, b) : TRUE);
}

function surroundingsAsData({ now, balance, value, ownAddress, sender, external, bounced }: Surroundings): Datum[] {
  const numbers = [now, balance, value, ownAddress, sender ?? ZERO];
  return [...numbers.map(intDatum), boolDatum(bool(external)), boolDatum(bounced)];
}

/** All that a call's result depends on: its arguments, the fields that the function reads, and the surroundings. */
function inputsOf(callee: FunctionDeclaration, frame: Frame): Datum[] {
  const { fields, old, history, message, environment } = reachOf(callee);
  if (history)
    throw new ToolLimit('unsupported', `${callee.name} is recursive or opaque, and speaks of what the run did`);
  const moments = old ? [frame, frame.before ?? frame] : [frame];
  const stored = (fields.size === 0 ? [] : moments).flatMap(({ storage }) => {
    const { datum, valid } = storage();
    const values = [...fields].map(({ index }) => (datum.kind === 'struct' && datum.field(index)) || NOTHING);
    return [boolDatum(valid), ...values];
  });
  const around = message || environment ? moments.flatMap((moment) => surroundingsAsData(moment.surroundings)) : [];
  return [...frame.variables.values(), ...stored, ...around];
}

/** An unknown result, which is the same wherever its inputs are. */
export function apply(world: World, callee: FunctionDeclaration, frame: Frame): Application {
  const args = inputsOf(callee, frame);
  const byFunction = applications.get(world) ?? new Map<FunctionDeclaration, Application[]>();
  const earlier = byFunction.get(callee) ?? [];
  applications.set(world, byFunction.set(callee, earlier));
  const evaluation = new Evaluation(world);
  const comparisons = earlier.map((other) =>
    all(args.map((arg, i) => interchangeable(evaluation, callee, arg, other.args[i]))),
  );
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
