import { spawn, spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, watch, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Cell, loadMessage, loadShardAccount, loadTransaction } from '@ton/core';
import { Blockchain } from '@ton/sandbox';
import { parse } from 'yaml';
import { toCoreCell } from '../../cells/ton-core';
import { Chain } from '../../chain/network/chain';
import { shardAccountCell } from '../../chain/state/account';
import { toCoreAddress } from '../../chain/state/core-values';
import { playScenario, runScenario } from './play';
import { loadSource } from './source';

const FIXTURES = join(__dirname, '../../fixtures');
const MAIN = join(__dirname, '../../dist/cli/main.js');
const root = mkdtempSync(join(tmpdir(), 'tvmx-scenario-'));
for (const name of ['scenarios', 'examples', 'replay'])
  cpSync(join(FIXTURES, name), join(root, name), { recursive: true });
afterAll(() => rmSync(root, { recursive: true }));

const at = (name) => join(root, 'scenarios', name);
const read = (name) => readFileSync(at(name), 'utf8');
let files = 0;
function write(content, name = `${files++}.yaml`) {
  writeFileSync(at(name), content);
  return at(name);
}
const run = (content, options?) => runScenario(write(content), options);
const failures = (report) =>
  report.steps.flatMap((step) => step.failures.map(({ line, message }) => `${line}: ${message}`));
const hashes = (report) => report.steps.flatMap((step) => step.transactions.map(({ hash }) => hash));
const tvmx = (...args) => spawnSync(process.execPath, [MAIN, 'run', ...args], { encoding: 'utf8' });

const BANK = 'contracts:\n  bank: { source: bank.tvx, init: { owner: $alice } }\nsteps:\n';
const deposit = (amount) =>
  `  - send: { from: $bob, to: $bank, value: 2 TON, body: { Deposit: { queryId: 0, amount: ${amount} } } }\n`;

describe('tvmx run', () => {
  test('prints the messages, the exit codes and the changes', () => {
    const { status, stdout } = tvmx(at('bank.yaml'));
    expect(stdout).toContain('$bob → $bank  2 TON  Deposit { queryId: 0, amount: 1.5 TON }');
    expect(stdout).toMatch(
      /exit 101 \(thrown by the contract\), gas \d+, fees 0\.\d+ TON\n.*└─ \$bank → \$bob .* bounced Withdraw/,
    );
    expect(stdout).toContain('storage.accounts[$bob]: null → 1.5 TON');
    expect(status).toBe(0);
  });

  test('has a status for a failure, for bad input and for orders left untried', () => {
    const failed = tvmx(write(`${BANK}${deposit(1)}    expect: { exit: 7 }`), '--json');
    expect([failed.status, JSON.parse(failed.stdout).passed]).toEqual([1, false]);
    const bad = tvmx(write('stpes: []'), '--json');
    expect([bad.status, JSON.parse(bad.stdout).errors[0].help]).toEqual([2, 'did you mean `steps`?']);
    expect(tvmx(at('bank.yaml'), '--state', at('a'), '--state', at('b')).stderr).toContain('more than once');
    const three = ['a', 'b', 'c'].map((name) => `{ from: $${name}, to: $d, value: 1 TON }`);
    expect(tvmx(write(`steps: [send: [${three}]]`), '--orders', '4').status).toBe(3);
    expect(tvmx(write(`steps: [send: [${three}]]`), '--orders', '5').status).toBe(0);
  });

  test('the scenario in the manual passes', async () => {
    const page = readFileSync(join(__dirname, '../../docs/scenarios.md'), 'utf8');
    expect((await run(/```yaml\n(.*?)```/s.exec(page)[1])).passed).toBe(true);
  });
});

