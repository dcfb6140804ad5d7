// Z3 is slow to see how `div` and `mod` by different powers of two relate. Cutting the number once into fields, at
// every position that any of them needs, makes each of them a linear sum of those fields.
import { bitLength } from '../../cells/bits';
import type { Int, Term } from '../terms';

/** Bits `from` up to, but without, `to` of `source`; to its top where `to` is infinite. */
export interface BitField {
  readonly source: Int;
  readonly from: number;
  readonly to: number;
}

function exponentOf(term: Int): number | undefined {
  const isPower = term.kind === 'constant' && term.value > 0n && (term.value & (term.value - 1n)) === 0n;
  return isPower ? bitLength(term.value) - 1 : undefined;
}

export function asBitField(term: Term): BitField | undefined {
  if (term.kind !== 'quotient' && term.kind !== 'remainder') return undefined;
  const exponent = exponentOf(term.b);
  if (exponent === undefined) return undefined;
  const { source, from, to } = asBitField(term.a) ?? { source: term.a, from: 0, to: Infinity };
  const cut = Math.min(from + exponent, to);
  return term.kind === 'quotient' ? { source, from: cut, to } : { source, from, to: cut };
}

/** For each number that is read in fields, the positions where they meet: rising, and starting with 0. */
export function cutPositions(roots: readonly Term[]): Map<Int, number[]> {
  const cuts = new Map<Int, Set<number>>();
  const seen = new Set(roots);
  for (const term of seen) {
    const field = asBitField(term);
    if (field) cuts.set(field.source, (cuts.get(field.source) ?? new Set([0])).add(field.from).add(field.to));
    for (const child of field ? [field.source] : term.children) seen.add(child);
  }
  return new Map(
    [...cuts].map(([source, positions]) => [source, [...positions].filter(Number.isFinite).sort((a, b) => a - b)]),
  );
}
