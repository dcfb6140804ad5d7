import { MAX_BITS } from '../../cells/cell';
import type { Path } from '../path';
import { add, atMost, divide, equal, type Int, int, modulo, multiply, offset, subtract, ZERO } from '../terms';
import {
  type AddressPiece,
  constantBits,
  type Fixed,
  fixed,
  freshFixed,
  type LoosePiece,
  lengthOf,
  type Open,
  openBits,
  type Piece,
  type Span,
  span,
  splitFixed,
  standardAddress,
  unsignedRange,
  weightOf,
} from './pieces';

/** A read that cuts a piece of unknown length takes each length on a path of its own, up to this many. */
const MAX_LENGTHS = 40;
/** Where the bits can be had as a number, it does so only up to this many. */
const MAX_FORKED_LENGTHS = 16;

/** Takes pieces from one end of a list, splitting and refining them as needed. The caller checks the length first. */
export class BitReader {
  /** The next piece is last. */
  protected readonly waiting: Piece[];

  constructor(
    protected readonly path: Path,
    pieces: readonly Piece[],
    public length: Int,
    private readonly backwards = false,
  ) {
    this.waiting = backwards ? [...pieces] : [...pieces].reverse();
  }

  /** What is left, first bit first. */
  get pieces(): Piece[] {
    return this.backwards ? [...this.waiting] : [...this.waiting].reverse();
  }

  /** The next piece that is not refined, or else the one that `whole` asks for. */
  protected head(whole?: (piece: LoosePiece) => boolean): Piece | undefined {
    for (;;) {
      const piece = this.waiting.at(-1);
      if (piece === undefined || (piece.kind === 'fixed' ? piece.width > 0 : whole?.(piece))) return piece;
      if (piece.kind === 'open' && piece.parts === null) this.prepare(piece);
      if (piece.kind !== 'fixed' && piece.parts === null && this.path.known(piece.length) !== 0n) return piece;
      this.waiting.pop();
      if (piece.kind !== 'fixed' && piece.parts !== null) {
        this.waiting.push(...(this.backwards ? piece.parts : [...piece.parts].reverse()));
      }
    }
  }

  private prepare(piece: Open): void {
    const { beforeReading } = piece;
    piece.beforeReading = undefined;
    beforeReading?.();
  }

  /** Takes the next piece whole. */
  protected takeHead(): Piece {
    const piece = this.waiting.pop() as Piece;
    this.length = subtract(this.length, lengthOf(piece));
    return piece;
  }

  /** The next `width` bits, first bit first. */
  take(width: number): Fixed[] {
    const taken: Fixed[] = [];
    for (let needed = width; needed > 0; ) {
      const piece = this.head();
      if (piece === undefined) this.path.impossible('a read went past the last bit');
      if (piece.kind === 'span') {
        this.length = offset(this.length, needed - width);
        taken.push(fixed(needed, this.takeNumber(int(needed))));
        return this.backwards ? taken.reverse() : taken;
      }
      if (piece.kind !== 'fixed') {
        this.refine(piece, needed);
        continue;
      }
      this.waiting.pop();
      if (piece.width <= needed) taken.push(piece);
      else if (this.backwards) {
        const [kept, cut] = splitFixed(piece, piece.width - needed);
        this.waiting.push(kept);
        taken.push(cut);
      } else {
        const [cut, kept] = splitFixed(piece, needed);
        this.waiting.push(kept);
        taken.push(cut);
      }
      needed -= piece.width;
    }
    this.length = offset(this.length, -width);
    return this.backwards ? taken.reverse() : taken;
  }

  /** The next `count` bits, first bit first, with as few forks as the pieces allow. */
  takeUnknown(count: Int): Piece[] {
    const { path } = this;
    const known = path.known(count);
    if (known !== undefined) return this.take(Number(known));
    const leftOver = path.known(subtract(this.length, count));
    if (leftOver !== undefined) {
      const other = new BitReader(path, this.pieces, this.length, !this.backwards);
      const kept = other.take(Number(leftOver));
      this.waiting.splice(0, Infinity, ...(this.backwards ? kept : kept.reverse()));
      this.length = int(leftOver);
      return other.pieces;
    }
    const piece = this.head();
    if (piece === undefined) return [];
    if (path.facts.truth(equal(count, lengthOf(piece)))) return [this.takeHead()];
    if (path.decide(atMost(lengthOf(piece), count))) {
      const first = this.takeHead();
      const others = this.takeUnknown(subtract(count, lengthOf(first)));
      return this.backwards ? [...others, first] : [first, ...others];
    }
    if (piece.kind === 'span' || (piece.kind === 'fixed' && this.hasManyValues(count))) return [this.cutHead(count)];
    if (piece.kind !== 'open') return this.take(Number(path.enumerate(count, MAX_LENGTHS, 'the length of a read')));
    this.splitOpen(piece, [openBits(path, piece.name, count)], count);
    this.waiting.pop();
    this.waiting.push(...(this.backwards ? (piece.parts ?? []) : [...(piece.parts ?? [])].reverse()));
    return [this.takeHead()];
  }

