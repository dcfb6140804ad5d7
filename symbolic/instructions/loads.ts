import { MAX_BITS, MAX_REFS } from '../../cells/cell';
import { Exit, TvmException } from '../../vm/errors';
import { byteWidth } from '../../vm/instructions/declarations';
import { type IntLoadMode, intLoadMode, type LoadMode, loadMode } from '../../vm/instructions/loads';
import { littleEndianMode } from '../../vm/instructions/stores';
import type { Value } from '../../vm/values';
import { Content } from '../cells/content';
import { signedValue, unsignedValue } from '../cells/pieces';
import { Reader } from '../cells/reader';
import { type Int, int, scale, shiftLeft, signedBits } from '../terms';
import { intValue, sliceValue } from '../values';
import { on, type SymbolicHandler } from './handler';
import type { SymbolicOperands } from './operands';
import { startsWith } from './slices';

export const LOUD: LoadMode = loadMode(0);
export const QUIET: LoadMode = loadMode(2);

/** Pops a slice and pushes what `read` takes from it, which is undefined where the slice does not hold it. */
export function load(vm: SymbolicOperands, mode: LoadMode, read: (reader: Reader) => Value | undefined): void {
  const slice = vm.pop();
  const reader = new Reader(vm.path, vm.asContent(slice), mode.quiet ? undefined : Exit.cellUnderflow);
  const value = read(reader);
  if (value === undefined && !mode.quiet) throw new TvmException(Exit.cellUnderflow);
  if (value !== undefined) vm.push(value);
  if (!mode.preload) vm.push(value === undefined ? slice : sliceValue(reader.rest()));
  if (mode.quiet) vm.pushBool(value !== undefined);
}

function loadInt(vm: SymbolicOperands, width: number, mode: IntLoadMode): void {
  load(vm, mode, (reader) => {
    if (!reader.has(width)) return undefined;
    return intValue(mode.signed ? reader.int(width) : mode.preload ? reader.peekUint(width) : reader.uint(width));
  });
}

function loadSlice(vm: SymbolicOperands, mode: LoadMode, bits: Int, refs = 0): void {
  load(vm, mode, (reader) => (reader.has(bits, refs) ? sliceValue(reader.content(bits, refs)) : undefined));
}

function loadLittleEndian(vm: SymbolicOperands, args: number): void {
  const { signed, bytes } = littleEndianMode(args);
  load(vm, loadMode(args >> 2), (reader) => {
    if (!reader.has(bytes * 8)) return undefined;
    const pieces = Array.from({ length: bytes }, () => reader.take(8))
      .reverse()
      .flat();
    return intValue(signed ? signedValue(pieces) : unsignedValue(pieces));
  });
}

function preloadPadded(vm: SymbolicOperands, args: number): void {
  const width = (args + 1) * 32;
  const reader = new Reader(vm.path, vm.asContent(vm.stack[vm.stack.length - 1]));
  const present = reader.has(width)
    ? width
    : Number(vm.path.enumerate(reader.length, width + 1, 'the length of a slice'));
  vm.pushTerm(shiftLeft(reader.uint(present), width - present));
}

function split(vm: SymbolicOperands, mode: LoadMode): void {
  const refs = vm.popSmallInt(MAX_REFS);
  loadSlice(vm, mode, vm.popBounded(MAX_BITS), refs);
}

function skipPrefix(vm: SymbolicOperands, prefix: Content, quiet: boolean): void {
  const slice = vm.pop();
  const reader = new Reader(vm.path, vm.asContent(slice));
  const begins = vm.path.decide(startsWith(vm, reader, prefix));
  if (!begins && !quiet) throw new TvmException(Exit.cellUnderflow);
  vm.push(begins ? sliceValue(reader.rest()) : slice);
  if (quiet) vm.pushBool(begins);
}

function preloadRef(vm: SymbolicOperands, index: number): void {
  load(vm, { preload: true, quiet: false }, (reader) =>
    reader.has(0, index + 1) ? Array.from({ length: index + 1 }, () => reader.ref())[index] : undefined,
  );
}

