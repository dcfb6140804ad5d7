import type { Sequence } from './sequence';

const MAX_TRIES = 1500;

/** The simplest sequence that it finds for which `fails` still holds: fewer steps first, then smaller choices. */
export function shrink(failing: Sequence, fails: (sequence: Sequence) => boolean): Sequence {
  let best = failing;
  let tries = 0;
  const accept = (candidate: Sequence): boolean => {
    const better = tries++ < MAX_TRIES && fails(candidate.map((choices) => [...choices]));
    if (better) best = candidate;
    return better;
  };
  for (let improved = true; improved; ) {
    const before = best;
    for (let step = best.length - 1; step > 0; step--) accept(best.filter((_, i) => i !== step));
    for (let step = 0; step < best.length; step++) {
      for (let position = 0; position < best[step].length; position++) {
        const lower = (value: bigint): boolean =>
          value < best[step][position] && accept(best.with(step, best[step].with(position, value)));
        if (lower(0n) || lower(1n)) continue;
        while (lower(best[step][position] >> 16n) || lower(best[step][position] >> 1n));
      }
    }
    improved = best !== before;
  }
  return best;
}
