// Pairings and signatures on BLS12-381, with keys in G1 and signatures in G2.
import type { Fp2 as Complex } from '@noble/curves/abstract/tower';
import type { WeierstrassPoint } from '@noble/curves/abstract/weierstrass';
import { bls12_381 } from '@noble/curves/bls12-381';
import { G1, G2 } from './bls-group';

export { G1, G2 };

type Pair = readonly [WeierstrassPoint<bigint>, WeierstrassPoint<Complex>];

const DST = 'BLS_SIG_BLS12381G2_XMD:SHA-256_SSWU_RO_POP_';

/** blst runs its Miller loop on this many pairs at a time. */
const PAIRS_IN_BATCH = 8;

function productIsOne(pairs: readonly Pair[]): boolean {
  const { Fp12 } = bls12_381.fields;
  const product = bls12_381.millerLoopBatch(
    pairs
      .filter(([p, q]) => !p.is0() && !q.is0())
      .map(([p, q]) => {
        const { x, y } = p.toAffine();
        return [bls12_381.utils.calcPairingPrecomputes(q), x, y];
      }),
  );
  return !Fp12.is0(product) && Fp12.eql(Fp12.finalExponentiate(product), Fp12.ONE);
}

export function pairing(encoded: readonly (readonly [Uint8Array, Uint8Array])[]): boolean {
  const pairs = encoded.map(([p, q]): Pair => [G1.decode(p), G2.decode(q)]).filter(([p, q]) => !(p.is0() && q.is0()));
  // There, the zero of G2 makes the whole product zero, unless it is alone in its batch.
  const spoiled = pairs.some(([, q], i) => q.is0() && (i % PAIRS_IN_BATCH !== 0 || i < pairs.length - 1));
  return pairs.length > 0 && !spoiled && productIsOne(pairs);
}

function verifyPoints(
  signed: readonly (readonly [key: WeierstrassPoint<bigint> | null, message: Uint8Array])[],
  signature: Uint8Array,
): boolean {
  const proof = G2.member(signature);
  if (proof === null || signed.length === 0) return false;
  const pairs: Pair[] = [[bls12_381.G1.Point.BASE.negate(), proof]];
  for (const [key, message] of signed) {
    if (key === null || key.is0() || !key.isTorsionFree()) return false;
    pairs.push([key, bls12_381.longSignatures.hash(message, DST)]);
  }
  return productIsOne(pairs);
}

/** Each key signed its own message. */
export function verifyEach(
  signed: readonly (readonly [key: Uint8Array, message: Uint8Array])[],
  signature: Uint8Array,
): boolean {
  return verifyPoints(
    signed.map(([key, message]) => [G1.tryDecode(key), message]),
    signature,
  );
}

/** Every key signed the one message. */
export function verifyAll(keys: readonly Uint8Array[], message: Uint8Array, signature: Uint8Array): boolean {
  if (keys.length === 0 || keys.some((key) => G1.tryDecode(key)?.is0())) return false;
  return verifyPoints([[G1.trySum(keys), message]], signature);
}
