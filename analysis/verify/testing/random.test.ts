import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { contradictions } from './random/comparison';
import { describeFailure, Tally } from './random/tally';
import { runTrial } from './random/trial';

const PROGRAMS = 20;
const folder = mkdtempSync(join(tmpdir(), 'tvmx-soundness-'));

afterAll(() => rmSync(folder, { recursive: true }));

test('no random clause that a concrete run breaks is proved', async () => {
  const tally = new Tally();
  for (let seed = 1; seed <= PROGRAMS; seed++) {
    const trial = await runTrial(seed, folder);
    if (trial.failures.length > 0) throw new Error(describeFailure(trial));
    tally.add(trial);
  }
  expect(tally.passed).toBe(true);
  expect(tally.proved).toBeGreaterThan(0);
  expect(tally.compared).toBeGreaterThan(0);
});

test.each([
  ['proved', 'refuted', 1],
  ['refuted', 'vacuous', 1],
  ['proved', 'bounded', 0],
  ['unknown', 'refuted', 0],
])('%s with every technique and %s with none make %i contradictions', (first, second, count) => {
  const report = (verdict: string): any => ({ clauses: [{ label: 't', line: 1, verdict }] });
  expect(contradictions(report(first), report(second))).toHaveLength(count);
});
