/**
 * Instructions as bits, from the table of opcodes in `ton-assembly`. Its encoder takes longer to load than a contract
 * takes to compile, so only `asm` functions use that; a test holds the two against each other.
 */
import { Builder } from '../../cells/builder';

/** An operand is a number, or a string of binary digits for an inline slice. */
export type Form = readonly [name: string, ...operands: (number | bigint | string)[]];

const OPCODE_BITS = 24;

/** For each numeric operand its width, and what is taken off it first. */
const GROUPS: readonly (readonly [names: string, ...operands: (readonly [bits: number, least: number])[]])[] = [
  ['PUSHINT_4 PUSH POP XCHG_0I BLKDROP TUPLE UNTUPLE INDEX SETINDEX PUSHCTR POPCTR PUSHCONT_SHORT', [4, 0]],
  ['PUSHINT_8 PUSH_LONG POP_LONG ADDINT MULINT EQINT NEQINT LESSINT GTINT CALLDICT SETCP HASHEXT', [8, 0]],
  ['LDU LDI STU STI STUR STIR PLDU PLDI LDSLICE LSHIFT RSHIFT PUSHPOW2 PUSHPOW2DEC PUSHNEGPOW2', [8, 1]],
  ['SETCONTCTRMANY', [8, 0]],
  ['PLDREFIDX', [2, 0]],
  ['GETGLOB SETGLOB', [5, 0]],
  ['THROW_SHORT THROWIF_SHORT THROWIFNOT_SHORT', [6, 0]],
  ['DICTPUSHCONST', [10, 0]],
  ['THROW THROWIF THROWIFNOT THROWARG', [11, 0]],
  ['CALLDICT_LONG', [14, 0]],
  ['PUSHINT_16', [16, 0]],
  ['PUSH2 BLKDROP2 TRYARGS CALLXARGS_1', [4, 0], [4, 0]],
  ['BLKSWAP', [4, 1], [4, 1]],
  ['PUSHCONT', [2, 0], [7, 0]],
];
export const OPERANDS = new Map(
  GROUPS.flatMap(([names, ...operands]) => names.split(' ').map((name) => [name, operands])),
);

/** The bits of an inline slice's length in bytes, counting those of its references, and the bits beyond the bytes. */
const SLICES = new Map(
  Object.entries({ PUSHSLICE: [4, 4], PUSHSLICE_LONG: [10, 6], SDBEGINS: [7, 3], SDBEGINSQ: [7, 3] }),
);

/** The table stops before version 11. */
export const NEWER = new Map(
  Object.entries({
    INMSG_BOUNCED: 0xf891,
    INMSG_SRC: 0xf892,
    INMSG_FWDFEE: 0xf893,
    INMSG_VALUE: 0xf897,
    BTOS: 0xcf50,
    HASHBU: 0xf916,
    LDSTDADDR: 0xfa48,
    LDOPTSTDADDR: 0xfa50,
    STSTDADDR: 0xfa52,
    STOPTSTDADDR: 0xfa54,
  }),
);

let ranges: Map<string, { readonly min: number; readonly max: number }> | undefined;

/** What the opcodes of an instruction have in common, where its operands take `operandBits`. */
function prefixOf(name: string, operandBits: number): Builder {
  const newer = NEWER.get(name);
  if (newer !== undefined) return new Builder().storeNumber(newer, 16);
  if (ranges === undefined) {
    const table = require('ton-assembly/dist/runtime/instr-mapping-gen') as {
      rangeToName: { name: string; min: number; max: number }[];
    };
    ranges = new Map(table.rangeToName.map((range) => [range.name, range]));
  }
  const range = ranges.get(name);
  if (range === undefined) throw new Error(`there is no instruction ${name}`);
  const shared = OPCODE_BITS - Math.ceil(Math.log2(range.max - range.min));
  // Instructions are whole bytes, and an operand need not take all of its values.
  const bits = shared - ((shared + operandBits) % 8);
  return new Builder().storeNumber(range.min >> (OPCODE_BITS - bits), bits);
}

export function encodeForm([name, ...operands]: Form): Builder {
  const [first] = operands;
  if (typeof first === 'string') {
    const [lengthBits, extra] = SLICES.get(name) as number[];
    const bytes = Math.max(0, Math.ceil((first.length + 1 - extra) / 8));
    const padded = `${first}1`.padEnd(bytes * 8 + extra, '0');
    return prefixOf(name, lengthBits + extra)
      .storeNumber(bytes, lengthBits)
      .storeUint(BigInt(`0b${padded}`), padded.length);
  }
  if (typeof first === 'bigint') {
    let bytes = 0;
    while (BigInt.asIntN(19 + 8 * bytes, first) !== first) bytes++;
    return prefixOf(name, 0)
      .storeNumber(bytes, 5)
      .storeInt(first, 19 + 8 * bytes);
  }
  const layout = OPERANDS.get(name) ?? [];
  if (layout.length !== operands.length) throw new Error(`${name} takes ${layout.length} operands`);
  const builder = prefixOf(
    name,
    layout.reduce((sum, [bits]) => sum + bits, 0),
  );
  return layout.reduce(
    (into, [bits, least], index) => into.storeNumber((Number(operands[index]) - least) & ((1 << bits) - 1), bits),
    builder,
  );
}
