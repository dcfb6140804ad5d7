import Benchmark from 'benchmark';

/** Sides take turns, so that a change in the machine's load falls on all of them. */
const TURNS = 3;
const SECONDS_A_TURN = 0.6;

export type Work = () => unknown;

export function median(values: readonly number[]): number {
  return [...values].sort((a, b) => a - b)[values.length >> 1];
}

function sample(work: Work): Promise<number[]> {
  return new Promise((resolve, reject) => {
    const benchmark: Benchmark = new Benchmark({
      defer: true,
      minSamples: 2,
      maxTime: SECONDS_A_TURN,
      fn: (deferred: Benchmark.Deferred): void => {
        Promise.resolve()
          .then(work)
          .then(() => deferred.resolve(), reject);
      },
      onComplete: (): void => resolve(benchmark.stats.sample),
    });
    benchmark.run();
  });
}

/** The median seconds that one call of each takes. */
export async function race(sides: readonly Work[]): Promise<number[]> {
  const samples = sides.map((): number[] => []);
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [i, work] of sides.entries()) samples[i].push(...(await sample(work)));
  }
  return samples.map(median);
}

/** For work that is too long to repeat. It counts every thread of the process. */
export async function cpuSeconds(work: Work): Promise<number> {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}
