// Code that attacks the emulator itself. Each must end by its gas, and leave the executor working.
import { Executor } from '../chain/sandbox/executor';
import { code, executorArgs, program, run } from '../chain/testing/programs';
import { MAX_DEBUG_TEXT } from './environment';
import { Exit } from './errors';
import { StepTrace } from './trace/step-trace';

const UNWRITABLE = { success: false, error: "Couldn't serialize stack" };
const OUT_OF_GAS = { success: true, vm_exit_code: Exit.outOfGas };

/** `body` a given number of times, between two other parts. */
function repeated(before, rounds, body, after = '') {
  return code(`${before} 81${rounds.toString(16).padStart(4, '0')} 8A E4 ${after}`, code(body));
}

const DEEP_TUPLE = (after = '') => repeated('6D', 20_000, '6F01', after);
const LONG_LIST = (after = '') => repeated('6D', 14_000, '71 01 6F02', after);
const SHARED_TUPLE = (after = '') => repeated('6D', 300, '20 6F02', after);
const DEEP_CONTINUATION = (after = '') => repeated('90', 12_000, '90 01 EDF0', after);
const SHARED_CONTINUATION = (after = '') => repeated('90', 300, '90 01 EDF2', after);
const HUGE_STACK = (after = '') => repeated('', 20_000, '5FF0', after);

let executor;
beforeAll(async () => {
  executor = await Executor.create();
});
afterEach(async () => {
  const { output } = await executor.runGetMethod(executorArgs(program(code('71 72 A0'))));
  expect(output).toMatchObject({ success: true, vm_exit_code: 0, gas_used: '59' });
});

const call = (cell, verbosity = 'short', gasLimit = 1_000_000) =>
  executor.runGetMethod(executorArgs(program(cell, { gasLimit }), verbosity));

test.each([
  ['endless recursion', code('F000')],
  ['an endless loop', code('EB')],
  ['a handler that throws again', code('92 F201 ED52 F201')],
  ['a chain of exits that grows without end', code('94 90 EDF3 00 EA')],
])('%s runs out of gas', async (_, cell) => {
  expect((await call(cell)).output).toMatchObject(OUT_OF_GAS);
});

test('RUNVM nests as deep as the gas allows', () => {
  // The child is given its own code, and starts a child with it.
  const again = '20 71 01 DB4000';
  const result = run(program(code(`89 ${again}`, code(again)), { gasLimit: 3_000_000 }));
  expect(result.exitCode).toBe(Exit.outOfGas);
  expect(result.steps).toBeGreaterThan(80_000);
});

test('a deep chain of continuations is entered to its end', () => {
  expect(run(program(DEEP_CONTINUATION('D9'))).exitCode).toBe(0);
});

test.each([
  ['a deep tuple', DEEP_TUPLE],
  ['a long list', LONG_LIST],
  ['a heavily shared tuple', SHARED_TUPLE],
  ['a deep continuation', DEEP_CONTINUATION],
  ['a heavily shared continuation', SHARED_CONTINUATION],
  ['a deep closure', (after = '') => repeated('90', 3000, '70 90 EC2F', after)],
  ['a huge stack', HUGE_STACK],
])('%s cannot be returned, but can be dumped', async (_, make) => {
  expect((await call(make())).output).toEqual(UNWRITABLE);
  const { output, debugLogs } = await call(make('FE00 FE20 EB FE00'));
  expect(output).toMatchObject(OUT_OF_GAS);
  expect(debugLogs).toMatch(/^#DEBUG#: stack\(\d+ values\)/);
  expect(debugLogs.length).toBeLessThan(1.1 * MAX_DEBUG_TEXT);
});

test.each([
  ['a heavily shared tuple', SHARED_TUPLE],
  ['a heavily shared continuation', SHARED_CONTINUATION],
])('%s can be logged at every step', async (_, make) => {
  const { output } = await call(make('EB 00'), 'full_location_stack_verbose', 50_000);
  expect(output).toMatchObject(OUT_OF_GAS);
  expect(output.vm_log).toMatch(/unhandled out-of-gas exception: .*\n$/);
  expect(output.vm_log.length).toBeLessThanOrEqual(2 ** 25);
});

test('continuations cut from long code take memory only for what they run', () => {
  // Each round keeps a continuation of its own, cut from a cell of nested PUSHCONTs.
  const nested = Array.from({ length: 61 }, (_, i) => `8E${(120 - 2 * i).toString(16).padStart(2, '0')}`).join('');
  const body = 'ED44 D0 68 8018 A908 D723 ED1E';
  const before = process.memoryUsage().heapUsed;
  const { stack } = run(program(repeated('', 30_000, body), { gasLimit: 10_000_000 }), {
    data: code(`${nested}000000`),
  });
  expect(stack).toHaveLength(30_001);
  expect(process.memoryUsage().heapUsed - before).toBeLessThan(200e6);
});

test('a step trace stops growing, and counts what it left out', () => {
  const tracer = new StepTrace(100_000);
  const { steps } = run(program(SHARED_TUPLE('EB 00'), { gasLimit: 100_000 }), { tracer });
  expect(JSON.stringify(tracer.steps).length).toBeLessThan(150_000);
  // Running out of gas counts as a step of its own.
  expect(tracer.steps.length + tracer.omitted).toBe(steps - 1);
});
