// Reads the values that people write in YAML or JSON.
import { openOrdinary } from '../../cells/access';
import { bocFromText } from '../../cells/boc';
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { fromCoreCell } from '../../cells/ton-core';
import { commentCell, EMPTY_CELL } from '../../chain/network/letters';
import type { AccountAddress } from '../../chain/state/addresses';
import { fromCoreAddress, parseAddress } from '../../chain/state/core-values';
import type { Expression, Field, IntType, MapType, Struct, Type } from '../language/program';
import { ADDRESS, BOOL, CELL, optional, rangeOf, SLICE, showType, structType } from '../language/types';
import { encodeStruct, storeDatum } from './cells';
import { type Datum, type DatumOf, identityOf, intDatum, NULL_DATUM, structDatum } from './datum';
import type { Input } from './input';

/** What the names in a plain value mean. */
export interface Scope {
  /** Those that `{ Name: { … } }` may build. The first of a name is taken. */
  readonly structs: readonly Struct[];
  /** The address of a `$name`. */
  readonly addressOf?: (name: Input) => AccountAddress;
  /** More ways to write a cell, as `{ key: argument }`. */
  readonly cellForms?: ReadonlyMap<string, (argument: Input) => Cell>;
}

const BITS = /^x\{([\da-f]*)(_?)\}$/i;
const CELL_FORMS = 'a BoC, `x{…}`, `{ comment: … }`, `{ cell: […] }` or `{ Struct: { … } }`';
const PIECES: ReadonlyMap<string, Type> = new Map([
  ['coins', { kind: 'int', format: { kind: 'coins' } }],
  ['bool', BOOL],
  ['address', optional(ADDRESS)],
  ['ref', CELL],
  ['maybeRef', optional(CELL)],
  ['slice', SLICE],
]);

export function readAddress(input: Input, scope: Scope): AccountAddress {
  const text = input.text('an address');
  if (text.startsWith('$') && scope.addressOf !== undefined) return scope.addressOf(input);
  if (/^[\p{L}_][\p{L}\d_-]{0,30}$/u.test(text) && scope.addressOf !== undefined) {
    throw input.expected('an address', `did you mean \`$${text}\`?`);
  }
  return input.blame(() => parseAddress(text));
}

/** Hex digits. After them, `_` drops the last one bit and the zeros that follow it. */
function bitsCell(digits: string, padded: boolean): Cell {
  const builder = new Builder();
  const bits = [...digits].map((digit) => Number.parseInt(digit, 16).toString(2).padStart(4, '0')).join('');
  for (const bit of padded ? bits.slice(0, Math.max(0, bits.lastIndexOf('1'))) : bits) builder.storeBit(bit === '1');
  return builder.toCell();
}

/** The type that a key such as `uint32` or `ref` stands for. */
function pieceType(key: Input): Type {
  const sized = /^(u?int)([1-9]\d{0,2})$/.exec(key.text());
  if (sized !== null) return { kind: 'int', format: { kind: sized[1] as 'int' | 'uint', bits: Number(sized[2]) } };
  const type = PIECES.get(key.text());
  if (type === undefined) throw key.unknown('kind of field', ['uint32', 'int32', ...PIECES.keys()]);
  return type;
}

function piecesCell(input: Input, scope: Scope): Cell {
  const builder = new Builder();
  for (const piece of input.list()) {
    const { key, value } = piece.tagged('one field, such as `{ uint32: 7 }`');
    const type = pieceType(key);
    piece.blame(() => storeDatum(builder, type, readPlain(type, value, scope)));
  }
  return builder.toCell();
}

export function readCell(input: Input, scope: Scope): Cell {
  if (!input.isObject) {
    const text = input.text(CELL_FORMS).trim();
    const bits = BITS.exec(text);
    if (bits !== null) return input.blame(() => bitsCell(bits[1], bits[2] !== ''));
    if (/^(te6cc|(0x)?b5ee9c72)/i.test(text)) return input.blame(() => bocFromText(text));
    const named = scope.structs.some(({ name }) => name === text);
    throw input.expected(
      CELL_FORMS,
      `did you mean \`{ ${named ? `${text}: {}` : `comment: ${text.slice(0, 40)}`} }\`?`,
    );
  }
  const { key, value } = input.tagged(`one of ${CELL_FORMS}`);
  const name = key.text();
  const struct = scope.structs.find((candidate) => candidate.name === name);
  if (struct !== undefined) return readStruct(struct, value, scope);
  if (name === 'comment') return value.blame(() => commentCell(value.text()));
  if (name === 'cell') return piecesCell(value, scope);
  const form = scope.cellForms?.get(name);
  if (form !== undefined) return value.blame(() => form(value));
  const names = new Set([
    ...scope.structs.map((known) => known.name),
    'comment',
    'cell',
    ...(scope.cellForms?.keys() ?? []),
  ]);
  throw key.unknown('message or struct', [...names]);
}

/** The cell of a struct, from its fields by name. */
export function readStruct(struct: Struct, input: Input, scope: Scope): Cell {
  return input.blame(() => encodeStruct(struct, readPlain(structType(struct), input, scope)));
}

