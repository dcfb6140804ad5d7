// Values to cells and back, by their layout. A value that does not fit, or a cell that does not parse, is a `CellError`.
import { openOrdinary } from '../../cells/access';
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { Hashmap } from '../../cells/dictionary';
import { Slice } from '../../cells/slice';
import { accountAddressOf, addressSlice } from '../../chain/state/addresses';
import { readMap, writeMap } from '../../chain/state/maps';
import { expectEnd, expectTag, malformed, orNull } from '../../chain/state/tlb';
import { STD_ADDRESS_BITS } from '../../vm/address';
import { keyBits, OPCODE_BITS, SEQ_INDEX_BITS } from '../language/layout';
import type { Field, MapType, Struct, Type } from '../language/program';
import { showType, structType } from '../language/types';
import { type Datum, type DatumOf, intDatum, NULL_DATUM, structDatum } from './datum';

/** How many cells of maps and sequences one value may take, counting a shared cell each time it is met. */
const MAX_DECODED_CELLS = 1 << 18;

export function contentOf(slice: Slice): Cell {
  return new Builder().storeSlice(slice).toCell();
}

export class Decoder {
  private budget = MAX_DECODED_CELLS;

  private entries(root: Cell | null, width: number): Map<bigint, Slice> {
    const entries = readMap(root, width, this.budget);
    this.budget -= 2 * entries.size;
    return entries;
  }

  private whole(type: Type, slice: Slice): Datum {
    const datum = this.load(type, slice);
    expectEnd(slice);
    return datum;
  }

  /** The opcode, then `fields`, which are the first of the struct's. */
  leading(struct: Struct, fields: readonly Field[], slice: Slice): DatumOf<'struct'> {
    if (struct.opcode !== undefined) expectTag(slice, struct.opcode, OPCODE_BITS);
    return structDatum(struct.name, fields, (field) => this.load(field.type, slice));
  }

  map(type: MapType, root: Cell | null): Datum {
    const width = keyBits(type.key);
    const entries = [...this.entries(root, width)].map(([key, value]): [Datum, Datum] => [
      this.load(type.key, new Builder().storeUint(key, width).toSlice()),
      this.whole(type.value, value),
    ]);
    return { kind: 'map', key: type.key, entries };
  }

  sequence(item: Type, size: number, root: Cell | null): Datum {
    const entries = this.entries(root, SEQ_INDEX_BITS);
    if (entries.size !== size || [...entries.keys()].some((key) => key >= size)) {
      throw malformed('the items of a sequence do not agree with its size');
    }
    return { kind: 'list', items: [...entries.values()].map((value) => this.whole(item, value)) };
  }

  load(type: Type, slice: Slice): Datum {
    switch (type.kind) {
      case 'int': {
        const { format } = type;
        if (format.kind === 'coins') return intDatum(type, slice.loadCoins());
        return intDatum(type, format.kind === 'int' ? slice.loadInt(format.bits) : slice.loadUint(format.bits));
      }
      case 'bool':
        return { kind: 'bool', value: slice.loadBit() };
      case 'address':
        if (slice.peekNumber(3) !== 0b100) throw malformed('an address is not in the standard form');
        return { kind: 'address', value: accountAddressOf(slice.loadSlice(STD_ADDRESS_BITS)) };
      case 'enum': {
        const { bits, members } = type.enum;
        const value = Number(slice.loadUint(bits));
        if (value >= members.length) throw malformed(`${value} is no member of an enum`);
        return { kind: 'enum', value, members };
      }
      case 'cell':
        return { kind: 'cell', value: slice.loadRef() };
      case 'slice': {
        const part =
          typeof type.format === 'number' ? slice.loadSlice(type.format) : slice.loadSlice(slice.bits, slice.refs);
        return { kind: 'slice', value: contentOf(part) };
      }
      case 'optional':
        if (type.inner.kind !== 'address') return slice.loadBit() ? this.load(type.inner, slice) : NULL_DATUM;
        if (slice.peekNumber(2) !== 0) return this.load(type.inner, slice);
        slice.skip(2);
        return NULL_DATUM;
      case 'struct':
        return this.leading(type.struct, type.struct.fields, slice);
      case 'ref':
        return this.whole(structType(type.struct), openOrdinary(slice.loadRef()));
      case 'map':
        return this.map(type, slice.loadMaybeRef());
      case 'seq': {
        const size = slice.loadNumber(SEQ_INDEX_BITS);
        if (size > type.capacity) throw malformed('a sequence is over its capacity');
        return this.sequence(type.item, size, slice.loadMaybeRef());
      }
      default:
        throw malformed(`\`${showType(type)}\` has no layout`);
    }
  }
}

