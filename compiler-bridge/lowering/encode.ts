/** Picks the encoding of each instruction that the lowering writes. */
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import { encodeForm, type Form } from './opcodes';

function pushInteger(value: bigint): Form {
  const exponent = value.toString(2).length;
  if (value >= -5n && value <= 10n) return ['PUSHINT_4', Number(value)];
  if (BigInt.asIntN(8, value) === value) return ['PUSHINT_8', Number(value)];
  if (value === 1n << BigInt(exponent - 1)) return ['PUSHPOW2', exponent - 1];
  if (value === (1n << BigInt(exponent)) - 1n) return ['PUSHPOW2DEC', exponent];
  if (value === -(1n << BigInt(exponent - 2))) return ['PUSHNEGPOW2', exponent - 2];
  return BigInt.asIntN(16, value) === value ? ['PUSHINT_16', Number(value)] : ['PUSHINT_LONG', value];
}

/** The binary digits of `x{A0}` or `b{101}`. */
function bitsOf(text: string): string {
  const digits = text.slice(2, -1);
  return text[0] === 'b'
    ? digits
    : digits.replace(/./g, (digit) => Number.parseInt(digit, 16).toString(2).padStart(4, '0'));
}

/** The encodings that do the work of an `op` item. */
function formsOf(text: string): Form[] {
  const [name, ...words] = text.split(' ');
  if (name === 'PUSHINT') return [pushInteger(BigInt(words[0]))];
  if (words[0]?.endsWith('}')) {
    const bits = bitsOf(words[0]);
    return [[name === 'PUSHSLICE' && bits.length > 123 ? 'PUSHSLICE_LONG' : name, bits]];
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
    // In ton-assembly the plain name is the form that takes back every value.
    case 'CALLXARGS':
      return [['CALLXARGS_1', n, m]];
    case 'CALLDICT':
      return [[n < 256 ? name : 'CALLDICT_LONG', n]];
    default:
      return [[name, ...operands]];
  }
}

const MAX_CACHED = 5000;
const cache = new Map<string, Cell>();

/** References are left for the caller to add. */
export function encode(text: string): Cell {
  if (cache.size > MAX_CACHED) cache.clear();
  const code =
    cache.get(text) ??
    formsOf(text)
      .reduce((all, form) => all.storeBuilder(encodeForm(form)), new Builder())
      .toCell();
  cache.set(text, code);
  return code;
}

/** The bits of `code` with other references. */
export function withRefs(code: Cell, refs: readonly Cell[]): Builder {
  const builder = new Builder().storeSlice(new Slice(code).loadSlice(code.bits, 0));
  for (const ref of refs) builder.storeRef(ref);
  return builder;
}
