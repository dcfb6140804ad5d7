import { all, and, type Bool, equal, FALSE, iff, implies, TRUE, ZERO } from '../terms';
import { itemAt, lookUp, sizeOf, valueAt } from './collections';
import {
  boolDatum,
  type Datum,
  type MapDatum,
  NOTHING,
  optionalDatum,
  type PlainDatum,
  termOf,
  truthOf,
} from './datum';
import type { Evaluation } from './evaluation';
import { entryLayout } from './fresh';
import { parseKey } from './parse';
import { type Polarity, Quantifiers } from './quantifiers';

export function sameLayout(a: MapDatum, b: MapDatum): boolean {
  return entryLayout(a.key, a.value) === entryLayout(b.key, b.value);
}

function sameMaps(evaluation: Evaluation, a: MapDatum, b: MapDatum, polarity: Polarity): Bool {
  const [left, right] = [a.dictionary, b.dictionary];
  if (left.base === right.base && sameLayout(a, b)) {
    const changed = [...new Set([...left.changes.keys(), ...right.changes.keys()])];
    return all(
      changed.map((entry) => {
        const [x, y] = [a, b].map((map) => optionalDatum(valueAt(evaluation, map, entry), map.dictionary.holds(entry)));
        return sameData(evaluation, x, y, polarity);
      }),
    );
  }
  const within = (inner: MapDatum, outer: MapDatum): Bool =>
    Quantifiers.of(evaluation.world).overEntries(evaluation, inner, polarity, (own, entry, wanted) => {
      const found = lookUp(own, outer, parseKey(own.world, inner.key, entry.key).datum);
      return and(sameData(own, optionalDatum(valueAt(own, inner, entry)), found, wanted), own.defined);
    });
  return and(equal(left.size, right.size), within(a, b), within(b, a));
}

function sameSequences(evaluation: Evaluation, a: PlainDatum, b: PlainDatum, polarity: Polarity): Bool {
  const sizes = equal(sizeOf(a), sizeOf(b));
  const items = evaluation.under(sizes, () => {
    if (a.kind === 'seq' && b.kind === 'seq' && a.items.dictionary.base === b.items.dictionary.base) {
      return sameMaps(evaluation, a.items, b.items, polarity);
    }
    return Quantifiers.of(evaluation.world).overRange(evaluation, ZERO, sizeOf(a), polarity, (own, index, wanted) =>
      and(sameData(own, itemAt(own, a, index), itemAt(own, b, index), wanted), own.defined),
    );
  });
  return and(sizes, items ?? FALSE);
}

function samePlain(evaluation: Evaluation, a: PlainDatum, b: PlainDatum, polarity: Polarity): Bool {
  const { equalities } = evaluation.world;
  if (a === b) return TRUE;
  if (a.kind === 'int' || a.kind === 'address') return equal(termOf(a), termOf(b));
  if (a.kind === 'bool') return iff(a.holds, truthOf(b));
  if (a.kind === 'optional' && b.kind === 'optional') {
    const values = evaluation.under(and(a.present, b.present), () => sameData(evaluation, a.value, b.value, polarity));
    return and(iff(a.present, b.present), implies(a.present, values ?? TRUE));
  }
  if (evaluation.probe !== undefined) return TRUE;
  if (a.kind === 'cell' && b.kind === 'cell') return equalities.cells(a.cell, b.cell);
  if (a.kind === 'slice' && b.kind === 'slice') return equalities.contents(a.content, b.content);
  if (a.kind === 'map' && b.kind === 'map') return sameMaps(evaluation, a, b, polarity);
  if (a.kind !== 'struct' || b.kind !== 'struct') return sameSequences(evaluation, a, b, polarity);
  const fields = Array.from({ length: Math.min(a.count, b.count) }, (_, index) => {
    const [x, y] = [a, b].map((struct) => struct.field(index) ?? evaluation.fail('a field does not parse'));
    return sameData(evaluation, x, y, polarity);
  });
  return all(fields);
}

/** Equality by content. */
export function sameData(evaluation: Evaluation, a: Datum, b: Datum, polarity: Polarity): Bool {
  const result = evaluation.each(a, (x) => evaluation.each(b, (y) => boolDatum(samePlain(evaluation, x, y, polarity))));
  return result === NOTHING ? FALSE : truthOf(result);
}
