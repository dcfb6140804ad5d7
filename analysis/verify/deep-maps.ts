import { atMost, int, is, lessThan, TRUE, ZERO } from '../../symbolic/terms';
import type { Padding } from '../../symbolic/witness/concretizer';
import { Trial } from '../../symbolic/witness/trial';
import type { World } from '../../symbolic/world';
import { Exit } from '../../vm/errors';
import type { Suspicion } from './settle';

/** The solver places so many neighbours, which keeps the invariants. It is too slow for more. */
const SOLVED_LEVELS: readonly number[] = [4, 16, 64];

/** Puts a neighbour beside a touched key at each of `levels` levels. */
function deepened(world: World, start: Trial, levels: number): Trial {
  const trial = start.copy();
  for (const base of [...world.dictionaries]) {
    const touched = base.entries.find((entry) => trial.model.holds(entry.real));
    if (touched === undefined) continue;
    const key = trial.model.value(touched.key);
    trial.add([is(touched.key, key)]);
    const neighbours = Array.from({ length: Math.min(levels, base.keyBits) }, (_, i) =>
      base.candidatesFor(int(key ^ (1n << BigInt(i)))),
    );
    world.refine();
    trial.prefer(neighbours.flatMap((candidates) => candidates.slice(-1).map(([, entry]) => entry.present)));
  }
  return trial;
}

export interface Way {
  readonly trial: Trial;
  readonly padding?: Padding;
}

/** Maps of the greatest depth, whatever size the solver gave them. */
function padded({ dictionaries, path }: World, { account, obligation, trial }: Suspicion): Way[] {
  const anySize = new Trial(path, trial.model, [account.claim.kind === 'gas' ? obligation.reached : obligation.broken]);
  const bases = [...dictionaries];
  const blanks = new Map(bases.map((base) => [base, base.shape.freshValue(TRUE)]));
  anySize.prefer(bases.map(({ size }) => lessThan(ZERO, size)));
  // Values of zeros keep a sum, and copies keep what holds of every entry.
  return [
    { trial: anySize.copy(), padding: (base) => blanks.get(base) },
    {
      trial: anySize.copy(),
      padding: ({ entries }, model) => entries.find(({ present }) => model.holds(present))?.value,
    },
  ];
}

function needsGas({ account, obligation }: Suspicion): boolean {
  return account.claim.kind === 'gas' || obligation.finish?.exitCode === Exit.outOfGas;
}

/** The suspicion's own trial, and where it needs gas to be used, ways to make its maps deep. The path must be sealed. */
export function* waysToWitness(world: World, suspicion: Suspicion): Generator<Way> {
  const { trial } = suspicion;
  if (!needsGas(suspicion) || world.dictionaries.length === 0) {
    yield { trial: trial.copy() };
    return;
  }
  const [few, ...more] = SOLVED_LEVELS;
  const small = trial.copy();
  if (small.add(world.dictionaries.map(({ size }) => atMost(size, int(few + 1))))) {
    yield { trial: small };
    yield { trial: deepened(world, trial, few) };
  }
  yield* padded(world, suspicion);
  for (const levels of more) {
    if (trial.copy().add(world.dictionaries.map(({ size }) => atMost(size, int(levels + 1)))))
      yield { trial: deepened(world, trial, levels) };
  }
}
