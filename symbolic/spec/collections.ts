// Maps and sequences of any size: the entries touched so far, and a summary of the rest.

import { rangeOf } from '../../compiler-bridge/language/types';
import type { Content } from '../cells/content';
import type { DictionaryBase, Entry } from '../cells/dictionary';
import { Reader } from '../cells/reader';
import { ToolLimit } from '../limits';
import {
  add,
  and,
  any,
  atMost,
  type Bool,
  choose,
  equal,
  FALSE,
  fitsWidth,
  type Int,
  int,
  is,
  lessThan,
  lowBits,
  not,
  productInterval,
  scale,
  subtract,
  TRUE,
  total,
  ZERO,
} from '../terms';
import { type Datum, intDatum, type MapDatum, NOTHING, optionalDatum, type PlainDatum, select, termOf } from './datum';
import type { Evaluation } from './evaluation';
import { parseContent } from './parse';

function decode(evaluation: Evaluation, map: MapDatum, held: Bool, value: Content): Datum {
  const decoded = evaluation.under(held, () => {
    const { datum, valid } = parseContent(evaluation.world, map.value, value);
    evaluation.fail('an entry does not parse', not(valid));
    return datum;
  });
  return decoded ?? NOTHING;
}

/** Meaningful where the map holds the entry. */
export function valueAt(evaluation: Evaluation, map: MapDatum, entry: Entry): Datum {
  return decode(evaluation, map, map.dictionary.holds(entry), map.dictionary.valueOf(entry));
}

function keyBitsOf(evaluation: Evaluation, map: MapDatum, key: PlainDatum): { bits: Int; fits: Bool } {
  const width = map.dictionary.base.keyBits;
  if (key.kind === 'slice') {
    const { content } = key;
    const fits = evaluation.path.expect(and(is(content.length, width), is(content.refCount, 0)));
    return fits ? { bits: new Reader(evaluation.path, content).uint(width), fits: TRUE } : { bits: ZERO, fits: FALSE };
  }
  const term = termOf(key);
  const signed = map.key.kind === 'int' && map.key.format.kind === 'int';
  return signed ? { bits: lowBits(term, width), fits: fitsWidth(term, width, true) } : { bits: term, fits: TRUE };
}

/** Gives an optional. */
export function lookUp(evaluation: Evaluation, map: MapDatum, key: Datum): Datum {
  const { dictionary } = map;
  return evaluation.each(key, (plain) => {
    if (evaluation.probe !== undefined) {
      evaluation.probe(dictionary.base, termOf(plain));
      return NOTHING;
    }
    const { bits, fits } = keyBitsOf(evaluation, map, plain);
    const candidates = dictionary.base.candidatesFor(bits);
    const value = candidates.reduce<Datum>(
      (others, [matches, entry]) =>
        select(matches, evaluation.under(matches, () => valueAt(evaluation, map, entry)) ?? NOTHING, others),
      NOTHING,
    );
    return optionalDatum(
      value,
      and(fits, any(candidates.map(([matches, entry]) => and(matches, dictionary.holds(entry))))),
    );
  });
}

export function sizeOf(collection: PlainDatum): Int {
  if (collection.kind === 'map') return collection.dictionary.size;
  if (collection.kind !== 'list') return collection.kind === 'seq' ? collection.size : ZERO;
  const skipped = collection.actions?.skipped ?? [];
  return total([int(collection.items.length), ...skipped.map(({ segment }) => segment.sends)]);
}

export function itemAt(evaluation: Evaluation, sequence: PlainDatum, index: Int): Datum {
  evaluation.fail('an index is out of range', not(and(atMost(ZERO, index), lessThan(index, sizeOf(sequence)))));
  if (sequence.kind === 'list') {
    const seen = sequence.actions?.skipped?.find(({ segment }) => evaluation.path.known(segment.sends) !== 0n)?.after;
    if (seen !== undefined && evaluation.probe === undefined && evaluation.path.facts.range(index).hi >= seen)
      throw new ToolLimit('bound', 'no invariant says which of the messages of a loop comes where');
    return sequence.items.reduce((others, item, i) => select(equal(index, int(i)), item, others), NOTHING);
  }
  if (sequence.kind !== 'seq') return NOTHING;
  const found = lookUp(evaluation, sequence.items, intDatum(index));
  return found.kind === 'optional' ? found.value : NOTHING;
}

const baseSums = new WeakMap<DictionaryBase, Map<string, Int>>();

/** The sum of the values that the dictionary had at the start. Each entry that is touched comes out of the rest. */
function baseSum(evaluation: Evaluation, map: MapDatum): Int {
  const { world, path } = evaluation;
  const { base } = map.dictionary;
  if (map.value.kind !== 'int') return ZERO;
  const { min, max } = rangeOf(map.value.format);
  const sums = baseSums.get(base) ?? new Map<string, Int>();
  const layout = JSON.stringify(map.value.format);
  let sum = sums.get(layout);
  if (sum !== undefined) return sum;
  const share = ({ present, value }: Entry): Int => {
    if (path.facts.truth(present) === false) return ZERO;
    const { datum } = parseContent(world, map.value, value);
    return choose(present, termOf(datum), ZERO);
  };
  const known = total(base.entries.map(share));
  const range = productInterval({ lo: 0n, hi: base.size.hi }, { lo: min, hi: max });
  let rest = path.known(base.restSize) === 0n ? ZERO : path.fresh(`${base.name}.sum`, range);
  sum = add(known, rest);
  const bound = (): void =>
    path.tighten(and(atMost(scale(base.restSize, min), rest), atMost(rest, scale(base.restSize, max))));
  bound();
  base.forRest((entry) => {
    rest = subtract(rest, share(entry));
    bound();
  });
  baseSums.set(base, sums.set(layout, sum));
  return sum;
}

export function sumOf(evaluation: Evaluation, collection: PlainDatum): Int {
  if (collection.kind === 'list') return total(collection.items.map(termOf));
  const map = collection.kind === 'seq' ? collection.items : (collection as MapDatum);
  const amount = (held: Bool, value: Content): Int => choose(held, termOf(decode(evaluation, map, held, value)), ZERO);
  const changes = [...map.dictionary.changes].map(([entry, value]) =>
    subtract(value === null ? ZERO : amount(TRUE, value), amount(entry.present, entry.value)),
  );
  return add(baseSum(evaluation, map), total(changes));
}
