/** How values lie in cells. */
import { createHash } from 'node:crypto';
import type { Field, Struct, Type } from './program';
import { partsOf, showFormat, showType, structType } from './types';

const ADDRESS_BITS = 267;
export const OPCODE_BITS = 32;
export const SEQ_INDEX_BITS = 16;
export const BOUNCED_BITS = 256;
const MAX_COINS_BITS = 4 + 120;

/** The most that a value takes of its own cell. `Slice as remaining` counts as nothing. */
export interface Extent {
  readonly bits: number;
  readonly refs: number;
}

export function maxExtent(type: Type): Extent {
  switch (type.kind) {
    case 'int':
      return { bits: type.format.kind === 'coins' ? MAX_COINS_BITS : type.format.bits, refs: 0 };
    case 'bool':
      return { bits: 1, refs: 0 };
    case 'address':
      return { bits: ADDRESS_BITS, refs: 0 };
    case 'enum':
      return { bits: type.enum.bits, refs: 0 };
    case 'slice':
      return { bits: typeof type.format === 'number' ? type.format : 0, refs: 0 };
    case 'cell':
    case 'ref':
      return { bits: 0, refs: 1 };
    case 'map':
      return { bits: 1, refs: 1 };
    case 'seq':
      return { bits: SEQ_INDEX_BITS + 1, refs: 1 };
    case 'optional': {
      const inner = maxExtent(type.inner);
      return type.inner.kind === 'address' ? inner : { bits: inner.bits + 1, refs: inner.refs };
    }
    case 'struct':
      return type.struct.fields
        .map((field) => maxExtent(field.type))
        .reduce((a, b) => ({ bits: a.bits + b.bits, refs: a.refs + b.refs }), {
          bits: type.struct.opcode === undefined ? 0 : OPCODE_BITS,
          refs: 0,
        });
    default:
      return { bits: 0, refs: 0 };
  }
}

/** How deep a cell can be that holds a value of the type. Infinite where it can hold any cell. */
export function maxDepthOf(type: Type): number {
  if (type.kind === 'cell' || isOpenEnded(type)) return Infinity;
  const below = Math.max(0, ...partsOf(type).map(maxDepthOf));
  if (type.kind === 'map') return 1 + keyBits(type.key) + below;
  return type.kind === 'seq' ? 1 + SEQ_INDEX_BITS + below : type.kind === 'ref' ? 1 + below : below;
}

/** The width of a map's keys. */
export function keyBits(key: Type): number {
  return maxExtent(key).bits;
}

/** It takes all that is left of its cell. */
export function isOpenEnded(type: Type): boolean {
  if (type.kind === 'optional') return isOpenEnded(type.inner);
  if (type.kind === 'struct') return type.struct.fields.some((field) => isOpenEnded(field.type));
  return type.kind === 'slice' && type.format === 'remaining';
}

/** The leading fields that are whole in the first 256 bits of every such message. */
export function bouncedFields(struct: Struct): readonly Field[] {
  let bits = struct.opcode === undefined ? 0 : OPCODE_BITS;
  const cut = struct.fields.findIndex(({ type }) => {
    const extent = maxExtent(type);
    bits += extent.bits;
    return bits > BOUNCED_BITS || extent.refs > 0 || isOpenEnded(type);
  });
  return cut < 0 ? struct.fields : struct.fields.slice(0, cut);
}

/** The part of a type that cannot be written to a cell, if there is one. */
export function partWithoutLayout(type: Type): Type | undefined {
  if (type.kind === 'optional') return partWithoutLayout(type.inner);
  if (type.kind === 'struct') return type.struct.fields.map((field) => partWithoutLayout(field.type)).find(Boolean);
  if (type.kind === 'slice') return type.format === undefined ? type : undefined;
  return ['builder', 'string', 'bounced', 'null', 'void'].includes(type.kind) ? type : undefined;
}

/** Why a value can fail to fit in a cell after `taken` bits, or a cell under it can. */
export function overflowOf(type: Type, taken = 0, what = `\`${showType(type)}\``): string | undefined {
  const { bits, refs } = maxExtent(type);
  if (taken + bits > 1023) return `${what} can take ${taken + bits} bits, and a cell holds 1023`;
  if (refs > 4) return `${what} can take ${refs} references, and a cell holds 4`;
  return overflowBelow(type);
}

/** Why a cell that a value refers to can be too small. */
export function overflowBelow(type: Type): string | undefined {
  const leaf = (keyWidth: number, value: Type): string | undefined =>
    overflowOf(value, 2 + (32 - Math.clz32(keyWidth)) + keyWidth, `an entry of \`${showType(type)}\``);
  switch (type.kind) {
    case 'map':
      return leaf(keyBits(type.key), type.value);
    case 'seq':
      return leaf(SEQ_INDEX_BITS, type.item);
    case 'ref':
      return overflowOf(structType(type.struct));
    case 'optional':
      return overflowBelow(type.inner);
    case 'struct':
      return type.struct.fields.map((field) => overflowBelow(field.type)).find(Boolean);
    default:
      return undefined;
  }
}

function signatureOf(type: Type): string {
  switch (type.kind) {
    case 'int':
      return showFormat(type.format);
    case 'bool':
    case 'address':
      return type.kind;
    case 'cell':
      return '^cell';
    case 'optional':
      return type.inner.kind === 'address' ? 'address' : `Maybe ${signatureOf(type.inner)}`;
    case 'struct':
      return structSignature(type.struct);
    default:
      return type.kind === 'slice' && type.format === 'remaining' ? 'remainder<slice>' : showType(type);
  }
}

function structSignature({ name, fields }: Pick<Struct, 'name' | 'fields'>): string {
  return `${name}{${fields.map((field) => `${field.name}:${signatureOf(field.type)}`).join(',')}}`;
}

/** The first 32 bits of the SHA-256 of a signature such as `Add{amount:uint32}`. */
export function derivedOpcode(struct: Pick<Struct, 'name' | 'fields'>): number {
  return createHash('sha256').update(structSignature(struct)).digest().readUInt32BE(0);
}
