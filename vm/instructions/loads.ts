// Reading from the front of a slice. A quiet load ends with -1, or gives its slice back with 0.
import { reverseBytes } from '../../cells/bits';
import { MAX_BITS, MAX_REFS } from '../../cells/cell';
import type { Slice } from '../../cells/slice';
import { Exit, TvmException } from '../errors';
import { type Details, type Handler, type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import type { Value } from '../values';
import { byteWidth, withArgument, withSlice } from './declarations';
import { littleEndianMode } from './stores';

export interface LoadMode {
  /** Gives the value alone, without the rest of the slice. */
  readonly preload: boolean;
  readonly quiet: boolean;
}

export interface IntLoadMode extends LoadMode {
  readonly signed: boolean;
}

const LOAD_MODES: readonly IntLoadMode[] = Array.from({ length: 8 }, (_, bits) => ({
  signed: (bits & 1) === 0,
  preload: (bits & 2) !== 0,
  quiet: (bits & 4) !== 0,
}));

/** The argument of LDIX, or that of LDI_LONG without its last byte. */
export function intLoadMode(bits: number): IntLoadMode {
  return LOAD_MODES[bits];
}

/** The argument of LDSLICEX, that of LDSLICE_LONG without its last byte, or the first two bits of that of LDILE4. */
export function loadMode(bits: number): LoadMode {
  return LOAD_MODES[bits << 1];
}

const SIGNED: IntLoadMode = intLoadMode(0);
const UNSIGNED: IntLoadMode = intLoadMode(1);
const LOUD: LoadMode = loadMode(0);
const QUIET: LoadMode = loadMode(2);

/** A copy of the top slice to read from, or null where it is too short and a quiet load has said so. */
function startLoad(vm: Machine, mode: LoadMode, bits: number, refs = 0): Slice | null {
  const slice = vm.popSlice();
  if (slice.has(bits, refs)) return slice.clone();
  if (!mode.quiet) throw new TvmException(Exit.cellUnderflow);
  if (!mode.preload) vm.push(slice);
  vm.pushBool(false);
  return null;
}

function finishLoad(vm: Machine, mode: LoadMode, value: Value, rest: Slice): void {
  vm.push(value);
  if (!mode.preload) vm.push(rest);
  if (mode.quiet) vm.pushBool(true);
}

function loadInt(vm: Machine, width: number, mode: IntLoadMode): void {
  const slice = startLoad(vm, mode, width);
  if (slice !== null) finishLoad(vm, mode, mode.signed ? slice.loadInt(width) : slice.loadUint(width), slice);
}

function loadSlice(vm: Machine, mode: LoadMode, bits: number, refs = 0): void {
  const slice = startLoad(vm, mode, bits, refs);
  if (slice !== null) finishLoad(vm, mode, slice.loadSlice(bits, refs), slice);
}

const loadIntOfPoppedWidth: Handler = (vm, args) => {
  vm.needDepth(2);
  const mode = intLoadMode(args);
  loadInt(vm, vm.popSmallInt(mode.signed ? 257 : 256), mode);
};

const loadSliceOfPoppedWidth: Handler = (vm, args) => {
  vm.needDepth(2);
  loadSlice(vm, loadMode(args), vm.popSmallInt(MAX_BITS));
};

const loadLittleEndian: Handler = (vm, args) => {
  const { signed, bytes } = littleEndianMode(args);
  const mode = loadMode(args >> 2);
  const slice = startLoad(vm, mode, bytes * 8);
  if (slice === null) return;
  const value = reverseBytes(slice.loadUint(bytes * 8), bytes);
  finishLoad(vm, mode, signed ? BigInt.asIntN(bytes * 8, value) : value, slice);
};

const paddedWidth = (args: number): number => (args + 1) * 32;

const preloadPadded: Handler = (vm, args) => {
  const slice = vm.popSlice();
  const present = Math.min(slice.bits, paddedWidth(args));
  vm.push(slice);
  vm.push(slice.clone().loadUint(present) << BigInt(paddedWidth(args) - present));
};

function split(vm: Machine, mode: LoadMode): void {
  vm.needDepth(3);
  const refs = vm.popSmallInt(MAX_REFS);
  loadSlice(vm, mode, vm.popSmallInt(MAX_BITS), refs);
}

function skipPrefix(vm: Machine, prefix: Slice, quiet: boolean): void {
  const slice = vm.popSlice();
  const begins = slice.commonPrefix(prefix) === prefix.bits;
  if (!begins && !quiet) throw new TvmException(Exit.cellUnderflow, 'slice does not begin with expected data bits');
  vm.push(begins ? slice.clone().skip(prefix.bits) : slice);
  if (quiet) vm.pushBool(begins);
}

function skipPoppedPrefix(vm: Machine, quiet: boolean): void {
  vm.needDepth(2);
  skipPrefix(vm, vm.popSlice(), quiet);
}

function loadRun(vm: Machine, bit: boolean): void {
  const slice = vm.popSlice();
  const length = slice.countLeading(bit);
  vm.pushNumber(length);
  vm.push(slice.clone().skip(length));
}

const preloadRef = (vm: Machine, index: number): void => vm.push(vm.popSlice().peekRef(index));

const loadText = (mode: LoadMode, what: string): string =>
  `${mode.preload ? 'P' : ''}LD${what}${mode.quiet ? 'Q' : ''}`;
const signLetter = (bits: number): string => (bits & 1 ? 'U' : 'I');
const withPrefix = (mnemonic: string): Details => withSlice(mnemonic, (args) => [args * 8 + 3, 0]);

export const LOAD_INSTRUCTIONS: readonly Instruction[] = [
  instruction('D1', 'ENDS', (vm) => {
    if (!vm.popSlice().isEmpty) throw new TvmException(Exit.cellUnderflow, 'extra data remaining in deserialized cell');
  }),
  instruction('D2:8', 'LDI', (vm, args) => loadInt(vm, args + 1, SIGNED), withArgument('LDI', byteWidth)),
  instruction('D3:8', 'LDU', (vm, args) => loadInt(vm, args + 1, UNSIGNED), withArgument('LDU', byteWidth)),
  instruction('D4', 'LDREF', (vm) => {
    const slice = vm.popSlice().clone();
    finishLoad(vm, LOUD, slice.loadRef(), slice);
  }),
  instruction('D5', 'LDREFRTOS', (vm) => {
    const slice = vm.popSlice().clone();
    const cell = slice.loadRef();
    vm.push(slice);
    vm.push(vm.loadCell(cell));
  }),
  instruction('D6:8', 'LDSLICE', (vm, args) => loadSlice(vm, LOUD, args + 1), withArgument('LDSLICE', byteWidth)),
  instruction('D700/13:3', 'LDIX', loadIntOfPoppedWidth, {
    text: (args) => loadText(intLoadMode(args), `${signLetter(args)}X`),
  }),
  instruction('D708/13:11', 'LDI_LONG', (vm, args) => loadInt(vm, byteWidth(args), intLoadMode(args >> 8)), {
    text: (args) => `${loadText(intLoadMode(args >> 8), signLetter(args >> 8))} ${byteWidth(args)}`,
  }),
  instruction('D710/13:3', 'PLDUZ', preloadPadded, withArgument('PLDUZ', paddedWidth)),
  instruction('D718/14:2', 'LDSLICEX', loadSliceOfPoppedWidth, { text: (args) => loadText(loadMode(args), 'SLICEX') }),
  instruction('D71C/14:10', 'LDSLICE_LONG', (vm, args) => loadSlice(vm, loadMode(args >> 8), byteWidth(args)), {
    text: (args) => `${loadText(loadMode(args >> 8), 'SLICE')} ${byteWidth(args)}`,
  }),
  instruction('D726', 'SDBEGINSX', (vm) => skipPoppedPrefix(vm, false)),
  instruction('D727', 'SDBEGINSXQ', (vm) => skipPoppedPrefix(vm, true)),
  instruction(
    'D728/14:7',
    'SDBEGINS',
    (vm, _, op) => skipPrefix(vm, op.operand as Slice, false),
    withPrefix('SDBEGINS'),
  ),
  instruction(
    'D72C/14:7',
    'SDBEGINSQ',
    (vm, _, op) => skipPrefix(vm, op.operand as Slice, true),
    withPrefix('SDBEGINSQ'),
  ),
  instruction('D736', 'SPLIT', (vm) => split(vm, LOUD)),
  instruction('D737', 'SPLITQ', (vm) => split(vm, QUIET)),
  instruction('D748', 'PLDREFVAR', (vm) => {
    vm.needDepth(2);
    preloadRef(vm, vm.popSmallInt(MAX_REFS - 1));
  }),
  instruction('D74C/14:2', 'PLDREFIDX', preloadRef, withArgument('PLDREFIDX')),
  instruction('D75:4', 'LDILE4', loadLittleEndian, {
    text: (args) => loadText(loadMode(args >> 2), `${signLetter(args)}LE${littleEndianMode(args).bytes}`),
  }),
  instruction('D760', 'LDZEROES', (vm) => loadRun(vm, false)),
  instruction('D761', 'LDONES', (vm) => loadRun(vm, true)),
  instruction('D762', 'LDSAME', (vm) => {
    vm.needDepth(2);
    loadRun(vm, vm.popSmallInt(1) === 1);
  }),
];