  private hasManyValues(length: Int): boolean {
    const { lo, hi } = this.path.facts.range(length);
    return Number(hi) - Math.max(0, Number(lo)) > MAX_FORKED_LENGTHS;
  }

  /** Takes `count` bits of the next piece, which has that many, and whose value is exact. */
  private cutHead(count: Int): Fixed | Span {
    const piece = this.takeHead();
    const left = subtract(lengthOf(piece), count);
    const weight = weightOf(this.backwards ? count : left);
    const [high, low] = [divide(piece.value, weight), modulo(piece.value, weight)];
    this.waiting.push(span(left, this.backwards ? high : low));
    this.length = add(this.length, left);
    return span(count, this.backwards ? low : high);
  }

  /** The next `count` bits as one number, wherever in the pieces they end. */
  private takeNumber(count: Int): Int {
    const { path } = this;
    const piece = path.known(count) === 0n ? undefined : this.head();
    if (piece === undefined) return ZERO;
    const fits = path.decide(atMost(lengthOf(piece), count));
    if (piece.kind === 'address') expandAddress(path, piece);
    else if (piece.kind === 'open' && fits) freeze(path, piece);
    else if (piece.kind === 'open') this.splitOpen(piece, [span(count, anyBits(path, piece.name, count))], count);
    else if (!fits) return this.cutHead(count).value;
    else {
      const { value } = this.takeHead();
      const left = subtract(count, lengthOf(piece));
      const others = this.takeNumber(left);
      return this.backwards
        ? add(multiply(others, weightOf(lengthOf(piece))), value)
        : add(multiply(value, weightOf(left)), others);
    }
    return this.takeNumber(count);
  }

  /** Makes `near`, of `length` bits, the end of `piece` that is being read. */
  protected splitOpen(piece: Open, near: readonly Piece[], length: Int): void {
    const rest = openBits(this.path, piece.name, subtract(piece.length, length));
    piece.parts = this.backwards ? [rest, ...near] : [...near, rest];
  }

  /** Whether the next piece is all that is left, so that its length is the reader's. */
  protected get headIsLast(): boolean {
    return this.waiting.length === 1;
  }

  private refine(piece: Exclude<LoosePiece, Span>, needed: number): void {
    const { path } = this;
    if (piece.kind === 'address') {
      expandAddress(path, piece);
    } else if (piece.kind === 'bytes') {
      piece.parts = [
        fixed(Number(path.enumerate(piece.count, MAX_LENGTHS, 'the length of an amount')) * 8, piece.value),
      ];
    } else if (this.headIsLast || path.decide(atMost(int(needed), piece.length))) {
      this.splitOpen(piece, [freshFixed(path, piece.name, needed)], int(needed));
    } else if (this.hasManyValues(piece.length)) {
      freeze(path, piece);
    } else {
      const length = Number(path.enumerate(piece.length, MAX_LENGTHS, 'the length of a part of a cell'));
      piece.parts = [freshFixed(path, piece.name, length)];
    }
  }
}

function anyBits(path: Path, name: string, length: Int): Int {
  return modulo(
    path.fresh(name, unsignedRange(Math.min(Number(path.facts.range(length).hi), MAX_BITS))),
    weightOf(length),
  );
}

/** Gives unread bits a value, whatever their length. */
function freeze(path: Path, piece: Open): void {
  piece.parts = [span(piece.length, anyBits(path, piece.name, piece.length))];
}

/** Decides the form of an address, and spells out its bits. */
function expandAddress(path: Path, piece: AddressPiece): void {
  if (piece.parts !== null) return;
  if (path.decide(piece.isStandard)) {
    piece.parts = standardAddress(piece.workchain, piece.hash);
  } else if (path.decide(piece.isNone)) {
    piece.parts = [constantBits(2, 0)];
  } else {
    const size = add(piece.length, int(-11));
    piece.parts = [constantBits(2, 1), fixed(9, size), ...(size === ZERO ? [] : [openBits(path, piece.name, size)])];
  }
}
