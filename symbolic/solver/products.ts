import { type Bool, type Model, type Term, variablesOf } from '../terms';

const nonLinear = new WeakMap<Term, boolean>();

/** Whether it multiplies or divides by an unknown. */
export function isNonLinear(term: Term): boolean {
  let found = nonLinear.get(term);
  if (found === undefined) {
    const divides = (term.kind === 'quotient' || term.kind === 'remainder') && term.b.kind !== 'constant';
    found = divides || term.kind === 'product' || term.children.some(isNonLinear);
    nonLinear.set(term, found);
  }
  return found;
}

const degrees = new WeakMap<Term, number>();

/** The most unknowns that it multiplies together. */
export function degreeOf(term: Term): number {
  let degree = degrees.get(term);
  if (degree === undefined) {
    const parts = (term.kind === 'product' ? term.factors : term.children).map(degreeOf);
    degree =
      term.kind === 'product'
        ? parts.reduce((a, b) => a + b)
        : parts.reduce((a, b) => Math.max(a, b), Number(term.kind === 'variable'));
    degrees.set(term, degree);
  }
  return degree;
}

/** A zero hides every other factor of a product. This gives each number that is zero a usual size. */
export function awayFromZero(constraints: readonly Bool[], model: Model): Model {
  const variables = new Set(constraints.filter(isNonLinear).flatMap(variablesOf));
  const zeros = [...variables].filter((variable) => variable.hi > 1023 && model.value(variable) === 0n);
  return model.with(zeros.map(({ name, hi }) => [name, hi > 1n << 40n ? 10n ** 9n : 100n]));
}
