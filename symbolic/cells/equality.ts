import { Cell } from '../../cells/cell';
import type { Path } from '../path';
import {
  all,
  and,
  any,
  type Bool,
  bool,
  chooseBool,
  equal,
  FALSE,
  type Int,
  iff,
  int,
  is,
  not,
  or,
  TRUE,
} from '../terms';
import {
  type AnyCell,
  CellForm,
  type Content,
  contentOf,
  flattenRefs,
  isOpenRefs,
  type Ref,
  SymbolicCell,
} from './content';
import {
  type Fixed,
  fixed,
  flatten,
  type LoosePiece,
  type Piece,
  STANDARD_ADDRESS_BITS,
  splitFixed,
  totalLength,
  unsignedValue,
} from './pieces';

const MAX_CASES = 200;

/**
 * One comparison, as a term and without forks. Where the pieces cannot be lined up, that part is a free Boolean: it
 * allows both answers, so it can cost a proof but never fakes one.
 */
class Comparison {
  /** Whether it met bits or references that a later read may refine. */
  provisional = false;
  readonly cellPairs: [AnyCell, AnyCell, Bool][] = [];
  private cases = 0;

  constructor(private readonly path: Path) {}

  private free(): Bool {
    this.provisional = true;
    return this.path.freshBool('equal');
  }

  cells(a: AnyCell, b: AnyCell): Bool {
    if (a === b) return TRUE;
    if (a instanceof Cell && b instanceof Cell) return bool(a.equals(b));
    const known = this.cellPairs.find(([x, y]) => x === a && y === b);
    if (known) return known[2];
    const [formA, formB] = [a, b].map((cell) => (cell instanceof Cell ? int(CellForm.ordinary) : cell.form));
    const exotic = [a, b].some((cell) => cell instanceof Cell && cell.exotic);
    const result = exotic
      ? and(not(equal(formA, formB)), this.free())
      : and(equal(formA, formB), this.contents(contentOf(a), contentOf(b)));
    this.cellPairs.push([a, b, result]);
    return result;
  }

  contents(a: Content, b: Content): Bool {
    const counts = equal(a.refCount, b.refCount);
    const bits = counts === FALSE ? FALSE : this.bits(a, b);
    return bits === FALSE ? FALSE : and(counts, bits, this.refs(flattenRefs(a.refs), flattenRefs(b.refs)));
  }

  bits(a: Content, b: Content): Bool {
    const lengths = equal(a.length, b.length);
    if (this.path.facts.truth(lengths) === false) return FALSE;
    return and(lengths, this.pieces(flatten(a.pieces).reverse(), flatten(b.pieces).reverse()));
  }

  /** Given that the total lengths are equal. The lists have their next piece last, and are used up. */
  private pieces(a: Piece[], b: Piece[]): Bool {
    const conditions: Bool[] = [];
    const values = new Map<Int, bigint>();
    const next = (list: Piece[]): Piece | undefined => {
      for (let piece = list.pop(); piece !== undefined; piece = list.pop()) {
        if (piece.kind === 'fixed') return piece;
        const count = piece.kind === 'bytes' ? values.get(piece.count) : undefined;
        const length = count === undefined ? this.path.known(piece.length) : count * 8n;
        if (length === 0n) continue;
        if (length === undefined) return piece;
        this.provisional ||= piece.kind !== 'bytes';
        return fixed(Number(length), piece.value);
      }
      return undefined;
    };
    for (;;) {
      while (a.length > 0 && a.at(-1) === b.at(-1)) [a.length, b.length] = [a.length - 1, b.length - 1];
      const [x, y] = [next(a), next(b)];
      if (x === undefined || y === undefined) return all(conditions);
      if (x.kind !== 'fixed') return and(all(conditions), this.loose(x, a, y, b));
      if (y.kind !== 'fixed') return and(all(conditions), this.loose(y, b, x, a));
      const width = Math.min(x.width, y.width);
      const [left, right] = [this.front(x, width, a), this.front(y, width, b)];
      const same = left.signed && right.signed ? equal(left.signed, right.signed) : equal(left.value, right.value);
      if (same === FALSE) return FALSE;
      conditions.push(same);
      if (left.value.kind === 'constant') values.set(right.value, left.value.value);
      if (right.value.kind === 'constant') values.set(left.value, right.value.value);
    }
  }

  private front(piece: Fixed, width: number, list: Piece[]): Fixed {
    if (piece.width === width) return piece;
    const [head, rest] = splitFixed(piece, width);
    list.push(rest);
    return head;
  }

