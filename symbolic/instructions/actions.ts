import { ActionTag } from '../../vm/action-tags';
import { Exit } from '../../vm/errors';
import { popLibraryMode } from '../../vm/instructions/action';
import { type AnyCell, Content, joinContents } from '../cells/content';
import { constantBits, fixed, type Piece, varUint } from '../cells/pieces';
import { atMost, fitsWidth, type Int, ZERO } from '../terms';
import { on, type SymbolicHandler } from './handler';
import type { SymbolicOperands } from './operands';

function install(vm: SymbolicOperands, tag: number, pieces: readonly Piece[], rest: Content = Content.EMPTY): void {
  const head = new Content([constantBits(32, tag), ...pieces], [vm.asAnyCell(vm.c5)]);
  vm.c5 = vm.createAnyCell(joinContents([head, rest]));
}

export function send(vm: SymbolicOperands, message: AnyCell, mode: Int): void {
  install(vm, ActionTag.send, [fixed(8, mode)], Content.ofRef(message));
}

function reserve(vm: SymbolicOperands, withExtra: boolean): void {
  vm.needDepth(withExtra ? 3 : 2);
  const mode = vm.popBounded(31);
  const extra = withExtra ? vm.asMaybeCell(vm.pop()) : null;
  const amount = vm.popTerm();
  vm.require(atMost(ZERO, amount), Exit.rangeCheck);
  vm.require(fitsWidth(amount, 120, false), Exit.cellOverflow);
  install(vm, ActionTag.reserve, [fixed(8, mode), ...varUint(amount, 4)], Content.ofMaybeRef(extra));
}

// These run on concrete operands too, since the list in c5 may be symbolic.
export const ACTION_HANDLERS: readonly SymbolicHandler[] = [
  on('SENDRAWMSG', 'always', (vm) => {
    vm.needDepth(2);
    const mode = vm.popBounded(255);
    send(vm, vm.popAnyCell(), mode);
  }),
  on('RAWRESERVE', 'always', (vm) => reserve(vm, false)),
  on('RAWRESERVEX', 'always', (vm) => reserve(vm, true)),
  on('SETCODE', 'always', (vm) => install(vm, ActionTag.setCode, [], Content.ofRef(vm.popAnyCell()))),
  on('SETLIBCODE', 'always', (vm) => {
    const mode = popLibraryMode(vm);
    install(vm, ActionTag.changeLibrary, [constantBits(8, mode * 2 + 1)], Content.ofRef(vm.popAnyCell()));
  }),
  on('CHANGELIB', 'always', (vm) => {
    const mode = popLibraryMode(vm);
    const hash = vm.popTerm();
    vm.require(fitsWidth(hash, 256, false), Exit.rangeCheck);
    install(vm, ActionTag.changeLibrary, [constantBits(8, mode * 2), fixed(256, hash)]);
  }),
];
