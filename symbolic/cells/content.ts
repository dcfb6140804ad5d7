import { Builder } from '../../cells/builder';
import { Cell, MAX_BITS, MAX_REFS } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import { Symbolic } from '../../vm/values';
import type { Path } from '../path';
import { add, and, atMost, type Bool, bitOf, FALSE, type Int, int, ONE, TRUE, total, ZERO } from '../terms';
import { ANY_DEPTH, type Depth, depthFrom, exactDepth, greatestDepth } from './depth';
import type { Dictionary } from './dictionary';
import { concatenate, constantBits, flatten, openBits, type Piece, totalLength } from './pieces';
import type { Valuation } from './valuation';

/** References that nothing has read yet. */
export interface OpenRefs {
  readonly kind: 'open-refs';
  readonly name: string;
  readonly count: Int;
  /** Stands for the cells: two such lists are equal where their counts and identities are. */
  readonly identity: Int;
  /** Of the cell that has them. */
  readonly depth: Depth;
  parts: readonly Ref[] | null;
  beforeReading?: () => void;
}

export type AnyCell = Cell | SymbolicCell;

/** A `SymbolicCell` counts as a reference only where it is present. */
export type Ref = AnyCell | OpenRefs;

export function isOpenRefs(ref: Ref): ref is OpenRefs {
  return !(ref instanceof Cell) && ref.kind === 'open-refs';
}

export function presenceOf(cell: AnyCell | null): Bool {
  return cell instanceof SymbolicCell ? cell.present : cell === null ? FALSE : TRUE;
}

function countOf(ref: Ref): Int {
  return ref instanceof Cell ? ONE : isOpenRefs(ref) ? ref.count : bitOf(ref.present);
}

export function flattenRefs(refs: readonly Ref[]): Ref[] {
  return refs.flatMap((ref) => (isOpenRefs(ref) && ref.parts !== null ? flattenRefs(ref.parts) : [ref]));
}

/** What a cell, a slice or a builder holds. */
export class Content {
  static readonly EMPTY: Content = new Content([], []);

  constructor(
    readonly pieces: readonly Piece[],
    readonly refs: readonly Ref[] = [],
    readonly length: Int = totalLength(pieces),
    readonly refCount: Int = total(refs.map(countOf)),
  ) {}

  static of(value: Slice | Builder | Cell): Content {
    const slice = value instanceof Slice ? value.clone() : value instanceof Cell ? new Slice(value) : value.toSlice();
    const refs = slice.cell.refs.slice(slice.refFrom, slice.refTo);
    return new Content(slice.bits === 0 ? [] : [constantBits(slice.bits, slice.loadUint(slice.bits))], refs);
  }

  /** Any bits and references that fit a cell. */
  static unknown(path: Path, name: string, depth: Depth = ANY_DEPTH): Content {
    const length = path.fresh(`${name}.bits`, { lo: 0n, hi: BigInt(MAX_BITS) });
    const count = path.fresh(`${name}.refs`, { lo: 0n, hi: BigInt(MAX_REFS) });
    return new Content([openBits(path, name, length)], [openRefs(path, name, count, depth)]);
  }

  static ofRef(cell: AnyCell): Content {
    return new Content([], [cell], ZERO, ONE);
  }

  static ofMaybeRef(cell: AnyCell | null): Content {
    return new Content([{ kind: 'fixed', width: 1, value: bitOf(presenceOf(cell)) }], cell === null ? [] : [cell]);
  }

  /** Of a cell with this content. */
  get depth(): Depth {
    const above = (ref: Ref): Depth =>
      ref instanceof Cell
        ? { ...exactDepth(greatestDepth(ref) + 1), levelZero: ref.level === 0 }
        : isOpenRefs(ref)
          ? ref.depth
          : depthFrom([ref.depth], (own) => own + 1);
    return depthFrom(this.refs.map(above), (...depths) => Math.max(0, ...depths));
  }

  /** The caller checks that the result fits. */
  append(other: Content): Content {
    return new Content(
      concatenate(this.pieces, other.pieces),
      other.refs.length === 0 ? this.refs : [...this.refs, ...other.refs],
      add(this.length, other.length),
      add(this.refCount, other.refCount),
    );
  }

