// A path whose unknowns are tied to one concrete input behind the engine's back. The engine's facts never learn of the
// ties, so it works on terms as it always does, but the solver lets it take only the sides that the input allows.
import { Builder } from '../../cells/builder';
import { Cell, CellType } from '../../cells/cell';
import { Hashmap } from '../../cells/dictionary';
import { CellError } from '../../cells/errors';
import { type Hash, hashToInt } from '../../cells/sha256';
import { Slice } from '../../cells/slice';
import { addressBits } from '../../vm/address';
import { Continuation } from '../../vm/continuations';
import { Symbolic, type Value } from '../../vm/values';
import {
  type AnyCell,
  CellForm,
  Content,
  isOpenRefs,
  type OpenRefs,
  presenceOf,
  type Ref,
  SymbolicCell,
} from '../cells/content';
import type { Dictionary, Entry } from '../cells/dictionary';
import type { Piece } from '../cells/pieces';
import { Infeasible, ToolLimit } from '../limits';
import { Path } from '../path';
import type { Answer, Effort } from '../solver/solver';
import { type Bool, type Int, is, type Model, not, type Variable, variablesOf } from '../terms';
import { SymbolicBuilder, SymbolicInt, SymbolicSlice } from '../values';
import { Concretizer } from '../witness/concretizer';
import { World } from '../world';

const MAX_ENTRIES = 300;

/** The input has no model on this path. */
export class Contradiction extends Infeasible {
  constructor(readonly what: string) {
    super();
  }
}

class Untied {}

/** Gives what the input really holds, also where the path has not read it. */
class TrueValues extends Concretizer {
  constructor(private readonly path: TetheredPath) {
    super(path.model);
  }

  override cell(cell: AnyCell): Cell {
    const known = cell instanceof Cell ? cell : this.path.cells.get(cell);
    if (known === undefined && (cell as SymbolicCell).dictionaries.size > 0) throw new Untied();
    return known ?? super.cell(cell);
  }

  protected override store(builder: Builder, piece: Piece): void {
    const bits = this.path.bits.get(piece);
    if (bits === undefined) super.store(builder, piece);
    else builder.storeSlice(bits);
  }

  protected override unread(open: OpenRefs): readonly Cell[] {
    return this.path.refs.get(open) ?? super.unread(open);
  }
}

function entriesOf(
  root: Cell | null,
  keyBits: number,
  open: (cell: Cell) => Cell | undefined,
): Map<bigint, Slice> | undefined {
  const loadCell = (cell: Cell): Slice => {
    const opened = open(cell);
    if (opened === undefined) throw new CellError('underflow');
    return new Slice(opened);
  };
  const entries = new Map<bigint, Slice>();
  try {
    for (const { key, value } of new Hashmap(root, keyBits, {
      loadCell,
      createCell: (builder) => builder.toCell(),
    }).entries()) {
      if (entries.set(key.clone().loadUint(keyBits), value).size > MAX_ENTRIES) return undefined;
    }
  } catch (error) {
    if (error instanceof CellError) return undefined;
    throw error;
  }
  return entries;
}

export class TetheredPath extends Path {
  readonly world = new World(this);
  readonly cells = new Map<SymbolicCell, Cell>();
  readonly bits = new Map<Piece, Slice>();
  readonly refs = new Map<OpenRefs, readonly Cell[]>();
  findLibrary: (hash: Hash) => Cell | undefined = () => undefined;
  private readonly ties: Bool[] = [];
  private readonly tied = new Set<Variable>();
  /** The variables that the ties leave one value. */
  private readonly settled = new Set<Variable>();
  /** Each ties what has been refined since it last ran, and gives true once it has no more to do. */
  private readonly watchers = new Set<() => boolean>();
  private readonly observed = new Set<unknown>();
  private busy = false;

  override solve(conditions: readonly Bool[], _: Effort, near: Model = this.model): Answer {
    const refuted = (condition: Bool) =>
      variablesOf(condition).every((each) => this.settled.has(each)) && !this.model.holds(condition);
    return conditions.some(refuted) ? 'unsatisfiable' : super.solve([...this.ties, ...conditions], 'proof', near);
  }

  /** The ties can contradict a definition on a path that the input does not take. */
  override impossible(what: string): never {
    throw new Contradiction(what);
  }

