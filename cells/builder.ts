import { bitLength, copyBits, fitsSigned, fitsUnsigned, writeBig, writeNumber } from './bits';
import { Cell, MAX_BITS, MAX_REFS, NO_REFS } from './cell';
import { CellError } from './errors';
import type { Hash } from './sha256';
import { Slice } from './slice';

// A typed array of its own for each builder costs more than the stores do, so builders take zeroed slots of a slab.
const SLOT_BYTES = 128;
const SLAB_BYTES = 64 * SLOT_BYTES;
let slab = new Uint8Array(SLAB_BYTES);
let slabUsed = 0;

/**
 * A cell being written. The `store` methods append in place, so `fork` one that others hold, such as any on the
 * machine's stack. A store that does not fit is a `CellError`.
 */
export class Builder {
  bytes: Uint8Array = slab;
  offset = 0;
  bits = 0;
  refs: readonly Cell[] = NO_REFS;
  /** Whether the zeros after the last bit are this builder's to write. */
  private ownsTail = false;

  /** A builder with the same content. It takes over the slot, so a chain of stores copies nothing. */
  fork(): Builder {
    const fork = new Builder();
    fork.bytes = this.bytes;
    fork.offset = this.offset;
    fork.bits = this.bits;
    fork.refs = this.refs;
    fork.ownsTail = this.ownsTail;
    this.ownsTail = false;
    return fork;
  }

  fits(bits: number, refs = 0): boolean {
    return this.bits + bits <= MAX_BITS && this.refs.length + refs <= MAX_REFS;
  }

  /** Adds `width` zero bits, and gives their position in `bytes`. */
  private grow(width: number): number {
    if (this.bits + width > MAX_BITS) throw new CellError('overflow');
    if (!this.ownsTail) this.takeSlot();
    const at = this.offset * 8 + this.bits;
    this.bits += width;
    return at;
  }

  private takeSlot(): void {
    if (slabUsed === SLAB_BYTES) {
      slab = new Uint8Array(SLAB_BYTES);
      slabUsed = 0;
    }
    if (this.bits > 0) copyBits(slab, slabUsed * 8, this.bytes, this.offset * 8, this.bits);
    this.bytes = slab;
    this.offset = slabUsed;
    this.ownsTail = true;
    slabUsed += SLOT_BYTES;
  }

  /** Up to 52 unsigned bits. The caller sees to it that `value` fits. */
  storeNumber(value: number, width: number): this {
    const at = this.grow(width);
    writeNumber(this.bytes, at, width, value);
    return this;
  }

  storeBit(bit: boolean): this {
    return this.storeNumber(bit ? 1 : 0, 1);
  }

  storeZeros(width: number): this {
    this.grow(width);
    return this;
  }

  /** The low `width` bits of `value`, whether or not it fits. */
  storeLowBits(value: bigint, width: number): this {
    const at = this.grow(width);
    writeBig(this.bytes, at, width, value);
    return this;
  }

  storeUint(value: bigint, width: number): this {
    if (!fitsUnsigned(value, width)) throw new CellError('range', `${value} does not fit ${width} unsigned bits`);
    return this.storeLowBits(value, width);
  }

  storeInt(value: bigint, width: number): this {
    if (!fitsSigned(value, width)) throw new CellError('range', `${value} does not fit ${width} signed bits`);
    return this.storeLowBits(value, width);
  }

  /** The shortest byte count, in `lengthBits` bits, then that many bytes. */
  storeVarUint(value: bigint, lengthBits: number): this {
    const length = value < 0n ? -1 : (bitLength(value) + 7) >>> 3;
    if (length >>> lengthBits !== 0) throw new CellError('range', `${value} does not fit a variable-length integer`);
    return this.storeNumber(length, lengthBits).storeLowBits(value, length * 8);
  }

  storeCoins(value: bigint): this {
    return this.storeVarUint(value, 4);
  }

  /** `width` bits of `source`, from its bit `from`. */
  storeBits(source: Uint8Array, from: number, width: number): this {
    const at = this.grow(width);
    copyBits(this.bytes, at, source, from, width);
    return this;
  }

  storeBytes(bytes: Uint8Array): this {
    return this.storeBits(bytes, 0, bytes.length * 8);
  }

  storeHash(hash: Hash): this {
    const at = this.grow(256);
    const { bytes } = this;
    const first = at >>> 3;
    const shift = at & 7;
    let carry = bytes[first];
    for (let i = 0; i < 32; i++) {
      const byte = hash.charCodeAt(i);
      bytes[first + i] = carry | (byte >>> shift);
      carry = byte << (8 - shift);
    }
    if (shift > 0) bytes[first + 32] = carry;
    return this;
  }

  storeRef(cell: Cell): this {
    const { refs } = this;
    if (refs.length === MAX_REFS) throw new CellError('overflow');
    this.refs = refs.length === 0 ? [cell] : [...refs, cell];
    return this;
  }

  storeMaybeRef(cell: Cell | null): this {
    return cell === null ? this.storeBit(false) : this.storeBit(true).storeRef(cell);
  }

  storeSlice(slice: Slice): this {
    this.storeBits(slice.cell.bytes, slice.at, slice.bits);
    for (let i = slice.refFrom; i < slice.refTo; i++) this.storeRef(slice.cell.refs[i]);
    return this;
  }

  storeBuilder(other: Builder): this {
    this.storeBits(other.bytes, other.offset * 8, other.bits);
    for (const ref of other.refs) this.storeRef(ref);
    return this;
  }

  /** Leaves the builder as it is. */
  toCell(exotic = false): Cell {
    return new Cell(this.bytes, this.offset, this.bits, this.refs, exotic);
  }

  toSlice(): Slice {
    return new Slice(this.toCell());
  }
}
