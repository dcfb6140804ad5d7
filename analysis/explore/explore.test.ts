import { beginCell, Cell } from '@ton/core';
import { fromCoreCell, toCoreCell } from '../../cells/ton-core';
import { parseReplay } from '../../chain/replay/format';
import { defaultConfig, withParam } from '../../chain/state/default-config';
import { findInMap, withEntry } from '../../chain/state/maps';
import { checkSource } from '../../compiler-bridge/language/load';
import { specText } from '../../compiler-bridge/starter/spec-text';
import { EVERY_TECHNIQUE, NO_TECHNIQUE } from '../../symbolic/techniques';
import { explore, exploreCode } from '.';
import { exploredOutline } from './outline';
import { layoutText, titleOf } from './report';
import { BANK, codeOf, expectRealWitnesses, exploreSource } from './testing/contracts';

const assembled = (text, options = {}) => exploreSource(text, options, 'tasm');
const exits = (report, kind = 'internal') => [
  ...new Set(report.paths.filter((path) => path.kind === kind).map((path) => path.exitCode)),
];

describe('a small contract', () => {
  let report;
  const handler = (title) => report.handlers.find((each) => titleOf(each) === title);
  const paths = (title) => handler(title).paths.map((index) => report.paths[index]);
  beforeAll(async () => {
    report = await exploreSource(BANK);
  });

  test('is explored completely, and the reference reproduces every witness', async () => {
    expect(report).toMatchObject({ complete: true, gaps: [], findings: [] });
    expect(report.coverage.reached).toBe(report.coverage.instructions);
    const messages = report.paths.filter(({ kind }) => kind !== 'getter');
    const real = await expectRealWitnesses(
      report,
      messages.map(({ witness }) => witness),
    );
    expect(real).toEqual(messages.map(({ exitCode }) => exitCode));
  });

  test('has the gas of each witness within the range of its path', () => {
    const { cases } = parseReplay(report.witnesses);
    for (const { gas, witness } of report.paths.filter(({ kind }) => kind === 'internal')) {
      const { gasUsed } = cases[witness].expected.transaction.compute;
      expect(Math.min(Math.max(gasUsed, gas.min), gas.max)).toBe(gasUsed);
    }
  });

  test('has its layouts, conditions, callers and messages told', () => {
    expect(layoutText(report.storage)).toBe('f1:address f2:coins …');
    expect(layoutText(handler('internal 0x00000002').layout)).toBe('f1:uint32 f2:coins');
    const withdrawal = paths('internal 0x00000002');
    expect(withdrawal.find(({ exitCode }) => exitCode === 73).condition).toBe('sender != storage.f1');
    expect(withdrawal.find(({ exitCode }) => exitCode === 74).condition).toBe('msg.f2 > storage.f2');
    expect(withdrawal.find(({ exitCode }) => exitCode === 0)).toMatchObject({
      callers: ['storage.f1'],
      sends: [{ to: 'sender', value: 'msg.f2', mode: '1' }],
    });
    expect(paths('internal 0x00000001').find(({ exitCode }) => exitCode === 0).callers).toEqual([]);
  });

  test('has its get-methods named, and their arguments inferred', () => {
    expect(handler('get total')).toMatchObject({ arguments: [], results: ['int'] });
    const other = report.handlers.find(({ method }) => method?.startsWith('method_'));
    expect(other.arguments).toEqual(['int', 'cell', 'slice']);
    expect(report.paths.filter(({ kind, witness }) => kind === 'getter' && witness === null)).toEqual([]);
  });

  test('gets a starter specification that checks', async () => {
    const spec = specText(await exploredOutline(await codeOf(BANK), 'Bank'), 'bank.boc');
    expect(spec.replace(/\s+/g, ' ')).toContain('message(0x00000002) Op_00000002 { f2: Int as coins; }');
    expect(spec).toContain('get fun total(): Int;');
    expect(checkSource(spec).contracts[0].handlers.length).toBeGreaterThanOrEqual(2);
  });
});

test('coverage counts code that nothing reaches, and no data', async () => {
  const report = await assembled(
    'PUSHREF { NOP NOP } DROP PUSHINT_4 0 PUSHCONT { INC INC } IF PUSHINT_4 0 IFREF { DEC }',
  );
  expect(report.coverage).toEqual({ instructions: 10, reached: 7 });
  expect(report.listing.filter(({ reached }) => !reached).map(({ text }) => text)).toEqual(['INC', 'INC', 'DEC']);
});

