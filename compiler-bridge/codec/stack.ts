// The arguments and results of get-methods. A struct is several stack values, one for each field.
import { openOrdinary } from '../../cells/access';
import { Builder } from '../../cells/builder';
import { Cell } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import { addressSlice } from '../../chain/state/addresses';
import { expectEnd, malformed, orNull } from '../../chain/state/tlb';
import { readableText } from '../../vm/trace/readable-text';
import type { Tuple, Value } from '../../vm/values';
import type { RefType, StructType, Type } from '../language/program';
import { ADDRESS, INT } from '../language/types';
import { contentOf, Decoder, decodeStruct, dictionaryOf, encodeStruct } from './cells';
import { type Datum, type DatumOf, intDatum, NULL_DATUM, structDatum } from './datum';
import type { Input } from './input';
import { readAddress, readCell, readPlain, readSlice, type Scope } from './plain';

/** Tuples can share their parts, so a small result can have a huge or very deep spelling. */
const MAX_ITEMS = 100_000;
const MAX_NESTING = 200;

function flag(value: boolean): bigint {
  return value ? -1n : 0n;
}

/** As one stack value, in which a struct is a tuple of its fields. */
function toValue(type: Type, datum: Datum): Value {
  if (type.kind === 'optional' && datum.kind !== 'null') {
    // An empty map is null itself, so one that is present is boxed.
    return type.inner.kind === 'map' ? [toValue(type.inner, datum)] : toValue(type.inner, datum);
  }
  switch (datum.kind) {
    case 'int':
    case 'cell':
      return datum.value;
    case 'bool':
      return flag(datum.value);
    case 'enum':
      return BigInt(datum.value);
    case 'address':
      return addressSlice(datum.value);
    case 'slice':
      return new Slice(datum.value);
    case 'text':
      return new Builder().storeBytes(Buffer.from(datum.value)).toSlice();
    case 'struct': {
      const { struct } = type as StructType | RefType;
      if (type.kind === 'ref') return encodeStruct(struct, datum);
      return struct.fields.map((field) => toValue(field.type, datum.fields.get(field.name) as Datum));
    }
    case 'map':
      return dictionaryOf(type, datum);
    case 'list':
      return [BigInt(datum.items.length), dictionaryOf(type, datum)];
    default:
      return null;
  }
}

export function toStack(type: Type, datum: Datum): Value[] {
  if (type.kind !== 'struct' || datum.kind !== 'struct') return [toValue(type, datum)];
  return type.struct.fields.flatMap((field) => toStack(field.type, datum.fields.get(field.name) as Datum));
}

function mismatch(): never {
  throw malformed('a stack value is of another type');
}

function fromValue(type: Type, value: Value): Datum {
  const tuple = (length: number): Tuple => (Array.isArray(value) && value.length === length ? value : mismatch());
  const integer = (): bigint => (typeof value === 'bigint' ? value : mismatch());
  const slice = (): Slice => (value instanceof Slice ? value.clone() : mismatch());
  const root = (held: Value): Cell | null => (held === null || held instanceof Cell ? held : mismatch());
  switch (type.kind) {
    case 'int':
      return intDatum(type, integer());
    case 'bool':
      return { kind: 'bool', value: integer() !== 0n };
    case 'enum':
      if (type.enum.members[Number(value)] === undefined) mismatch();
      return { kind: 'enum', value: Number(integer()), members: type.enum.members };
    case 'address':
      return addressIn(slice(), type);
    case 'cell':
      return { kind: 'cell', value: root(value) ?? mismatch() };
    case 'slice':
      return { kind: 'slice', value: contentOf(slice()) };
    case 'string':
      return {
        kind: 'text',
        value: slice()
          .loadBytes(slice().bits >>> 3)
          .toString(),
      };
    case 'ref':
      return decodeStruct(type.struct, root(value) ?? mismatch()) ?? mismatch();
    case 'map':
      return new Decoder().map(type, root(value));
    case 'seq': {
      const [size, items] = tuple(2);
      return new Decoder().sequence(type.item, typeof size === 'bigint' ? Number(size) : mismatch(), root(items));
    }
    case 'struct': {
      const { name, fields } = type.struct;
      return structDatum(name, fields, (field) => fromValue(field.type, tuple(fields.length)[field.index]));
    }
    case 'optional':
      if (value === null) return NULL_DATUM;
      if (type.inner.kind === 'address') return addressIn(slice(), type);
      return fromValue(type.inner, type.inner.kind === 'map' ? tuple(1)[0] : value);
    default:
      return mismatch();
  }
}

function addressIn(slice: Slice, type: Type): Datum {
  const datum = new Decoder().load(type, slice);
  expectEnd(slice);
  return datum;
}

/** Null unless the stack, bottom first, is exactly a value of that type. */
export function fromStack(type: Type, stack: readonly Value[]): Datum | null {
  let taken = 0;
  const take = (part: Type): Datum => {
    if (part.kind === 'struct') return structDatum(part.struct.name, part.struct.fields, (field) => take(field.type));
    return taken < stack.length ? fromValue(part, stack[taken++]) : mismatch();
  };
  const datum = orNull(() => take(type));
  return taken === stack.length ? datum : null;
}

/** For results that no declaration tells of. A slice that is exactly an address is taken for one. */
export function fromUntypedStack(stack: readonly Value[]): DatumOf<'list'> {
  let budget = MAX_ITEMS;
  const convert = (value: Value, depth: number): Datum => {
    if (typeof value === 'bigint') return { kind: 'int', value };
    if (value === null) return NULL_DATUM;
    if (value instanceof Cell) return { kind: 'cell', value };
    if (value instanceof Builder) return { kind: 'slice', value: value.toCell() };
    if (value instanceof Slice) return fromStack(ADDRESS, [value]) ?? { kind: 'slice', value: contentOf(value) };
    if (!Array.isArray(value)) return { kind: 'text', value: readableText(value) };
    budget -= value.length;
    if (budget < 0 || depth > MAX_NESTING) return { kind: 'text', value: 'a tuple too large to show' };
    return { kind: 'list', items: value.map((item) => convert(item, depth + 1)) };
  };
  return { kind: 'list', items: stack.map((value) => convert(value, 0)) };
}

/** An argument that no declaration tells of, by the way that it is written. A list is a tuple. */
export function readUntyped(input: Input, scope: Scope): Value {
  const { content } = input;
  if (content === null) return null;
  if (typeof content === 'boolean') return flag(content);
  if (input.isList) return input.list().map((item) => readUntyped(item, scope));
  if (input.isObject) {
    const { key, value } = input.tagged('a cell or `{ slice: … }`');
    return key.text() === 'slice' ? openOrdinary(readSlice(value, scope)) : readCell(input, scope);
  }
  const text = input.text().trim();
  if (/^(\$|-?\d+:|[EUk0][Qf][\w+/-]{46}$)/.test(text)) return addressSlice(readAddress(input, scope));
  if (/^x\{/i.test(text)) return openOrdinary(readSlice(input, scope));
  return /^(te6cc|b5ee9c72)/i.test(text) ? readCell(input, scope) : toStack(INT, readPlain(INT, input, scope))[0];
}