test('the jetton scenario has the transaction hashes of @ton/sandbox', async () => {
  const blockchain = await Blockchain.create();
  blockchain.random = Buffer.alloc(32, 0xab);
  write(blockchain.configBase64, 'config.boc');
  const file = write(`config: config.boc\nseed: ${'ab'.repeat(32)}\n${read('jetton.yaml')}`);
  const { report, transactions } = await playScenario(file);
  expect(failures(report)).toEqual([]);
  expect(new Set(transactions.filter(({ contract }) => contract).map(({ account }) => account)).size).toBe(4);

  // The sandbox gets the accounts that are there before the first step, and the message that starts each step.
  const placed = new Set();
  for (const { account, delivery } of transactions) {
    if (placed.has(account) || account.endsWith('Jettons')) continue;
    placed.add(account);
    const shard = loadShardAccount(toCoreCell(shardAccountCell(delivery.request.account)).beginParse());
    await blockchain.setShardAccount(toCoreAddress(delivery.address), shard);
  }
  const theirs = [];
  for (const { delivery } of transactions.filter((item) => item.delivery.parent === null)) {
    blockchain.now = delivery.request.now;
    const sent = await blockchain.sendMessage(loadMessage(toCoreCell(delivery.message.cell).beginParse()));
    theirs.push(...sent.transactions.map((item) => item.hash().toString('hex')));
  }
  expect(theirs).toHaveLength(20);
  expect(hashes(report)).toEqual(theirs);
});

test('each kind of expectation can fail, and says where and why', async () => {
  const report = await run(`${BANK}${deposit('1 TON')}    expect:
      exit: 5
      gas: < 10
      action: 37
      rejected: true
      balance: 1 TON
      transactions: 2
      storage: { total: 2 TON, accounts: { $alice: 1 } }
      accounts: { $bob: { status: frozen } }
      messages:
        - { to: $bank, body: { Deposit: { amount: 1 TON } }, exit: 0 }
        - { to: $bank, body: Withdraw }
        - { from: $bob, count: 0 }
  - get: { on: $bank, method: balanceOf, args: [$bob] }
    expect: { result: 2 TON }
  - get: { on: $bank, method: totl }
  - send: { from: $bob, to: $bank, value: 2000000 TON }
  - external: { to: $bank }
    expect: { exit: 0 }`);
  expect(failures(report)).toEqual([
    '6: exit: expected 5, found exit 0',
    '8: action: expected 37, found exit 0',
    expect.stringMatching(/^7: gas: expected < 10, found \d+$/),
    '9: rejected: expected true, found exit 0',
    expect.stringMatching(/^10: balance: expected 1 TON, found 2.99\d+ TON$/),
    '12: storage.total: expected 2 TON, found 1 TON',
    '12: storage.accounts[$alice]: expected 1, found null',
    '11: transactions: expected 2, found 1',
    '16: messages: none with this `to` has this `body`',
    '17: messages: expected 0, found 1 of this kind',
    '13: $bob status: expected frozen, found active',
    '19: result: expected 2 TON, found 1 TON',
    expect.stringMatching(/^20: the get-method failed: exit 11 .*did you mean `total`/),
    expect.stringMatching(/^21: the wallet could not send the message: .*not enough TON/),
    expect.stringMatching(/^23: exit: expected 0, found rejected/),
  ]);
});

test('success is not met by a transaction that its actions undo', async () => {
  const report = await run(`contracts:
  bank: { source: bank.tvx, storage: { owner: $alice, total: 9 TON, accounts: { $bob: 9 TON } } }
steps:
  - &withdraw
    send: { from: $bob, to: $bank, value: 1 TON, body: { Withdraw: { queryId: 0, amount: 9 TON } } }
    expect: { exit: 0 }
  - { <<: *withdraw, expect: { exit: 0, action: 37 } }`);
  expect(failures(report)).toEqual(['6: exit: expected 0, found exit 0, then action code 37 (not enough TON)']);
});

