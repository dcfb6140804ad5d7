// Questions about the bits of slices.
import type { Slice } from '../../cells/slice';
import { type Instruction, instruction } from '../instruction';

function isPrefix(a: Slice, b: Slice): boolean {
  return a.bits <= b.bits && a.commonPrefix(b) === a.bits;
}

function isSuffix(a: Slice, b: Slice): boolean {
  return a.bits <= b.bits && a.sameBits(b.clone().skip(b.bits - a.bits));
}

function lexicographicOrder(a: Slice, b: Slice): number {
  const shared = a.commonPrefix(b);
  if (shared === a.bits || shared === b.bits) return Math.sign(a.bits - b.bits);
  return a.peekNumber(1, shared) === 1 ? 1 : -1;
}

function ofTwo(encoding: string, name: string, answer: (a: Slice, b: Slice) => boolean | number): Instruction {
  return instruction(encoding, name, (vm) => {
    vm.needDepth(2);
    const b = vm.popSlice();
    const result = answer(vm.popSlice(), b);
    if (typeof result === 'boolean') vm.pushBool(result);
    else vm.pushNumber(result);
  });
}

export const SLICE_COMPARISON_INSTRUCTIONS: readonly Instruction[] = [
  instruction('C700', 'SEMPTY', (vm) => vm.pushBool(vm.popSlice().isEmpty)),
  instruction('C701', 'SDEMPTY', (vm) => vm.pushBool(vm.popSlice().bits === 0)),
  instruction('C702', 'SREMPTY', (vm) => vm.pushBool(vm.popSlice().refs === 0)),
  instruction('C703', 'SDFIRST', (vm) => {
    const slice = vm.popSlice();
    vm.pushBool(slice.bits > 0 && slice.peekNumber(1) === 1);
  }),
  ofTwo('C704', 'SDLEXCMP', lexicographicOrder),
  ofTwo('C705', 'SDEQ', (a, b) => a.sameBits(b)),
  ofTwo('C708', 'SDPFX', isPrefix),
  ofTwo('C709', 'SDPFXREV', (a, b) => isPrefix(b, a)),
  ofTwo('C70A', 'SDPPFX', (a, b) => a.bits < b.bits && isPrefix(a, b)),
  ofTwo('C70B', 'SDPPFXREV', (a, b) => b.bits < a.bits && isPrefix(b, a)),
  ofTwo('C70C', 'SDSFX', isSuffix),
  ofTwo('C70D', 'SDSFXREV', (a, b) => isSuffix(b, a)),
  ofTwo('C70E', 'SDPSFX', (a, b) => a.bits < b.bits && isSuffix(a, b)),
  ofTwo('C70F', 'SDPSFXREV', (a, b) => b.bits < a.bits && isSuffix(b, a)),
  instruction('C710', 'SDCNTLEAD0', (vm) => vm.pushNumber(vm.popSlice().countLeading(false))),
  instruction('C711', 'SDCNTLEAD1', (vm) => vm.pushNumber(vm.popSlice().countLeading(true))),
  instruction('C712', 'SDCNTTRAIL0', (vm) => vm.pushNumber(vm.popSlice().countTrailing(false))),
  instruction('C713', 'SDCNTTRAIL1', (vm) => vm.pushNumber(vm.popSlice().countTrailing(true))),
];
