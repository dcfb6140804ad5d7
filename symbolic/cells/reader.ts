import { Cell } from '../../cells/cell';
import { Infeasible } from '../limits';
import type { Path } from '../path';
import {
  and,
  atMost,
  type Bool,
  bitOf,
  choose,
  equal,
  type Int,
  int,
  is,
  nonZero,
  ONE,
  offset,
  same,
  scale,
  subtract,
  TRUE,
  ZERO,
} from '../terms';
import { BitReader } from './bit-reader';
import { type AnyCell, Content, isOpenRefs, type OpenRefs, openRefs, type Ref, SymbolicCell } from './content';
import { depthBelow } from './depth';
import {
  constantBits,
  freshAddress,
  freshVarUint,
  type Open,
  type Piece,
  STANDARD_ADDRESS_BITS,
  signedValue,
  totalLength,
  unsignedValue,
} from './pieces';

const isAddress = (piece: Piece): boolean => piece.kind === 'address';

/**
 * A cursor over symbolic content. Reads that can fail give undefined where they do, having decided so on the path;
 * the reader is then spent. The others need a `has` first.
 */
export class Reader extends BitReader {
  refCount: Int;
  /** The next reference is last. */
  private readonly waitingRefs: Ref[];

  /** With `exitCode`, the instruction throws that wherever a read fails. */
  constructor(
    path: Path,
    content: Content,
    private readonly exitCode?: number,
  ) {
    super(path, content.pieces, content.length);
    this.waitingRefs = [...content.refs].reverse();
    this.refCount = content.refCount;
  }

  rest(): Content {
    return new Content(this.pieces, [...this.waitingRefs].reverse(), this.length, this.refCount);
  }

  /** Takes all that is left. */
  takeRest(): Content {
    const rest = this.rest();
    this.waiting.length = 0;
    this.waitingRefs.length = 0;
    this.length = ZERO;
    this.refCount = ZERO;
    return rest;
  }

  get isEmpty(): Bool {
    return and(atMost(this.length, ZERO), atMost(this.refCount, ZERO));
  }

  has(bits: Int | number, refs = 0): boolean {
    const enoughBits = bits === 0 ? TRUE : atMost(typeof bits === 'number' ? int(bits) : bits, this.length);
    return this.path.expect(and(enoughBits, refs === 0 ? TRUE : atMost(int(refs), this.refCount)), this.exitCode);
  }

  uint(width: number): Int {
    return unsignedValue(this.take(width));
  }

  int(width: number): Int {
    return signedValue(this.take(width));
  }

  /** Leaves the reader where it is. An address shows its tag without a decision on its form. */
  peekUint(width: number): Int {
    const head = width > 0 && width <= 2 ? this.head(isAddress) : undefined;
    if (head?.kind !== 'address') return new Reader(this.path, this.rest()).uint(width);
    return width === 1 ? bitOf(head.isStandard) : choose(head.isStandard, int(2), choose(head.isNone, ZERO, ONE));
  }

  /** A length of `lengthBits` bits, then that many bytes. */
  varUint(lengthBits: number): Int | undefined {
    const head = this.head();
    if (head?.kind === 'open' && this.headIsLast) {
      const pieces = freshVarUint(this.path, head.name, lengthBits);
      if (!this.parseOpen(head, `amount${lengthBits}`, pieces, TRUE, (own) => own.readVarUint(lengthBits)))
        return undefined;
    }
    return this.readVarUint(lengthBits);
  }

  private readVarUint(lengthBits: number): Int | undefined {
    if (!this.hasPiece(lengthBits) && !this.has(lengthBits)) return undefined;
    const count = this.uint(lengthBits);
    const head = this.head((piece) => piece.kind === 'bytes');
    if (head?.kind === 'bytes' && same(head.count, count)) return this.takeHead().value;
    if (!this.has(scale(count, 8n))) return undefined;
    return this.uint(Number(this.path.enumerate(count, 2 ** lengthBits + 1, 'the length of an amount')) * 8);
  }

  /** Whether the next pieces show at a glance that `width` more bits are there, which spares the solver. */
  private hasPiece(width: number): boolean {
    let found = 0;
    for (let i = this.waiting.length - 1; i >= 0 && found < width; i--) {
      const piece = this.waiting[i];
      if (piece.kind === 'fixed') found += piece.width;
    }
    return found >= width;
  }

  /** A message address without anycast: none, external or standard. */
  address(): Content | undefined {
    const head = this.addressHead();
    if (head === null) return undefined;
    return head?.kind === 'address' ? new Content([this.takeHead()]) : this.spellAddress();
  }

  /** Makes unread bits start with an address of some form, or decides that they do not. */
  private addressHead(): Piece | undefined | null {
    const next = this.waiting.at(-1);
    if (next?.kind === 'open' && this.headIsLast && next.unparsable.has('address')) return null;
    const head = this.head(isAddress);
    if (head?.kind !== 'open' || !this.headIsLast) return head;
    const piece = freshAddress(this.path, head.name, true);
    const valid = this.path.freshBool(`${piece.name}.valid`, true);
    return this.parseOpen(head, 'address', [piece], valid, (own) => own.spellAddress()) ? this.head(isAddress) : null;
  }

  /** A standard address without anycast. */
  standardAddress(): Content | undefined {
    const { path } = this;
    const head = this.addressHead();
    if (head === null || (head?.kind === 'address' && !path.expect(head.isStandard, this.exitCode))) return undefined;
    if (head?.kind !== 'address' && !this.hasPiece(STANDARD_ADDRESS_BITS) && !this.has(STANDARD_ADDRESS_BITS))
      return undefined;
    if (!path.expect(is(this.uint(3), 0b100), this.exitCode)) return undefined;
    return new Content([constantBits(3, 0b100), ...this.take(8), ...this.take(256)]);
  }

