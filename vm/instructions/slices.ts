// Cutting and measuring slices.
import { MAX_BITS, MAX_REFS } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import { Exit, TvmException } from '../errors';
import { type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';

type Cut = (slice: Slice, bits: number, refs: number) => Slice;

const keepFirst: Cut = (slice, bits, refs) => slice.peekSlice(bits, refs);
const skipFirst: Cut = (slice, bits, refs) => slice.clone().skip(bits, refs);
const keepLast: Cut = ({ cell, to, refTo }, bits, refs) => new Slice(cell, to - bits, to, refTo - refs, refTo);
const skipLast: Cut = (slice, bits, refs) => slice.peekSlice(slice.bits - bits, slice.refs - refs);

function need(slice: Slice, bits: number, refs: number): Slice {
  if (!slice.has(bits, refs)) throw new TvmException(Exit.cellUnderflow);
  return slice;
}

function cutting(encoding: string, name: string, takesRefs: boolean, cut: Cut): Instruction {
  return instruction(encoding, name, (vm) => {
    vm.needDepth(takesRefs ? 3 : 2);
    const refs = takesRefs ? vm.popSmallInt(MAX_REFS) : 0;
    const bits = vm.popSmallInt(MAX_BITS);
    vm.push(cut(need(vm.popSlice(), bits, refs), bits, refs));
  });
}

function cutMiddle(vm: Machine, takesRefs: boolean): void {
  vm.needDepth(takesRefs ? 5 : 3);
  const refs = takesRefs ? vm.popSmallInt(MAX_REFS) : 0;
  const bits = vm.popSmallInt(MAX_BITS);
  const skippedRefs = takesRefs ? vm.popSmallInt(MAX_REFS) : 0;
  const skippedBits = vm.popSmallInt(MAX_BITS);
  vm.push(keepFirst(skipFirst(vm.popSlice(), skippedBits, skippedRefs), bits, refs));
}

/** The last digit of the opcode says what is popped: 1 for bits, 2 for references, 4 for the quiet form. */
function sizeCheck(mode: number): Instruction {
  const takesBits = (mode & 1) !== 0;
  const takesRefs = (mode & 2) !== 0;
  const quiet = (mode & 4) !== 0;
  const name = `SCHK${takesBits ? 'BIT' : ''}${takesRefs ? 'REF' : ''}S${quiet ? 'Q' : ''}`;
  return instruction(`D74${mode}`, name, (vm) => {
    vm.needDepth(takesBits && takesRefs ? 3 : 2);
    // On its own, a count of references has the range of a count of bits.
    const refs = takesRefs ? vm.popSmallInt(takesBits ? MAX_REFS : MAX_BITS) : 0;
    const bits = takesBits ? vm.popSmallInt(MAX_BITS) : 0;
    if (quiet) vm.pushBool(vm.popSlice().has(bits, refs));
    else need(vm.popSlice(), bits, refs);
  });
}

export const SLICE_INSTRUCTIONS: readonly Instruction[] = [
  cutting('D720', 'SDCUTFIRST', false, keepFirst),
  cutting('D721', 'SDSKIPFIRST', false, skipFirst),
  cutting('D722', 'SDCUTLAST', false, keepLast),
  cutting('D723', 'SDSKIPLAST', false, skipLast),
  instruction('D724', 'SDSUBSTR', (vm) => cutMiddle(vm, false)),
  cutting('D730', 'SCUTFIRST', true, keepFirst),
  cutting('D731', 'SSKIPFIRST', true, skipFirst),
  cutting('D732', 'SCUTLAST', true, keepLast),
  cutting('D733', 'SSKIPLAST', true, skipLast),
  instruction('D734', 'SUBSLICE', (vm) => cutMiddle(vm, true)),
  ...[1, 2, 3, 5, 6, 7].map(sizeCheck),
  instruction('D749', 'SBITS', (vm) => vm.pushNumber(vm.popSlice().bits)),
  instruction('D74A', 'SREFS', (vm) => vm.pushNumber(vm.popSlice().refs)),
  instruction('D74B', 'SBITREFS', (vm) => {
    const slice = vm.popSlice();
    vm.pushNumber(slice.bits);
    vm.pushNumber(slice.refs);
  }),
  instruction('D764', 'SDEPTH', (vm) => {
    const { cell, refFrom, refTo } = vm.popSlice();
    vm.pushNumber(Math.max(0, ...cell.refs.slice(refFrom, refTo).map((ref) => ref.depth + 1)));
  }),
];
