import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseReplay } from '../../chain/replay/format';
import { replayCase } from '../../chain/replay/replay';
import { verified as verify } from './testing/verified';

const FIXTURES = join(__dirname, '../../fixtures');
const FOLDER = join(FIXTURES, 'challenges');

function expectReplayable({ witness }) {
  if (witness.format !== 'tvmx-replay/1') return;
  const replay = parseReplay(witness);
  expect(replayCase(replay, replay.cases[0]).difference).toBeNull();
}

const builds = readdirSync(FOLDER)
  .filter((name) => !name.endsWith('.md'))
  .flatMap((name) =>
    Object.entries<any>(JSON.parse(readFileSync(join(FOLDER, name, 'expected.json'), 'utf8'))).map(
      ([build, expected]) => ({ name, build, expected }),
    ),
  );

test.each(builds)('$name/$build', async ({ name, build, expected }) => {
  const { clauses } = await verify(join(FOLDER, name, 'spec.tvx'), { code: join(FOLDER, name, build) });
  const verdicts = Object.fromEntries(clauses.map(({ label, verdict }) => [label, verdict]));
  expect(verdicts).toMatchObject({
    ...expected.verdicts,
    ...Object.fromEntries((expected.refuted ?? []).map((label) => [label, 'refuted'])),
    ...Object.fromEntries(
      (expected.holds ?? []).map((label) => [label, expect.stringMatching(/proved|bounded|vacuous/)]),
    ),
  });
  for (const clause of clauses.filter(({ verdict }) => verdict === 'refuted')) expectReplayable(clause as any);
});

test('optionals, references, nested maps, iteration, hashes and forwarded messages', async () => {
  const { clauses } = await verify(join(FIXTURES, 'shop/shop.tvx'), { bound: 2 });
  const wanted = (label) => (label === 'storage layout' ? 'proved' : label.split(':')[0]);
  expect(clauses.filter(({ label, verdict }) => verdict !== wanted(label))).toEqual([]);
  expect(clauses.length).toBeGreaterThan(40);
}, 300_000);
