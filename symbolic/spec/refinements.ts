import type { Type } from '../../compiler-bridge/language/program';
import { partsOf, refinementsOf } from '../../compiler-bridge/language/types';
import { all, and, type Bool, implies, TRUE, ZERO } from '../terms';
import { itemAt, valueAt } from './collections';
import { boolDatum, type Datum, NOTHING, type PlainDatum, truthOf } from './datum';
import { holds } from './evaluate';
import type { Evaluation } from './evaluation';
import { binding, type Frame } from './frame';
import { parseKey } from './parse';
import { type Polarity, Quantifiers } from './quantifiers';

export function isRefined(type: Type): boolean {
  return refinementsOf(type).length > 0 || partsOf(type).some(isRefined);
}

function partsRefined(evaluation: Evaluation, type: Type, datum: PlainDatum, frame: Frame, polarity: Polarity): Bool {
  const quantifiers = Quantifiers.of(evaluation.world);
  const parts = partsOf(type);
  if (!parts.some(isRefined)) return TRUE;
  switch (datum.kind) {
    case 'optional':
      return implies(
        datum.present,
        evaluation.under(datum.present, () => refined(evaluation, parts[0], datum.value, frame, polarity)) ?? TRUE,
      );
    case 'struct':
      return all(
        parts.map((part, i) =>
          refined(evaluation, part, type.kind === 'ref' ? datum : (datum.field(i) ?? NOTHING), frame, polarity),
        ),
      );
    case 'seq':
      return quantifiers.overRange(evaluation, ZERO, datum.size, polarity, (own, index, wanted) =>
        refined(own, parts[0], itemAt(own, datum, index), frame, wanted),
      );
    case 'map':
      return quantifiers.overEntries(evaluation, datum, polarity, (own, entry, wanted) =>
        and(
          refined(own, parts[0], parseKey(own.world, datum.key, entry.key).datum, frame, wanted),
          refined(own, parts[1], valueAt(own, datum, entry), frame, wanted),
        ),
      );
    default:
      return TRUE;
  }
}

/** True where a value, and everything in it, meets the refinements of its type. */
export function refined(evaluation: Evaluation, type: Type, datum: Datum, frame: Frame, polarity: Polarity): Bool {
  if (!isRefined(type) || evaluation.probe !== undefined) return TRUE;
  const own = refinementsOf(type).map(({ it, condition }) =>
    holds(evaluation.world, condition, binding(frame, [[it, datum]]), polarity, evaluation.guard),
  );
  const parts = evaluation.each(datum, (plain) => boolDatum(partsRefined(evaluation, type, plain, frame, polarity)));
  return and(all(own), truthOf(parts));
}
