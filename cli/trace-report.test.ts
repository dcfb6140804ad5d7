import { join } from 'node:path';
import { replay } from './commands/replay';
import { dispatch } from './dispatch';

const SAMPLE = join(__dirname, '../fixtures/replay/wallet.json');
const tvmx = (...args) => dispatch([replay], ['replay', SAMPLE, ...args]);

test('--trace shows each step of each case, and the exit code in words', async () => {
  const { status, stdout } = await tvmx('--trace');
  expect(status).toBe(0);
  expect(stdout).toMatch(/^ +step +gas +gas left +cell:bit +instruction +stack before, top last$/m);
  expect(stdout).toMatch(/^ +1 +\d+ +\d+ +[\da-f]{8}:0 +[A-Z]+.* slice\(/m);
  expect(stdout).toContain('  exit code 0: success\n');
});

test('--only chooses cases by name, and refuses a text that no name has', async () => {
  const { traces } = JSON.parse((await tvmx('--trace', '--json')).stdout);
  const { name } = traces.at(-1);
  const chosen = JSON.parse((await tvmx('--trace', '--json', '--only', name)).stdout);
  expect(chosen.traces).toEqual(traces.filter((trace) => trace.name.includes(name)));
  expect(chosen.total).toBe(chosen.traces.length);
  expect(await tvmx('--only', 'no such case')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no case has'),
  });
});