test('a step deploys a contract, and a Tolk source gives its layouts', async () => {
  write(
    `struct Storage { count: uint32 }
    struct (0x00000007) Add { by: uint32 }
    contract Counter { storage: Storage, incomingMessages: Add }
    fun onInternalMessage(in: InMessage) {
      val count = Storage.fromCell(contract.getData()).count + Add.fromSlice(in.body).by;
      contract.setData(Storage { count }.toCell());
    }`,
    'counter.tolk',
  );
  const report = await run(`contracts:
  counter: { source: counter.tolk, storage: { count: 1 }, deployed: false }
steps:
  - expect: { accounts: { $counter: { status: nonexistent } } }
  - send: { from: $bob, to: $counter, value: 1 TON, deploy: true, body: { cell: [uint32: 7, uint32: 2] } }
    expect: { storage: { count: 3 }, messages: [body: { Add: { by: 2 } }] }
  - expect: { accounts: { $counter: { storage: "x{00000003}" } } }`);
  expect(failures(report)).toEqual([]);
});

test('starts from an account in a replay file', async () => {
  const recorded = JSON.parse(readFileSync(join(FIXTURES, 'replay/wallet.json'), 'utf8'));
  const { inMessage, totalFees } = loadTransaction(Cell.fromBase64(recorded.cases[1].transaction).beginParse());
  const report = await run(`contracts:
  wallet: { replay: ../replay/wallet.json, case: send 0.5 TON }
steps:
  - &order { external: { to: $wallet, body: "${inMessage.body.toBoc().toString('hex')}" }, expect: { exit: 0 } }
  - { <<: *order, expect: { rejected: true, exit: 33 } }`);
  expect(failures(report)).toEqual([]);
  expect(report.steps[0].transactions[0].fees).toBe(totalFees.coins);
});

describe('clauses', () => {
  test('a transaction that breaks one fails the run, and what follows is outside them', async () => {
    write(read('bank.tvx').replace('self.total += msg.amount', 'self.total += value()'), 'greedy.tvx');
    const report = await run(BANK.replace('bank.tvx', 'greedy.tvx') + deposit('1 TON') + deposit('1 TON'));
    expect(failures(report)).toEqual([
      expect.stringMatching(/^11: \$bank breaks "books balance"/),
      expect.stringMatching(/^18: \$bank breaks "credits the amount"/),
    ]);
    expect([report.passed, report.checkedTransactions]).toEqual([false, 1]);
    expect(report.notes).toEqual([expect.stringContaining('were not checked')]);
  });

  test('a describing file gives the code, the layouts and the clauses, for get-methods too', async () => {
    write(toCoreCell((await loadSource(at('bank.tvx'))).loaded.code).toBoc(), 'bank.boc');
    write(
      `message(1) Deposit { queryId: Int as uint64; amount: Int as coins }
      contract Bank from "bank.boc" {
        owner: Address; total: Int as coins; accounts: map<Address, Int as coins>;
        always "small": self.total < 5;
        get fun total(): Int ensures "odd": result % 2 == 1;
      }`,
      'described.tvx',
    );
    const head = 'contracts:\n  bank: { source: described.tvx, storage: { owner: $alice, total: 0 } }\nsteps:\n';
    const report = await run(`${head}${deposit(4)}  - get: { on: $bank, method: total }\n${deposit(1)}`);
    expect(report.steps.map((step) => step.failures.map(({ line }) => line))).toEqual([[], [5], [4]]);
  });
});

