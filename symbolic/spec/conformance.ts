// A value in a variable or an argument is not bound by its type's layout or refinements. This says where it is within them.
import type { FunctionDeclaration, Type } from '../../compiler-bridge/language/program';
import { reachOf } from '../../compiler-bridge/language/reach';
import { INT, partsOf, rangeOf, showType } from '../../compiler-bridge/language/types';
import { all, and, atMost, type Bool, bool, FALSE, implies, int, is, TRUE, within } from '../terms';
import type { World } from '../world';
import { boolDatum, type Datum, NOTHING, type PlainDatum, truthOf } from './datum';
import { Evaluation } from './evaluation';
import type { Frame } from './frame';
import type { Polarity } from './quantifiers';
import { refined } from './refinements';

/** Whether `outer` can hold every item that the layout `inner` can. */
function holdsAll(outer: Type, inner: Type): boolean {
  if (outer.kind === 'int' && inner.kind === 'int') {
    const [wide, narrow] = [rangeOf(outer.format), rangeOf(inner.format)];
    return wide.min <= narrow.min && narrow.max <= wide.max;
  }
  return (outer.kind === 'slice' && outer.format === undefined) || showType(outer) === showType(inner);
}

function plainInLayout(evaluation: Evaluation, type: Type, datum: PlainDatum): Bool {
  const parts = partsOf(type);
  if (type.kind === 'int' && datum.kind === 'int') {
    const { min, max } = rangeOf(type.format);
    return within(datum.term, min, max);
  }
  if (type.kind === 'slice' && datum.kind === 'slice' && typeof type.format === 'number')
    return and(is(datum.content.length, type.format), is(datum.content.refCount, 0));
  if (type.kind === 'seq' && datum.kind === 'seq')
    return and(atMost(datum.size, int(type.capacity)), bool(holdsAll(type.item, datum.items.value)));
  switch (datum.kind) {
    case 'map':
      return bool(holdsAll(parts[0], datum.key) && holdsAll(parts[1], datum.value));
    case 'optional':
      return implies(datum.present, inLayout(evaluation, parts[0], datum.value));
    case 'struct':
      if (type.kind === 'ref') return inLayout(evaluation, parts[0], datum);
      return all(parts.map((part, i) => inLayout(evaluation, part, datum.field(i) ?? NOTHING)));
    case 'list':
      return FALSE;
    default:
      return TRUE;
  }
}

function inLayout(evaluation: Evaluation, type: Type, datum: Datum): Bool {
  return truthOf(evaluation.each(datum, (plain) => boolDatum(plainInLayout(evaluation, type, plain))));
}

/** A plain `Int` of a lemma or a logic function is any integer at all. */
export function isUnbounded({ kind }: FunctionDeclaration, type: Type): boolean {
  return (kind === 'logic' || kind === 'lemma') && showType(type) === showType(INT);
}

export interface Conformance {
  /** An argument or a field, as it is written. */
  readonly name: string;
  readonly type: Type;
  readonly datum: Datum;
  readonly conforms: Bool;
}

/** The arguments of a call, and the fields that the function uses, each with whether it is a value of its type. */
export function conformanceOf(
  world: World,
  callee: FunctionDeclaration,
  frame: Frame,
  polarity: Polarity,
  guard: Bool = TRUE,
): Conformance[] {
  const judged = (name: string, type: Type, datum: Datum = NOTHING, unbounded = false): Conformance => {
    const evaluation = new Evaluation(world);
    const conforms = evaluation.under(guard, () =>
      and(
        unbounded ? bool(datum !== NOTHING) : inLayout(evaluation, type, datum),
        refined(evaluation, type, datum, frame, polarity),
      ),
    );
    return { name, type, datum, conforms: conforms ?? FALSE };
  };
  const fields = [...reachOf(callee).fields].map(({ name, type, index }) => {
    const { datum, valid } = frame.storage();
    const field = judged(`self.${name}`, type, datum.kind === 'struct' ? datum.field(index) : NOTHING);
    return { ...field, conforms: and(valid, field.conforms) };
  });
  const parameters = callee.parameters.map((parameter) => {
    const { name, type } = parameter;
    return judged(name, type, frame.variables.get(parameter), isUnbounded(callee, type));
  });
  return [...parameters, ...fields];
}

/** A function that looks at the inbound message is proved for internal messages alone. */
export function lacksMessage(callee: FunctionDeclaration, { surroundings }: Frame): boolean {
  return reachOf(callee).message && surroundings.sender === undefined;
}

/** Where a call is among those that the function's own clauses range over, its `requires` aside. */
export function conforms(
  world: World,
  callee: FunctionDeclaration,
  frame: Frame,
  polarity: Polarity,
  guard: Bool = TRUE,
): Bool {
  if (lacksMessage(callee, frame)) return FALSE;
  return all(conformanceOf(world, callee, frame, polarity, guard).map((each) => each.conforms));
}
