import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchProject } from '../../compiler-bridge/sources/testing/project';
import { runScenario } from '../scenario/play';
import { verified } from './testing/verified';

const FOLDER = join(__dirname, '../../fixtures/false-proofs');
const write = scratchProject();

/** The clause holds for values of the declared types, and the fault is in the call. */
const REFUTED_INSTEAD = { 'hidden-argument-types': 'argument types' };

const cases = readdirSync(FOLDER)
  .filter((name) => !name.endsWith('.md'))
  .map((name) => ({ name, ...JSON.parse(readFileSync(join(FOLDER, name, 'expected.json'), 'utf8')) }));

test.each(cases.filter(({ orRefuses }) => !orRefuses))(
  '$name is not proved',
  async ({ name, label, libraries = [], verdict = 'refuted' }) => {
    const options = { libraries: libraries.map((file) => join(FOLDER, name, file)), selfCheck: false };
    const wanted = REFUTED_INSTEAD[name] ?? label;
    const { clauses } = await verified(join(FOLDER, name, 'spec.tvx'), { ...options, only: [wanted] });
    expect(clauses.find((clause) => clause.label === wanted)?.verdict).toBe(verdict);
  },
);

test.each(cases.filter(({ orRefuses }) => orRefuses))(
  '$name: the code refuses the message',
  async ({ name, orRefuses }) => {
    const send = { from: '$bob', to: '$c', value: '1 TON', body: orRefuses };
    const scenario = {
      contracts: { c: { source: join(FOLDER, name, 'spec.tvx') } },
      steps: [{ send, expect: { exit: 0 } }],
    };
    const { steps } = await runScenario(write(`${name}.json`, JSON.stringify(scenario)));
    expect(steps[0].failures).toEqual([expect.objectContaining({ message: expect.stringMatching(/\b(9|133)\b/) })]);
  },
);
