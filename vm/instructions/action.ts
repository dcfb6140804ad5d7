// Instructions that add an action to the list in c5.
import { fitsUnsigned } from '../../cells/bits';
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { ActionTag } from '../action-tags';
import { checkUint256 } from '../crypto/bytes';
import { Exit, TvmException } from '../errors';
import { type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import { estimateFees } from './send-estimate';

/** The bit of SENDMSG's mode that asks for the fees alone. */
export const ESTIMATE_ONLY = 1024;

const BOUNCE_ON_FAILURE = 16;

function startAction(vm: Machine, tag: number): Builder {
  return new Builder().storeRef(vm.asCell(vm.c5)).storeNumber(tag, 32);
}

function install(vm: Machine, action: Builder): void {
  vm.c5 = vm.createCell(action);
  vm.tracer?.note('installing an output action');
}

function send(vm: Machine, message: Cell, mode: number): void {
  install(vm, startAction(vm, ActionTag.send).storeNumber(mode, 8).storeRef(message));
}

function reserve(vm: Machine, withExtra: boolean): void {
  vm.needDepth(withExtra ? 3 : 2);
  const mode = vm.popSmallInt(31);
  const extra = withExtra ? vm.popMaybeCell() : null;
  const amount = vm.popInt();
  if (amount < 0n) throw new TvmException(Exit.rangeCheck, 'amount of nanograms must be non-negative');
  if (!fitsUnsigned(amount, 120)) {
    throw new TvmException(
      Exit.cellOverflow,
      'cannot serialize raw reserved currency amount into an output action cell',
    );
  }
  install(vm, startAction(vm, ActionTag.reserve).storeNumber(mode, 8).storeCoins(amount).storeMaybeRef(extra));
}

export function popLibraryMode(vm: Machine): number {
  vm.needDepth(2);
  const mode = vm.popSmallInt(31);
  if ((mode & ~BOUNCE_ON_FAILURE) > 2) throw new TvmException(Exit.rangeCheck);
  return mode;
}

export const ACTION_INSTRUCTIONS: readonly Instruction[] = [
  instruction('FB00', 'SENDRAWMSG', (vm) => {
    vm.needDepth(2);
    const mode = vm.popSmallInt(255);
    send(vm, vm.popCell(), mode);
  }),
  instruction('FB02', 'RAWRESERVE', (vm) => reserve(vm, false)),
  instruction('FB03', 'RAWRESERVEX', (vm) => reserve(vm, true)),
  instruction('FB04', 'SETCODE', (vm) => {
    const code = vm.popCell();
    install(vm, startAction(vm, ActionTag.setCode).storeRef(code));
  }),
  instruction('FB06', 'SETLIBCODE', (vm) => {
    const mode = popLibraryMode(vm);
    const code = vm.popCell();
    install(vm, startAction(vm, ActionTag.changeLibrary).storeNumber(mode, 7).storeBit(true).storeRef(code));
  }),
  instruction('FB07', 'CHANGELIB', (vm) => {
    const mode = popLibraryMode(vm);
    const hash = checkUint256(vm.popInt(), 'library hash', 'must be non-negative');
    install(vm, startAction(vm, ActionTag.changeLibrary).storeNumber(mode, 7).storeBit(false).storeUint(hash, 256));
  }),
  instruction('FB08', 'SENDMSG', (vm) => {
    vm.needDepth(2);
    const flags = vm.popSmallInt(2047);
    const mode = flags & ~ESTIMATE_ONLY;
    if (mode > 255) throw new TvmException(Exit.rangeCheck);
    const message = vm.popCell();
    vm.push(estimateFees(vm, message, mode));
    if (mode === flags) send(vm, message, mode);
  }),
];
