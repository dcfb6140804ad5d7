/** Instructions as bits. `ton-assembly` holds the encodings, and is loaded on first use. */
import { beginCell, type Cell as CoreCell, type Slice as CoreSlice } from '@ton/core';
import type { runtime } from 'ton-assembly';
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import { fromCoreCell } from '../../cells/ton-core';

type Operand = number | bigint | CoreSlice | runtime.util.Code;
type Form = readonly [name: string, ...operands: Operand[]];

function pushInteger(value: bigint): Form {
  const exponent = value.toString(2).length;
  if (value >= -5n && value <= 10n) return ['PUSHINT_4', Number(value)];
  if (BigInt.asIntN(8, value) === value) return ['PUSHINT_8', Number(value)];
  if (value === 1n << BigInt(exponent - 1)) return ['PUSHPOW2', exponent - 1];
  if (value === (1n << BigInt(exponent)) - 1n) return ['PUSHPOW2DEC', exponent];
  if (value === -(1n << BigInt(exponent - 2))) return ['PUSHNEGPOW2', exponent - 2];
  return BigInt.asIntN(16, value) === value ? ['PUSHINT_16', Number(value)] : ['PUSHINT_LONG', value];
}

function bitsOf(text: string): CoreSlice {
  const builder = beginCell();
  for (const digit of text.slice(2, -1)) builder.storeUint(Number.parseInt(digit, 16), text[0] === 'x' ? 4 : 1);
  return builder.asSlice();
}

/** The encodings that do the work of an `op` item. */
function formsOf(text: string): Form[] {
  const [name, ...words] = text.split(' ');
  if (name === 'PUSHINT') return [pushInteger(BigInt(words[0]))];
  if (words[0]?.endsWith('}')) {
    const bits = bitsOf(words[0]);
    return [[name === 'PUSHSLICE' && bits.remainingBits > 123 ? 'PUSHSLICE_LONG' : name, bits]];
  }
  const operands = words.map(Number);
  const [n, m] = operands;
  const variable = (form: string): Form[] => [...operands.map((each) => pushInteger(BigInt(each))), [form]];
  switch (name) {
    case 'PUSH':
      return n > 255 ? variable('PICK') : [n < 2 ? [['DUP', 'OVER'][n]] : [n < 16 ? name : 'PUSH_LONG', n]];
    case 'POP':
      if (n > 255) return [...variable('XCHGX'), ['DROP']];
      return [n < 2 ? [['DROP', 'NIP'][n]] : [n < 16 ? name : 'POP_LONG', n]];
    case 'BLKDROP':
      return n > 15 ? variable('DROPX') : [n < 3 ? [['DROP', 'DROP2'][n - 1]] : [name, n]];
    case 'BLKSWAP':
      if (n + m <= 3) return [[n + m === 2 ? 'SWAP' : n === 1 ? 'ROT' : 'ROTREV']];
      return n > 16 || m > 16 ? variable('BLKSWX') : [[name, n, m]];
    case 'TUPLE':
    case 'UNTUPLE':
    case 'INDEX':
    case 'SETINDEX':
      return n > 15 ? variable(`${name}VAR`) : [[name, n]];
    case 'GETGLOB':
    case 'SETGLOB':
      return n > 31 ? variable(`${name}VAR`) : [[name, n]];
    case 'THROW':
    case 'THROWIF':
    case 'THROWIFNOT':
      return [[n < 64 ? `${name}_SHORT` : name, n]];
    // ton-assembly counts this mask from 1, and has the plain name for the form that takes back every value.
    case 'SETCONTCTRMANY':
      return [[name, n + 1]];
    case 'CALLXARGS':
      return [['CALLXARGS_1', n, m]];
    case 'CALLDICT':
      return [[n < 256 ? name : 'CALLDICT_LONG', n]];
    default:
      return [[name, ...operands]];
  }
}

export function encodeInstructions(instructions: readonly runtime.Instr[]): Cell {
  // The package's index would also load its parsers, its tracer and a table of stack signatures.
  const { instr } = require('ton-assembly/dist/runtime/instr') as typeof runtime;
  const { CodeBuilder } = require('ton-assembly/dist/runtime/builder') as typeof runtime;
  const builder = new CodeBuilder();
  for (const instruction of instructions) instr.store(builder, instruction, { skipRefs: false });
  return fromCoreCell(builder.endCell());
}

function encodeForms(forms: readonly Form[]): Cell {
  return encodeInstructions(forms.map(([$, arg0, arg1, arg2]) => ({ $, arg0, arg1, arg2 }) as runtime.Instr));
}

const MAX_CACHED = 5000;
const cache = new Map<string, Cell>();

export function encode(text: string): Cell {
  if (cache.size > MAX_CACHED) cache.clear();
  const code = cache.get(text) ?? encodeForms(formsOf(text));
  cache.set(text, code);
  return code;
}

/** The bits of an instruction that takes references, such as `CALLREF`; the caller adds those. */
export function encodeHead(name: string, refs = 1): Cell {
  const empty = { $: 'Raw', slice: beginCell().asSlice() } as const;
  const code = cache.get(name) ?? encodeForms([[name, ...Array.from({ length: refs }, () => empty)]]);
  cache.set(name, code);
  return code;
}

/** The bits of `code` with other references. */
export function withRefs(code: Cell, refs: readonly Cell[]): Builder {
  const builder = new Builder().storeSlice(new Slice(code).loadSlice(code.bits, 0));
  for (const ref of refs) builder.storeRef(ref);
  return builder;
}

/** The code as text that `ton-assembly` assembles. */
export function disassemble(code: CoreCell): string {
  const assembly = require('ton-assembly') as typeof import('ton-assembly');
  return assembly.text.print(assembly.runtime.decompileCell(code));
}
