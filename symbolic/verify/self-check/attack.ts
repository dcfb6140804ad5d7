// Trusts no proof: runs the inputs of some paths, and random changes to them, on the concrete machine.
import type { Value } from '../../../vm/values';
import { Choices, Random } from '../../fuzz/choices';
import { Infeasible, unlessLimited } from '../../limits';
import { type Variable, variablesOf } from '../../terms';
import { type Realized, realize } from '../../witness/realize';
import { Trial } from '../../witness/trial';
import { prepareTrial, unlessInvalid } from '../../witness/witness';
import type { World } from '../../world';

/** How an entry runs inputs of one path. */
export interface Probe {
  /** What the contract is given, apart from the world. Most changes are made there. */
  readonly given: readonly Value[];
  /** Asks for what a run needs to get to its end, such as coins. */
  prepare?(trial: Trial): void;
  /** Runs the inputs, and keeps what that breaks. With `choices` it first changes them in a way that no unknown stands for. */
  run(inputs: Realized, choices?: Choices): void;
}

const RUNS = { effective: 8, failing: 2 };
/** So many paths of each outcome are attacked, and from then on ever fewer. */
const FIRST_PATHS = 2;
const THINNING = 4;

/** Near its present value, near that of another unknown, or at an end of its range. */
function otherValue(variable: Variable, others: readonly Variable[], { values }: Realized, choices: Choices): bigint {
  const lo = typeof variable.lo === 'bigint' ? variable.lo : -(1n << 256n);
  const hi = typeof variable.hi === 'bigint' ? variable.hi : 1n << 256n;
  const step = choices.pick([0n, 1n, -1n]);
  const value = choices.pick([
    () => values.model.value(variable) + (step || 2n),
    () => values.model.value(choices.pick(others)) + step,
    () => choices.pick([lo, hi, 0n]) + step,
    () => choices.bits(choices.pick([4, 8, 10])),
    () => choices.bits(choices.below(256) + 1),
  ])();
  const count = hi - lo + 1n;
  return lo + ((((value - lo) % count) + count) % count);
}

function variant(inputs: Realized, unknowns: readonly Variable[], choices: Choices): Realized {
  const changed = Array.from({ length: 1 + choices.below(3) }, () => choices.pick(unknowns));
  return inputs.changed(changed.map((variable) => [variable.name, otherValue(variable, unknowns, inputs, choices)]));
}

/** Runs the trial's own inputs, and then changes to them, `runs` in all or until it is `done`. The path must be sealed. */
export function attack(
  world: World,
  trial: Trial,
  probe: Probe,
  runs: number,
  done: () => boolean = () => false,
): void {
  const choices = new Choices([], new Random(world.path.constraints.length + runs));
  try {
    unlessLimited(() => {
      if (!prepareTrial({ world }, trial)) return;
      probe.prepare?.(trial);
      const inputs = realize(world, trial);
      if (inputs === undefined) return;
      unlessInvalid(() => probe.run(inputs));
      const used = [...inputs.values.used];
      const { values } = inputs.changed([]);
      unlessInvalid(() => values.value([...probe.given]));
      const tested = world.path.branches.flatMap(variablesOf).filter((variable) => values.used.has(variable));
      const pools = [used, [...values.used], tested].filter((pool) => pool.length > 0);
      for (let run = 1; run < runs && used.length > 0 && !done(); run++) {
        world.path.solver.deadline.check();
        const unknowns = choices.pick(pools);
        unlessInvalid(() =>
          run % 3 === 0 ? probe.run(inputs, choices) : probe.run(variant(inputs, unknowns, choices)),
        );
      }
    });
  } catch (error) {
    if (!(error instanceof Infeasible)) throw error;
  }
}

/** Chooses the paths of one entry to attack. It counts runs and not time, so that a verdict can be repeated. */
export class SelfCheck {
  private readonly seen = new Map<string, { count: number; next: number }>();

  /** An `effective` path commits or returns, so that most clauses speak of it. */
  offer(world: World, outcome: string, probe: Probe, effective: boolean): void {
    const tally = this.seen.get(outcome) ?? { count: 0, next: 1 };
    this.seen.set(outcome, tally);
    if (++tally.count < tally.next) return;
    tally.next = effective && tally.count < FIRST_PATHS ? tally.count + 1 : tally.count * THINNING;
    attack(world, new Trial(world.path), probe, effective ? RUNS.effective : RUNS.failing);
  }
}