  override decide(condition: Bool): boolean {
    this.catchUp();
    return super.decide(condition);
  }

  override expect(condition: Bool): boolean {
    this.catchUp();
    return super.expect(condition);
  }

  override enumerate(term: Int, limit: number, what: string): bigint {
    this.catchUp();
    return super.enumerate(term, limit, what);
  }

  override pin(term: Int, reason: string): bigint {
    this.catchUp();
    return super.pin(term, reason);
  }

  /** Ties all that the engine has spelt out since the last call. */
  catchUp(): void {
    if (this.busy) return;
    this.busy = true;
    for (const watcher of this.watchers) if (watcher()) this.watchers.delete(watcher);
    for (const observation of this.world.observations) {
      if (this.observed.has(observation)) continue;
      const values = new TrueValues(this);
      try {
        const value = observation.compute(values);
        if (![...values.used].every((each) => this.tied.has(each))) continue;
        this.observed.add(observation);
        this.tie(observation.result, value, 'an observation');
      } catch (error) {
        if (!(error instanceof Untied || error instanceof CellError)) throw error;
      }
    }
    this.busy = false;
  }

  require(condition: Bool, what: string): void {
    if (!this.model.holds(condition) || !this.constraints.every((constraint) => this.model.holds(constraint))) {
      const answer = this.solve([...this.constraints, condition], 'proof');
      if (answer === 'unsatisfiable') throw new Contradiction(what);
      if (answer === 'unknown') throw new ToolLimit('solver', 'no answer');
      this.model = answer;
    }
    if (this.facts.truth(condition) === false) throw new Contradiction(`${what}, by the facts`);
    if (condition.kind !== 'truth') this.ties.push(condition);
    for (const each of variablesOf(condition)) this.tied.add(each);
  }

  tie(term: Int, value: bigint | number, what: string): void {
    const exact = BigInt(value);
    if (term.kind === 'variable' && !this.tied.has(term)) {
      const guess = this.model.with([[term.name, exact]]);
      if (this.constraints.every((constraint) => guess.holds(constraint))) this.model = guess;
    }
    this.require(is(term, exact), `${what} is not ${value}`);
    if (term.kind === 'variable') this.settled.add(term);
  }

  tieValue(symbolic: Value, real: Value, what: string): void {
    const contents = (value: Value) =>
      value instanceof Symbolic ? (value as SymbolicSlice).content : Content.of(value as Slice);
    if (typeof real === 'bigint' && symbolic instanceof SymbolicInt) this.tie(symbolic.term, real, what);
    else if (real instanceof Slice && (symbolic instanceof SymbolicSlice || symbolic instanceof Slice))
      this.tieContent(contents(symbolic), real, what);
    else if (real instanceof Builder && (symbolic instanceof SymbolicBuilder || symbolic instanceof Builder))
      this.tieContent(contents(symbolic), real.toSlice(), what);
    else if ((real === null || real instanceof Cell) && (symbolic instanceof SymbolicCell || symbolic instanceof Cell))
      this.tieCell(symbolic, real, what);
    else if (Array.isArray(real) && Array.isArray(symbolic) && real.length === symbolic.length) {
      for (const [i, item] of real.entries()) this.tieValue(symbolic[i], item, `${what}[${i}]`);
    } else if (symbolic !== real && !(symbolic instanceof Continuation && real instanceof Continuation)) {
      throw new Contradiction(`${what} differs`);
    }
  }

  tieContent(content: Content, real: Slice, what: string): void {
    this.tie(content.length, real.bits, `the length of ${what}`);
    this.tie(content.refCount, real.refs, `the count of references of ${what}`);
    this.tiePieces(content.pieces, real.peekSlice(real.bits), what);
    this.tieRefs(content.refs, real.cell.refs.slice(real.refFrom, real.refTo), what);
  }

  private opened(cell: Cell): Cell | undefined {
    const root = cell.type === CellType.library ? this.findLibrary(cell.libraryHash()) : cell;
    return root?.exotic ? undefined : root;
  }

