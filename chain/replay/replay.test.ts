import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Cell } from '../../cells/cell';
import { piece } from '../../vm/testing/assemble';
import { Param } from '../state/config';
import { defaultConfig, withParam } from '../state/default-config';
import * as parts from '../testing/parts';
import { SHARED, sharedTest } from '../testing/shared-data';
import { runTransaction, type TransactionRequest } from '../transaction/transaction';
import { readReplayFile, writeReplayFile } from './files';
import { parseReplay, type Replay, replayCaseOf, replayToJson } from './format';
import { replayCase, replayFiles } from './replay';

const folder = mkdtempSync(join(tmpdir(), 'tvmx-replay-'));
afterAll(() => rmSync(folder, { recursive: true }));

const recorded = (name: string, request: TransactionRequest) => replayCaseOf(name, request, runTransaction(request));
const paying = (amount: bigint) => parts.acting(parts.sendAction(1, parts.outbound(parts.coins(amount))));
const external = parts.inbound(parts.EXTERNAL);

const replay: Replay = {
  config: defaultConfig(),
  randomSeed: parts.SEED,
  previousBlocks: [[], [1n, 2n]],
  libraries: [parts.tree(3)],
  cases: [
    recorded('pays', parts.requestTo(paying(5n))),
    recorded('refusé', parts.requestTo(parts.throwing(33).toCell(), { trigger: external, ignoreSignatures: true })),
    recorded(
      'tock',
      parts.requestTo(piece('F826C8CBFFC9ED54').toCell(), { trigger: 'tock', randomSeed: 'x'.repeat(32) }),
    ),
  ],
};

sharedTest('a mainnet block matches', () => {
  expect(replayFiles([join(SHARED, 'mainnet')])).toMatchObject({ total: 151, matched: 151 });
});

sharedTest('the vectors of every version match', () => {
  const { total, mismatches } = replayFiles([join(SHARED, 'vectors')]);
  expect(mismatches).toEqual([]);
  expect(total).toBeGreaterThan(2900);
});

test.each(['plain.json', 'packed.json.gz'])('%s is read as it was written, and matches', (name) => {
  const file = join(folder, name);
  writeReplayFile(file, replay);
  expect(readFileSync(file)[0]).toBe(name.endsWith('.gz') ? 0x1f : 0x7b);
  expect(replayToJson(readReplayFile(file))).toEqual(replayToJson(replay));
  expect(replayFiles([file])).toEqual({ total: 3, matched: 3, mismatches: [], skipped: [] });
});

test('UTF-16 with CRLF gives the same, also in a folder', () => {
  mkdirSync(join(folder, 'windows'));
  const file = join(folder, 'windows/a.json');
  writeFileSync(file, `\ufeff${JSON.stringify(replayToJson(replay), null, 2).replaceAll('\n', '\r\n')}`, 'utf16le');
  expect(replayToJson(readReplayFile(file))).toEqual(replayToJson(replay));
  expect(replayFiles([join(folder, 'windows')]).matched).toBe(3);
});

test('shards split the cases of all files between them', () => {
  const file = join(folder, 'sharded.json');
  writeReplayFile(file, replay);
  expect([1, 2, 3, 4].map((index) => replayFiles([file, file], { shard: { index, count: 4 } }).total)).toEqual([
    2, 2, 1, 1,
  ]);
});

test('a folder skips other files, but not a damaged replay file', () => {
  const mixed = join(folder, 'mixed');
  mkdirSync(mixed);
  writeFileSync(join(mixed, 'notes.txt'), 'hello');
  writeFileSync(join(mixed, 'other.json'), '{ not json');
  expect(() => replayFiles([mixed])).toThrow('the folder has no replay file');
  writeReplayFile(join(mixed, 'below/a.json'), replay);
  expect(replayFiles([mixed])).toMatchObject({
    matched: 3,
    skipped: [join(mixed, 'notes.txt'), join(mixed, 'other.json')],
  });
  writeFileSync(join(mixed, 'cut.json'), JSON.stringify(replayToJson(replay)).slice(0, 99));
  expect(() => replayFiles([mixed])).toThrow('cut.json:1:100: not valid JSON: it ends too early');
});

describe('a mismatch', () => {
  /** Runs `request` against what `other` gave, with the account hash put right so that later fields show. */
  function against(other: TransactionRequest, request: TransactionRequest) {
    const { expected } = recorded('', other);
    const account = { ...request.account, cell: other.account.cell };
    return replayCase(replay, { ...recorded('', request), account, expected }).difference;
  }
  const differenceOf = (was: Cell, is: Cell) => against(parts.requestTo(was), parts.requestTo(is));

  test('names the first field with both values', () => {
    expect(differenceOf(paying(5n), paying(6n))).toBe('outMessages[0].value: expected 5, got 6');
    expect(differenceOf(Cell.EMPTY, piece('00').toCell())).toBe('compute.steps: expected 1, got 2');
  });

  test('puts codes in words', () => {
    expect(differenceOf(Cell.EMPTY, piece('6DA4').toCell())).toBe(
      'compute.exitCode: expected 0 (success), got 7 (a value of the wrong type)',
    );
    expect(differenceOf(paying(5n), paying(99n * parts.TON))).toBe(
      'action.resultCode: expected 0 (success), got 37 (not enough TON)',
    );
  });

  test('tells a skipped phase and a rejected message', () => {
    const ran = parts.requestTo(piece(parts.ACCEPT).toCell(), { trigger: external });
    expect(against(ran, parts.requestTo(Cell.EMPTY, { trigger: external }))).toBe(
      'outcome: expected a transaction with exit code 0 (success), got a rejected message with exit code 0: the contract did not accept it',
    );
    const poor = { trigger: parts.inbound({ value: parts.coins(10_000n) }) };
    const dear = { ...replay, config: withParam(replay.config, Param.gas, replay.config.param(Param.masterchainGas)) };
    expect(replayCase(dear, recorded('', parts.requestTo(Cell.EMPTY, poor))).difference).toBe(
      'compute: expected exit code 0 (success), got skipped (no-gas)',
    );
  });

  test('names a library that the file lacks', () => {
    const request = parts.requestTo(parts.libraryCell(Cell.EMPTY), { findLibrary: () => Cell.EMPTY });
    expect(replayCase(replay, recorded('', request)).difference).toMatch(
      /got 9 .*; the file lacks the library 96a296d2/,
    );
  });
});

test.each<[string, (json: any) => void]>([
  ['not a replay file', (json) => delete json.format],
  ['the format is "tvmx-replay/2"', (json) => Object.assign(json, { format: 'tvmx-replay/2' })],
  ['config: it is missing', (json) => delete json.config],
  ['randomSeed: expected 64 hex digits, found "00"', (json) => Object.assign(json, { randomSeed: '00' })],
  ['libraries[1]: not a valid BoC', (json) => json.libraries.push('te6c')],
  ['cases[3]: expected an object', (json) => json.cases.push(7)],
  [
    'cases[0].account: not a valid ShardAccount',
    (json) => Object.assign(json.cases[0], { account: json.libraries[0] }),
  ],
  ['cases[0].transaction: it is missing', (json) => delete json.cases[0].transaction],
  ['cases[1].lt: expected an integer', (json) => Object.assign(json.cases[1], { lt: 2 ** 60 })],
])('a bad file says: %s', (message, damage) => {
  const json = replayToJson(replay);
  damage(json);
  expect(() => parseReplay(json)).toThrow(message);
});
