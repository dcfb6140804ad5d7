import { createPublicKey, type KeyObject, verify } from 'node:crypto';

export function verifyEd25519(data: Buffer, signature: Buffer, key: Buffer): boolean {
  // As a JWK the key goes straight to OpenSSL; decoding it from DER takes as long as the verification.
  const jwk = { kty: 'OKP', crv: 'Ed25519', x: key.toString('base64url') };
  return verify(null, data, { key: jwk, format: 'jwk' }, signature);
}

/** The DER of a P-256 public key, up to its compressed point. */
const P256_KEY_HEAD = Buffer.from('3039301306072a8648ce3d020106082a8648ce3d030107032200', 'hex');

function importP256(point: Buffer): KeyObject | null {
  if (point[0] !== 2 && point[0] !== 3) return null;
  try {
    return createPublicKey({ key: Buffer.concat([P256_KEY_HEAD, point]), format: 'der', type: 'spki' });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code?.startsWith('ERR_OSSL')) return null;
    throw error;
  }
}

/** Null where the key is no point of the curve. */
export function verifyP256(data: Buffer, signature: Buffer, point: Buffer): boolean | null {
  const key = importP256(point);
  return key === null ? null : verify('sha256', data, { key, dsaEncoding: 'ieee-p1363' }, signature);
}
