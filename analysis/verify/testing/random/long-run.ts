// Shares seeds out to child processes, which can be stopped where Z3 overruns its limits.
import { fork } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { GENERATORS, type Kind } from './kinds';
import { describeFailure, Tally } from './tally';
import type { Settings, Trial } from './trial';

const PATIENCE_MILLISECONDS = 60_000;
/** Z3 never gives memory back. */
const TRIALS_PER_PROCESS = 500;

function serve(): void {
  const { runTrial } = require('./trial');
  process.on('message', async ({ seed, folder, settings }: any) =>
    process.send!(await runTrial(seed, folder, settings)),
  );
  process.on('disconnect', () => process.exit());
}

/** Runs the seeds that `next` gives in one child, until that has to be replaced. */
async function inChild(
  next: () => number | undefined,
  take: (trial: Trial) => void,
  settings: Settings,
): Promise<void> {
  const child = fork(process.argv[1], process.argv.slice(2));
  const folder = mkdtempSync(join(tmpdir(), 'tvmx-soundness-'));
  for (let done = 0; done < TRIALS_PER_PROCESS && child.connected && !child.killed; done++) {
    const seed = next();
    if (seed === undefined) break;
    const lost = { seed, listing: '', clauses: [], failures: [] };
    const timer = setTimeout(() => child.kill('SIGKILL'), PATIENCE_MILLISECONDS);
    const trial = await new Promise<any>((resolve) => {
      child.once('message', resolve).once('exit', (status) => {
        resolve(
          child.killed ? { ...lost, refusal: 'it took too long' } : { ...lost, failures: [`exit status ${status}`] },
        );
      });
      child.send({ seed, folder, settings });
    });
    clearTimeout(timer);
    child.removeAllListeners();
    take(trial);
  }
  child.kill();
  rmSync(folder, { recursive: true });
}

async function main(): Promise<void> {
  const [text, flag] = [{ type: 'string' }, { type: 'boolean' }] as const;
  const options = { jobs: text, checkout: text, kind: text, seconds: text, stop: flag, show: flag };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const [count = 5000, firstSeed = 1] = positionals.map(Number);
  if (values.kind !== undefined && !(values.kind in GENERATORS))
    throw new Error(`--kind is one of ${Object.keys(GENERATORS).join(', ')}`);
  const settings = {
    kind: values.kind as Kind | undefined,
    seconds: values.seconds ? Number(values.seconds) : undefined,
  };
  const tally = new Tally();
  let started = 0;
  const isOver = () => !(started < count) || (values.stop && tally.falseProofs > 0);
  const take = (trial: Trial) => {
    tally.add(trial);
    if (trial.refusal !== undefined) console.log(`seed ${trial.seed} is skipped: ${trial.refusal}`);
    if (trial.failures.length > 0) console.log(describeFailure(trial));
    else if (values.show) console.log(trial.listing, trial.clauses);
    if (values.stop && trial.failures.length > 0) console.log(`found after ${trial.seed - firstSeed + 1} programs`);
  };
  const work = async () => {
    while (!isOver()) await inChild(() => (isOver() ? undefined : firstSeed + started++), take, settings);
  };
  await Promise.all(Array.from({ length: Number(values.jobs ?? availableParallelism()) }, work));
  console.log(String(tally));
  process.exitCode = tally.passed ? 0 : 1;
}

if (process.send) serve();
else main();
