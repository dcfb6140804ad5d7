// When a clause is read. Proofs and concrete runs share this.
//
// `signedBy` speaks of the whole of a run, wherever it stands. So a condition on the start of a run that uses it is read
// at the run's end, and a run that stops early, as for want of gas, has only the checks that it got to.

import type { Expression, Routine } from '../../compiler-bridge/language/program';
import { reachOfExpressions } from '../../compiler-bridge/language/reach';
import { requirementsOf } from '../../compiler-bridge/language/walk';
import type { Path } from '../path';
import { holds } from '../spec/evaluate';
import { type Frame, once, type Signed } from '../spec/frame';
import { all, and, type Bool, int, lessThan, TRUE } from '../terms';
import type { World } from '../world';

export type Signatures = NonNullable<Frame['signatures']>;

const historical = new WeakMap<Expression, boolean>();

export function speaksOfHistory(expression: Expression): boolean {
  const known = historical.get(expression) ?? reachOfExpressions([expression]).history;
  historical.set(expression, known);
  return known;
}

function conjuncts(condition: Expression): Expression[] {
  return condition.kind === 'and' ? [...conjuncts(condition.left), ...conjuncts(condition.right)] : [condition];
}

/** As much of a routine's `requires` as can be read before it runs. */
export function requiredAtStart(world: World, routine: Routine, before: Frame): Bool {
  const parts = requirementsOf(routine).flatMap((whole) => (speaksOfHistory(whole) ? conjuncts(whole) : [whole]));
  return all(parts.filter((part) => !speaksOfHistory(part)).map((part) => holds(world, part, before, 1)));
}

/** The rest. `start` is the frame before the run, with the signature checks of the whole run. */
export function requiredAtEnd(world: World, routine: Routine | undefined, start: Frame): Bool {
  const late = routine ? requirementsOf(routine).filter(speaksOfHistory) : [];
  return all(late.map((condition) => holds(world, condition, start, 1)));
}

/** The checks of a path. One that was cut may go on to make any others. */
export function checksOfPath(world: World, cut: boolean): readonly Signed[] {
  return cut ? [...world.signatures, { valid: TRUE }] : world.signatures;
}

/** The checks of a run that stops anywhere after the first `least` of `checks`. */
export function stoppingAfter(path: Path, checks: readonly Signed[], least: number): Signatures {
  return once(() => {
    if (least >= checks.length) return checks;
    const made = path.fresh('checksMade', { lo: BigInt(least), hi: BigInt(checks.length) }, BigInt(checks.length));
    return checks.map((check, i) => ({ ...check, valid: and(check.valid, lessThan(int(i), made)) }));
  });
}
