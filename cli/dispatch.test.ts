import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../io/input-error';
import { defineCommand, type Report, Status } from './command';
import { replay } from './commands/replay';
import { dispatch } from './dispatch';

const MAIN = join(__dirname, '../dist/cli/main.js');
const SAMPLE = join(__dirname, '../fixtures/replay/wallet.json');

function probe(run: () => Report, ...args: string[]) {
  const command = defineCommand({
    usage: 'probe',
    summary: '',
    examples: [['tvmx probe', '']],
    options: (parser) => parser,
    run,
  });
  return dispatch([command], ['probe', ...args]);
}

test('a report is text, or JSON with big integers as strings', async () => {
  const run = () => ({ status: Status.incomplete, json: { amount: 2n ** 70n }, text: () => 'words' });
  expect(await probe(run)).toEqual({ status: 3, stdout: 'words\n', stderr: '' });
  expect(JSON.parse((await probe(run, '--json')).stdout)).toEqual({ amount: '1180591620717411303424' });
});

test('bad input has status 2 and no stack trace', async () => {
  const problem = { file: 'a.tvx', line: 5, column: 12, code: 'kind', message: 'the cause' };
  const run = () => {
    throw new InputError(problem);
  };
  const { status, stdout, stderr } = await probe(run);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/^(?=.*a\.tvx:5:12)(?=.*the cause)(?!.*\bat )/s);
  expect(JSON.parse((await probe(run, '--json')).stdout)).toEqual({ errors: [problem] });
});

test('a bug of ours says so', async () => {
  const { status, stdout, stderr } = await probe(() => (undefined as any).field, '--json');
  expect(status).toBe(Status.bug);
  expect(stderr).toContain('a bug in tvmx');
  expect(JSON.parse(stdout).errors[0].code).toBe('internal-error');
});

test.each([
  [[]],
  [['nonsense']],
  [['replay']],
  [['replay', 'a', '--nope']],
  [['replay', 'a', '--shard', '0/2']],
  [['replay', 'a', '--shard']],
  [['replay', 'a', '--code', 'b', '--code', 'c']],
])('the usage error %j is JSON too', async (args: string[]) => {
  const { status, stdout } = await dispatch([replay], [...args, '--json']);
  expect([status, JSON.parse(stdout).errors[0].code]).toEqual([2, 'usage']);
});

test('help shows an example', async () => {
  expect(await dispatch([replay], ['replay', '--help'])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('tvmx replay block.json.gz'),
  });
});

describe('the built command', () => {
  test('loads neither the machine nor any package for --help', () => {
    const script = `process.on('exit', () => console.error(Object.keys(require.cache).join('\\n'))); require(${JSON.stringify(MAIN)})`;
    const { stdout, stderr } = spawnSync(process.execPath, ['-e', script, '--', 'tvmx', '--help'], {
      encoding: 'utf8',
    });
    expect(stdout).toContain('tvmx replay');
    expect(stderr.split('\n').filter((file) => /dist.(vm|symbolic|compiler-bridge)|node_modules/.test(file))).toEqual(
      [],
    );
  });

  test('has an example in the help of every command', () => {
    const help = (...args: string[]) =>
      spawnSync(process.execPath, [MAIN, ...args, '--help'], { encoding: 'utf8' }).stdout;
    const names = [...help().matchAll(/^ {2}tvmx (\w+)/gm)].map(([, name]) => name);
    expect(names).toContain('verify');
    for (const name of names) expect(help(name)).toMatch(new RegExp(`Examples:\\n +tvmx ${name} `));
  });

  test('replays the sample', () => {
    const { status, stdout } = spawnSync(process.execPath, [MAIN, 'replay', SAMPLE], { encoding: 'utf8' });
    expect({ status, stdout }).toEqual({ status: 0, stdout: '3 of 3 cases match\n' });
  });

  test('writes a large report whole to a pipe', () => {
    const folder = mkdtempSync(join(tmpdir(), 'tvmx-cli-'));
    const json = require(SAMPLE);
    const cases = [{ ...json.cases[2], rejected: 1, name: 'n'.repeat(3_000_000) }];
    writeFileSync(join(folder, 'a.json'), JSON.stringify({ ...json, cases }));
    const { status, stdout } = spawnSync(process.execPath, [MAIN, 'replay', folder, '--json'], {
      encoding: 'utf8',
      maxBuffer: 1 << 26,
    });
    rmSync(folder, { recursive: true });
    expect([status, JSON.parse(stdout).mismatches[0].name.length]).toEqual([1, 3_000_000]);
  });
});
