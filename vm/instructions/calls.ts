// Calls, jumps and returns that have no condition, and the codepage.
import type { Continuation } from '../continuations';
import { Exit, TvmException } from '../errors';
import { type Details, type Handler, type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import { captureWithBothExits, continuationOf } from './capture';
import { countOrAll, highNibble, lowNibble, precomputed, signedByte, withArgument, withRef } from './declarations';

const popCount = (vm: Machine): number => vm.popSmallInt(254, -1);

function callWithCurrent(vm: Machine, passed: number, returned: number): void {
  vm.needDepth(passed + 1);
  const target = vm.popContinuation();
  vm.push(captureWithBothExits(vm, passed, returned));
  vm.jump(target);
}

/** Hands the rest of the code to `target` as a slice. */
function jumpWithCode(vm: Machine, target: Continuation): void {
  vm.push(vm.pc.code);
  vm.jump(target);
}

const callMethod: Handler = (vm, _, op) => {
  vm.push(op.operand);
  vm.call(vm.c3);
};

const jumpToMethod: Handler = (vm, _, op) => {
  vm.push(op.operand);
  vm.jump(vm.c3);
};

const prepareMethod: Handler = (vm, _, op) => {
  vm.push(op.operand);
  vm.push(vm.c3);
};

const withMethod = (mnemonic: string): Details => ({ ...withArgument(mnemonic), payload: precomputed(BigInt) });

function setCodepage(codepage: number): void {
  if (codepage !== 0) throw new TvmException(Exit.invalidOpcode, 'unsupported codepage');
}

export const CALL_INSTRUCTIONS: readonly Instruction[] = [
  instruction('D8', 'EXECUTE', (vm) => vm.call(vm.popContinuation())),
  instruction('D9', 'JMPX', (vm) => vm.jump(vm.popContinuation())),
  instruction('DA:8', 'CALLXARGS', (vm, args) => vm.call(vm.popContinuation(), highNibble(args), lowNibble(args)), {
    text: (args) => `CALLXARGS ${highNibble(args)},${lowNibble(args)}`,
  }),
  instruction('DB0:4', 'CALLXARGS_ALL', (vm, passed) => vm.call(vm.popContinuation(), passed), {
    text: (passed) => `CALLXARGS ${passed},-1`,
  }),
  instruction('DB1:4', 'JMPXARGS', (vm, passed) => vm.jump(vm.popContinuation(), passed), withArgument('JMPXARGS')),
  instruction('DB2:4', 'RETARGS', (vm, passed) => vm.return(passed), withArgument('RETARGS')),
  instruction('DB30', 'RET', (vm) => vm.return()),
  instruction('DB31', 'RETALT', (vm) => vm.returnAlternative()),
  instruction('DB32', 'RETBOOL', (vm) => (vm.popBool() ? vm.return() : vm.returnAlternative())),
  instruction('DB34', 'CALLCC', (vm) => callWithCurrent(vm, -1, -1)),
  instruction('DB35', 'JMPXDATA', (vm) => jumpWithCode(vm, vm.popContinuation())),
  instruction('DB36:8', 'CALLCCARGS', (vm, args) => callWithCurrent(vm, highNibble(args), countOrAll(args)), {
    text: (args) => `CALLCCARGS ${highNibble(args)},${countOrAll(args)}`,
  }),
  instruction('DB38', 'CALLXVARARGS', (vm) => {
    vm.needDepth(3);
    const returned = popCount(vm);
    const passed = popCount(vm);
    vm.call(vm.popContinuation(), passed, returned);
  }),
  instruction('DB39', 'RETVARARGS', (vm) => vm.return(popCount(vm))),
  instruction('DB3A', 'JMPXVARARGS', (vm) => {
    vm.needDepth(2);
    const passed = popCount(vm);
    vm.needDepth(passed + 1);
    vm.jump(vm.popContinuation(), passed);
  }),
  instruction('DB3B', 'CALLCCVARARGS', (vm) => {
    vm.needDepth(3);
    const returned = popCount(vm);
    callWithCurrent(vm, popCount(vm), returned);
  }),
  instruction('DB3C', 'CALLREF', (vm, _, op) => vm.call(continuationOf(vm, op.operand)), withRef('CALLREF')),
  instruction('DB3D', 'JMPREF', (vm, _, op) => vm.jump(continuationOf(vm, op.operand)), withRef('JMPREF')),
  instruction(
    'DB3E',
    'JMPREFDATA',
    (vm, _, op) => jumpWithCode(vm, continuationOf(vm, op.operand)),
    withRef('JMPREFDATA'),
  ),
  instruction('DB3F', 'RETDATA', (vm) => {
    vm.push(vm.pc.code);
    vm.return();
  }),
  instruction('F0:8', 'CALLDICT', callMethod, withMethod('CALLDICT')),
  instruction('F10/10:14', 'CALLDICT_LONG', callMethod, withMethod('CALLDICT')),
  instruction('F14/10:14', 'JMPDICT', jumpToMethod, withMethod('JMPDICT')),
  instruction('F18/10:14', 'PREPAREDICT', prepareMethod, withMethod('PREPAREDICT')),
  instruction('FF:8', 'SETCP', (_, args) => setCodepage(args), { ...withArgument('SETCP'), range: [0, 0xef] }),
  instruction('FFF0', 'SETCPX', (vm) => setCodepage(vm.popSmallInt(0x7fff, -0x8000))),
  instruction('FF:8', 'SETCP_NEGATIVE', (_, args) => setCodepage(args), {
    ...withArgument('SETCP', signedByte),
    range: [0xf1, 0xff],
  }),
];
