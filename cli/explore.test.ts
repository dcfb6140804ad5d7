// These run the built command, as worker threads need JavaScript.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { BANK, write } from '../analysis/explore/testing/contracts';

const MAIN = resolve(__dirname, '../dist/cli/main.js');
const folder = dirname(write('package.json', '{}'));
const run = (command, ...args) => spawnSync(command, args, { cwd: folder, encoding: 'utf8', maxBuffer: 1 << 28 });
const tvmx = (...args) => run(process.execPath, MAIN, ...args);
const read = (file) => readFileSync(join(folder, file), 'utf8');

const HOSTILE_NAME = '<img src=x> "leaky".tvx';
write('bank.tvx', BANK);
write(HOSTILE_NAME, BANK.replace(/throwUnless\(7.*/g, '').replace('self.held -= msg.amount;', ''));
write('endless.tasm', `DROP ${'LDU 1 SWAP PUSHCONT { NOP } IF '.repeat(40)}`);

describe('two contracts in one call', () => {
  let result;
  beforeAll(() => {
    const outputs = ['--sarif', 'out.sarif', '--html', 'out.html', '--emit-tests', 'tests'];
    result = tvmx('explore', 'bank.tvx', HOSTILE_NAME, '--jobs', '1', ...outputs);
  });

  test('get a report each, and the status of the worse', () => {
    expect(result.status).toBe(1);
    expect(result.stdout).toMatch(/internal 0x00000002: \d+ paths, gas [\d,]+ to [\d,]+, by storage.f1\n/);
    expect(result.stdout).toMatch(/exit 73 +if sender != storage.f1\n/);
    expect(result.stdout).toContain('error: unauthorized-drain in internal 0x00000002');
  });

  test('have their findings in SARIF', () => {
    const [{ results, tool }] = JSON.parse(read('out.sarif')).runs;
    expect(results).toMatchObject([{ ruleId: 'unauthorized-drain', level: 'error' }]);
    expect(tool.driver.rules[results[0].ruleIndex].id).toBe('unauthorized-drain');
    expect(decodeURIComponent(results[0].locations[0].physicalLocation.artifactLocation.uri)).toBe(HOSTILE_NAME);
  });

  test('get test suites that pass in a stock jest project', () => {
    symlinkSync(resolve(__dirname, '../node_modules'), join(folder, 'node_modules'), 'junction');
    const jest = run(process.execPath, require.resolve('jest/bin/jest'), '-i', '--json', '--testTimeout=60000');
    const { numPassedTests, numFailedTests, success } = JSON.parse(jest.stdout);
    const paths = [...result.stdout.matchAll(/(\d+) confirmed/g)].reduce((sum, [, count]) => sum + Number(count), 0);
    expect({ numPassedTests, numFailedTests, success }).toEqual({
      numPassedTests: paths + 1,
      numFailedTests: 0,
      success: true,
    });
  });

  const browser = ['chromium', 'chromium-browser', 'google-chrome'].find((name) => run(name, '--version').status === 0);
  if (browser === undefined) console.warn('no Chromium is installed, so the page is not tested in a browser');
  (browser ? test : test.skip)('get a page in which names stay text', () => {
    const flags = [
      '--headless',
      // Chromium does not start as root with its sandbox on.
      ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
      '--disable-background-networking',
      `--user-data-dir=${folder}/profile`,
    ];
    const page = run(browser, ...flags, '--dump-dom', pathToFileURL(join(folder, 'out.html')).href).stdout;
    expect(page).toContain('<h1>&lt;img src=x&gt; "leaky".tvx</h1>');
    expect(page).not.toMatch(/<(img|script|link)\b/);
    for (const part of ['<details open', 'class="bar ok"', 'class="reached"', 'unauthorized-drain'])
      expect(page).toContain(part);
  });
});

test('the answer is the same for any number of threads', () => {
  const [none, three] = ['0', '3'].map((jobs) => tvmx('explore', 'bank.tvx', '--json', '--jobs', jobs));
  expect(none.status).toBe(0);
  expect(three.stdout).toBe(none.stdout);
});

test('a shard takes its share of the contracts, and saved witnesses replay', () => {
  const { contracts } = JSON.parse(
    tvmx('explore', 'absent.boc', write('b.tasm', 'NOP'), '--shard', '2/2', '--json').stdout,
  );
  expect(contracts.map(({ file }) => file)).toEqual([join(folder, 'b.tasm')]);
  tvmx('explore', 'b.tasm', '--save', 'found.json', '--jobs', '0');
  expect(tvmx('replay', 'found.json').stdout).toBe('3 of 3 cases match\n');
});

test('the time limit and Ctrl-C print what there is', async () => {
  const limited = tvmx('explore', 'endless.tasm', '--timeout', '0.5', '--json');
  expect([limited.status, JSON.parse(limited.stdout).gaps[0].reason]).toEqual([3, 'the time limit was reached']);
  // The child says when it listens for the signal.
  const hook = write(
    'hook.js',
    "process.on('newListener', (name) => name === 'SIGINT' && setImmediate(() => process.stderr.write('.')))",
  );
  const child = spawn(process.execPath, ['-r', hook, MAIN, 'explore', 'endless.tasm'], { cwd: folder });
  child.stderr.once('data', () => child.kill('SIGINT'));
  expect((await child.stdout.toArray()).join('')).toMatch(/incomplete:\n {2}interrupted/);
});

test.each([
  [['absent.boc'], 'absent.boc'],
  [['bank.tvx', '--data', 'bank.tvx'], 'bank.tvx'],
  [['bank.tvx', 'bank.tvx', '--data', 'x.boc'], 'is for one contract'],
  [['bank.tvx', '--html', 'bank.tvx'], 'would replace the input'],
])('explore %j is bad input', (args, cause) => {
  expect(tvmx('explore', ...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
});

test('verify writes what is not proved as SARIF', () => {
  const spec =
    'contract B from "b.tasm" {\n data: Slice as remaining;\n receive() aborts "refuses" if true;\n always !codeChanged(); }';
  write('b.tasm', 'NOP');
  expect(tvmx('verify', write('b.tvx', spec), '--sarif', 'verify.sarif').status).toBe(1);
  const [{ results }] = JSON.parse(read('verify.sarif')).runs;
  const physicalLocation = { artifactLocation: { uri: 'b.tvx' }, region: { startLine: 3 } };
  expect(results).toMatchObject([{ ruleId: 'refuted', level: 'error', locations: [{ physicalLocation }] }]);
});

const MAINNET = resolve(__dirname, '../../shared/mainnet/contracts.json.gz');
if (!existsSync(MAINNET)) console.warn('../shared is absent, so the deployed wallets are not explored');
(existsSync(MAINNET) ? test : test.skip)('wallets v3, v4 and v5 raise no error', () => {
  const files = JSON.parse(gunzipSync(readFileSync(MAINNET)).toString())
    .contracts.filter(({ name }) => /WalletV(3r2|4r2|5r1)/.test(name))
    .map(({ code }, i) => write(`wallet${i}.b64`, code));
  const { contracts } = JSON.parse(tvmx('explore', ...files, '--json', '--jobs', '0', '--patience', '100').stdout);
  expect(contracts.map(({ findings }) => findings.filter(({ level }) => level === 'error'))).toEqual([[], [], []]);
});
