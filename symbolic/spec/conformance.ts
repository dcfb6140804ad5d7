// A value in a variable or an argument is not bound by its type's layout or refinements. This says where it is within them.
import { alwaysFitsCell } from '../../compiler-bridge/language/domain';
import type { FunctionDeclaration, Type } from '../../compiler-bridge/language/program';
import { reachOf } from '../../compiler-bridge/language/reach';
import { INT, partsOf, rangeOf, showType } from '../../compiler-bridge/language/types';

import { fitsCell } from '../cells/content';
import { all, and, atMost, type Bool, bool, FALSE, implies, int, is, TRUE } from '../terms';
import type { World } from '../world';
import { boolDatum, type Datum, NOTHING, type PlainDatum, type StructDatum, termOf, truthOf } from './datum';
import { Evaluation } from './evaluation';
import { taken } from './extent';
import type { Frame } from './frame';
import { inDomain } from './parse';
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

/** A `Ref` that a specification makes of a struct has no cell yet, and there may be none that holds it. */
function fitsRef(evaluation: Evaluation, struct: Type, datum: StructDatum): Bool {
  if (datum.cell !== undefined || alwaysFitsCell(struct)) return TRUE;
  return fitsCell(taken(evaluation, 'bits', struct, datum), taken(evaluation, 'refs', struct, datum));
}

function plainInLayout(evaluation: Evaluation, type: Type, datum: PlainDatum): Bool {
  const parts = partsOf(type);
  switch (datum.kind) {
    case 'int':
    case 'address':
      return inDomain(type, termOf(datum));
    case 'slice':
      return type.kind === 'slice' && typeof type.format === 'number'
        ? and(is(datum.content.length, type.format), is(datum.content.refCount, 0))
        : TRUE;
    case 'seq': {
      const roomy = type.kind === 'seq' ? atMost(datum.size, int(type.capacity)) : FALSE;
      return and(datum.parses ?? TRUE, roomy, bool(holdsAll(parts[0], datum.items.value)));
    }
    case 'map':
      return and(datum.parses ?? TRUE, bool(holdsAll(parts[0], datum.key) && holdsAll(parts[1], datum.value)));
    case 'optional':
      return implies(datum.present, inLayout(evaluation, parts[0], datum.value));
    case 'struct':
      if (type.kind !== 'ref')
        return all(parts.map((part, i) => inLayout(evaluation, part, datum.field(i) ?? NOTHING)));
      return and(datum.parses ?? TRUE, inLayout(evaluation, parts[0], datum), fitsRef(evaluation, parts[0], datum));
    case 'list':
      return FALSE;
    default:
      return TRUE;
  }
}

function inLayout(evaluation: Evaluation, type: Type, datum: Datum): Bool {
  return truthOf(evaluation.each(datum, (plain) => boolDatum(plainInLayout(evaluation, type, plain))));
}

/** Where `datum` is among the values that an unknown argument of this type ranges over. */
export function isValueOf(evaluation: Evaluation, type: Type, datum: Datum, frame: Frame, polarity: Polarity): Bool {
  return and(inLayout(evaluation, type, datum), refined(evaluation, type, datum, frame, polarity));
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
      unbounded
        ? and(bool(datum !== NOTHING), refined(evaluation, type, datum, frame, polarity))
        : isValueOf(evaluation, type, datum, frame, polarity),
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

/** Why a function is not proved for these surroundings, if it is not. */
export function surroundingsLacked(callee: FunctionDeclaration, { surroundings }: Frame): string | undefined {
  const { message, environment } = reachOf(callee);
  if (surroundings.disturbed && (callee.kind === 'code' || callee.kind === 'asm'))
    return 'assembly has changed more of c7 than the fields';
  if (message && surroundings.sender === undefined)
    return 'it looks at the inbound message, and no internal message is being handled';
  return environment && surroundings.offChain ? 'it reads the environment, and `init` runs without one' : undefined;
}

/** Where a call is among those that the function's own clauses range over, its `requires` aside. */
export function conforms(
  world: World,
  callee: FunctionDeclaration,
  frame: Frame,
  polarity: Polarity,
  guard: Bool = TRUE,
): Bool {
  if (surroundingsLacked(callee, frame) !== undefined) return FALSE;
  return all(conformanceOf(world, callee, frame, polarity, guard).map((each) => each.conforms));
}
