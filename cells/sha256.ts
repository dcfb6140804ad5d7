import * as crypto from 'node:crypto';

/** 32 bytes as a Latin-1 string: far cheaper to get from `node:crypto` than a Buffer, and a ready-made Map key. */
export type Hash = string;

const oneShot: typeof crypto.hash | undefined = crypto.hash;

export const sha256: (bytes: Uint8Array) => Hash = oneShot
  ? (bytes) => oneShot('sha256', bytes, 'latin1' as 'binary')
  : (bytes) => crypto.createHash('sha256').update(bytes).digest('binary');

export function hashToHex(hash: Hash): string {
  return Buffer.from(hash, 'latin1').toString('hex');
}

export function hashFromHex(hex: string): Hash {
  return Buffer.from(hex, 'hex').toString('latin1');
}

const scratch = new DataView(new ArrayBuffer(32));

export function hashToInt(hash: Hash): bigint {
  for (let i = 0; i < 32; i++) scratch.setUint8(i, hash.charCodeAt(i));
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