function variableLength(name: string, lengthBits: number, signed: boolean): SymbolicHandler {
  return on(name, 1, (vm) =>
    load(vm, LOUD, (reader) => {
      const before = reader.rest();
      const value = reader.varUint(lengthBits);
      if (value === undefined || !signed) return value && intValue(value);
      const width = scale(new Reader(vm.path, before).uint(lengthBits), 8n);
      return intValue(
        signedBits(value, Number(vm.path.enumerate(width, 2 ** lengthBits + 1, 'the length of an integer'))),
      );
    }),
  );
}

function dictionaryRoot(name: string, take: 'slice' | 'cell'): SymbolicHandler {
  const mode = { preload: name.startsWith('P'), quiet: name.endsWith('Q') };
  return on(name, 1, (vm) =>
    load(vm, mode, (reader) => {
      const root = reader.maybeRef();
      return root === undefined || take === 'cell' ? root : sliceValue(Content.ofMaybeRef(root));
    }),
  );
}

export const LOAD_HANDLERS: readonly SymbolicHandler[] = [
  on('ENDS', 1, (vm) => vm.require(vm.popReader().isEmpty, Exit.cellUnderflow)),
  on('LDI', 1, (vm, args) => loadInt(vm, args + 1, intLoadMode(0))),
  on('LDU', 1, (vm, args) => loadInt(vm, args + 1, intLoadMode(1))),
  on('LDIX', 2, (vm, args) => loadInt(vm, vm.popSmallInt(intLoadMode(args).signed ? 257 : 256), intLoadMode(args))),
  on('LDI_LONG', 1, (vm, args) => loadInt(vm, byteWidth(args), intLoadMode(args >> 8))),
  on('LDILE4', 1, loadLittleEndian),
  on('PLDUZ', 1, preloadPadded),
  on('LDREF', 1, (vm) => load(vm, LOUD, (reader) => (reader.has(0, 1) ? reader.ref() : undefined))),
  on('LDREFRTOS', 1, (vm) => {
    const reader = vm.popLoudReader();
    if (!reader.has(0, 1)) throw new TvmException(Exit.cellUnderflow);
    const cell = reader.ref();
    vm.pushContent(reader.rest());
    vm.pushContent(vm.loadContent(cell));
  }),
  on('LDSLICE', 1, (vm, args) => loadSlice(vm, LOUD, int(args + 1))),
  on('LDSLICEX', 2, (vm, args) => loadSlice(vm, loadMode(args), vm.popBounded(MAX_BITS))),
  on('LDSLICE_LONG', 1, (vm, args) => loadSlice(vm, loadMode(args >> 8), int(byteWidth(args)))),
  on('SPLIT', 3, (vm) => split(vm, LOUD)),
  on('SPLITQ', 3, (vm) => split(vm, QUIET)),
  on('SDBEGINSX', 2, (vm) => skipPrefix(vm, vm.popContent(), false)),
  on('SDBEGINSXQ', 2, (vm) => skipPrefix(vm, vm.popContent(), true)),
  on('SDBEGINS', 1, (vm, _, op) => skipPrefix(vm, vm.asContent(op.operand), false)),
  on('SDBEGINSQ', 1, (vm, _, op) => skipPrefix(vm, vm.asContent(op.operand), true)),
  on('PLDREFVAR', 2, (vm) => preloadRef(vm, vm.popSmallInt(MAX_REFS - 1))),
  on('PLDREFIDX', 1, preloadRef),
  variableLength('LDGRAMS', 4, false),
  variableLength('LDVARINT16', 4, true),
  variableLength('LDVARUINT32', 5, false),
  variableLength('LDVARINT32', 5, true),
  ...['LDDICTS', 'PLDDICTS'].map((name) => dictionaryRoot(name, 'slice')),
  ...['LDDICT', 'PLDDICT', 'LDDICTQ', 'PLDDICTQ'].map((name) => dictionaryRoot(name, 'cell')),
  on('SKIPDICT', 1, (vm) => {
    const reader = vm.popLoudReader();
    if (reader.maybeRef() === undefined) throw new TvmException(Exit.cellUnderflow);
    vm.pushContent(reader.rest());
  }),
];
