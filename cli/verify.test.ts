// These run the built command, as its thread needs JavaScript.

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { beginCell } from '@ton/core';
import { scratchProject } from '../compiler-bridge/sources/testing/project';

const write = scratchProject();
const folder = dirname(write('package.json', '{}'));
const tvmx = (...args) =>
  spawnSync(process.execPath, [resolve(__dirname, '../dist/cli/main.js'), ...args], { cwd: folder, encoding: 'utf8' });

write(
  'door.tvx',
  `message(1) Open { code: Int as uint8 }
contract Door {
    receive(msg: Open) succeeds "opens" if true; {
        throwIf(77, msg.code == 5);
        if (msg.code > 255) {
            throw(78);
        }
    }
}`,
);

test('a counterexample and its trace point at source lines', () => {
  const { status, stdout } = tvmx('verify', 'door.tvx', '--save', 'found');
  expect(status).toBe(1);
  expect(stdout).toContain('exit code 77 (thrown by the contract) at door.tvx:4');
  const trace = tvmx('replay', 'found', '--trace', '--source', 'door.tvx').stdout;
  expect(trace).toMatch(/^door\.tvx:4: throwIf\(77, msg\.code == 5\);\n(.*\n)+.*THROWIF 77/m);
});

test('coverage names the line that nothing reaches', () => {
  const missed = tvmx('explore', 'door.tvx', '--jobs', '0').stdout.match(/^not reached.*/gm);
  expect(missed).toEqual(['not reached: door.tvx:6: throw(78);']);
});

test('bad input comes back from the thread as any other', () => {
  const { status, stdout } = tvmx('verify', write('bad.tvx', 'contract C { x: Itn; }'), '--json');
  expect([status, JSON.parse(stdout).errors[0].line]).toEqual([2, 1]);
});

test('at the time limit, what is open is unknown', () => {
  const { status, stdout } = tvmx(
    'verify',
    join(__dirname, '../fixtures/examples/sorted-insert.tvx'),
    '--timeout',
    '0.001',
    '--json',
  );
  expect(status).toBe(3);
  expect(new Set(JSON.parse(stdout).clauses.map(({ reason }) => reason))).toEqual(
    new Set(['the time limit was reached']),
  );
});

test('a warning is in the report, the JSON and SARIF, and fails only --strict', () => {
  write('idle.tvx', 'contract C { always "rich": myBalance() >= old(myBalance()); receive() {} }');
  const { status, stdout } = tvmx('verify', 'idle.tvx', '--sarif', 'idle.sarif');
  expect([status, stdout]).toEqual([0, expect.stringContaining('warning: idle.tvx:1: "rich" holds whatever')]);
  const [{ results }] = JSON.parse(readFileSync(join(folder, 'idle.sarif'), 'utf8')).runs;
  expect(results).toMatchObject([{ ruleId: 'always-true', level: 'warning' }]);
  const strict = tvmx('verify', 'idle.tvx', '--strict', '--json');
  expect([strict.status, JSON.parse(strict.stdout).warnings]).toMatchObject([3, [{ subject: 'rich' }]]);
});

test('a vacuous clause fails only --strict', () => {
  write('never.tvx', 'contract C { receive() aborts if value() < 0; {} }');
  expect([tvmx('verify', 'never.tvx').status, tvmx('verify', 'never.tvx', '--strict').status]).toEqual([0, 3]);
});

test('--data takes a BoC, and names a file that is none', () => {
  write('small.tvx', 'contract C { x: Int as uint8; invariant self.x < 9; receive() {} }');
  const statusWith = (x) =>
    tvmx(
      'verify',
      'small.tvx',
      '--data',
      write('data.boc', beginCell().storeUint(x, 8).endCell().toBoc().toString('hex')),
    ).status;
  expect([statusWith(8), statusWith(9)]).toEqual([0, 1]);
  const { status, stderr } = tvmx('verify', 'small.tvx', '--data', 'small.tvx');
  expect([status, stderr]).toEqual([2, expect.stringContaining('small.tvx')]);
});
