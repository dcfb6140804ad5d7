import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeBoc } from '../../cells/boc';
import type { Cell } from '../../cells/cell';
import { externalMessage } from '../../chain/network/letters';
import { replayToJson } from '../../chain/replay/format';
import { accountWith, addressOf, asm, counter, messageTo, record, word } from '../../chain/replay/testing/recording';
import { gas as command } from '../../cli/commands/gas';
import { dispatch } from '../../cli/dispatch';
import { problemOf, scratchProject } from '../../compiler-bridge/sources/testing/project';
import type { GasFrame } from '../../vm/trace/gas-profiler';
import { compareGas, flameGraph, profileGas, readGasBaseline } from '.';

const write = scratchProject();
const address = addressOf('contract');
const VERSION_1 = join(__dirname, '../../fixtures/gas/baseline-v1.json');
let files = 0;

function recorded(code: Cell, opcodes = [1]) {
  const cases = opcodes.map((opcode, i) => [`case ${i}`, [accountWith(address, code), messageTo(address, opcode)]]);
  return write(`${files++}.json`, JSON.stringify(replayToJson(record(Object.fromEntries(cases)))));
}

/** Each leaf of a run as `call;call;instruction gas`, with the places of calls left out. */
async function leavesOf(source: string) {
  const flat = ({ name, kind, gas, children }: GasFrame): string[] =>
    kind === 'instruction'
      ? [`${name} ${gas}`]
      : children.flatMap(flat).map((leaf) => (kind === 'group' ? leaf : `${name.split(' ')[0]};${leaf}`));
  return flat((await profileGas(recorded(asm(source)))).calls).sort();
}

const traffic = recorded(counter(), [1, 1, 2, 3]);
const run = (...words: string[]) => dispatch([command], ['gas', ...words]);
const boc = (code: Cell) => write(`${files++}.boc`, writeBoc(code));

describe('a profile', () => {
  test('has the gas that the transactions were charged, by message and by instruction', async () => {
    const { total, messages, instructions } = await profileGas(traffic);
    const [add, reply, unknown] = record({
      add: [accountWith(address, counter()), messageTo(address, 1)],
      reply: [accountWith(address, counter()), messageTo(address, 2)],
      unknown: [accountWith(address, counter()), messageTo(address, 3)],
    }).cases.map(({ expected }) => expected.transaction.compute);
    expect(messages.map(({ name, runs, max, fee }) => [name.slice(9), runs, max, fee])).toEqual([
      ['0x00000001', 2, add.gasUsed, add.gasFees],
      ['0x00000002', 1, reply.gasUsed, reply.gasFees],
      ['0x00000003 (exit 99)', 1, unknown.gasUsed, unknown.gasFees],
    ]);
    expect(total).toBe(2 * add.gasUsed + reply.gasUsed + unknown.gasUsed);
    expect(instructions.reduce((sum, { gas }) => sum + gas, 0)).toBe(total);
    expect(instructions[0]).toEqual({ name: 'ENDC', count: 3, gas: 3 * 518 });
  });

  test('counts the gas that a rejected external message burns', async () => {
    const knock = externalMessage({ to: address, body: word(0), init: null });
    const replay = record({ knock: [accountWith(address, asm('NOP THROW 33')), knock] });
    const { messages } = await profileGas(write('knock.json', JSON.stringify(replayToJson(replay))));
    expect(messages).toMatchObject([{ name: expect.stringContaining('external (rejected, exit 33)'), max: 18 + 84 }]);
  });

  test('follows calls and loops', async () => {
    expect(await leavesOf('CALLREF { PUSHINT_4 3 PUSHCONT_SHORT { NOP } REPEAT } DEPTH')).toEqual([
      'CALLREF 126',
      'CALLREF;PUSHCONT_SHORT 18',
      'CALLREF;PUSHINT_4 18',
      'CALLREF;REPEAT 18',
      'CALLREF;REPEAT;NOP 54',
      'CALLREF;REPEAT;implicit RET 15',
      'CALLREF;implicit RET 5',
      'DEPTH 18',
      'implicit RET 5',
    ]);
  });

  test('unwinds on an exception', async () => {
    const leaves = await leavesOf('PUSHCONT { CALLREF { THROW 70 } } PUSHCONT_SHORT { DROP2 } TRY DEPTH');
    expect(leaves).toEqual(expect.arrayContaining(['TRY;CALLREF;THROW 84', 'TRY;2DROP 18', 'DEPTH 18']));
  });

  test('counts the steps of a child machine once', async () => {
    const leaves = await leavesOf('PUSHINT_4 0 PUSHREFSLICE { NEWC ENDC } RUNVM 0 DEPTH');
    expect(leaves).toEqual(expect.arrayContaining(['RUNVM;ENDC 518', 'RUNVM 74', 'DEPTH 18']));
  });

  test('of endless recursion stops at the gas limit, and at a bounded depth', async () => {
    const { total, messages, calls } = await profileGas(recorded(asm('CALLDICT 0')));
    const depth = ({ children }: GasFrame): number => 1 + Math.max(0, ...children.map(depth));
    expect([total, messages[0].name.slice(9), depth(calls)]).toEqual([1_000_000, '0x00000001 (exit -14)', 50]);
  });
});

