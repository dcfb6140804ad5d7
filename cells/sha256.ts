import * as crypto from 'node:crypto';

/** 32 bytes as a Latin-1 string: far cheaper to get from `node:crypto` than a Buffer, and a ready-made Map key. */
export type Hash = string;

const oneShot: typeof crypto.hash | undefined = crypto.hash;

export const sha256: (bytes: Uint8Array | DataView) => Hash = oneShot
  ? (bytes) => oneShot('sha256', bytes, 'latin1' as 'binary')
  : (bytes) => crypto.createHash('sha256').update(bytes).digest('binary');

export function hashToHex(hash: Hash): string {
  return Buffer.from(hash, 'latin1').toString('hex');
}

export function hashFromHex(hex: string): Hash {
  return Buffer.from(hex, 'hex').toString('latin1');
}

/** Bytes `4 * index` to `4 * index + 3`, as a signed big-endian integer. */
export function hashWord(hash: Hash, index: number): number {
  const at = index * 4;
  return (
    (hash.charCodeAt(at) << 24) |
    (hash.charCodeAt(at + 1) << 16) |
    (hash.charCodeAt(at + 2) << 8) |
    hash.charCodeAt(at + 3)
  );
}

/** Gives the position after it. */
export function writeHash(target: DataView, at: number, hash: Hash): number {
  for (let i = 0; i < 8; i++) target.setInt32(at + i * 4, hashWord(hash, i));
  return at + 32;
}

/** Room to put together what is to be hashed, with nothing allocated on the way. */
export class HashInput {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  private readonly prefixes: readonly DataView[];

  constructor(capacity: number) {
    const buffer = new ArrayBuffer(capacity);
    this.bytes = new Uint8Array(buffer);
    this.view = new DataView(buffer);
    this.prefixes = Array.from({ length: capacity + 1 }, (_, length) => new DataView(buffer, 0, length));
  }

  /** The hash of the first `length` bytes. */
  digest(length: number): Hash {
    return sha256(this.prefixes[length]);
  }
}

const scratch = new DataView(new ArrayBuffer(32));

export function hashToInt(hash: Hash): bigint {
  writeHash(scratch, 0, hash);
  const high = (scratch.getBigUint64(0) << 64n) | scratch.getBigUint64(8);
  return (((high << 64n) | scratch.getBigUint64(16)) << 64n) | scratch.getBigUint64(24);
}

export function hashFromInt(value: bigint): Hash {
  return hashFromHex(value.toString(16).padStart(64, '0'));
}

export function hashAt(bytes: Uint8Array, offset: number): Hash {
  return Buffer.from(bytes.buffer, bytes.byteOffset + offset, 32).toString('latin1');
}

/** A hash as explorers and APIs spell it: hex, base64 or base64url. Null for any other text. */
export function hashFromText(text: string): Hash | null {
  const bare = text.trim();
  if (/^(0x)?[\da-f]{64}$/i.test(bare)) return hashFromHex(bare.slice(-64));
  return /^[\w+/-]{43}=?$/.test(bare) ? Buffer.from(bare, 'base64').toString('latin1') : null;
}
