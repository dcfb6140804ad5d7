import { sumInterval } from './interval';
import { type Int, inOrder, int, intern, type Part } from './term';

export interface Linear {
  readonly parts: readonly Part[];
  readonly constant: bigint;
}

export function linear(term: Int): Linear {
  if (term.kind === 'sum') return term;
  return term.kind === 'constant' ? { parts: [], constant: term.value } : { parts: [[term, 1n]], constant: 0n };
}

/** `parts` are in order, with distinct atoms and no factor of zero. */
export function fromLinear(parts: readonly Part[], constant: bigint): Int {
  if (parts.length === 0) return int(constant);
  if (parts.length === 1 && parts[0][1] === 1n && constant === 0n) return parts[0][0];
  let tag = `+${constant.toString(16)}`;
  for (const [, factor] of parts) tag += `,${factor.toString(16)}`;
  return intern(
    tag,
    parts.map(([atom]) => atom),
    () => ({ kind: 'sum', parts, constant, ...sumInterval(constant, parts, (atom) => atom) }),
  );
}

/** `a + factor * b` */
export function addScaled(a: Int, b: Int, factor: bigint): Int {
  if (factor === 0n) return a;
  const left = linear(a);
  const right = linear(b);
  const parts: Part[] = [];
  let i = 0;
  for (const [atom, own] of right.parts) {
    while (i < left.parts.length && inOrder(left.parts[i][0], atom) < 0) parts.push(left.parts[i++]);
    const total = own * factor + (left.parts[i]?.[0] === atom ? left.parts[i++][1] : 0n);
    if (total !== 0n) parts.push([atom, total]);
  }
  while (i < left.parts.length) parts.push(left.parts[i++]);
  return fromLinear(parts, left.constant + factor * right.constant);
}

export function add(a: Int, b: Int): Int {
  return addScaled(a, b, 1n);
}

export function subtract(a: Int, b: Int): Int {
  return addScaled(a, b, -1n);
}

export function offset(a: Int, by: bigint | number): Int {
  const { parts, constant } = linear(a);
  return fromLinear(parts, constant + BigInt(by));
}

export function scale(a: Int, factor: bigint): Int {
  return addScaled(int(0), a, factor);
}

export function negate(a: Int): Int {
  return scale(a, -1n);
}

export function total(terms: readonly Int[]): Int {
  return terms.reduce(add, int(0));
}
