import { bitsToHex, commonPrefix, copyBits, plainBytes, readBig, readNumber } from './bits';
import type { Cell } from './cell';
import { CellError } from './errors';
import type { Hash } from './sha256';

const hashBytes = new Uint8Array(32);
const hashBuffer = Buffer.from(hashBytes.buffer);

const underflow = (): CellError => new CellError('underflow');

/**
 * A window on a cell: bits `from` to `to` and references `refFrom` to `refTo`. The `load` and `skip` methods move
 * it, so `clone` one that others hold, such as any on the machine's stack. Reading past the end is a `CellError`.
 */
export class Slice {
  constructor(
    readonly cell: Cell,
    public from: number = 0,
    public to: number = cell.bits,
    public refFrom: number = 0,
    public refTo: number = cell.refs.length,
  ) {}

  get bits(): number {
    return this.to - this.from;
  }

  get refs(): number {
    return this.refTo - this.refFrom;
  }

  get isEmpty(): boolean {
    return this.from === this.to && this.refFrom === this.refTo;
  }

  /** The position of the first bit in `cell.bytes`. */
  get at(): number {
    return this.cell.offset * 8 + this.from;
  }

  clone(): Slice {
    return new Slice(this.cell, this.from, this.to, this.refFrom, this.refTo);
  }

  has(bits: number, refs = 0): boolean {
    return bits <= this.to - this.from && refs <= this.refTo - this.refFrom;
  }

  skip(bits: number, refs = 0): this {
    if (bits > this.to - this.from || refs > this.refTo - this.refFrom) throw underflow();
    this.from += bits;
    this.refFrom += refs;
    return this;
  }

  /** Moves past `width` bits, and gives their position in `cell.bytes`. */
  private take(width: number): number {
    const { from } = this;
    if (width > this.to - from) throw underflow();
    this.from = from + width;
    return this.cell.offset * 8 + from;
  }

  /** Up to 52 unsigned bits, starting `skip` bits in. */
  peekNumber(width: number, skip = 0): number {
    const { cell, from } = this;
    if (skip + width > this.to - from) throw underflow();
    return readNumber(cell.bytes, cell.offset * 8 + from + skip, width);
  }

  /** Up to 52 unsigned bits. */
  loadNumber(width: number): number {
    return readNumber(this.cell.bytes, this.take(width), width);
  }

  /** Up to 32 signed bits. */
  loadSignedNumber(width: number): number {
    return (this.loadNumber(width) << (32 - width)) >> (32 - width);
  }

  loadBit(): boolean {
    const at = this.take(1);
    return (this.cell.bytes[at >>> 3] & (0x80 >>> (at & 7))) !== 0;
  }

  loadUint(width: number): bigint {
    return readBig(this.cell.bytes, this.take(width), width);
  }

  loadInt(width: number): bigint {
    return BigInt.asIntN(width, this.loadUint(width));
  }

  /** A byte count of `lengthBits` bits, then that many bytes. */
  loadVarUint(lengthBits: number): bigint {
    return this.loadUint(this.loadNumber(lengthBits) * 8);
  }

  loadCoins(): bigint {
    return this.loadVarUint(4);
  }

  loadBytes(length: number): Buffer {
    const at = this.take(length * 8);
    const bytes = Buffer.allocUnsafe(length);
    copyBits(plainBytes(bytes), 0, this.cell.bytes, at, length * 8);
    return bytes;
  }

  loadHash(): Hash {
    copyBits(hashBytes, 0, this.cell.bytes, this.take(256), 256);
    return hashBuffer.toString('latin1');
  }

  peekRef(index = 0): Cell {
    if (index >= this.refTo - this.refFrom) throw underflow();
    return this.cell.refs[this.refFrom + index];
  }

  loadRef(): Cell {
    if (this.refFrom >= this.refTo) throw underflow();
    return this.cell.refs[this.refFrom++];
  }

  loadMaybeRef(): Cell | null {
    return this.loadBit() ? this.loadRef() : null;
  }

  /** The next `bits` bits and `refs` references, as a slice of their own. */
  peekSlice(bits: number, refs = 0): Slice {
    if (!this.has(bits, refs)) throw underflow();
    return new Slice(this.cell, this.from, this.from + bits, this.refFrom, this.refFrom + refs);
  }

  loadSlice(bits: number, refs = 0): Slice {
    const head = this.peekSlice(bits, refs);
    this.from += bits;
    this.refFrom += refs;
    return head;
  }

  /** What this slice has read since it was at `earlier`. */
  since(earlier: Slice): Slice {
    return new Slice(this.cell, earlier.from, this.from, earlier.refFrom, this.refFrom);
  }

  /** How many leading bits the two share. */
  commonPrefix(other: Slice): number {
    return commonPrefix(this.cell.bytes, this.at, other.cell.bytes, other.at, Math.min(this.bits, other.bits));
  }

  /** How many bits at the start are `bit`. */
  countLeading(bit: boolean): number {
    let count = 0;
    while (count < this.bits && (this.peekNumber(1, count) === 1) === bit) count++;
    return count;
  }

  /** How many bits at the end are `bit`. */
  countTrailing(bit: boolean): number {
    let count = 0;
    while (count < this.bits && (this.peekNumber(1, this.bits - 1 - count) === 1) === bit) count++;
    return count;
  }

  /** Compares the bits alone. */
  sameBits(other: Slice): boolean {
    return this.bits === other.bits && this.commonPrefix(other) === this.bits;
  }

  toHex(): string {
    return bitsToHex(this.cell.bytes, this.at, this.bits);
  }
}
