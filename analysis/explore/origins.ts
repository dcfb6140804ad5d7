// Who decides a value: the sender, the storage, or neither.
import { CellError } from '../../cells/errors';
import { type Bool, type Int, type Term, type Variable, variablesOf } from '../../symbolic/terms';
import { Concretizer } from '../../symbolic/witness/concretizer';
import type { World } from '../../symbolic/world';

export const isSent = (name: string | undefined): boolean => /^(body|sender|stateInit)\b/.test(name ?? '');
export const isStored = (name: string | undefined): boolean => /^storage\b/.test(name ?? '');

function madeOnlyOf(term: Term, test: (name: string) => boolean): boolean {
  const variables = variablesOf(term);
  return variables.length > 0 && variables.every(({ name }) => test(name));
}

export const isChosenBySender = (term: Term): boolean => madeOnlyOf(term, isSent);
export const isFromStorage = (term: Term): boolean => madeOnlyOf(term, isStored);

/** The unknowns of `term`, and those that went into each hash in it. */
export function sourcesOf(world: World, term: Int): Set<Variable> {
  const sources = new Set(variablesOf(term));
  for (const source of sources) {
    const observation = world.observations.find(({ result }) => result === source);
    if (observation === undefined) continue;
    const values = new Concretizer(world.path.model);
    try {
      observation.compute(values);
    } catch (error) {
      if (!(error instanceof CellError)) throw error;
    }
    for (const used of values.used) sources.add(used);
  }
  return sources;
}

/** The equations in `condition` that mention `variable` and that it wants to hold. */
export function wantedEquations(condition: Bool, variable: Int, wanted = true): Bool[] {
  if (!variablesOf(condition).includes(variable as Variable)) return [];
  if (condition.kind === 'not') return wantedEquations(condition.operand, variable, !wanted);
  if (condition.kind === 'all') return condition.operands.flatMap((each) => wantedEquations(each, variable, wanted));
  return wanted && condition.kind === 'equals' ? [condition] : [];
}
