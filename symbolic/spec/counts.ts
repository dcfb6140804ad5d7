// How often a value occurs in a sequence that the run has changed, in terms of the sequence that it started from.
import type { FunctionDeclaration } from '../../compiler-bridge/language/program';
import { isShipped } from '../../compiler-bridge/language/shipped';
import { Dictionary } from '../cells/dictionary';
import { add, and, bitOf, FALSE, type Int, subtract, total } from '../terms';
import { valueAt } from './collections';
import { sameData } from './compare';
import type { Datum, MapDatum, SeqDatum } from './datum';
import type { Evaluation } from './evaluation';
import { declaredEntries, entryLayout } from './fresh';

/** Undefined unless this is `count(s, x)` on such a sequence. `countIn` is that call on another. */
export function countAfterChanges(
  callee: FunctionDeclaration,
  args: readonly Datum[],
  evaluation: Evaluation,
  countIn: (start: SeqDatum) => Int,
): Int | undefined {
  const [sequence, wanted] = args;
  if (callee.name !== 'count' || !isShipped(callee.span) || args.length !== 2 || sequence.kind !== 'seq')
    return undefined;
  const { items } = sequence;
  const { base, changes } = items.dictionary;
  const declared = declaredEntries(base);
  if (changes.size === 0 || !declared?.sequence || declared.layout !== entryLayout(items.key, items.value))
    return undefined;
  const start: MapDatum = { ...items, dictionary: new Dictionary(evaluation.path, base) };
  const [now, earlier] = [items, start].map((map) =>
    total(
      [...changes.keys()].map((entry) => {
        const held = map.dictionary.holds(entry);
        const same = evaluation.under(held, () => sameData(evaluation, valueAt(evaluation, map, entry), wanted, 0));
        return bitOf(and(held, same ?? FALSE));
      }),
    ),
  );
  return add(countIn({ kind: 'seq', size: base.size, items: start }), subtract(now, earlier));
}
