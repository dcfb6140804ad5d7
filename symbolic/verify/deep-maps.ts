import { int, is, lessThan, TRUE, ZERO } from '../terms';
import type { Padding } from '../witness/concretizer';
import type { Trial } from '../witness/trial';
import type { World } from '../world';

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

/** The trial itself, and where a witness `needsGas`, ways to give it deep maps. The path must be sealed. */
export function* waysToWitness(
  world: World,
  start: Trial,
  needsGas: boolean,
): Generator<{ trial: Trial; padding?: Padding }> {
  const bases = [...world.dictionaries];
  yield { trial: start.copy() };
  if (!needsGas || bases.length === 0) return;
  const [few, ...more] = SOLVED_LEVELS;
  yield { trial: deepened(world, start, few) };
  // Values of zeros keep a sum, and copies keep what holds of every entry.
  const blanks = new Map(bases.map((base) => [base, base.shape.freshValue(TRUE)]));
  const filled = start.copy();
  filled.prefer(bases.map(({ size }) => lessThan(ZERO, size)));
  yield { trial: filled.copy(), padding: (base) => blanks.get(base) };
  yield {
    trial: filled.copy(),
    padding: ({ entries }, model) => entries.find(({ present }) => model.holds(present))?.value,
  };
  for (const levels of more) yield { trial: deepened(world, start, levels) };
}