  /** Compares `x` and then `a` with `y` and then `b`. */
  private loose(x: LoosePiece, a: Piece[], y: Piece, b: Piece[]): Bool {
    this.provisional ||= x.kind !== 'bytes' || y.kind === 'open';
    if (++this.cases > MAX_CASES) return this.free();
    if (y.kind !== 'fixed') {
      const lengths = equal(x.length, y.length);
      const aligned = and(or(equal(x.value, y.value), is(x.length, 0)), this.pieces([...a], [...b]));
      // No address is the start of another, and two last pieces are as long as each other.
      if ((x.kind === 'address' && y.kind === 'address') || a.length + b.length === 0) return and(lengths, aligned);
      return lengths === TRUE ? aligned : chooseBool(lengths, aligned, this.free());
    }
    const others = [y, ...[...b].reverse()];
    if (a.length === 0 && others.every((piece) => piece.kind === 'fixed')) {
      return and(equal(x.length, totalLength(others)), equal(x.value, unsignedValue(others)));
    }
    if (x.kind === 'open' || x.kind === 'span') return this.free();
    const lengths =
      x.kind === 'address'
        ? [2, STANDARD_ADDRESS_BITS]
        : Array.from({ length: Number(x.count.hi) + 1 }, (_, i) => i * 8);
    const possible = lengths.filter((length) => this.path.facts.truth(is(x.length, length)) !== false);
    const cases = possible.map((length) =>
      and(is(x.length, length), this.pieces(length === 0 ? [...a] : [...a, fixed(length, x.value)], [...b, y])),
    );
    if (x.kind === 'address') cases.push(and(all(lengths.map((length) => not(is(x.length, length)))), this.free()));
    return any(cases);
  }

  /** Given that the counts are equal. */
  private refs(a: readonly Ref[], b: readonly Ref[]): Bool {
    if (a.length === 0 || b.length === 0) return TRUE;
    const [[x, ...restA], [y, ...restB]] = [a, b];
    if (x === y) return this.refs(restA, restB);
    if (isOpenRefs(x) && this.path.known(x.count) === 0n) return this.refs(restA, b);
    if (isOpenRefs(y) && this.path.known(y.count) === 0n) return this.refs(a, restB);
    if (isOpenRefs(x) || isOpenRefs(y)) {
      this.provisional = true;
      const both = isOpenRefs(x) && isOpenRefs(y) && restA.length + restB.length === 0;
      if (both) return or(is(x.count, 0), equal(x.identity, y.identity));
      return isOpenRefs(x)
        ? chooseBool(is(x.count, 0), this.refs(restA, b), this.free())
        : chooseBool(isOpenRefs(y) ? is(y.count, 0) : FALSE, this.refs(a, restB), this.free());
    }
    const ifPresent = (cell: AnyCell, yes: () => Bool, no: () => Bool): Bool => {
      const present = cell instanceof SymbolicCell ? cell.present : TRUE;
      const known = this.path.facts.truth(present);
      return known === undefined ? chooseBool(present, yes(), no()) : known ? yes() : no();
    };
    const bothPresent = (): Bool => and(this.cells(x, y), this.refs(restA, restB));
    return ifPresent(
      x,
      () => ifPresent(y, bothPresent, () => this.refs(a, restB)),
      () => this.refs(restA, b),
    );
  }
}

interface Provisional {
  result: Bool;
  readonly compare: (comparison: Comparison) => Bool;
  readonly changed: () => boolean;
}

/** How far `content` has been refined, as a count that grows with each refinement. */
function refinement(content: Content, seen: Set<SymbolicCell> = new Set()): number {
  let count = flatten(content.pieces).length;
  for (const ref of flattenRefs(content.refs)) {
    count++;
    if (ref instanceof SymbolicCell && !seen.has(ref)) count += refinement(ref.content, seen.add(ref));
  }
  return count;
}

/** Equality by content, however that content is cut into pieces. */
export class Equalities {
  /** Every pair of cells that was compared, for building witnesses in which they are equal. */
  readonly cellPairs: [AnyCell, AnyCell, Bool][] = [];
  private readonly provisional: Provisional[] = [];

  constructor(private readonly path: Path) {}

  cells(a: AnyCell, b: AnyCell): Bool {
    if (a === b) return TRUE;
    return this.track(contentOf(a), contentOf(b), (comparison) => comparison.cells(a, b));
  }

  contents(a: Content, b: Content): Bool {
    return a === b ? TRUE : this.track(a, b, (comparison) => comparison.contents(a, b));
  }

  /** Leaves the references out. */
  bits(a: Content, b: Content): Bool {
    return a === b ? TRUE : this.track(a, b, (comparison) => comparison.bits(a, b));
  }

  /** Ties each earlier answer to what has been read of its operands since. */
  refresh(): void {
    for (const entry of this.provisional) {
      if (!entry.changed()) continue;
      const result = this.run(entry.compare).result;
      this.path.tighten(iff(entry.result, result));
      entry.result = result;
    }
  }

  private run(compare: (comparison: Comparison) => Bool): { result: Bool; provisional: boolean } {
    const comparison = new Comparison(this.path);
    const result = compare(comparison);
    this.cellPairs.push(...comparison.cellPairs);
    return { result, provisional: comparison.provisional };
  }

  private track(a: Content, b: Content, compare: (comparison: Comparison) => Bool): Bool {
    const { result, provisional } = this.run(compare);
    if (provisional && result.kind !== 'truth') {
      let last = refinement(a) + refinement(b);
      const changed = (): boolean => {
        const before = last;
        last = refinement(a) + refinement(b);
        return last !== before;
      };
      this.provisional.push({ result, compare, changed });
    }
    return result;
  }
}