  private tieCell(cell: AnyCell, real: Cell | null, what: string): void {
    this.require(real === null ? not(presenceOf(cell)) : presenceOf(cell), `${what} differs in being null`);
    if (real === null) return;
    const known = cell instanceof Cell ? cell : this.cells.get(cell);
    if (known !== undefined && !known.equals(real)) throw new Contradiction(`${what} is another cell`);
    if (known !== undefined || cell instanceof Cell) return;
    this.cells.set(cell, real);
    const root = this.opened(real);
    this.tie(
      cell.form,
      root === real ? CellForm.ordinary : root ? CellForm.library : CellForm.unopenable,
      `the form of ${what}`,
    );
    this.tieContent(cell.content, new Slice(root ?? real), what);
    this.when(
      () => cell.raw,
      (raw) => this.tieContent(raw, new Slice(real), what),
    );
    const views = new Set<Dictionary>();
    this.watchers.add(() => {
      for (const view of cell.dictionaries.values())
        if (!views.has(view) && views.add(view)) this.tieDictionary(view, real, what);
      return false;
    });
  }

  private when<T>(found: () => T | null | undefined, then: (value: T) => void): void {
    this.watchers.add(() => {
      const value = found();
      if (value) then(value);
      return Boolean(value);
    });
  }

  private tiePieces(pieces: readonly Piece[], real: Slice, what: string): void {
    const rest = real.clone();
    for (const piece of pieces) {
      const length =
        piece.kind === 'fixed'
          ? piece.width
          : piece.kind === 'address'
            ? addressBits(rest, true)
            : this.model.number(piece.length);
      if (length < 0 || length > rest.bits) throw new Contradiction(`the pieces of ${what} do not line up`);
      const bits = rest.loadSlice(length);
      if (piece.kind !== 'fixed') this.tie(piece.length, length, `the length of a piece of ${what}`);
      if (piece.kind === 'address' && length === 267 && bits.peekNumber(1) === 1) {
        this.tie(piece.workchain, bits.peekNumber(8, 3), what);
        this.tie(piece.hash, bits.clone().skip(11).loadUint(256), what);
      }
      this.tie(piece.value, bits.clone().loadUint(length), `a piece of ${what}`);
      if (piece.kind === 'fixed' && piece.signed)
        this.tie(piece.signed, bits.clone().loadInt(length), `a signed piece of ${what}`);
      if (piece.kind === 'fixed' || this.bits.has(piece)) continue;
      this.bits.set(piece, bits);
      this.when(
        () => piece.parts,
        (parts) => this.tiePieces(parts, bits, what),
      );
    }
    if (rest.bits > 0) throw new Contradiction(`the pieces of ${what} end early`);
  }

  private tieRefs(refs: readonly Ref[], real: readonly Cell[], what: string): void {
    const rest = [...real];
    for (const ref of refs) {
      if (isOpenRefs(ref)) {
        const own = rest.splice(0, this.model.number(ref.count));
        this.tie(ref.count, own.length, `a count of references of ${what}`);
        this.tie(
          ref.identity,
          own.reduce((sum, cell) => (sum << 256n) | hashToInt(cell.hash()), 0n),
          what,
        );
        if (!this.refs.has(ref))
          this.when(
            () => ref.parts,
            (parts) => this.tieRefs(parts, own, what),
          );
        this.refs.set(ref, own);
      } else {
        const present = this.model.holds(presenceOf(ref));
        this.tieCell(ref, (present && rest.shift()) || null, `a reference of ${what}`);
      }
    }
    if (rest.length > 0) throw new Contradiction(`the references of ${what} end early`);
  }

  /** One that is malformed stays free. */
  private tieDictionary(view: Dictionary, root: Cell, what: string): void {
    const real = entriesOf(root, view.base.keyBits, (cell) => this.opened(cell));
    if (real === undefined) return;
    this.tie(view.size, real.size, `the size of ${what}`);
    const done = new Set<Entry>();
    this.watchers.add(() => {
      for (const entry of view.base.entries) {
        if (done.has(entry) || (done.add(entry) && !super.decide(entry.real))) continue;
        const key = [...real.keys()].find((each) => super.decide(is(entry.key, each)));
        this.require(key === undefined ? not(view.holds(entry)) : view.holds(entry), `${what} differs in a key`);
        if (key !== undefined) this.tieContent(view.valueOf(entry), real.get(key)!, `a value of ${what}`);
      }
      return false;
    });
  }
}
