// Any content that parses exactly as a type.

import { MAX_BITS } from '../../cells/cell';
import { isOpenEnded, keyBits, maxDepthOf, maxExtent, SEQ_INDEX_BITS } from '../../compiler-bridge/language/layout';
import type { Struct, Type } from '../../compiler-bridge/language/program';
import { showType, structType } from '../../compiler-bridge/language/types';
import { type AnyCell, Content, joinContents, SymbolicCell } from '../cells/content';
import { type Depth, depthBelow, depthFrom } from '../cells/depth';
import { Dictionary, type DictionaryBase } from '../cells/dictionary';
import {
  constantBits,
  fixed,
  freshAccountHash,
  freshAddress,
  freshFixed,
  freshVarUint,
  signedFixed,
  signedRange,
  standardAddress,
  unsignedRange,
} from '../cells/pieces';
import { Reader } from '../cells/reader';
import { maxLabelBits } from '../instructions/dictionary-costs';
import { fitsCell } from '../machine/symbolic-operands';
import { and, type Bool, bitOf, type Int, iff, implies, lessThan, TRUE, ZERO } from '../terms';
import type { World } from '../world';

export const SEQ_KEY: Type = { kind: 'int', format: { kind: 'uint', bits: SEQ_INDEX_BITS } };

/** What is known of every entry of a dictionary that was made here. */
export interface DeclaredEntries {
  /** The keys and values parse as these. */
  readonly layout: string;
  /** Its keys are 0 up to its size. */
  readonly sequence: boolean;
}

const declared = new WeakMap<DictionaryBase, DeclaredEntries>();

export function declaredEntries(base: DictionaryBase): DeclaredEntries | undefined {
  return declared.get(base);
}

export function entryLayout(key: Type, value: Type): string {
  return `${showType(key)} ${showType(value)}`;
}

function declaredDictionary(
  world: World,
  name: string,
  key: Type,
  value: Type,
  size: Int,
  sequence: boolean,
  depth: Depth,
): Dictionary {
  const { path } = world;
  const width = keyBits(key);
  const base = world.unknownDictionary(name, width, size, depth, {
    freshKey: () => new Reader(path, freshContent(world, key, path.uniqueName(`${name}.key`), depth)).uint(width),
    freshValue: (present) => freshCellContent(world, value, path.uniqueName(`${name}.value`), depth, present),
  });
  base.crowded = isOpenEnded(value) || maxExtent(value).bits + maxLabelBits(width) > MAX_BITS;
  declared.set(base, { layout: entryLayout(key, value), sequence });
  if (sequence) base.forRest((entry) => path.tighten(iff(entry.present, and(entry.real, lessThan(entry.key, size)))));
  return new Dictionary(path, base);
}

function freshSize({ path }: World, name: string, key: Type): Int {
  const keys = key.kind === 'enum' ? BigInt(key.enum.members.length) : 1n << BigInt(keyBits(key));
  return path.fresh(`${name}.size`, { lo: 0n, hi: keys });
}

function freshDictionary(
  world: World,
  name: string,
  key: Type,
  value: Type,
  size: Int,
  sequence: boolean,
  above: Depth,
): Content {
  const depth = depthFrom([depthBelow(above)], (limit) => Math.min(limit, keyBits(key) + maxDepthOf(value)));
  const root = new SymbolicCell(() => Content.unknown(world.path, `${name}.root`, depth), {
    name,
    depth,
    present: lessThan(ZERO, size),
  });
  root.dictionaries.set(keyBits(key), declaredDictionary(world, name, key, value, size, sequence, depth));
  return Content.ofMaybeRef(root);
}

const declaring = new WeakSet<World>();

/** Narrows the path to where each dictionary from outside that `parse` is the first to meet has entries of its type. */
export function declaringDictionaries<T>(world: World, parse: () => T): T {
  declaring.add(world);
  try {
    return parse();
  } finally {
    declaring.delete(world);
  }
}