  /** The same as a concrete builder, where nothing in it is unknown. */
  toBuilder(): Builder | undefined {
    if (this.length.kind !== 'constant' || !this.refs.every((ref) => ref instanceof Cell)) return undefined;
    const pieces = flatten(this.pieces);
    if (!pieces.every((piece) => piece.kind === 'fixed' && piece.value.kind === 'constant')) return undefined;
    const builder = new Builder();
    for (const piece of pieces) if (piece.kind === 'fixed') builder.storeLowBits(piece.value.lo as bigint, piece.width);
    for (const ref of this.refs) builder.storeRef(ref as Cell);
    return builder;
  }
}

export function joinContents(contents: readonly Content[]): Content {
  return contents.reduce((whole, part) => whole.append(part), Content.EMPTY);
}

export function openRefs(path: Path, name: string, count: Int, depth: Depth = ANY_DEPTH): OpenRefs {
  const identity = path.fresh(`${name}.children`, { lo: 0n, hi: 1n << 1024n });
  return { kind: 'open-refs', name, count, identity, depth, parts: null };
}

/** What opening a cell does. A cell from outside may be exotic, and a library cell opens as the library. */
export const CellForm = { ordinary: 0, unopenable: 1, library: 2 } as const;

export interface CellTraits {
  /** For a cell that comes from outside the run, the name of its unknowns. */
  readonly name?: string;
  /** Where this is false the value is null, and no reference. */
  readonly present?: Bool;
  readonly form?: Int;
  /** A bound beyond what its content shows. */
  readonly depth?: Depth;
  /** Makes the concrete cell, where its content alone does not say enough. */
  readonly concretize?: (values: Valuation) => Cell;
  /** What is known of it as a dictionary, worked out when it is first used as one. */
  readonly asDictionary?: (keyBits: number) => Dictionary | undefined;
}

export class SymbolicCell extends Symbolic {
  readonly kind: 'cell' | 'maybe-cell';
  readonly name: string | undefined;
  readonly present: Bool;
  readonly form: Int;
  readonly depth: Depth;
  /**
   * The cell as a dictionary, by key length. These and the content are not tied to each other, which allows more
   * than any real cell does and so is safe for proofs.
   */
  readonly dictionaries: Map<number, Dictionary> = new Map();
  concretize: CellTraits['concretize'];
  readonly asDictionary: CellTraits['asDictionary'];
  /** For an exotic cell, its own bits and references, once they have been looked at. */
  raw: Content | undefined;
  private opened: Content | undefined;

  constructor(
    private readonly source: Content | (() => Content),
    { name, present = TRUE, form = int(CellForm.ordinary), depth, concretize, asDictionary }: CellTraits = {},
  ) {
    super();
    this.kind = present === TRUE ? 'cell' : 'maybe-cell';
    this.name = name;
    this.present = present;
    this.form = form;
    this.concretize = concretize;
    this.asDictionary = asDictionary;
    const own = source instanceof Content ? source.depth : ANY_DEPTH;
    this.depth = { ...depthFrom([own, depth ?? own], Math.min), levelZero: own.levelZero || depth?.levelZero };
  }

  /** Any cell at all. */
  static unknown(path: Path, label: string, present: Bool = TRUE, depth: Depth = ANY_DEPTH): SymbolicCell {
    const name = path.uniqueName(label);
    const form = path.fresh(`${name}.exotic`, { lo: 0n, hi: 2n });
    return new SymbolicCell(Content.unknown(path, name, depth), { name, present, form });
  }

  get content(): Content {
    this.opened ??= this.source instanceof Content ? this.source : this.source();
    return this.opened;
  }
}

export function contentOf(cell: AnyCell): Content {
  return cell instanceof Cell ? Content.of(cell) : cell.content;
}

/** An ordinary cell; a concrete one where nothing in it is unknown. */
export function cellOf(content: Content): AnyCell {
  return content.toBuilder()?.toCell() ?? new SymbolicCell(content);
}

export function fitsCell(length: Int, refCount: Int): Bool {
  return and(atMost(length, int(MAX_BITS)), atMost(refCount, int(MAX_REFS)));
}
