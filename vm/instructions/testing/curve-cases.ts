// Keys, points and signatures that are valid, or at the edges where libraries disagree.
import { bls12_381 } from '@noble/curves/bls12-381';
import { ED25519_TORSION_SUBGROUP, ed25519, RistrettoPoint } from '@noble/curves/ed25519';
import { p256 } from '@noble/curves/p256';
import { secp256k1 } from '@noble/curves/secp256k1';
import { Builder } from '../../../cells/builder';
import type { Slice } from '../../../cells/slice';
import { G1, G2 } from '../../crypto/bls';
import { bytesToInt, intToBytes } from '../../crypto/bytes';
import type { Dice } from '../../testing/dice';
import { NAN } from '../../values';
import type { Case } from './cell-cases';

const sliceOf = (...parts: Uint8Array[]): Slice => new Builder().storeBytes(Buffer.concat(parts)).toSlice();
const littleEndian = (value: bigint): Buffer => intToBytes(value).reverse();

export function ed25519Case(dice: Dice): Case {
  const [secret, data] = [intToBytes(dice.bits(256)), intToBytes(dice.bits(256))];
  const prime = 2n ** 255n - 19n;
  const weak = (): Buffer =>
    dice.oneOf(
      () => Buffer.from(dice.pick(ED25519_TORSION_SUBGROUP), 'hex'),
      () => littleEndian(dice.pick([prime, prime + 1n, prime - 1n, 1n]) + dice.pick([0n, 1n << 255n])),
    );
  if (dice.chance(0.6)) return ['CHKSIGNS', sliceOf(data), sliceOf(weak(), intToBytes(0n)), bytesToInt(weak())];
  const signature = ed25519.sign(data, secret);
  const s = bytesToInt(signature.slice(32).reverse()) + dice.pick([0n, ed25519.CURVE.n]);
  return [
    'CHKSIGNU',
    bytesToInt(data),
    sliceOf(signature.slice(0, 32), littleEndian(s)),
    bytesToInt(ed25519.getPublicKey(secret)),
  ];
}

export function ecdsaCase(dice: Dice): Case {
  const { n, Gx } = secp256k1.CURVE;
  const edge = (): bigint =>
    dice.pick([0n, 1n, 2n, n - 1n, n, Gx, secp256k1.CURVE.p, dice.bits(100), dice.bits(256), dice.bits(256)]);
  if (dice.chance(0.4)) return ['ECRECOVER', edge(), BigInt(dice.pick([0, 1, 0, 1, 2, 3, 4, 27])), edge(), edge()];
  if (dice.chance(0.4)) return ['SECP256K1_XONLY_PUBKEY_TWEAK_ADD', edge(), edge()];
  const [secret, data] = [intToBytes(dice.bits(200) + 1n), intToBytes(dice.bits(256))];
  const { r, s } = p256.sign(data, secret, { prehash: true });
  const key = p256.getPublicKey(secret);
  if (dice.chance(0.3)) key[0] = dice.between(0, 7);
  if (dice.chance(0.2)) key.set(intToBytes(dice.pick([0n, edge(), p256.CURVE.p, 2n ** 256n - 1n])), 1);
  return [
    'P256_CHKSIGNS',
    sliceOf(data),
    sliceOf(intToBytes(r), intToBytes(dice.pick([s, s, p256.CURVE.n - s, 0n]))),
    sliceOf(key),
  ];
}

export function ristrettoCase(dice: Dice): Case {
  const order = RistrettoPoint.Fn.ORDER;
  const valid = (): bigint => bytesToInt(RistrettoPoint.BASE.multiply(dice.bits(8) + 1n).toBytes());
  // 0x80 is the bit above those of a field element, which the reference ignores and TON's nodes refuse.
  const point = () => dice.pick([valid(), valid(), 0n, -1n, dice.bits(256) & ~0x80n, NAN] as const);
  const factor = dice.pick([0n, 1n, -1n, order, -order, dice.bits(256), NAN] as const);
  const name = dice.pick(['VALIDATE', 'ADD', 'SUB', 'MUL', 'MULBASE']);
  return [`RIST255_${dice.pick(['', 'Q'])}${name}`, point(), name.startsWith('MUL') ? factor : point()];
}

function blsPoint(dice: Dice, name: 'G1' | 'G2'): Uint8Array {
  const length = name === 'G1' ? 48 : 96;
  const flagged = (flags: number, x: bigint): Buffer => intToBytes(x, length).fill(flags, 0, 1);
  const outsideSubgroup = (): Uint8Array => {
    const bytes = flagged(dice.pick([0x80, 0xa0]), dice.bits(370));
    return (name === 'G1' ? G1 : G2).tryDecode(bytes) === null ? outsideSubgroup() : bytes;
  };
  const member = (): Uint8Array => {
    const point = bls12_381[name].Point.BASE.multiplyUnsafe(BigInt(dice.between(1, 2)));
    return (dice.chance(0.5) ? point : point.negate()).toBytes();
  };
  const malformed = (): Uint8Array => flagged(dice.pick([0, 0x40, 0x80, 0x9f, 0xc0, 0xe0]), dice.pick([0n, 4n]));
  return dice.oneOf(
    member,
    member,
    member,
    member,
    outsideSubgroup,
    outsideSubgroup,
    () => flagged(0xc0, 0n),
    malformed,
  );
}

export function blsGroupCase(dice: Dice): Case {
  const group = dice.pick(['G1', 'G2'] as const);
  const point = (): Slice => sliceOf(blsPoint(dice, group));
  const factor = (): bigint => dice.pick([0n, 1n, -2n, bls12_381.fields.Fr.ORDER, dice.bits(256), dice.bits(256)]);
  return dice.oneOf<Case>(
    () => [`BLS_${group}_${dice.pick(['ADD', 'SUB', 'NEG', 'INGROUP', 'ISZERO'])}`, point(), point()],
    () => [`BLS_${group}_MUL`, point(), factor()],
    () => [`BLS_${group}_MULTIEXP`, point(), factor(), point(), factor(), 2n],
    () => [`BLS_MAP_TO_${group}`, sliceOf(intToBytes(dice.pick([0n, 1n, dice.bits(768), -1n]), 96))],
  );
}

export function blsPairingCase(dice: Dice): Case {
  const [key, proof] = [() => sliceOf(blsPoint(dice, 'G1')), () => sliceOf(blsPoint(dice, 'G2'))];
  const message = Buffer.from('tvmx');
  const hash = bls12_381.longSignatures.hash(message, 'BLS_SIG_BLS12381G2_XMD:SHA-256_SSWU_RO_POP_');
  const signature = dice.oneOf(
    proof,
    ...[hash, hash.double(), hash.subtract(hash)].map((point) => () => sliceOf(point.toBytes())),
  );
  const [p, q] = [blsPoint(dice, 'G1'), proof()];
  const opposite = G1.tryDecode(p) === null ? p : G1.negate(p);
  const second = dice.pick([sliceOf(opposite), key()]);
  return dice.oneOf<Case>(
    () => ['BLS_PAIRING', key(), proof(), sliceOf(p), q, second, q, BigInt(dice.between(0, 3))],
    () => ['BLS_VERIFY', key(), sliceOf(message), signature],
    () => ['BLS_FASTAGGREGATEVERIFY', sliceOf(p), second, 2n, sliceOf(message), signature],
    () => ['BLS_AGGREGATEVERIFY', sliceOf(p), sliceOf(message), second, sliceOf(message), 2n, signature],
    () => ['BLS_AGGREGATE', q, proof(), BigInt(dice.between(1, 2))],
  );
}