/** What a field is where nothing is written for it, if its type has an empty value. */
function emptyOf(type: Type): Datum | undefined {
  if (type.kind === 'optional') return NULL_DATUM;
  if (type.kind === 'map') return { kind: 'map', key: type.key, entries: [] };
  if (type.kind === 'seq') return { kind: 'list', items: [] };
  return type.kind === 'slice' && type.format === 'remaining' ? { kind: 'slice', value: EMPTY_CELL } : undefined;
}

function constantOf(node: Expression, type: Type): Datum | undefined {
  switch (node.kind) {
    case 'int':
      return intDatum(type, node.value);
    case 'bool':
      return { kind: 'bool', value: node.value };
    case 'enum':
      return type.kind === 'enum' ? { kind: 'enum', value: node.value, members: type.enum.members } : undefined;
    case 'address':
      return { kind: 'address', value: fromCoreAddress(node.value) };
    case 'data':
      return { kind: type.kind === 'cell' ? 'cell' : 'slice', value: fromCoreCell(node.value) };
    case 'wrap':
    case 'ref':
      return constantOf(node.operand, type.kind === 'optional' ? type.inner : type);
    case 'struct': {
      const { name, fields } = node.struct;
      const values = fields.map((field) => constantOf(node.values[field.index], field.type));
      return values.includes(undefined) ? undefined : structDatum(name, fields, ({ index }) => values[index] as Datum);
    }
    default:
      return node.kind === 'null' || node.kind === 'empty' ? emptyOf(type) : undefined;
  }
}

function readFields({ name, fields }: Struct, input: Input, scope: Scope): Datum {
  const names = fields.map((field) => field.name);
  const written = input.content === null ? Object.create(null) : input.record(names, `field of ${name}:`);
  const read = (field: Field): Datum | undefined => {
    if (written[field.name] !== undefined) return readPlain(field.type, written[field.name], scope);
    return field.initial === undefined ? emptyOf(field.type) : constantOf(field.initial, field.type);
  };
  return structDatum(
    name,
    fields,
    (field) => read(field) ?? input.lacks(field.name, `${name} has \`${field.name}: ${showType(field.type)}\``),
  );
}

function readInt(type: IntType, input: Input): Datum {
  const [value, { min, max }] = [input.integer(), rangeOf(type.format)];
  if (value >= min && value <= max) return intDatum(type, value);
  throw input.fault('out-of-range', `${value} does not fit \`${showType(type)}\``, `it holds ${min} to ${max}`);
}

function readEntries(type: MapType, input: Input, scope: Scope): Datum {
  const seen = new Set<string>();
  const entries = input.members().map(({ key, value }): [Datum, Datum] => {
    const datum = readPlain(type.key, key, scope);
    if (seen.has(identityOf(datum))) throw key.fault('duplicate-key', 'the map has this key in another spelling too');
    seen.add(identityOf(datum));
    return [datum, readPlain(type.value, value, scope)];
  });
  return { kind: 'map', key: type.key, entries };
}

/** Bits may also be written as `0x` and hex digits, as keys and signatures are. */
export function readSlice(input: Input, scope: Scope): Cell {
  const digits = typeof input.content === 'string' ? /^0x(?!b5ee9c72)([\da-f]*)$/i.exec(input.content) : null;
  return input.blame(() => openOrdinary(digits === null ? readCell(input, scope) : bitsCell(digits[1], false)).cell);
}

export function readEnum(members: readonly string[], input: Input): DatumOf<'enum'> {
  const value = members.indexOf(input.text().replace(/^\w+\./, ''));
  if (value < 0) throw input.unknown('member', members);
  return { kind: 'enum', value, members };
}

/** Refinements are not checked, since a test may want to break one. */
export function readPlain(type: Type, input: Input, scope: Scope): Datum {
  switch (type.kind) {
    case 'int':
      return readInt(type, input);
    case 'bool':
      return { kind: 'bool', value: input.flag() };
    case 'address':
      return { kind: 'address', value: readAddress(input, scope) };
    case 'enum':
      return readEnum(type.enum.members, input);
    case 'cell':
      return { kind: 'cell', value: readCell(input, scope) };
    case 'slice': {
      const value = readSlice(input, scope);
      if (typeof type.format !== 'number' || (value.bits === type.format && value.refs.length === 0)) {
        return { kind: 'slice', value };
      }
      throw input.fault(
        'bad-value',
        `expected ${type.format} bits and no reference, found ${value.bits} and ${value.refs.length}`,
      );
    }
    case 'optional':
      return input.content === null ? NULL_DATUM : readPlain(type.inner, input, scope);
    case 'struct':
    case 'ref':
      return readFields(type.struct, input, scope);
    case 'map':
      return readEntries(type, input, scope);
    case 'seq':
      if (input.list().length > type.capacity) throw input.expected(`at most ${type.capacity} items`);
      return { kind: 'list', items: input.list().map((item) => readPlain(type.item, item, scope)) };
    case 'string':
      return { kind: 'text', value: input.text() };
    default:
      throw input.fault('bad-value', `a value of type \`${showType(type)}\` cannot be written here`);
  }
}
