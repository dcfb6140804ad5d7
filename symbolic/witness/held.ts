// With the inputs of a hash held still, a question falls apart into small ones, and most need no solver at all.
import { type Bool, FALSE, int, type Model, Substitution, TRUE, type Variable, variablesOf } from '../terms';

/**
 * What the other variables have to meet to mend the `broken` ones of `constraints`, while the `held` keep their values
 * in `model`. Undefined where it is plain that they cannot.
 */
export function leftToSolve(
  constraints: readonly Bool[],
  broken: readonly Bool[],
  held: ReadonlySet<Variable>,
  model: Model,
): Bool[] | undefined {
  if (broken.some((constraint) => variablesOf(constraint).every((each) => held.has(each)))) return undefined;
  const substitution = new Substitution((each) => (held.has(each) ? int(model.value(each)) : each));
  const left = broken.map((constraint) => substitution.bool(constraint));
  if (left.includes(FALSE)) return undefined;
  const others = new Set(constraints);
  for (const constraint of broken) others.delete(constraint);
  for (const reached of closure(left)) {
    for (const constraint of others) {
      if (!variablesOf(constraint).includes(reached)) continue;
      others.delete(constraint);
      left.push(substitution.bool(constraint));
    }
  }
  return left.filter((constraint) => constraint !== TRUE).reverse();
}

/** Each variable of a list that grows meanwhile, once. */
function* closure(constraints: readonly Bool[]): Generator<Variable> {
  const seen = new Set<Variable>();
  for (const constraint of constraints) {
    for (const variable of variablesOf(constraint)) {
      if (seen.has(variable)) continue;
      seen.add(variable);
      yield variable;
    }
  }
}
