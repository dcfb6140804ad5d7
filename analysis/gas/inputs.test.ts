import { gas as command } from '../../cli/commands/gas';
import { dispatch } from '../../cli/dispatch';
import { problemOf, scratchProject } from '../../compiler-bridge/sources/testing/project';
import { runScenario } from '../scenario/play';
import { verify } from '../verify/verify';
import { profileGas } from '.';

const write = scratchProject();
const run = (...words: string[]) => dispatch([command], ['gas', ...words]);

const source = (reset: string) => `message(1) Add { rounds: Int as uint8 }
message(2) Reset {}

contract Sum {
    total: Int as uint32;

    receive(msg: Add) {
        repeat (msg.rounds) {
            self.total = (self.total + 3) % 1000;
        }
    }

    receive(msg: Reset) {
        self.total = ${reset};
    }
}
`;
const sum = write('sum.tvx', source('0'));
const slower = write('slower.tvx', source('self.total * 2 % 2'));
const scenario = (total: number) => `contracts:
  sum: { source: sum.tvx, storage: { total: 0 } }
  twin: { source: sum.tvx, storage: { total: 1 } }
steps:
  - send: { from: $bob, to: $sum, value: 1 TON, body: { Add: { rounds: 50 } } }
    expect: { storage: { total: ${total} } }
  - send: { from: $bob, to: $twin, value: 1 TON, body: { Add: { rounds: 1 } } }
  - send: { from: $bob, to: $sum, value: 1 TON, body: { Reset: {} } }
`;
const played = write('sum.yaml', scenario(150));

describe('a scenario', () => {
  test('has the gas of `tvmx run` by declared message, without its wallets, and by source line', async () => {
    const [many, one, reset] = (await runScenario(played)).steps.map(({ transactions }) => transactions[1].gasUsed);
    const { messages, lines, notes } = await profileGas(played);
    expect(messages).toMatchObject([
      { name: 'Sum Add', runs: 2, min: one, max: many, costliest: 'step 1' },
      { name: 'Sum Reset', runs: 1, max: reset },
    ]);
    expect(lines[0]).toMatchObject({ file: sum, line: 9, text: 'self.total = (self.total + 3) % 1000;' });
    expect([lines[0].count % 51, notes]).toEqual([0, []]);
  });

  test('may be narrowed to a contract by its name', async () => {
    expect((await profileGas(played, { accounts: ['$twin'] })).messages).toMatchObject([{ costliest: 'step 2' }]);
    expect((await problemOf(() => profileGas(played, { accounts: ['twni'] }))).help).toContain('twin');
  });

  test('shows the lines of another build', async () => {
    const { stdout } = await run(played, '--code', slower);
    expect(stdout).toMatch(/^Sum Reset .* regressed$/m);
    expect(stdout).toMatch(/slower\.tvx:14 .* self\.total = self\.total \* 2 % 2;$/m);
  });

  test('says so where it does not pass', async () => {
    expect((await profileGas(write('wrong.yaml', scenario(151)))).notes).toEqual([expect.stringContaining('not pass')]);
  });
});

describe('a specification', () => {
  test('has the proved worst cases, and none for a loop that the sender decides', async () => {
    const proved = (await verify(sum)).gas.find(({ routine }) => routine === 'receive(Reset)');
    const { status, stdout } = await run(sum, '--json');
    expect([status, ...JSON.parse(stdout).messages.slice(0, 2)]).toMatchObject([
      3,
      { name: 'Sum receive(Add)', bound: null, remark: expect.stringContaining('rounds of a loop') },
      { name: 'Sum receive(Reset)', bound: proved?.max, max: proved?.max, fee: proved?.fee },
    ]);
  });

  test('fails against its baseline where a worst case rises', async () => {
    const baseline = write('gas.json', '');
    await run(sum, '--save', baseline);
    expect((await run(sum, '--against', baseline)).status).toBe(0);
    expect(await run(slower, '--against', baseline)).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^Sum receive\(Reset\) +bound .* regressed$/m),
    });
  });
});

test('code alone is refused, with a way on', async () => {
  expect((await problemOf(() => profileGas(write('code.boc', '')))).help).toContain('tvmx init');
});
