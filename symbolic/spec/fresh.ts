// Any content that parses exactly as a type.

import { MAX_BITS } from '../../cells/cell';
import { cardinalityOf, domainOf, type Range } from '../../compiler-bridge/language/domain';
import { isOpenEnded, keyBits, maxDepthOf, maxExtent, SEQ_INDEX_BITS } from '../../compiler-bridge/language/layout';
import type { Struct, Type } from '../../compiler-bridge/language/program';
import { showType, structType } from '../../compiler-bridge/language/types';
import { type AnyCell, Content, fitsCell, joinContents, SymbolicCell } from '../cells/content';
import { type Depth, depthBelow, depthFrom } from '../cells/depth';
import { Dictionary, type DictionaryBase, maxLabelBits } from '../cells/dictionary';
import { isOrdinaryOrNull } from '../cells/dictionary-view';
import {
  constantBits,
  fixed,
  freshAccountHash,
  freshAddress,
  freshFixed,
  freshVarUint,
  signedFixed,
  standardAddress,
  unsignedRange,
} from '../cells/pieces';
import { Reader } from '../cells/reader';
import type { Path } from '../path';
import { and, type Bool, bitOf, type Int, iff, implies, lessThan, TRUE, ZERO } from '../terms';
import type { World } from '../world';

export const SEQ_KEY: Type = { kind: 'int', format: { kind: 'uint', bits: SEQ_INDEX_BITS } };

/** What is known of every entry of a dictionary that was made here. */
export interface DeclaredEntries {
  /** The keys and values parse as these. */
  readonly key: Type;
  readonly value: Type;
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

export function declaredDictionary(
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
  declared.set(base, { key, value, layout: entryLayout(key, value), sequence });
  if (sequence) base.forRest((entry) => path.tighten(iff(entry.present, and(entry.real, lessThan(entry.key, size)))));
  return new Dictionary(path, base);
}

export function freshSize({ path }: World, name: string, key: Type): Int {
  return path.fresh(`${name}.size`, { lo: 0n, hi: cardinalityOf(key) });
}

/** Any value of an `Int` within its layout, or of an enum. */
export function freshNumber(path: Path, type: Type, name: string): Int {
  const { min, max } = domainOf(type) as Range;
  return path.fresh(name, { lo: min, hi: max });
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

/** For a value that is known to parse: gives entries of its type to each dictionary that `parse` is the first to meet. */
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
  world.path.tighten(iff(root.present, lessThan(ZERO, size)));
  const dictionary = declaredDictionary(world, root.name, key, value, size, length !== undefined, root.depth);
  dictionary.base.ordinary = isOrdinaryOrNull(root);
  root.dictionaries.set(keyBits(key), dictionary);
}

function freshRef(world: World, type: Type, name: string, present: Bool, above: Depth, exists: Bool): SymbolicCell {
  const depth = depthBelow(above);
  if (type.kind !== 'ref') return SymbolicCell.unknown(world.path, name, present, depth);
  return new SymbolicCell(freshCellContent(world, structType(type.struct), name, depth, and(exists, present)), {
    name,
    present,
    depth,
  });
}

function freshOptional(world: World, inner: Type, name: string, depth: Depth, exists: Bool): Content {
  const { path } = world;
  if (inner.kind === 'address') return new Content([freshAddress(path, name, false)]);
  const present = path.freshBool(`${name}.present`);
  if (inner.kind === 'cell' || inner.kind === 'ref')
    return Content.ofMaybeRef(freshRef(world, inner, name, present, depth, exists));
  if (!path.decide(present)) return new Content([fixed(1, bitOf(present))]);
  return new Content([fixed(1, bitOf(present))]).append(freshContent(world, inner, name, depth, exists));
}

function freshStruct(world: World, struct: Struct, name: string, depth: Depth, exists: Bool): Content {
  const fields = struct.fields.map((field) => freshContent(world, field.type, `${name}.${field.name}`, depth, exists));
  return joinContents(
    struct.opcode === undefined ? fields : [new Content([constantBits(32, struct.opcode)]), ...fields],
  );
}

/**
 * It forks on each optional that is not an address or a reference. Refinements are not assumed here. `depth` is that of
 * the cell which holds it. Where `exists` is false it stands for nothing, and nothing is assumed of it.
 */
export function freshContent(world: World, type: Type, name: string, depth: Depth, exists: Bool = TRUE): Content {
  const { path } = world;
  switch (type.kind) {
    case 'int': {
      const { format } = type;
      if (format.kind === 'coins') return new Content(freshVarUint(path, name, 4));
      return new Content([(format.kind === 'uint' ? fixed : signedFixed)(format.bits, freshNumber(path, type, name))]);
    }
    case 'bool':
      return new Content([freshFixed(path, name, 1)]);
    case 'enum':
      return new Content([fixed(type.enum.bits, freshNumber(path, type, name))]);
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
      return Content.ofRef(freshRef(world, type, name, TRUE, depth, exists));
    case 'optional':
      return freshOptional(world, type.inner, name, depth, exists);
    case 'struct':
      return freshStruct(world, type.struct, name, depth, exists);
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

/** As `freshContent`, for all of a cell. Some types have no value that fits one, and then it does not exist. */
export function freshCellContent(world: World, type: Type, name: string, depth: Depth, exists: Bool = TRUE): Content {
  const content = freshContent(world, type, name, depth, exists);
  world.path.tighten(implies(exists, fitsCell(content.length, content.refCount)));
  return content;
}
