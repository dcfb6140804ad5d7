import { Builder } from '../../cells/builder';
import { Cell, CellType, MAX_BITS, MAX_REFS } from '../../cells/cell';
import { Hashmap, integerKey } from '../../cells/dictionary';
import { sha256 } from '../../cells/sha256';
import { Slice } from '../../cells/slice';
import { Symbolic, type Value } from '../../vm/values';
import {
  type AnyCell,
  CellForm,
  type Content,
  flattenRefs,
  isOpenRefs,
  type OpenRefs,
  SymbolicCell,
} from '../cells/content';
import type { Dictionary, DictionaryBase } from '../cells/dictionary';
import { flatten, type Piece, STANDARD_ADDRESS_BITS, wholeBytes } from '../cells/pieces';
import type { Valuation } from '../cells/valuation';
import { type Bool, type Int, type Model, type Term, type Variable, variablesOf } from '../terms';
import { SymbolicBuilder, SymbolicInt, SymbolicSlice } from '../values';
import { grownCell } from './growth';

/** Cells that a witness gives a value of its own choosing, where the path says nothing of them. */
export type Substitutes = ReadonlyMap<SymbolicCell, AnyCell>;

export type Padding = (base: DictionaryBase, model: Model) => Content | undefined;

const MAX_PADDED_KEYS = 12;

export function libraryCell(hash: string): Cell {
  return new Builder().storeNumber(CellType.library, 8).storeHash(hash).toCell(true);
}

/** A Merkle proof gets the true hash and depth of its child, which a model need not have. */
function exoticCell(raw: Builder): Cell {
  const [child] = raw.refs;
  if (child === undefined || raw.toSlice().peekNumber(8) !== CellType.merkleProof) return raw.toCell(true);
  const proof = new Builder().storeNumber(CellType.merkleProof, 8).storeHash(child.hashAtLevel(0));
  return proof.storeNumber(child.depthAtLevel(0), 16).storeRef(child).toCell(true);
}

/** Turns symbolic values into the concrete ones that a model stands for. Throws a `CellError` where none exists. */
export class Concretizer implements Valuation {
  /** The variables that the results so far depend on. */
  readonly used: Set<Variable> = new Set();
  /** Library cells that the results refer to, and the dictionaries that they hold. */
  readonly libraries: Cell[] = [];
  readonly dictionaries: Set<Dictionary> = new Set();
  private readonly cells = new Map<SymbolicCell, Cell>();

  constructor(
    readonly model: Model,
    private readonly substitutes: Substitutes = new Map(),
    /** Gives a value for more keys, beside each that the path looked at, which make a dictionary as deep as it can be. */
    private readonly padding?: Padding,
  ) {}

  private note(term: Term): void {
    for (const variable of variablesOf(term)) this.used.add(variable);
  }

  int(term: Int): bigint {
    this.note(term);
    return this.model.value(term);
  }

  number(term: Int): number {
    return Number(this.int(term));
  }

  holds(condition: Bool): boolean {
    this.note(condition);
    return this.model.holds(condition);
  }

  value(value: Value): Value {
    if (Array.isArray(value)) return value.map((item) => this.value(item));
    if (value instanceof SymbolicInt) return this.int(value.term);
    if (value instanceof SymbolicSlice) return this.builder(value.content).toSlice();
    if (value instanceof SymbolicBuilder) return this.builder(value.content);
    if (value instanceof SymbolicCell) return this.holds(value.present) ? this.cell(value) : null;
    return value instanceof Symbolic ? null : value;
  }

  /** The whole bytes of the content's bits. */
  bytes(content: Content): Buffer {
    // Piece by piece, as what is hashed can be longer than a cell.
    let [value, bits] = [0n, 0];
    for (const piece of flatten(content.pieces)) {
      const builder = new Builder();
      this.store(builder, piece);
      value = (value << BigInt(builder.bits)) | builder.toSlice().loadUint(builder.bits);
      bits += builder.bits;
    }
    return wholeBytes(value, bits);
  }

  builder(content: Content): Builder {
    const builder = new Builder();
    for (const piece of flatten(content.pieces)) this.store(builder, piece);
    for (const ref of flattenRefs(content.refs)) {
      if (!isOpenRefs(ref)) {
        if (ref instanceof Cell || this.holds(ref.present)) builder.storeRef(this.cell(ref));
        continue;
      }
      for (const cell of this.unread(ref)) builder.storeRef(cell);
    }
    return builder;
  }

