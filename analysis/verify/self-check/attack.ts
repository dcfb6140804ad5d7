// Trusts no proof: runs the inputs of some paths, and random changes to them, on the concrete machine.

import { Deadline, Infeasible, ToolLimit, unlessLimited } from '../../../symbolic/limits';
import { atMost, ONE, type Variable, variablesOf } from '../../../symbolic/terms';
import { type Realized, realize } from '../../../symbolic/witness/realize';
import { Trial } from '../../../symbolic/witness/trial';
import { prepareTrial, unlessInvalid } from '../../../symbolic/witness/witness';
import type { World } from '../../../symbolic/world';
import type { Value } from '../../../vm/values';
import { Choices, Random } from '../../choices';

/** How an entry runs inputs of one path. */
export interface Probe {
  /** What the contract is given, apart from the world. Most changes are made there. */
  readonly given: readonly Value[];
  /** Asks for what a run needs to get to its end, such as coins. */
  prepare?(trial: Trial): void;
  /** Runs the inputs, and keeps what that breaks. With `choices` it first changes them in a way that no unknown stands for. */
  run(inputs: Realized, deadline: Deadline, choices?: Choices): void;
}

const RUNS = { effective: 8, failing: 2 };
/** So many paths of each outcome are attacked, and from then on ever fewer. */
const FIRST_PATHS = 2;
const THINNING = 4;
const SECONDS_A_RUN = 0.25;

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

/** A change can make a run, or a clause on it, take very long. Such a one is given up. */
function briefly(world: World, run: (deadline: Deadline) => void): void {
  const { deadline } = world.path.solver;
  deadline.check();
  try {
    unlessInvalid(() => run(new Deadline(Math.min(SECONDS_A_RUN, deadline.millisecondsLeft / 1000))));
  } catch (error) {
    if (!(error instanceof ToolLimit)) throw error;
  }
}

/** Real inputs with small maps, where the trial has such. */
function inputsOf(world: World, trial: Trial, probe: Probe): Realized | undefined {
  const small = world.dictionaries.map(({ restSize }) => atMost(restSize, ONE));
  try {
    if (!trial.add(small, 'glance') || !prepareTrial({ world }, trial, false)) return undefined;
    probe.prepare?.(trial);
    return realize(world, trial);
  } catch (error) {
    if (error instanceof Infeasible) return undefined;
    throw error;
  }
}

/** Lists to draw an unknown from: of all the inputs, of what the contract is given, and of what it branched on there. */
function poolsOf(world: World, inputs: Realized, { given }: Probe): Variable[][] {
  const { values } = inputs.changed([]);
  unlessInvalid(() => values.value([...given]));
  const tested = world.path.branches.flatMap(variablesOf).filter((variable) => values.used.has(variable));
  // The size of a sequence has to agree with its items.
  const sizes = new Set(world.dictionaries.flatMap(({ size }) => variablesOf(size)));
  return [[...inputs.values.used], [...values.used], tested]
    .map((pool) => pool.filter((variable) => !sizes.has(variable)))
    .filter((pool) => pool.length > 0);
}

/** What an attack is after, where the solver has shown a claim to be in doubt. */
export interface Lead {
  /** The values that break it, often of unknowns that no input sets, such as a loop's variable. */
  readonly values: readonly bigint[];
  readonly done: () => boolean;
}

/** Runs the trial's own inputs, and then changes to them, `runs` in all. The path must be sealed. */
export function attack(world: World, trial: Trial, probe: Probe, runs: number, lead?: Lead): void {
  const inputs = unlessLimited(() => inputsOf(world, trial, probe));
  if (inputs === undefined) return;
  briefly(world, (deadline) => probe.run(inputs, deadline));
  const choices = new Choices([], new Random(world.path.constraints.length + runs));
  const pools = poolsOf(world, inputs, probe);
  const guesses = [...new Set(pools.at(-1))].flatMap(({ name }) =>
    (lead?.values ?? []).map((value) => [name, value] as const),
  );
  for (const guess of guesses.slice(0, runs / 2)) {
    if (!lead?.done()) briefly(world, (deadline) => probe.run(inputs.changed([guess]), deadline));
  }
  for (let run = 1; run < runs && pools.length > 0 && !lead?.done(); run++) {
    briefly(world, (deadline) =>
      run % 3 === 0
        ? probe.run(inputs, deadline, choices)
        : probe.run(variant(inputs, choices.pick(pools), choices), deadline),
    );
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