  /** Moves past `addr_none` where that comes next, and otherwise stays. */
  skipNoAddress(): boolean {
    const head = this.addressHead();
    if (head === null || (head?.kind !== 'address' && !this.hasPiece(2) && !this.has(2))) return false;
    if (!this.path.decide(is(this.peekUint(2), 0))) return false;
    this.take(2);
    return true;
  }

  private spellAddress(): Content | undefined {
    const { path } = this;
    if (!this.hasPiece(2) && !this.has(2)) return undefined;
    const tag = this.peekUint(2);
    if (path.expect(is(tag, 0b10))) return this.standardAddress();
    if (path.decide(is(tag, 0b00))) return new Content(this.take(2));
    if (!path.decide(is(tag, 0b01)) || !this.has(11)) return undefined;
    const prefix = this.take(2);
    const size = this.take(9);
    if (!this.has(unsignedValue(size))) return undefined;
    return new Content([...prefix, ...size, ...this.takeUnknown(unsignedValue(size))]);
  }

  /**
   * Decides in one step whether unread bits start with `pieces`, in place of one fork for each way to fail. If a
   * path goes on to read the bits after a failure, `spell` works out then in which way it failed.
   */
  private parseOpen(open: Open, what: string, pieces: Piece[], valid: Bool, spell: (own: Reader) => unknown): boolean {
    const length = totalLength(pieces);
    if (this.path.expect(and(valid, atMost(length, open.length)), this.exitCode)) {
      this.splitOpen(open, pieces, length);
      return true;
    }
    open.unparsable.add(what);
    open.beforeReading = () => {
      open.unparsable.clear();
      // The bits were left free, and these are the ones that would have parsed.
      if (spell(new Reader(this.path, new Content([open]))) !== undefined) throw new Infeasible();
    };
    return false;
  }

  /** The next item of the list of references that may be a reference at all. */
  private headRef(): Ref | undefined {
    for (;;) {
      const ref = this.waitingRefs.at(-1);
      if (ref === undefined || ref instanceof Cell) return ref;
      if (!isOpenRefs(ref)) {
        if (this.path.facts.truth(ref.present) !== false) return ref;
        this.waitingRefs.pop();
        continue;
      }
      const { beforeReading } = ref;
      ref.beforeReading = undefined;
      beforeReading?.();
      if (ref.parts === null) return ref;
      this.waitingRefs.pop();
      this.waitingRefs.push(...[...ref.parts].reverse());
    }
  }

  private splitOpenRefs(open: OpenRefs, present: Bool): SymbolicCell {
    const cell = SymbolicCell.unknown(this.path, `${open.name}.ref`, present, depthBelow(open.depth));
    open.parts = [cell, openRefs(this.path, open.name, subtract(open.count, bitOf(present)), open.depth)];
    this.waitingRefs.splice(-1, 1, open.parts[1]);
    return cell;
  }

  ref(): AnyCell {
    const { path } = this;
    this.refCount = offset(this.refCount, -1);
    for (;;) {
      const ref = this.headRef();
      if (ref === undefined) return path.impossible('a read went past the last reference');
      const last = this.waitingRefs.length === 1;
      if (isOpenRefs(ref) && (last || path.decide(atMost(ONE, ref.count)))) return this.splitOpenRefs(ref, TRUE);
      this.waitingRefs.pop();
      if (ref instanceof Cell || (!isOpenRefs(ref) && path.decide(ref.present))) return ref;
    }
  }

  /** A bit, and a reference where it is set. Where it can, it leaves that undecided. */
  maybeRef(): AnyCell | null | undefined {
    const { path } = this;
    if (!this.hasPiece(1) && !this.has(1)) return undefined;
    const bit = this.uint(1);
    const present = nonZero(bit);
    if (path.facts.truth(present) === undefined) {
      const ref = this.headRef();
      if (ref instanceof SymbolicCell && path.facts.truth(equal(bitOf(ref.present), bit))) {
        this.waitingRefs.pop();
        this.refCount = subtract(this.refCount, bit);
        return ref;
      }
      if (ref !== undefined && isOpenRefs(ref) && this.waitingRefs.length === 1) {
        if (!path.expect(atMost(bit, this.refCount), this.exitCode)) return undefined;
        this.refCount = subtract(this.refCount, bit);
        return this.splitOpenRefs(ref, present);
      }
    }
    if (!path.decide(present)) return null;
    return this.has(0, 1) ? this.ref() : undefined;
  }

  /** The next `bits` bits and `refs` references. */
  content(bits: Int, refs = 0): Content {
    const pieces = this.takeUnknown(bits);
    return new Content(
      pieces,
      Array.from({ length: refs }, () => this.ref()),
      bits,
      int(refs),
    );
  }

  /** Takes `bits` bits and `refs` references from the far end. Gives those, and what comes before them. */
  splitLast(bits: Int, refs = 0): { first: Content; last: Content } {
    const backwards = new BitReader(this.path, this.pieces, this.length, true);
    const pieces = backwards.takeUnknown(bits);
    const length = subtract(this.length, bits);
    if (refs === 0) {
      return {
        first: new Content(backwards.pieces, this.rest().refs, length, this.refCount),
        last: new Content(pieces),
      };
    }
    const count = Number(this.path.enumerate(this.refCount, 6, 'the number of references'));
    const cells = Array.from({ length: count }, () => this.ref());
    return {
      first: new Content(backwards.pieces, cells.slice(0, count - refs), length, int(count - refs)),
      last: new Content(pieces, cells.slice(count - refs), bits, int(refs)),
    };
  }
}