/** Does nothing outside `declaringDictionaries`. A sequence has a `length`. */
export function declareIfNew(world: World, root: AnyCell | null, key: Type, value: Type, length?: Int): void {
  if (!declaring.has(world) || !(root instanceof SymbolicCell) || root.name === undefined || root.dictionaries.size > 0)
    return;
  const size = length ?? freshSize(world, root.name, key);
  world.path.narrow(iff(root.present, lessThan(ZERO, size)));
  root.dictionaries.set(
    keyBits(key),
    declaredDictionary(world, root.name, key, value, size, length !== undefined, root.depth),
  );
}

function freshRef(world: World, type: Type, name: string, present: Bool, above: Depth): SymbolicCell {
  const depth = depthBelow(above);
  if (type.kind !== 'ref') return SymbolicCell.unknown(world.path, name, present, depth);
  return new SymbolicCell(freshCellContent(world, structType(type.struct), name, depth, present), {
    name,
    present,
    depth,
  });
}

function freshOptional(world: World, inner: Type, name: string, depth: Depth): Content {
  const { path } = world;
  if (inner.kind === 'address') return new Content([freshAddress(path, name, false)]);
  const present = path.freshBool(`${name}.present`);
  if (inner.kind === 'cell' || inner.kind === 'ref')
    return Content.ofMaybeRef(freshRef(world, inner, name, present, depth));
  if (!path.decide(present)) return new Content([fixed(1, bitOf(present))]);
  return new Content([fixed(1, bitOf(present))]).append(freshContent(world, inner, name, depth));
}

function freshStruct(world: World, struct: Struct, name: string, depth: Depth): Content {
  const fields = struct.fields.map((field) => freshContent(world, field.type, `${name}.${field.name}`, depth));
  return joinContents(
    struct.opcode === undefined ? fields : [new Content([constantBits(32, struct.opcode)]), ...fields],
  );
}

/** It forks on each optional that is not an address or a reference. Refinements are not assumed here. `depth` is that of the cell which holds it. */
export function freshContent(world: World, type: Type, name: string, depth: Depth): Content {
  const { path } = world;
  switch (type.kind) {
    case 'int': {
      const { format } = type;
      if (format.kind === 'coins') return new Content(freshVarUint(path, name, 4));
      if (format.kind === 'uint') return new Content([freshFixed(path, name, format.bits)]);
      return new Content([signedFixed(format.bits, path.fresh(name, signedRange(format.bits)))]);
    }
    case 'bool':
      return new Content([freshFixed(path, name, 1)]);
    case 'enum':
      return new Content([
        fixed(type.enum.bits, path.fresh(name, { lo: 0n, hi: BigInt(type.enum.members.length - 1) })),
      ]);
    case 'address':
      return new Content(
        standardAddress(path.fresh(`${name}.workchain`, unsignedRange(8)), freshAccountHash(path, name)),
      );
    case 'slice':
      return typeof type.format === 'number'
        ? new Content([freshFixed(path, name, type.format)])
        : Content.unknown(path, name, depth);
    case 'cell':
    case 'ref':
      return Content.ofRef(freshRef(world, type, name, TRUE, depth));
    case 'optional':
      return freshOptional(world, type.inner, name, depth);
    case 'struct':
      return freshStruct(world, type.struct, name, depth);
    case 'map':
      return freshDictionary(world, name, type.key, type.value, freshSize(world, name, type.key), false, depth);
    case 'seq': {
      const size = path.fresh(`${name}.size`, { lo: 0n, hi: BigInt(type.capacity) });
      return new Content([fixed(SEQ_INDEX_BITS, size)]).append(
        freshDictionary(world, name, SEQ_KEY, type.item, size, true, depth),
      );
    }
    default:
      return Content.unknown(path, name, depth);
  }
}

/** As `freshContent`, and where `exists` holds it fits one cell. */
export function freshCellContent(world: World, type: Type, name: string, depth: Depth, exists: Bool = TRUE): Content {
  const content = freshContent(world, type, name, depth);
  world.path.narrow(implies(exists, fitsCell(content.length, content.refCount)));
  return content;
}