test('a loop of any length is explored to its end, with witnesses of a few rounds', async () => {
  const report = await assembled(
    'DROP PLDU 8 PUSHINT_4 0 SWAP PUSHCONT { INC } REPEAT DUP EQINT 2 THROWIF 40 EQINT 100 THROWIF 41',
  );
  const witnessed = (exitCode) => report.paths.some((path) => path.exitCode === exitCode && path.witness !== null);
  expect([report.complete, witnessed(40), witnessed(41), exits(report)]).toEqual([true, true, false, [0, 9, 40, 41]]);
  const gas = report.paths.filter(({ exitCode, anyRounds }) => exitCode === 0 && anyRounds).map((path) => path.gas.max);
  expect(Math.max(...gas)).toBeGreaterThan(255 * (18 + 5));
});

test('code from a message or from storage ends a path where it runs, and the gap says who supplies it', async () => {
  const gapsOf = async (code) => (await assembled(code)).gaps.map(({ kind, reason }) => `${kind}: ${reason}`);
  expect(await gapsOf('DROP BLESS EXECUTE')).toContain(
    'foreign-code: on internal it runs code from the message, which anyone can supply',
  );
  const owned = 'DROP PUSHCTR c4 CTOS LDMSGADDR DROP INMSG_SRC SDEQ THROWIFNOT 40 BLESS EXECUTE';
  expect(await gapsOf(owned)).toContain(
    'foreign-code: on internal it runs code from the message, which storage.f1 can supply',
  );
  expect((await gapsOf('PUSHCTR c4 CTOS BLESS EXECUTE'))[0]).toMatch(/^foreign-code: .* from its storage/);
  expect(await gapsOf('DROP BLESS DROP')).toEqual([]);
});

test('runs that fail at one instruction are one path, with the gas of them all', async () => {
  const code = await codeOf(`DROP ${'LDU 1 SWAP PUSHCONT { NEWC DROP } IF '.repeat(4)} LDU 8 SWAP THROWIF 40`, 'tasm');
  const failures = async (techniques) =>
    (await exploreCode(code, { techniques })).paths.filter(
      ({ kind, exitCode }) => kind === 'internal' && exitCode === 40,
    );
  const [[joined, ...others], apart] = [await failures(EVERY_TECHNIQUE), await failures(NO_TECHNIQUE)];
  expect([others.length, apart.length]).toEqual([0, 16]);
  expect(joined.witness).not.toBeNull();
  expect(joined.gas).toEqual({
    min: Math.min(...apart.map(({ gas }) => gas.min)),
    max: Math.max(...apart.map(({ gas }) => gas.max)),
  });
});

test('a given config has its parameters, and no others', async () => {
  const code = toCoreCell(await codeOf('PUSHINT_8 34 CONFIGPARAM THROWIF 50', 'tasm'));
  const withOne = withParam(defaultConfig(), 34, fromCoreCell(Cell.EMPTY));
  const confirmed = ({ paths }) =>
    [...new Set(paths.map(({ exitCode, witness }) => `${exitCode} ${witness !== null}`))].sort();
  expect(confirmed(await explore(code))).toEqual(['0 true', '50 false']);
  expect(confirmed(await explore(code, { config: toCoreCell(withOne.root) }))).toEqual(['50 true']);
  const periods = defaultConfig().param(18)!;
  const misplaced = withEntry(periods, 32, 2_000_000_000n, findInMap(periods, 32, 0n));
  await expect(explore(code, { config: toCoreCell(withParam(defaultConfig(), 18, misplaced).root) })).rejects.toThrow(
    'parameter 18',
  );
  const unpriced = toCoreCell(withParam(defaultConfig(), 18, null).root);
  await expect(explore(code, { config: unpriced })).rejects.toThrow('parameter 18');
  await expect(explore(code, { config: toCoreCell(defaultConfig(12).root) })).rejects.toThrow('global version 12');
});

test('a cut loop, a pinned value and a time limit each make the answer incomplete', async () => {
  const looping = await assembled('DROP PLDU 8 PUSHCONT { COMMIT } REPEAT');
  expect(looping).toMatchObject({ complete: false, gaps: [{ kind: 'bound' }] });
  const built = await assembled('DROP PLDU 8 NEWC STU 8 ENDC CTOS BLESS DROP');
  expect(built.gaps.map(({ kind }) => kind)).toContain('pinned');
  const stopped = await assembled('NOP', { signal: AbortSignal.abort() });
  expect(stopped).toMatchObject({ complete: false, paths: [], gaps: [{ reason: 'interrupted', count: 3 }] });
});

