import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { explain } from './english';

const FIXTURES = join(__dirname, '../../fixtures');
const textOf = (name, label) =>
  explain(join(FIXTURES, 'challenges', name, 'spec.tvx')).find((each) => each.label === label)?.text;

test.each([
  ['counter', 'owner is fixed', 'Whenever any message goes through, the new owner is the old owner.'],
  ['counter', 'never refuses', 'Given enough gas, the contract always carries out an internal Increment message.'],
  [
    'counter',
    'owner only',
    'The contract refuses an internal Reset message where the sender is not the stored owner: it fails with exit code 401 and changes nothing.',
  ],
  ['bank', 'no empty accounts', 'At all times, for every key k with value v in the stored accounts, v is more than 0.'],
  ['amm', 'only the fee', 'Whenever an internal SetFee message goes through, it changes no field but fee.'],
])('%s: %s', (name, label, text) => {
  expect(textOf(name, label)).toBe(text);
});

test('every clause of the examples becomes a sentence', () => {
  const folder = join(FIXTURES, 'examples');
  const texts = readdirSync(folder)
    .filter((name) => name.endsWith('.tvx'))
    .flatMap((name) => explain(join(folder, name)).map(({ text }) => text));
  expect(texts.length).toBeGreaterThan(100);
  expect(texts.filter((text) => !/^[A-Z].*\.$/.test(text) || /undefined|\[object/.test(text))).toEqual([]);
});