/** Null unless `content` is exactly the struct. Refinements are not checked. */
export function decodeStruct(struct: Struct, content: Cell | Slice): DatumOf<'struct'> | null {
  return orNull(() => {
    const slice = content instanceof Slice ? content.clone() : openOrdinary(content);
    const datum = new Decoder().leading(struct, struct.fields, slice);
    return slice.isEmpty ? datum : null;
  });
}

/** The dictionary of a map or a sequence. */
export function dictionaryOf(type: Type, datum: Datum): Cell | null {
  const written = (part: Type, value: Datum): Builder => storeDatum(new Builder(), part, value);
  if (type.kind === 'seq') {
    const { items } = datum as DatumOf<'list'>;
    return writeMap(items.map((item) => written(type.item, item)).entries(), SEQ_INDEX_BITS);
  }
  const { key, value } = type as MapType;
  const map = new Hashmap(null, keyBits(key));
  for (const entry of (datum as DatumOf<'map'>).entries)
    map.set(written(key, entry[0]).toSlice(), written(value, entry[1]));
  return map.root;
}

/** `datum` is of that type. */
export function storeDatum(builder: Builder, type: Type, datum: Datum): Builder {
  switch (type.kind) {
    case 'int': {
      const [{ format }, { value }] = [type, datum as DatumOf<'int'>];
      if (format.kind === 'coins') return builder.storeCoins(value);
      return format.kind === 'int' ? builder.storeInt(value, format.bits) : builder.storeUint(value, format.bits);
    }
    case 'bool':
      return builder.storeBit((datum as DatumOf<'bool'>).value);
    case 'address':
      return builder.storeSlice(addressSlice((datum as DatumOf<'address'>).value));
    case 'enum':
      return builder.storeUint(BigInt((datum as DatumOf<'enum'>).value), type.enum.bits);
    case 'cell':
      return builder.storeRef((datum as DatumOf<'cell'>).value);
    case 'slice':
      return builder.storeSlice(openOrdinary((datum as DatumOf<'slice'>).value));
    case 'optional': {
      const isAddress = type.inner.kind === 'address';
      if (datum.kind === 'null') return builder.storeZeros(isAddress ? 2 : 1);
      return storeDatum(isAddress ? builder : builder.storeBit(true), type.inner, datum);
    }
    case 'struct': {
      const { fields } = datum as DatumOf<'struct'>;
      if (type.struct.opcode !== undefined) builder.storeNumber(type.struct.opcode, OPCODE_BITS);
      for (const field of type.struct.fields) storeDatum(builder, field.type, fields.get(field.name) as Datum);
      return builder;
    }
    case 'ref':
      return builder.storeRef(encodeStruct(type.struct, datum));
    case 'map':
      return builder.storeMaybeRef(dictionaryOf(type, datum));
    case 'seq':
      builder.storeNumber((datum as DatumOf<'list'>).items.length, SEQ_INDEX_BITS);
      return builder.storeMaybeRef(dictionaryOf(type, datum));
    default:
      throw malformed(`\`${showType(type)}\` has no layout`);
  }
}

export function encodeStruct(struct: Struct, datum: Datum): Cell {
  return storeDatum(new Builder(), structType(struct), datum).toCell();
}
