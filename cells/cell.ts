import { copyBytes, sameAligned } from './bits';
import { CellError } from './errors';
import { type Hash, HashInput, hashAt, writeHash } from './sha256';

export const MAX_BITS = 1023;
export const MAX_REFS = 4;
export const MAX_DEPTH = 1024;
export const MAX_LEVEL = 3;

/** An exotic cell's type is its first byte. */
export const CellType = { ordinary: 0, pruned: 1, library: 2, merkleProof: 3, merkleUpdate: 4 } as const;
export type CellType = (typeof CellType)[keyof typeof CellType];

export const NO_REFS: readonly Cell[] = [];

const HASH_AND_DEPTH_BITS = 256 + 16;
const BITS_SET: readonly number[] = [0, 1, 1, 2, 1, 2, 2, 3];

const representation = new HashInput(2 + 128 + MAX_REFS * 34);

function invalid(cause: string): CellError {
  return new CellError('overflow', cause);
}

/**
 * An immutable cell, hashed lazily. Its data is `bits` bits from byte `offset` of `bytes`, an array that it shares
 * with other cells, so whatever follows its last bit is arbitrary.
 */
export class Cell {
  static readonly EMPTY: Cell = new Cell(new Uint8Array(1), 0, 0, NO_REFS);

  readonly type: CellType;
  readonly levelMask: number;
  /** The depth at the highest level. */
  readonly depth: number;
  private knownHash: Hash | null = null;
  /** Hash and depth at levels 0 to 3, for a cell whose level is above 0. */
  private levels: { hash: Hash; depth: number }[] | null = null;

  /** Throws a `CellError` where the cell is too deep, or exotic and malformed. */
  constructor(
    readonly bytes: Uint8Array,
    readonly offset: number,
    readonly bits: number,
    readonly refs: readonly Cell[],
    exotic = false,
  ) {
    let depth = 0;
    let levelMask = 0;
    for (let i = 0; i < refs.length; i++) {
      if (refs[i].depth >= depth) depth = refs[i].depth + 1;
      levelMask |= refs[i].levelMask;
    }
    this.type = CellType.ordinary;
    this.levelMask = levelMask;
    this.depth = depth;
    if (exotic) {
      if (bits < 8) throw invalid('an exotic cell has no type byte');
      this.type = bytes[offset] as CellType;
      this.levelMask = this.checkExotic(levelMask);
    }
    // A library cell hashes like an ordinary one.
    if (exotic ? this.type !== CellType.library : levelMask !== 0) this.depth = this.hashLevels();
    if (this.depth > MAX_DEPTH) throw invalid(`a cell is more than ${MAX_DEPTH} deep`);
  }

  get exotic(): boolean {
    return this.type !== CellType.ordinary;
  }

  get level(): number {
    return 32 - Math.clz32(this.levelMask);
  }

  /** The representation hash. */
  hash(): Hash {
    return this.knownHash ?? this.hashOrdinary();
  }

  hashAtLevel(level: number): Hash {
    return this.levels === null ? this.hash() : this.levels[level].hash;
  }

  depthAtLevel(level: number): number {
    return this.levels === null ? this.depth : this.levels[level].depth;
  }

  equals(other: Cell): boolean {
    return this === other || this.hash() === other.hash();
  }

  /** Like `equals`, but a tree that is not hashed yet is compared bit for bit, and takes its hashes from `twin`. */
  adoptHashes(twin: Cell): boolean {
    if (this.knownHash !== null) return this.knownHash === twin.hash();
    const { bits, refs } = this;
    if (bits !== twin.bits || refs.length !== twin.refs.length || this.type !== twin.type) return false;
    if (!sameAligned(this.bytes, this.offset, twin.bytes, twin.offset, bits)) return false;
    for (let i = 0; i < refs.length; i++) if (!refs[i].adoptHashes(twin.refs[i])) return false;
    this.knownHash = twin.hash();
    return true;
  }

  /** The hash that a library cell points to. */
  libraryHash(): Hash {
    return hashAt(this.bytes, this.offset + 1);
  }

  /** Writes the two descriptor bytes and the data with its completion tag. Gives the position after them. */
  writeHead(target: Uint8Array, at: number, levelMask: number = this.levelMask): number {
    const { bytes, offset, bits } = this;
    const whole = bits >>> 3;
    const tail = bits & 7;
    target[at] = this.refs.length + (this.type === CellType.ordinary ? 0 : 8) + levelMask * 32;
    target[at + 1] = whole * 2 + (tail === 0 ? 0 : 1);
    copyBytes(target, at + 2, bytes, offset, whole);
    let end = at + 2 + whole;
    if (tail !== 0) target[end++] = (bytes[offset + whole] & (0xff00 >> tail)) | (0x80 >> tail);
    return end;
  }