  cell(cell: AnyCell): Cell {
    if (cell instanceof Cell) return cell;
    let result = this.cells.get(cell);
    if (result === undefined) {
      // A substitute may lead back here.
      this.cells.set(cell, Cell.EMPTY);
      result = this.build(cell);
      this.cells.set(cell, result);
    }
    return result;
  }

  private build(cell: SymbolicCell): Cell {
    const substitute = this.substitutes.get(cell);
    if (substitute !== undefined) return this.cell(substitute);
    if (cell.concretize !== undefined) return cell.concretize(this);
    const form = this.number(cell.form);
    if (cell.raw !== undefined && form === CellForm.unopenable) return exoticCell(this.builder(cell.raw));
    if (form === CellForm.unopenable) return libraryCell(sha256(Buffer.from('no such library')));
    const [dictionary] = cell.dictionaries.values();
    const root = dictionary === undefined ? this.builder(cell.content).toCell() : this.dictionary(dictionary);
    if (form !== CellForm.ordinary) return this.asLibrary(root);
    const hidesLibrary = dictionary?.changes.size === 0 && !this.holds(dictionary.base.ordinary);
    return hidesLibrary && root.refs.length === 2 ? this.withLibraryBranch(root) : root;
  }

  private asLibrary(cell: Cell): Cell {
    this.libraries.push(cell);
    return libraryCell(cell.hash());
  }

  private withLibraryBranch(fork: Cell): Cell {
    const label = new Builder().storeSlice(new Slice(fork).loadSlice(fork.bits));
    return label.storeRef(this.asLibrary(fork.refs[0])).storeRef(fork.refs[1]).toCell();
  }

  private dictionary(dictionary: Dictionary): Cell {
    this.dictionaries.add(dictionary);
    const { base } = dictionary;
    if (base.malformedAs !== undefined) return base.malformedAs;
    const map = this.padded(base);
    for (const entry of base.entries.filter((each) => this.holds(dictionary.holds(each)))) {
      map.set(integerKey(this.int(entry.key), base.keyBits), this.builder(dictionary.valueOf(entry)));
    }
    return map.root ?? Cell.EMPTY;
  }

  private padded(base: DictionaryBase): Hashmap {
    const map = new Hashmap(null, base.keyBits);
    const value = this.padding?.(base, this.model);
    if (value === undefined) return map;
    const leaf = new Concretizer(this.model, this.substitutes).builder(value);
    const touched = base.entries.filter(({ real }) => this.holds(real)).map(({ key }) => this.int(key));
    // The first three bits of an address are its tag.
    const levels = base.keyBits === STANDARD_ADDRESS_BITS ? base.keyBits - 3 : base.keyBits;
    for (const key of touched.slice(0, MAX_PADDED_KEYS)) {
      for (let level = 0n; level < levels; level++)
        if (!touched.includes(key ^ (1n << level))) map.set(integerKey(key ^ (1n << level), base.keyBits), leaf);
    }
    return map;
  }

  protected unread({ count, identity }: OpenRefs): readonly Cell[] {
    const length = Math.min(this.number(count), MAX_REFS);
    return length > 0 ? new Array(length).fill(grownCell(this.int(identity))) : [];
  }

  protected store(builder: Builder, piece: Piece): void {
    if (piece.kind === 'fixed') {
      builder.storeLowBits(this.int(piece.value), piece.width);
      return;
    }
    const length = Math.min(Math.max(this.number(piece.length), 0), MAX_BITS);
    if (piece.kind === 'address' && !this.holds(piece.isStandard) && !this.holds(piece.isNone)) {
      builder
        .storeNumber(1, 2)
        .storeNumber(length - 11, 9)
        .storeLowBits(this.int(piece.value), length - 11);
    } else if (piece.kind === 'open' && piece.unparsable.size > 0) {
      // Ones are no address, and they start the longest amount.
      builder.storeLowBits(-1n, length);
    } else if (length > 0) {
      builder.storeLowBits(this.int(piece.value), length);
    }
  }
}
