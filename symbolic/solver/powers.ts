// Z3 gets nowhere with an unknown exponent. There are few of those, so the solver takes them one by one.
import { type Bool, FALSE, type Int, int, is, linear, Substitution, type Term, TRUE } from '../terms';
import { Facts } from './facts';

const MAX_CASES = 1100;

const exponents = new WeakMap<Term, Int | null>();

/** That of some power in the term, which has no power in it itself. */
export function exponentIn(term: Term): Int | undefined {
  if (!exponents.has(term)) {
    const inner = term.children.reduce<Int | undefined>((found, child) => found ?? exponentIn(child), undefined);
    exponents.set(term, inner ?? (term.kind === 'power' ? term.a : null));
  }
  return exponents.get(term) ?? undefined;
}

/** False where intervals show that they cannot all hold. */
function learnAll(facts: Facts, constraints: readonly Bool[]): boolean {
  return constraints.every((constraint) => {
    const truth = facts.truth(constraint);
    if (truth === undefined) facts.learn(constraint);
    return truth !== false;
  });
}

/**
 * The constraints for each value that an exponent can have, but for those that plainly fail. `near` comes first. Undefined
 * where the values are too many.
 */
export function casesOf(
  constraints: readonly Bool[],
  exponent: Int,
  near: (term: Int) => bigint,
): Iterable<Bool[]> | undefined {
  const { parts } = linear(exponent);
  const pivot = parts.length === 1 ? parts[0][0] : exponent;
  const facts = new Facts();
  if (!learnAll(facts, constraints)) return [];
  const { lo, hi } = facts.range(pivot);
  if (typeof lo !== 'bigint' || typeof hi !== 'bigint' || hi - lo >= MAX_CASES) return undefined;
  const values = Array.from({ length: Math.max(0, Number(hi - lo + 1n)) }, (_, i) => lo + BigInt(i));
  return (function* () {
    for (const value of new Set([...values.filter((each) => each === near(pivot)), ...values])) {
      const fixing = Substitution.of(pivot, int(value));
      const fixed = [is(pivot, value), ...constraints.map((constraint) => fixing.bool(constraint))];
      if (!fixed.includes(FALSE) && learnAll(new Facts(), fixed)) yield fixed.filter((each) => each !== TRUE);
    }
  })();
}
