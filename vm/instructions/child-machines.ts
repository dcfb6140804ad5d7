// RUNVM: code that runs in a machine of its own, on gas that its parent pays for afterwards.
import { Quit } from '../continuations';
import { Exit, OutOfGas, TvmException } from '../errors';
import { UNLIMITED_GAS } from '../gas';
import { type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import { NAN, VOID_CELL } from '../values';
import { withArgument } from './declarations';

const START_GAS = 40;

const Mode = {
  codeInC3: 1,
  pushZero: 2,
  data: 4,
  gasLimit: 8,
  c7: 16,
  actions: 32,
  gasMax: 64,
  isolatedGas: 128,
  resultCount: 256,
} as const;

/** The exit code of a child that gives fewer results than were asked for. */
const TOO_FEW_RESULTS: number = ~Exit.stackUnderflow;

function popGas(vm: Machine): number {
  const gas = vm.popIntOrNan();
  if (gas === NAN || gas < 0n || gas >= 1n << 63n) throw new TvmException(Exit.rangeCheck);
  return Math.min(Number(gas), UNLIMITED_GAS);
}

/** The parent pays for all that was waived so far, and the free allowances start afresh. */
function isolateGas(vm: Machine): void {
  const { environment } = vm;
  try {
    vm.charge(environment.waivedGas);
  } catch (error) {
    // The reference has already handed these to the child that never starts.
    if (error instanceof OutOfGas) environment.forgetLibraries(vm.version < 10);
    throw error;
  }
  environment.waivedGas = 0;
  environment.signatureChecks = 0;
  environment.extraBalanceReads = 0;
}

function takeResults(vm: Machine, child: Machine, mode: number, wanted: number): void {
  vm.steps += child.steps;
  vm.tracer?.note(`Child VM finished. res: ${child.exitCode}, steps: ${child.steps}, gas: ${child.gasUsed}`);
  vm.charge(Math.min(child.gasUsed, child.gasLimit + 1));

  const depth = child.stack.length;
  const succeeded = child.exitCode === Exit.success || child.exitCode === Exit.alternativeSuccess;
  if (succeeded && wanted > depth) {
    vm.push(0n);
    vm.pushNumber(TOO_FEW_RESULTS);
  } else {
    const count = !succeeded ? Math.min(depth, 1) : wanted < 0 ? depth : wanted;
    vm.chargeStack(count);
    for (let i = depth - count; i < depth; i++) vm.push(child.stack[i]);
    vm.pushNumber(child.exitCode);
  }
  const uncommitted = vm.version >= 11 ? null : VOID_CELL;
  if (mode & Mode.data) vm.push(child.committed?.data ?? uncommitted);
  if (mode & Mode.actions) vm.push(child.committed?.actions ?? uncommitted);
  if (mode & Mode.gasLimit) vm.pushNumber(child.gasUsed);
}

function runChild(vm: Machine, mode: number): void {
  if (mode >= 2 * Mode.resultCount) throw new TvmException(Exit.rangeCheck, 'invalid flags');
  vm.charge(START_GAS);
  const max = mode & Mode.gasMax ? popGas(vm) : 0;
  const limit = mode & Mode.gasLimit ? popGas(vm) : UNLIMITED_GAS;
  const c7 = mode & Mode.c7 ? vm.asAnyTuple(vm.pop()) : undefined;
  const data = mode & Mode.data ? vm.asHeldCell(vm.pop()) : undefined;
  const wanted = mode & Mode.resultCount ? vm.popSmallInt(2 ** 30) : -1;
  const code = vm.popSlice();
  const stack = vm.popMany(vm.popSmallInt(vm.stack.length - 1));
  vm.chargeStack(stack.length);
  if (mode & Mode.codeInC3 && mode & Mode.pushZero) stack.push(0n);

  const gasBeforeIsolating = vm.gasLeft;
  if (mode & Mode.isolatedGas) isolateGas(vm);
  const available = vm.version >= 10 ? vm.gasLeft : gasBeforeIsolating;
  const gas = { limit: Math.min(limit, available), max: Math.min(Math.max(max, limit), available), credit: 0 };

  const { environment } = vm;
  const child = vm.createChild({ environment, code, stack, gas, data, c7 });
  if (!(mode & Mode.codeInC3)) child.c3 = new Quit(Exit.unknownError);
  if (!(mode & Mode.isolatedGas)) child.loadedCells = vm.loadedCells;
  const { missingLibrary } = environment;
  const finish = (): void => {
    environment.missingLibrary = missingLibrary;
    takeResults(vm, child, mode, wanted);
  };
  vm.startChild({ machine: child, finish });
}

export const CHILD_MACHINE_INSTRUCTIONS: readonly Instruction[] = [
  instruction('DB4:12', 'RUNVM', runChild, withArgument('RUNVM')),
  instruction('DB50', 'RUNVMX', (vm) => runChild(vm, vm.popSmallInt(4095))),
];