describe('baselines', () => {
  test('version 1 opens, and still holds for the traffic that it was saved from', async () => {
    const { messages } = compareGas(readGasBaseline(VERSION_1), await profileGas(traffic));
    expect(messages.map(({ verdict }) => verdict)).toEqual(['same', 'same', 'same']);
  });

  test('a rise fails unless it is within the tolerance, and is not saved', async () => {
    const baseline = write('gas.json', '');
    expect((await run(traffic, '--save', baseline)).status).toBe(0);
    const saved = readFileSync(baseline, 'utf8');
    const slower = [traffic, '--code', boc(counter({ extra: 'NOP' })), '--against', baseline];
    expect(await run(...slower, '--save', baseline)).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('gas regressed in 3 of 3 messages'),
    });
    expect(readFileSync(baseline, 'utf8')).toBe(saved);
    expect((await run(...slower, '--tolerance', '10')).status).toBe(0);
  });

  test('a message that gets cheap by failing does not pass for an improvement', async () => {
    const broken = boc(counter({ extra: 'THROW 99' }));
    const { status, stdout } = await run(traffic, '--code', broken, '--against', VERSION_1, '--json');
    expect([status, JSON.parse(stdout).baseline]).toMatchObject([3, { regressed: 0, gone: 2 }]);
  });

  const row = { name: 'm', runs: 3, min: 10, max: 30, total: 60 };
  test.each([
    [row, { total: 61 }, 'regressed'],
    [row, { min: 11, max: 29 }, 'regressed'],
    [row, { runs: 4, total: 90 }, 'same'],
    [row, { max: 29, total: 59 }, 'improved'],
    [{ ...row, bound: 40 }, { bound: 41 }, 'regressed'],
    [{ ...row, bound: 40 }, { bound: null }, 'regressed'],
    [{ ...row, bound: 40 }, { max: 35 }, 'same'],
    [{ ...row, bound: null }, { bound: 99 }, 'improved'],
  ])('%j changed by %j is %s', (before, change, verdict) => {
    const { messages } = compareGas({ messages: [before] }, { messages: [{ ...before, ...change }] });
    expect(messages[0].verdict).toBe(verdict);
  });

  test.each([
    ['[]', 'not a gas baseline'],
    ['{"format":"tvmx-gas/1","messages":[]}', 'no messages'],
    ['{"format":"tvmx-gas/2"}', 'this tvmx reads "tvmx-gas/1"'],
    [JSON.stringify({ format: 'tvmx-gas/1', messages: [{ ...row, max: -1 }] }), 'messages[0].max: expected an integer'],
    [JSON.stringify({ format: 'tvmx-gas/1', messages: [row, row] }), '"m" is listed twice'],
  ])('%s is refused', async (text, message) => {
    const file = write('bad.json', text);
    expect(await problemOf(() => readGasBaseline(file))).toMatchObject({
      file,
      message: expect.stringContaining(message),
    });
  });

  test('one in UTF-16 with CRLF reads the same', () => {
    const text = `\ufeff${readFileSync(VERSION_1, 'utf8').replaceAll('\n', '\r\n')}`;
    expect(readGasBaseline(write('wide.json', Buffer.from(text, 'utf16le')))).toEqual(readGasBaseline(VERSION_1));
  });
});

describe('the command', () => {
  test('shows two builds side by side', async () => {
    const builds = ['--code', boc(counter({ extra: 'NOP NOP' })), '--code', boc(counter({ extra: 'NOP' }))];
    const flame = `${write('flame', '')}.svg`;
    const { status, stdout } = await run(traffic, ...builds, '--flame', flame, '--json');
    const { instructions, messages } = JSON.parse(stdout).builds;
    expect([status, instructions]).toEqual([0, [{ name: 'NOP', before: 144, after: 72 }]]);
    expect(messages.map(({ before, after }) => after - before)).toEqual([-18, -18, -18]);
    expect(existsSync(flame)).toBe(true);
    expect((await run(traffic, ...builds)).stdout).toMatch(/^NOP +144 +72 +-72 \(-50\.0%\)$/m);
  });

  test.each([
    [['--save', traffic], 'would replace the input'],
    [['--flame', traffic], 'would replace the input'],
    [['--top', '0'], '--top takes'],
    [['--against', VERSION_1, '--tolerance', 'much'], 'a number of percent'],
    [['--code', 'a', '--code', 'b', '--code', 'c'], 'at most twice'],
  ])('refuses bad usage, case %#', async (words, message) => {
    expect(await run(traffic, ...words)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});

test('a flame graph gives each frame its share, and keeps names as text', () => {
  const leaf = (name: string, gas: number): GasFrame => ({ name, kind: 'line', gas, children: [] });
  const children = [leaf('a', 75), leaf('</text><script>\0"', 25)];
  const svg = flameGraph({ name: 'all', kind: 'group', gas: 100, children }, '<b>');
  const boxes = [...svg.matchAll(/class="frame" x="(.*?)" y="\d+" width="(.*?)"/g)].map((match) => match.slice(1));
  expect(boxes).toEqual([
    ['0%', '100%'],
    ['0%', '75%'],
    ['75%', '25%'],
  ]);
  // As XML, which refuses the whole picture for one stray `<` or `&`.
  expect(svg.replace(/<!\[CDATA\[.*?\]\]>|<\/?\w+( [\w-]+="[^"<]*")*\/?>|&#\d+;/gs, '')).not.toMatch(/[<&]/);
  expect(svg.match(/<script>|<b>|\0/g)).toEqual(['<script>']);
});
