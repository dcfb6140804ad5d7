// Packs a copy of the sources with nothing built, as an install from a git URL does, and uses that from an empty
// project. Its dependencies are linked in rather than downloaded, and only those that it declares.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';

const UNTRACKED = /^(\.git|node_modules|dist|build|coverage)$|\.tgz$/;
const manifest = JSON.parse(readFileSync(join(__dirname, 'package.json'), 'utf8'));
const folder = mkdtempSync(join(tmpdir(), 'tvmx-package-'));
const project = join(folder, 'project');
const installed = join(project, 'node_modules/tvmx');

/** Fails where the program does, or does not exit by itself. */
function run(program: string, args: readonly string[], cwd: string = project): string {
  return execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe', timeout: 90_000 });
}

beforeAll(() => {
  const sources = join(folder, 'sources');
  cpSync(__dirname, sources, { recursive: true, filter: (file) => !UNTRACKED.test(relative(__dirname, file)) });
  symlinkSync(join(__dirname, 'node_modules'), join(sources, 'node_modules'));
  run('npm', ['pack', '--pack-destination', folder], sources);
  mkdirSync(installed, { recursive: true });
  run('tar', ['-xzf', join(folder, `tvmx-${manifest.version}.tgz`), '--strip-components=1'], installed);
  for (const name of Object.keys(manifest.dependencies)) {
    mkdirSync(dirname(join(project, 'node_modules', name)), { recursive: true });
    symlinkSync(join(__dirname, 'node_modules', name), join(project, 'node_modules', name));
  }
  const counter = ['challenges/counter/spec.tvx', 'challenges/counter/good.boc'];
  for (const file of [...counter, 'scenarios/bank.yaml', 'scenarios/bank.tvx', 'replay/wallet.json']) {
    cpSync(join(__dirname, 'fixtures', file), join(project, file.slice(file.lastIndexOf('/') + 1)));
  }
});

afterAll(() => rmSync(folder, { recursive: true }));

test('it holds the build and the manual, and no tests, helpers or benchmarks', () => {
  expect(readdirSync(installed).sort()).toEqual(['LICENSE', 'README.md', 'dist', 'docs', 'package.json']);
  const built = readdirSync(join(installed, 'dist'), { recursive: true, encoding: 'utf8' });
  expect(built).toContain('index.d.ts');
  expect(built.filter((file) => /\.test\.|testing|bench/.test(file))).toEqual([]);
});

test.each([
  ['verify spec.tvx --code good.boc', /proved/],
  ['explore good.boc', /paths/],
  ['run bank.yaml', /Deposit/],
  ['replay wallet.json', /3 of 3 cases match/],
])('tvmx %s', (line, expected) => {
  expect(run(process.execPath, [join(installed, manifest.bin.tvmx), ...line.split(' ')])).toMatch(expected);
});

const PROGRAM = `
import { compile, explore, InputError, replayFiles, runScenario, verify } from 'tvmx';
import { Executor } from 'tvmx/sandbox';

async function main(): Promise<void> {
  const { code } = await compile('good.boc');
  const { clauses } = await verify('spec.tvx', { code });
  // @ts-expect-error The types are real ones.
  const mistyped: number = clauses;
  console.log(JSON.stringify({
    proved: clauses.some(({ verdict }) => verdict === 'proved'),
    explored: (await explore(code)).paths.length > 0,
    passed: (await runScenario('bank.yaml')).passed,
    matched: replayFiles(['wallet.json']).matched,
    refused: await compile('absent.boc').catch((error) => error instanceof InputError),
    executor: typeof (await Executor.create()).runTransaction,
  }));
}
void main();
`;

test('a typed program compiles, runs by require and by import, and exits by itself', () => {
  for (const file of ['main.cts', 'main.mts']) writeFileSync(join(project, file), PROGRAM);
  const options = ['--strict', '--module', 'node16', '--target', 'es2022'];
  run(join(__dirname, 'node_modules/.bin/tsc'), [...options, 'main.cts', 'main.mts']);
  for (const file of ['main.cjs', 'main.mjs']) {
    expect(JSON.parse(run(process.execPath, [file]))).toEqual({
      proved: true,
      explored: true,
      passed: true,
      matched: 3,
      refused: true,
      executor: 'function',
    });
  }
});
