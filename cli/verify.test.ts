// These run the built command, as its thread needs JavaScript.
import { spawnSync } from 'node:child_process';
import { dirname, join, resolve } from 'node:path';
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
