import { bitsToHex, commonPrefix, copyBits, readBig, readNumber } from './bits';
import type { Cell } from './cell';
import { CellError } from './errors';
import type { Hash } from './sha256';

const hashBytes = new Uint8Array(32);
const hashBuffer = Buffer.from(hashBytes.buffer);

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

  private need(bits: number, refs: number): void {
    if (!this.has(bits, refs)) throw new CellError('underflow');
  }

  skip(bits: number, refs = 0): this {
    this.need(bits, refs);
    this.from += bits;
    this.refFrom += refs;
    return this;
  }

  /** Up to 52 unsigned bits, starting `skip` bits in. */
  peekNumber(width: number, skip = 0): number {
    this.need(skip + width, 0);
    return readNumber(this.cell.bytes, this.at + skip, width);
  }

  /** Up to 52 unsigned bits. */
  loadNumber(width: number): number {
    const value = this.peekNumber(width);
    this.from += width;
    return value;
  }

  /** Up to 32 signed bits. */
  loadSignedNumber(width: number): number {
    return (this.loadNumber(width) << (32 - width)) >> (32 - width);
  }

  loadBit(): boolean {
    return this.loadNumber(1) === 1;
  }

  loadUint(width: number): bigint {
    this.need(width, 0);
    const value = readBig(this.cell.bytes, this.at, width);
    this.from += width;
    return value;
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
    this.need(length * 8, 0);
    const bytes = Buffer.allocUnsafe(length);
    copyBits(bytes, 0, this.cell.bytes, this.at, length * 8);
    this.from += length * 8;
    return bytes;
  }

  loadHash(): Hash {
    const { at } = this;
    this.skip(256);
    copyBits(hashBytes, 0, this.cell.bytes, at, 256);
    return hashBuffer.toString('latin1');
  }

  peekRef(index = 0): Cell {
    this.need(0, index + 1);
    return this.cell.refs[this.refFrom + index];
  }

  loadRef(): Cell {
    this.need(0, 1);
    return this.cell.refs[this.refFrom++];
  }

  loadMaybeRef(): Cell | null {
    return this.loadBit() ? this.loadRef() : null;
  }

  /** The next `bits` bits and `refs` references, as a slice of their own. */
  peekSlice(bits: number, refs = 0): Slice {
    this.need(bits, refs);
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
