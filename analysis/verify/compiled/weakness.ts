import { CellError } from '../../../cells/errors';
import { concreteWorld } from '../../../symbolic/clauses/concrete';
import { Infeasible, unlessLimited } from '../../../symbolic/limits';
import type { SymbolicRun } from '../../../symbolic/run/run';
import { showDatum } from '../../../symbolic/spec/show';
import { readHeld } from '../../../symbolic/spec/stack-values';
import { Concretizer } from '../../../symbolic/witness/concretizer';
import type { Trial } from '../../../symbolic/witness/trial';
import { prepareTrial } from '../../../symbolic/witness/witness';
import { shrinkTrial } from '../candidates';
import type { Leap } from './leaps';

function stateAt({ values }: Leap, run: SymbolicRun, trial: Trial): string | undefined {
  try {
    if (!prepareTrial(run, trial)) return undefined;
    shrinkTrial(run, trial);
    const [model, world] = [new Concretizer(trial.model), concreteWorld()];
    return values
      .map(
        ([name, type, value]) => `${name} = ${showDatum(world, type, readHeld(world, type, model.value(value)).datum)}`,
      )
      .join(', ');
  } catch (error) {
    if (error instanceof CellError || error instanceof Infeasible) return undefined;
    throw error;
  }
}

/** Why a claim is in doubt where it fails after a leap, and no real run was found behind that. */
export function tooWeak(run: SymbolicRun, trial: Trial, leaps: readonly Leap[]): string {
  const leap = leaps[leaps.length - 1];
  const state = unlessLimited(() => stateAt(leap, run, trial));
  return `no real run was found that breaks it, but ${leap.premise} is too weak to prove it${state ? `: it allows ${state}` : ''}`;
}