test('it gives up once paths bring nothing new', async () => {
  const report = await assembled(`DROP ${'LDU 1 SWAP PUSHCONT { NEWC DROP } IF '.repeat(20)}`, { patience: 50 });
  expect(report.gaps.map(({ reason }) => reason)).toEqual([expect.stringContaining('after 50 runs')]);
  expect(report.coverage.reached).toBe(report.coverage.instructions);
});

test('a path that no message can pay for is no path', async () => {
  const report = await assembled('THROWIF_SHORT 11 DROP2 PUSHINT_8 100 LESS THROWIF_SHORT 40');
  expect(exits(report)).toEqual([0]);
});

test('given storage is the only storage', async () => {
  const code = toCoreCell(await codeOf('PUSHCTR c4 CTOS PLDU 8 THROWIF_SHORT 40', 'tasm'));
  expect(exits(await explore(code))).toEqual([0, 9, 40]);
  expect(exits(await explore(code, { data: beginCell().storeUint(1, 8).endCell() }))).toEqual([40]);
});

test('code that is a library cell runs its library, and a missing one is named', async () => {
  const library = toCoreCell(await codeOf('THROW_SHORT 41', 'tasm'));
  const code = beginCell().storeUint(2, 8).storeBuffer(library.hash()).endCell({ exotic: true });
  const report = await explore(code, { libraries: [library] });
  expect(report).toMatchObject({ complete: true, coverage: { instructions: 1, reached: 1 } });
  expect(await expectRealWitnesses(report, [report.paths[0].witness])).toEqual([41]);
  expect(await explore(code)).toMatchObject({ complete: false, missingLibraries: [library.hash().toString('hex')] });
});

test('random cells get a report', async () => {
  let state = 1;
  const byte = () => {
    state = (Math.imul(state, 1103515245) + 12345) >>> 0;
    return state >>> 24;
  };
  const cell = (depth) => {
    const builder = beginCell().storeBuffer(Buffer.from(Array.from({ length: byte() % 24 }, byte)));
    for (let refs = depth > 0 ? byte() % 3 : 0; refs > 0; refs--) builder.storeRef(cell(depth - 1));
    return builder.endCell();
  };
  for (const code of [Cell.EMPTY, ...Array.from({ length: Number(process.env.CELLS ?? 40) }, () => cell(2))]) {
    const { coverage, paths, gaps } = await explore(code, { patience: 10, timeout: 5 });
    expect(coverage.reached).toBeLessThanOrEqual(coverage.instructions);
    expect(paths.length + gaps.length).toBeGreaterThan(0);
  }
});

test('a witness is given only where its gas is the same without config parameter 43', async () => {
  const witnessed = async (parameter) => {
    const { paths } = await assembled(`PUSHINT_8 ${parameter} CONFIGOPTPARAM`);
    return paths.find(({ kind }) => kind === 'internal').witness !== null;
  };
  expect([await witnessed(80), await witnessed(40)]).toEqual([true, false]);
});

test('a complete answer has the paths of an account that owes storage fees', async () => {
  const report = await assembled(
    'DUEPAYMENT THROWIF 50 STORAGEFEES THROWIF 51 INMSG_ORIGVALUE INMSG_VALUE EQUAL THROWIFNOT 52',
  );
  const paths = report.paths.filter(({ kind }) => kind === 'internal');
  expect([report.complete, exits(report)]).toEqual([true, [0, 50, 51]]);
  expect(
    await expectRealWitnesses(
      report,
      paths.map(({ witness }) => witness),
    ),
  ).toEqual([0, 50, 51]);
});

test('a get-method that has a case for null is given null', async () => {
  const report = await exploreSource('contract C { get fun f(n: Int?): Int { throwIf(70, n == null); return 1; } }');
  expect([report.complete, exits(report, 'getter')]).toEqual([true, expect.arrayContaining([0, 70])]);
});

test('a tick-tock entry that is left out makes the answer incomplete', async () => {
  const report = await exploreSource(
    'fun onInternalMessage() {} fun onRunTickTock(isTock: bool) { throw 7; }',
    {},
    'tolk',
  );
  expect(report).toMatchObject({ complete: false, gaps: [{ reason: 'the tick-tock entry was left out' }] });
});