  private hashOrdinary(): Hash {
    const { refs } = this;
    // The children go first, since they use the same scratch space.
    for (let i = 0; i < refs.length; i++) refs[i].hash();
    const { view } = representation;
    const depthsAt = this.writeHead(representation.bytes, 0, 0);
    let at = depthsAt + refs.length * 2;
    for (let i = 0; i < refs.length; i++) {
      view.setUint16(depthsAt + i * 2, refs[i].depth);
      at = writeHash(view, at, refs[i].knownHash as Hash);
    }
    this.knownHash = representation.digest(at);
    return this.knownHash;
  }

  /** Fills in every level, and gives the depth at the highest. */
  private hashLevels(): number {
    const { refs, levelMask, bytes, offset } = this;
    const lift = this.type === CellType.merkleProof || this.type === CellType.merkleUpdate ? 1 : 0;
    const levels: { hash: Hash; depth: number }[] = [];
    for (let level = 0; level <= MAX_LEVEL; level++) {
      const maskHere = levelMask & ((1 << level) - 1);
      if (level > 0 && (levelMask & (1 << (level - 1))) === 0) {
        levels.push(levels[level - 1]);
      } else if (this.type === CellType.pruned && maskHere !== levelMask) {
        const depthAt = offset + 2 + BITS_SET[levelMask] * 32 + BITS_SET[maskHere] * 2;
        const depth = bytes[depthAt] * 256 + bytes[depthAt + 1];
        if (depth > MAX_DEPTH) throw invalid(`a pruned branch is more than ${MAX_DEPTH} deep`);
        levels.push({ hash: hashAt(bytes, offset + 2 + BITS_SET[maskHere] * 32), depth });
      } else {
        const childLevel = Math.min(level + lift, MAX_LEVEL);
        const hashes = refs.map((ref) => ref.hashAtLevel(childLevel));
        let at = this.writeHead(representation.bytes, 0, maskHere);
        if (level > 0 && this.type !== CellType.pruned) at = writeHash(representation.view, 2, levels[level - 1].hash);
        let depth = 0;
        for (const ref of refs) {
          const childDepth = ref.depthAtLevel(childLevel);
          representation.view.setUint16(at, childDepth);
          at += 2;
          depth = Math.max(depth, childDepth + 1);
        }
        if (depth > MAX_DEPTH) throw invalid(`a cell is more than ${MAX_DEPTH} deep`);
        for (const hash of hashes) at = writeHash(representation.view, at, hash);
        levels.push({ hash: representation.digest(at), depth });
      }
    }
    if (levelMask !== 0) this.levels = levels;
    this.knownHash = levels[MAX_LEVEL].hash;
    return levels[MAX_LEVEL].depth;
  }

  /** Checks the form of an exotic cell, and gives its level mask. */
  private checkExotic(childMask: number): number {
    const { bytes, offset, bits, refs } = this;
    switch (this.type) {
      case CellType.pruned: {
        const mask = bits < 16 ? 0 : bytes[offset + 1];
        if (refs.length > 0 || mask === 0 || mask > 7 || bits !== 16 + BITS_SET[mask] * HASH_AND_DEPTH_BITS) {
          throw invalid('a pruned branch is malformed');
        }
        return mask;
      }
      case CellType.library:
        if (refs.length > 0 || bits !== 8 + 256) throw invalid('a library cell is malformed');
        return 0;
      case CellType.merkleProof:
      case CellType.merkleUpdate: {
        const count = this.type === CellType.merkleProof ? 1 : 2;
        if (refs.length !== count || bits !== 8 + count * HASH_AND_DEPTH_BITS)
          throw invalid('a Merkle cell is malformed');
        refs.forEach((ref, i) => {
          const depthAt = offset + 1 + count * 32 + i * 2;
          const sameDepth = bytes[depthAt] * 256 + bytes[depthAt + 1] === ref.depthAtLevel(0);
          if (!sameDepth || hashAt(bytes, offset + 1 + i * 32) !== ref.hashAtLevel(0)) {
            throw invalid('a Merkle cell does not match its child');
          }
        });
        return childMask >> 1;
      }
      default:
        throw invalid(`an exotic cell has the unknown type ${this.type}`);
    }
  }
}