describe('other orders', () => {
  test('find a clause that only a race breaks', async () => {
    const clause = 'receive(msg: Shipped) succeeds "is always booked" if true; {\n        throwUnless';
    write(read('race.tvx').replace(/receive\(msg: Shipped\) \{\s+throwUnless/, clause), 'strict.tvx');
    const text = read('race.yaml').replaceAll('race.tvx', 'strict.tvx').split('    expect:')[0];
    const [step] = (await run(text, { orders: 10 })).steps;
    expect(step.failures).toEqual([]);
    expect(step.orders.race.failures).toMatchObject([{ kind: 'clause', message: expect.stringContaining('booked') }]);
  });

  test('find the race that the usual order hides', async () => {
    expect((await runScenario(at('race.yaml'))).passed).toBe(true);
    const report = await runScenario(at('race.yaml'), { orders: 10 });
    const { race } = report.steps[0].orders;
    expect(report.passed).toBe(false);
    expect(race.failures.map(({ message }) => message)).toEqual(['$ledger storage.sold: expected 5 TON, found 0 TON']);
    expect(race.transactions.filter(({ to }) => to === '$ledger').map(({ exitCode }) => exitCode)).toEqual([402, 0]);
  });

  test('never swap two messages between the same accounts', async () => {
    const report = await run(read('race.yaml').replace('warehouse: $warehouse', 'warehouse: $cashier'), { orders: 10 });
    expect([report.passed, report.steps[0].orders]).toEqual([true, { tried: 0, complete: true, race: null }]);
  });

  test('are held against the steps that look next, and leave the chain as the usual order did', async () => {
    const text = `${read('race.yaml').replace('    expect:', '  - expect:')}  - send: { from: $alice, to: $bob, value: 1 }`;
    const report = await run(text, { orders: 10 });
    expect(report.steps[0].orders.race.failures).toHaveLength(1);
    expect(hashes(report)).toEqual(hashes(await run(text)));
  });
});

describe('a state file', () => {
  const total = (amount) => `${BANK}${deposit('1 TON')}    expect: { storage: { total: ${amount} } }\n  - wait: 1d\n`;

  test('makes two runs equal one long one', async () => {
    const state = at('two-runs.json');
    const parts = [await run(total('1 TON'), { state }), await run(total('2 TON'), { state })];
    expect(parts.flatMap(failures)).toEqual([]);
    expect(parts.flatMap(hashes)).toEqual(hashes(await run(total('1 TON') + total('2 TON').slice(BANK.length))));
  });

  test('of version 1 still opens', async () => {
    const state = at('bank.state.json');
    expect(JSON.parse(read('bank.state.json')).format).toBe('tvmx-state/1');
    const report = await run('steps: [{ get: { on: $bank, method: total }, expect: { result: 1.5 TON } }]', { state });
    expect([report.passed, report.steps[0].now]).toEqual([true, 1_800_003_600]);
    expect(Chain.load(state).statusOf(report.accounts.bank)).toBe('active');
  });

  test.each([
    ['{ "format": "tvmx-state/2" }', /this tvmx reads "tvmx-state\/1"/],
    ['{ "name": "something else" }', /not a chain state file/],
    ['{ "format": "tvmx-state/1", "now', /not valid JSON/],
  ])('is left alone where it holds %s', async (content, reason) => {
    const state = write(content);
    await expect(run(total('1 TON'), { state })).rejects.toThrow(reason);
    expect(readFileSync(state, 'utf8')).toBe(content);
  });

  test('is whole after a run is killed while it writes', async () => {
    const folder = mkdtempSync(join(root, 'killed-'));
    const state = join(folder, 'state.json');
    const wallets = Array.from({ length: 2000 }, (_, i) => `w${i}: 1`);
    const { accounts } = await run(`wallets: { ${wallets.join(', ')} }\nsteps: []`, { state });
    const scenario = write('steps: [wait: 1]');
    for (let i = 0; i < 3; i++) {
      const before = Chain.load(state).now;
      const child = spawn(process.execPath, [MAIN, 'run', scenario, '--state', state], { stdio: 'ignore' });
      const watcher = watch(folder, () => child.kill('SIGKILL'));
      await new Promise((resolve) => child.on('exit', resolve));
      watcher.close();
      const chain = Chain.load(state);
      expect([before, before + 1]).toContain(chain.now);
      expect(chain.balanceOf(accounts.w1999)).toBe(1n);
    }
  });
});

describe('files as people save them', () => {
  const forms = {
    'a BOM': (text) => `\ufeff${text}`,
    CRLF: (text) => text.replaceAll('\n', '\r\n'),
    'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
    'decomposed accents': (text) => text.replace('zoë', 'zoë'.normalize('NFD')),
  };
  const scenario = read('bank.yaml').replaceAll('bob', 'zoë');

  test.each(Object.keys(forms))('%s', async (form) => {
    write(forms[form](read('bank.tvx')), 'crédit.tvx');
    const report = await runScenario(write(forms[form](scenario.replace('bank.tvx', 'crédit.tvx')), 'scénario.yaml'));
    expect(report).toEqual(await run(scenario));
    expect(report.passed).toBe(true);
  });

  test('JSON with tabs, and integers past 2^53', async () => {
    const json = JSON.stringify(parse(scenario), null, '\t').replace('"queryId": 0', '"queryId": 18446744073709551615');
    const report = await runScenario(write(json, 'bank.json'));
    expect(report.steps[0].transactions[1].body.value.Deposit.queryId).toBe('18446744073709551615');
    expect(report.passed).toBe(true);
  });
});

test.each([
  [`${BANK}  - send: { from: $a, to: $bank, vaule: 1 }`, 4, /unknown key `vaule`/, /did you mean `value`/],
  [BANK + deposit(1).replace('Deposit', 'Depsoit'), 4, /unknown message/, /did you mean `Deposit`/],
  [BANK + deposit(1).replace('amount', 'amonut'), 4, /field of Deposit/, /did you mean `amount`/],
  [`${BANK}${deposit(1)}    expect: { storage: { totl: 1 } }`, 5, /field of Bank/, /did you mean `total`/],
  [`${BANK}${deposit(1)}    expect: { exti: 0 }`, 5, /unknown expectation/, /did you mean `exit`/],
  [BANK + deposit('1.5'), 4, /ambiguous/, /1.5 TON/],
  [BANK + deposit('1,500 TON'), 4, /ambiguous/, /1_500 TON/],
  [BANK + deposit('-1'), 4, /does not fit/, /holds 0 to/],
  [`${BANK}  - get: { on: $bnak, method: total }`, 4, /unknown account/, /did you mean `\$bank`/],
  [`${BANK}  - get: { on: bank, method: total }`, 4, /expected an address/, /did you mean `\$bank`/],
  [`${BANK}  - get: { on: $bank, method: balanceOf }`, 4, /takes 1 in `args`/, /^$/],
  [`${BANK}  - wait: 1 month`, 4, /expected a duration/, /^$/],
  [`${BANK}  - wait: 100y`, 4, /the time is in whole seconds/, /^$/],
  [`now: 2027-02-30\nsteps: []`, 1, /expected a Unix time/, /^$/],
  [`version: 3\nsteps: []`, 1, /version 3 is not supported/, /./],
  ['contracts:\n  a: { source: gone.boc }\nsteps: []', 2, /gone.boc: cannot read it/, /^$/],
  ['contracts:\n  a: { source: bank.tvx, storage: { owner: $a } }\nsteps: []', 2, /depends on itself/, /`address`/],
  ['contracts:\n  a: &a { source: bank.tvx, init: { owner: $c } }\n  b: *a\nsteps: []', 3, /same address/, /storage/],
  ['steps:\n  - wait: 1\n    wait: 2', 3, /given twice/, /^$/],
  ['steps:\n  - wait: [1\n', 3, /not valid YAML/, /^$/],
  ['', 1, /expected a scenario/, /^$/],
])('bad input %#', async (content, line, message, help) => {
  const file = write(content);
  const [problem] = (await runScenario(file).catch((error) => error)).problems;
  expect(problem).toMatchObject({ file, line, message: expect.stringMatching(message) });
  expect(problem.help ?? '').toMatch(help);
});

test('a loop of messages stops at the stated limit', async () => {
  write('contract Echo { receive() { send(SendParameters { to: myAddress(), value: 0, mode: 64 }); } }', 'echo.tvx');
  const text = 'contracts: { echo: { source: echo.tvx } }\nsteps:\n  - send: { from: $a, to: $echo, value: 999 TON }';
  await expect(run(text)).rejects.toThrow(/:3:5: the messages go on past the limit of 10000 transactions/);
});
