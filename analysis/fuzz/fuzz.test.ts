import { join } from 'node:path';
import { fuzz } from './fuzz';
import { shrink } from './shrink';

const run = (name, build, options = {}) => {
  const folder = join(__dirname, '../../fixtures/challenges', name);
  return fuzz(join(folder, 'spec.tvx'), { code: join(folder, build), runs: 100, ...options });
};
const refuted = ({ clauses }) => clauses.filter(({ verdict }) => verdict === 'refuted').map(({ label }) => label);

test('sound code has every clause tested and none proved', async () => {
  const report = await run('vault', 'good.boc');
  expect(report.finished).toBe(true);
  expect(report.clauses.filter(({ verdict, tested }) => verdict !== 'unknown' || tested === 0)).toEqual([]);
});

test.each([
  ['vault', 'bug-no-bounce-check.boc', 'bounces are not deposits'],
  ['bank', 'bug-self-move.boc', 'books balance'],
  ['signed-wallet', 'bug-expiry-boundary.boc', 'expired'],
])('it finds the bug in %s/%s', async (name, build, label) => {
  expect(refuted(await run(name, build, { runs: 400, only: [label], shrink: false }))).toEqual([label]);
});

test('a seed gives one report, with the failure shrunk to one step', async () => {
  const [first, second] = [
    await run('vault', 'bug-no-bounce-check.boc'),
    await run('vault', 'bug-no-bounce-check.boc'),
  ];
  expect(first).toEqual(second);
  expect(first.clauses.find(({ verdict }) => verdict === 'refuted')).toMatchObject({
    earlier: [],
    witness: { format: 'tvmx-replay/1' },
  });
});

test('shrinking drops steps and lowers choices', () => {
  const fails = (sequence) => sequence.slice(1).some(([, second]) => second >= 4n);
  expect(shrink([[9n], [1n, 2n], [77n, 1024n], [5n, 0n]], fails)).toEqual([[0n], [0n, 4n]]);
});
