import { bitLength, copyBits, fitsSigned, fitsUnsigned, plainBytes, writeBig, writeNumber } from './bits';
import { Cell, MAX_BITS, MAX_REFS, NO_REFS } from './cell';
import { CellError } from './errors';
import { type Hash, writeHash } from './sha256';
import { Slice } from './slice';

// A typed array of its own for each builder costs more than the stores do, so builders take zeroed slots of a slab.
const SLOT_BYTES = 128;
const SLAB_BYTES = 64 * SLOT_BYTES;
let slab = new Uint8Array(SLAB_BYTES);
let slabUsed = 0;

const hashView = new DataView(new ArrayBuffer(32));
const hashBytes = new Uint8Array(hashView.buffer);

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
    if (slabUsed + SLOT_BYTES > SLAB_BYTES) {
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
    const at = this.grow(1);
    if (bit) this.bytes[at >>> 3] |= 0x80 >>> (at & 7);
    return this;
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
    if (value === 0n) return this.storeZeros(lengthBits);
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
    if ((this.bits & 7) !== 0) return this.storeBits(plainBytes(bytes), 0, bytes.length * 8);
    const at = this.grow(bytes.length * 8);
    this.bytes.set(bytes, at >>> 3);
    return this;
  }

  storeHash(hash: Hash): this {
    writeHash(hashView, 0, hash);
    return this.storeBits(hashBytes, 0, 256);
  }

  storeRef(cell: Cell): this {
    const { refs } = this;
    if (refs.length === 0) this.refs = [cell];
    else if (refs.length === 1) this.refs = [refs[0], cell];
    else if (refs.length === 2) this.refs = [refs[0], refs[1], cell];
    else if (refs.length === 3) this.refs = [refs[0], refs[1], refs[2], cell];
    else throw new CellError('overflow');
    return this;
  }

  storeMaybeRef(cell: Cell | null): this {
    return cell === null ? this.storeZeros(1) : this.storeBit(true).storeRef(cell);
  }

  storeSlice(slice: Slice): this {
    const { cell, from } = slice;
    this.storeBits(cell.bytes, cell.offset * 8 + from, slice.to - from);
    for (let i = slice.refFrom; i < slice.refTo; i++) this.storeRef(cell.refs[i]);
    return this;
  }

  storeBuilder(other: Builder): this {
    this.storeBits(other.bytes, other.offset * 8, other.bits);
    for (let i = 0, { refs } = other; i < refs.length; i++) this.storeRef(refs[i]);
    return this;
  }

  /** Leaves the builder's content as it is. */
  toCell(exotic = false): Cell {
    // Most builders end here, so the newest slot gives back what it has not used.
    if (this.ownsTail && this.bytes === slab && this.offset + SLOT_BYTES === slabUsed) {
      slabUsed = this.offset + (this.bits >>> 3) + 1;
      this.ownsTail = false;
    }
    return new Cell(this.bytes, this.offset, this.bits, this.refs, exotic);
  }

  toSlice(): Slice {
    return new Slice(this.toCell());
  }
}
