import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { verified } from './verified';

const each = (labels: string[] = [], verdict: unknown) => Object.fromEntries(labels.map((label) => [label, verdict]));

test.each([
  ['instalments', 'good.boc'],
  ['instalments', 'bug-twelfth-takes-all.boc'],
  ['shares', 'good.boc'],
  ['shares', 'bug-skips-holder-zero.boc'],
  ['snake', 'good.boc'],
  ['snake', 'bug-checks-sixteen-chunks.boc'],
])('%s/%s', async (name, build) => {
  const folder = join(__dirname, '../../../fixtures/loops', name);
  const expected = JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'))[build];
  const { clauses } = await verified(join(folder, 'spec.tvx'), { code: join(folder, build) });
  expect(Object.fromEntries(clauses.map(({ label, verdict }) => [label, verdict]))).toEqual({
    ...expected.verdicts,
    ...each(expected.refuted, 'refuted'),
    ...each(expected.not_proved, expect.stringMatching(/^(refuted|bounded|unknown)$/)),
    ...each(expected.holds, expect.stringMatching(/^(proved|bounded)$/)),
  });
});
