import type { IntFormat, IntType, PlainType, Refinement, SliceType, Struct, StructType, Type } from './program';

export const INT: IntType = { kind: 'int', format: { kind: 'int', bits: 257 } };
export const BOOL: PlainType = { kind: 'bool' };
export const ADDRESS: PlainType = { kind: 'address' };
export const CELL: PlainType = { kind: 'cell' };
export const SLICE: SliceType = { kind: 'slice' };
export const BUILDER: PlainType = { kind: 'builder' };
export const STRING: PlainType = { kind: 'string' };
export const NULL: PlainType = { kind: 'null' };
export const VOID: PlainType = { kind: 'void' };
export const ERROR: PlainType = { kind: 'error' };

/** A sequence's size is a `uint16`. This is also the capacity of `seq<T>`, which a specification may write. */
export const MAX_CAPACITY = 0xffff;

export function optional(inner: Type): Type {
  return ['optional', 'null', 'error'].includes(inner.kind) ? inner : { kind: 'optional', inner };
}

export function structType(struct: Struct): StructType {
  return { kind: 'struct', struct };
}

/** The conditions on a value of this type itself. Those on its fields and items are on their own types. */
export function refinementsOf(type: Type): readonly Refinement[] {
  return [...(type.kind === 'struct' ? type.struct.invariants : []), ...(type.refinements ?? [])];
}

/** The types that a value of this type is made of. */
export function partsOf(type: Type): readonly Type[] {
  switch (type.kind) {
    case 'optional':
      return [type.inner];
    case 'map':
      return [type.key, type.value];
    case 'seq':
      return [type.item];
    case 'ref':
      return [structType(type.struct)];
    case 'struct':
      return type.struct.fields.map((field) => field.type);
    case 'bounced':
      return type.readable.map((field) => field.type);
    default:
      return [];
  }
}

export function showFormat(format: IntFormat): string {
  return format.kind === 'coins' ? 'coins' : `${format.kind}${format.bits}`;
}

/** A type as it is written, with aliases spelt out. */
export function showType(type: Type): string {
  switch (type.kind) {
    case 'int':
      return showFormat(type.format) === 'int257' ? 'Int' : `Int as ${showFormat(type.format)}`;
    case 'slice':
      if (type.format === undefined) return 'Slice';
      return `Slice as ${type.format === 'remaining' ? '' : 'bits'}${type.format}`;
    case 'optional':
      return showType(type.inner).replace(/^(Int|Slice)(?= as )|$/, '$1?');
    case 'map':
      return `map<${showType(type.key)}, ${showType(type.value)}>`;
    case 'seq':
      return `seq<${showType(type.item)}, ${type.capacity}>`;
    case 'struct':
      return type.struct.name;
    case 'ref':
      return `Ref<${type.struct.name}>`;
    case 'bounced':
      return `bounced<${type.struct.name}>`;
    case 'enum':
      return type.enum.name;
    case 'null':
    case 'void':
      return type.kind;
    default:
      return type.kind[0].toUpperCase() + type.kind.slice(1);
  }
}

/** One type, layouts and capacities aside. */
export function sameContent(a: Type, b: Type): boolean {
  if (a.kind === 'error' || b.kind === 'error') return true;
  if (a.kind !== b.kind) return false;
  if ('struct' in a) return 'struct' in b && a.struct === b.struct;
  if (a.kind === 'enum') return b.kind === 'enum' && a.enum === b.enum;
  const others = partsOf(b);
  return partsOf(a).every((part, index) => sameContent(part, others[index]));
}

/** Code can take a `from` for a `to` unchanged. Maps and sequences stay packed, so their items' layouts must agree. */
export function sameRepresentation(from: Type, to: Type): boolean {
  if (!sameContent(from, to)) return false;
  if (from.kind === 'optional' && to.kind === 'optional') return sameRepresentation(from.inner, to.inner);
  if (from.kind === 'seq' && to.kind === 'seq') {
    return from.capacity <= to.capacity && showType(from.item) === showType(to.item);
  }
  return from.kind !== 'map' || to.kind !== 'map' || showType(from) === showType(to);
}

/** The values that an integer layout can hold, both ends included. */
export function rangeOf(format: IntFormat): { readonly min: bigint; readonly max: bigint } {
  if (format.kind !== 'int') return { min: 0n, max: (1n << BigInt(format.kind === 'coins' ? 120 : format.bits)) - 1n };
  const half = 1n << BigInt(format.bits - 1);
  return { min: -half, max: half - 1n };
}
