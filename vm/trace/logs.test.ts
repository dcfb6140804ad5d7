import { Address, beginCell, toNano } from '@ton/core';
import { Blockchain, createShardAccount, internal } from '@ton/sandbox';
import { toCoreCell } from '../../cells/ton-core';
import { Executor } from '../../chain/sandbox/executor';
import { Comparison, comparableLog } from '../../chain/testing/program-reference';
import { code, executorArgs, program, run } from '../../chain/testing/programs';
import { StepTrace } from './step-trace';

const ADDRESS = Address.parseRaw(`0:${'11'.repeat(32)}`);

// Dumps the body and a string, loops, calls a reference that reserves nothing, and throws 77 where the body is not 0.
const CONTRACT = toCoreCell(code('30 D70B1F FE20 8B268698 FE14 30 72 9100 E4 DB3C 93 F2C04D DE', code('70 70 FB02')));

async function send(executor, vmLogs, opcode, prepare = (_) => {}) {
  const chain = await Blockchain.create(executor && { executor });
  chain.now = 1_780_000_000;
  chain.verbosity = { print: false, blockchainLogs: false, vmLogs, debugLogs: true };
  prepare(chain);
  const account = { address: ADDRESS, code: CONTRACT, data: beginCell().endCell(), balance: toNano(1) };
  await chain.setShardAccount(ADDRESS, createShardAccount(account));
  const body = beginCell().storeUint(opcode, 32).endCell();
  const message = internal({ from: ADDRESS, to: ADDRESS, value: toNano(1), body, bounce: false });
  return { chain, transaction: (await chain.sendMessage(message)).transactions[0] };
}

describe('the log of a transaction', () => {
  const LEVELS = ['vm_logs', 'vm_logs_location', 'vm_logs_gas', 'vm_logs_full', 'vm_logs_verbose'];

  test.each(LEVELS.flatMap((level) => [0, 1].map((opcode) => [level, opcode])))(
    'at %s with the body %d is that of the reference',
    async (level, opcode) => {
      const ours = (await send(await Executor.create(), level, opcode)).transaction;
      const theirs = (await send(undefined, level, opcode)).transaction;
      expect(comparableLog(ours.vmLogs)).toEqual(comparableLog(theirs.vmLogs));
      expect(ours.debugLogs).toBe(`#DEBUG#: s0 = ${opcode}\n#DEBUG#: hi`);
      expect(ours.debugLogs).toBe(theirs.debugLogs);
    },
  );

  test('at the lowest verbosity is empty for a success, and the last 256 characters for a failure', async () => {
    const executor = await Executor.create();
    expect((await send(executor, 'none', 0)).transaction.vmLogs).toBe('');
    const { vmLogs, debugLogs } = (await send(executor, 'none', 1)).transaction;
    expect(vmLogs).toBe((await send(undefined, 'vm_logs', 1)).transaction.vmLogs.replaceAll(' (slow)', '').slice(-256));
    expect(debugLogs).toBe('#DEBUG#: s0 = 1\n#DEBUG#: hi');
  });

  test('gives @ton/sandbox the same coverage as the reference does', async () => {
    const coverage = async (executor) => {
      const { chain } = await send(executor, 'none', 0, (fresh) => fresh.enableCoverage());
      return chain.coverageForCell(CONTRACT);
    };
    const ours = await coverage(await Executor.create());
    expect(ours.summary().coveredLines).toBeGreaterThan(10);
    expect(ours.summary().uncoveredLines).toBeGreaterThan(0);
    expect(ours.toJson()).toBe((await coverage(undefined)).toJson());
  });
});

describe('the log of a get-method', () => {
  test.each([
    ['a child machine', code('70 89 DB4000', code('71 F20A'))],
    ['a caught exception', code('30 91A0 90 F2FF')],
    ['running out of gas', code('EB 00')],
    ['code that runs on into a reference', code('71', code('72'))],
    ['lists and tuples', code('71 72 6D 6F02 6F02 20 73 6F02 6F00 FE00')],
    ['invalid arguments', code('A903')],
  ])('with %s is that of the reference', async (_, cell) => {
    const comparison = await Comparison.create();
    const example = program(cell, { version: 12, gasLimit: 500 });
    expect(await comparison.difference(example, 'full_location_stack')).toBeNull();
    expect(await comparison.difference(example, 'full_location_stack_verbose')).toBeNull();
  });

  test('that fails at the lowest verbosity is an ordinary property', async () => {
    const { output } = await (await Executor.create()).runGetMethod(executorArgs(program(code('F22A'))));
    const log = 'execute THROW 42\ndefault exception handler, terminating vm with exit code 42\n';
    expect(JSON.parse(JSON.stringify(output)).vm_log).toBe(log);
    output.vm_log = 'changed';
    expect({ ...output }.vm_log).toBe('changed');
  });
});

test('a step trace has each instruction with its place, its gas and the stack before it', () => {
  const tracer = new StepTrace();
  const { gasUsed } = run(program(code('30 77 70 A904')), { tracer });
  expect(tracer.steps.map(({ offset, instruction, gas, stack }) => [offset, instruction, gas, stack])).toEqual([
    [0, 'DROP', 18, ['85143']],
    [8, 'PUSHINT 7', 18, []],
    [16, 'PUSHINT 0', 18, ['7']],
    [24, 'DIV', 76, ['7', '0']],
  ]);
  expect(tracer.steps[3].notes[0]).toBe('handling exception code 4: integer overflow');
  expect(gasUsed).toBe(130);
});
