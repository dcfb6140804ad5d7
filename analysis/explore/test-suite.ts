// A jest suite for @ton/sandbox, with one test for each path and finding that has a witness.
import { bocFromBase64, bocToBase64 } from '../../cells/boc';
import type { Cell } from '../../cells/cell';
import { hashToHex } from '../../cells/sha256';
import { parseReplay, type ReplayCase } from '../../chain/replay/format';
import { formatAddress } from '../../chain/state/addresses';
import { Config } from '../../chain/state/config';
import { withParam } from '../../chain/state/default-config';
import type { Message } from '../../chain/state/message';
import { type Exploration, titleOf } from './report';
import { stateOf } from './rules/transactions';

/** @ton/sandbox 0.41 cannot read the size limits in the form that mainnet has them. */
const SIZE_LIMITS = 43;

const HARNESS = `const { Address, Cell, Dictionary, beginCell, loadTransaction, parseTuple, storeAccountStorage, storeShardAccount } =
  require('@ton/core');
const { Executor, createShardAccount } = require('@ton/sandbox');

// Put a new build here to see which paths it changes.
const code = Cell.fromBase64(cases.code);

const libraries = Dictionary.empty(Dictionary.Keys.Buffer(32), Dictionary.Values.Cell());
for (const library of cases.libraries.map((text) => Cell.fromBase64(text))) libraries.set(library.hash(), library);
const libs = libraries.size > 0 ? beginCell().storeDictDirect(libraries).endCell() : null;

let executor;
beforeAll(async () => {
  executor = await Executor.create();
});

/** The account as it stands before a message. The emulator wants its true size. */
function accountOf(item) {
  const data = Cell.fromBase64(item.data);
  const shard = createShardAccount({ address: Address.parse(item.address), code, data, balance: BigInt(item.balance) });
  const storage = beginCell().store(storeAccountStorage(shard.account.storage)).endCell();
  const cells = new Map([[storage.hash().toString('hex'), storage]]);
  for (const cell of cells.values()) for (const ref of cell.refs) cells.set(ref.hash().toString('hex'), ref);
  const bits = [...cells.values()].reduce((sum, cell) => sum + cell.bits.length, 0);
  shard.account.storageStats.used = { cells: BigInt(cells.size), bits: BigInt(bits) };
  shard.account.storageStats.lastPaid = item.now;
  return beginCell().store(storeShardAccount(shard)).endCell().toBoc().toString('base64');
}

async function send(index) {
  const item = cases.messages[index];
  const { result } = await executor.runTransaction({
    config: cases.config,
    libs,
    verbosity: 'short',
    shardAccount: accountOf(item),
    message: Cell.fromBase64(item.message),
    now: item.now,
    lt: BigInt(item.lt),
    randomSeed: Buffer.from(item.randomSeed, 'hex'),
    ignoreChksig: item.ignoreSignatures,
    debugEnabled: false,
  });
  if (!result.success) return { accepted: false, exitCode: result.vmResults?.vmExitCode };
  const { computePhase, actionPhase } = loadTransaction(Cell.fromBase64(result.transaction).beginParse()).description;
  const { exitCode, gasUsed } = computePhase;
  return { accepted: true, exitCode, gas: Number(gasUsed), actions: actionPhase?.totalActions ?? 0 };
}

async function call(index) {
  const item = cases.calls[index];
  const { output } = await executor.runGetMethod({
    config: cases.config,
    libs: libs ?? undefined,
    verbosity: 'short',
    code,
    data: Cell.fromBase64(item.data),
    methodId: item.methodId,
    stack: parseTuple(Cell.fromBase64(item.stack)),
    address: Address.parse(item.address),
    unixTime: item.now,
    balance: BigInt(item.balance),
    randomSeed: Buffer.from(item.randomSeed, 'hex'),
    gasLimit: 1000000n,
    debugEnabled: false,
  });
  return { exitCode: output.vm_exit_code };
}
`;

function messageCase({ account, trigger, now, lt, randomSeed, ignoreSignatures }: ReplayCase, seed: string): object {
  const { address, storage } = account.account as NonNullable<typeof account.account>;
  return {
    ...{ address: formatAddress(address), balance: String(storage.balance.coins) },
    data: bocToBase64(stateOf(account)?.data as Cell),
    message: bocToBase64((trigger as Message).cell),
    ...{ now, lt: String(lt), randomSeed: hashToHex(randomSeed ?? seed), ignoreSignatures },
  };
}

function outcomeText({ expected }: ReplayCase): string {
  if (expected.outcome === 'rejected') return `{ accepted: false, exitCode: ${expected.exitCode} }`;
  const { compute, action } = expected.transaction;
  const ran = compute.type === 'vm' ? `exitCode: ${compute.exitCode}, gas: ${compute.gasUsed}, ` : '';
  return `{ accepted: true, ${ran}actions: ${action?.totalActions ?? 0} }`;
}

function block(title: string, tests: readonly (readonly [name: string, ...lines: string[]])[]): string {
  const test = ([name, ...lines]: readonly string[]): string =>
    [`  test(${JSON.stringify(name)}, async () => {`, ...lines.map((line) => `    ${line}`), '  });'].join('\n');
  return tests.length === 0 ? '' : `\ndescribe(${JSON.stringify(title)}, () => {\n${tests.map(test).join('\n')}\n});\n`;
}

/** The files by name. `name` is letters and digits. */
export function testSuite(name: string, report: Exploration): Map<string, string> {
  const { cases, randomSeed } = parseReplay(report.witnesses);
  const sent = (index: number): string => `expect(await send(${index})).toEqual(${outcomeText(cases[index])});`;
  const blocks = report.handlers.map((handler) =>
    block(
      titleOf(handler),
      handler.paths.flatMap((index) => {
        const { witness, kind, exitCode, condition } = report.paths[index];
        if (witness === null) return [];
        const line =
          kind === 'getter' ? `expect(await call(${witness})).toEqual({ exitCode: ${exitCode} });` : sent(witness);
        return [[`path ${index} exits with ${exitCode}: ${condition}`, line] as const];
      }),
    ),
  );
  const findings = report.findings.map(
    (each) => [`${each.rule} in ${titleOf(each)}`, ...[each.witness, each.followUp ?? []].flat().map(sent)] as const,
  );
  const code = cases.length > 0 ? bocToBase64(stateOf(cases[0].account)?.code as Cell) : report.calls[0]?.code;
  const data = {
    format: 'tvmx-tests/1',
    code,
    config: bocToBase64(withParam(new Config(bocFromBase64(report.witnesses.config)), SIZE_LIMITS, null).root),
    libraries: report.witnesses.libraries ?? [],
    messages: cases.map((item) => messageCase(item, randomSeed)),
    calls: report.calls.map(({ code: _, ...call }) => call),
  };
  const head = `// Written by \`tvmx explore\`. Each test takes one path through the code ${report.codeHash}.\n`;
  const source =
    code === undefined
      ? "test.todo('no path had a witness');\n"
      : `const cases = require('./${name}.cases.json');\n${HARNESS}${blocks.join('')}${block('findings', findings)}`;
  return new Map([
    [`${name}.spec.js`, head + source],
    [`${name}.cases.json`, `${JSON.stringify(data, null, 1)}\n`],
  ]);
}
