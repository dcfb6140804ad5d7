import { writeBoc } from '../../cells/boc';
import type { Cell } from '../../cells/cell';
import { hashToHex } from '../../cells/sha256';
import { toCoreCell } from '../../cells/ton-core';
import { replay as command } from '../../cli/commands/replay';
import { dispatch } from '../../cli/dispatch';
import { problemOf, scratchProject } from '../../compiler-bridge/sources/testing/project';
import { NO_ACCOUNT } from '../state/account';
import { formatAddress } from '../state/addresses';
import { toCoreAddress } from '../state/core-values';
import { EMPTY_STATE, stateInitCell } from '../state/state-init';
import { type Replay, replayToJson } from './format';
import { accountWith, addressOf, asm, counter, libraryCell, messageTo, record, word } from './testing/recording';
import { replayWithCode, type UpgradeOptions } from './upgrade';

const write = scratchProject();
const saved = (name: string, replay: Replay) => write(name, JSON.stringify(replayToJson(replay)));
const hex = (cell: Cell) => hashToHex(cell.hash());

const [first, second, stranger] = [addressOf('first'), addressOf('second', -1), addressOf('stranger')];
const old = counter();
const unrelated = asm('DROP2 PUSHINT_8 100 DROP');
const single = saved(
  'single.json',
  record({
    add: [accountWith(first, old), messageTo(first, 1)],
    reply: [accountWith(first, old), messageTo(first, 2)],
    unknown: [accountWith(first, old), messageTo(first, 3)],
  }),
);
const init = stateInitCell({ ...EMPTY_STATE, code: old, data: word(5) });
const mixed = saved(
  'mixed.json',
  record(
    {
      plain: [accountWith(first, old), messageTo(first, 1)],
      library: [accountWith(second, libraryCell(old)), messageTo(second, 1)],
      deployment: [NO_ACCOUNT, messageTo({ workchain: 0, hash: init.hash() }, 1, init)],
      other: [accountWith(stranger, unrelated), messageTo(stranger, 1)],
      nobody: [NO_ACCOUNT, messageTo(stranger, 1)],
    },
    [old],
  ),
);

const run = (file: string, code: Cell, options?: UpgradeOptions) => replayWithCode([file], toCoreCell(code), options);
const changesOf = (code: Cell) =>
  run(single, code).cases.flatMap(({ name, changes }) => changes.map((c) => [name, c.what, c.before, c.after]));

describe('what differs', () => {
  test('nothing, for the same code', () => {
    const { matched, cases } = run(single, old);
    expect([matched, cases.map(({ gas }) => gas.after - gas.before)]).toEqual([3, [0, 0, 0]]);
  });

  test('only gas, also where a reply or a bounce carries what is left after its fee', () => {
    const { matched, cases } = run(single, counter({ extra: 'NOP' }));
    expect([matched, cases.map(({ gas }) => gas.after - gas.before)]).toEqual([3, [18, 18, 18]]);
  });

  test('storage', () => {
    expect(changesOf(counter({ step: 2 }))).toEqual([['add', 'storage, from bit 24', 'x{01}', 'x{02}']]);
  });

  test('an exit code', () => {
    expect(changesOf(counter({ error: 100 }))).toEqual([
      ['unknown', 'compute phase', expect.stringContaining('code 99'), expect.stringContaining('code 100')],
    ]);
  });

  test('the body of a message, and its value by one nanoton', () => {
    expect(changesOf(counter({ reply: 8 }))).toEqual([['reply', 'message 1, body, from bit 24', 'x{07}', 'x{08}']]);
    const [[, what, before, after]] = changesOf(counter({ coins: 1 }));
    expect([what, Number(after) - Number(before)]).toEqual(['message 1, value', 1]);
  });

  test('a failed action, and the message that it loses', () => {
    expect(changesOf(counter({ coins: 10 ** 12, mode: 0 }))).toEqual([
      ['reply', 'action phase', '0 (success)', '37 (not enough TON)'],
      ['reply', 'message 1', expect.stringContaining('nanotons to'), 'none'],
    ]);
  });

  test('code that the contract sets, and the note on MYCODE', () => {
    const { cases, readsOwnCode } = run(single, counter({ extra: 'MYCODE DROP NEWC ENDC SETCODE' }));
    expect([cases[0].changes.map(({ what }) => what), readsOwnCode]).toEqual([['code'], true]);
  });

  test('a case that does not replay as recorded is not compared', () => {
    const replay = record({ add: [accountWith(first, old), messageTo(first, 1)] });
    const cases = [{ ...replay.cases[0], account: accountWith(first, old, word(9)) }];
    const report = run(saved('stale.json', { ...replay, cases }), old);
    expect(report).toMatchObject({ total: 1, matched: 0, cases: [], mismatches: [{ name: 'add' }] });
  });
});

describe('which transactions get the new code', () => {
  const names = (options?: UpgradeOptions) => run(mixed, counter({ step: 2 }), options).cases.map(({ name }) => name);

  test('by default those of the likest code, be it in the account, in a library or in the message', () => {
    const report = run(mixed, counter({ step: 2 }));
    expect(report).toMatchObject({ oldCodes: [hex(old)], guessed: true, total: 3, matched: 0, others: 2 });
  });

  test('by account, by old code and by shard', () => {
    expect(names({ accounts: [toCoreAddress(stranger), toCoreAddress(first).toString()] })).toEqual(['plain', 'other']);
    expect(names({ oldCode: toCoreCell(unrelated) })).toEqual(['other']);
    expect(names({ oldCode: hex(libraryCell(old)).slice(0, 8).toUpperCase() })).toEqual(['library']);
    expect(names({ shard: { index: 2, count: 2 } })).toEqual(['library']);
  });

  test('an unclear or empty choice is refused with the codes that there are', async () => {
    const unlike = await problemOf(() => run(mixed, asm('THROW 5')));
    expect(unlike.help).toContain(`${hex(old).slice(0, 12)}  runs 3×`);
    expect((await problemOf(() => names({ oldCode: 'abcdef' }))).message).toBe('no transaction runs the code abcdef');
    const absent = formatAddress(addressOf('absent'));
    expect((await problemOf(() => names({ accounts: [formatAddress(first), absent] }))).message).toContain(absent);
  });
});

test('the command fails on a change of behaviour, and not on one of gas', async () => {
  const boc = (name: string, code: Cell) => write(name, writeBoc(code));
  const slower = await dispatch([command], ['replay', single, '--code', boc('slow.boc', counter({ extra: 'NOP' }))]);
  expect(slower).toMatchObject({ status: 0, stdout: expect.stringMatching(/\+54 .*3 of 3 cases behave alike/s) });
  const choice = ['--account', formatAddress(second), '--old-code', boc('old.boc', old)];
  const other = await dispatch([command], ['replay', mixed, '--code', boc('two.boc', counter({ step: 2 })), ...choice]);
  expect(other).toMatchObject({ status: 1, stdout: expect.stringMatching(/x\{01\} -> x\{02\}.*0 of 1 case/s) });
  expect((await dispatch([command], ['replay', mixed, '--account', formatAddress(first)])).status).toBe(2);
});
