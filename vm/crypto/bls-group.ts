// The two curves of BLS12-381, with points as compressed bytes. TON's library, blst, takes points outside the prime
// subgroup in some places, which the codec of @noble/curves never does; hence a codec of our own.
import { FpIsSquare, type IField } from '@noble/curves/abstract/modular';
import { type Fp2 as Complex, psiFrobenius } from '@noble/curves/abstract/tower';
import type { AffinePoint, WeierstrassPoint, WeierstrassPointCons } from '@noble/curves/abstract/weierstrass';
import { bls12_381 } from '@noble/curves/bls12-381';
import { Exit, TvmException } from '../errors';
import { bytesToInt, intToBytes } from './bytes';

const { Fp, Fp2, Fr } = bls12_381.fields;

const FIELD_BYTES = 48;
const COMPRESSED = 0x80;
const INFINITE = 0x40;
const LARGER_ROOT = 0x20;

/** The curve's parameter, without its minus sign. */
const Z = 0xd201000000010000n;

export interface Curve<F> {
  readonly Point: WeierstrassPointCons<F>;
  readonly field: IField<F>;
  /** How many integers make an element of the field. */
  readonly degree: number;
  /** The most significant part comes first. */
  fromParts(parts: readonly bigint[]): F;
  toParts(element: F): bigint[];
  isSquare(element: F): boolean;
  mapToCurve(parts: bigint[]): { toAffine(): AffinePoint<F> };
  /** On the subgroup, `endomorphism` multiplies by `radix`. */
  readonly radix: bigint;
  endomorphism(point: WeierstrassPoint<F>): WeierstrassPoint<F>;
}

export type Term = readonly [point: Uint8Array, factor: bigint];

/** blst's numbers for them, which the VM log shows. */
const Fault = { encoding: 1, notOnCurve: 2, notInGroup: 3 } as const;
type Fault = (typeof Fault)[keyof typeof Fault];

function orThrow<Point extends object>(result: Point | Fault): Point {
  if (typeof result === 'number') throw new TvmException(Exit.unknownError, `blst error ${result}`);
  return result;
}

function orNull<Point extends object>(result: Point | Fault): Point | null {
  return typeof result === 'number' ? null : result;
}

const MIN_TERMS_WITHOUT_TABLE = 32;

/**
 * blst adds up a few products from a table of each point times 1 to 8, by signed digits in base 16. In the version
 * that TON runs, a zero point wipes all that table but its first column, so only the digits 1 and -1 count.
 */
function unitDigitsOf(factor: bigint): bigint {
  let kept = 0n;
  for (let shift = 0n; shift < 256n; shift += 4n) {
    const digit = BigInt.asIntN(4, factor >> shift) + (((factor << 1n) >> shift) & 1n);
    if (digit === 1n || digit === -1n) kept += digit << shift;
  }
  return kept;
}

export class Group<F> {
  constructor(private readonly curve: Curve<F>) {}

  private parts(bytes: Uint8Array): bigint[] {
    return Array.from({ length: this.curve.degree }, (_, i) => bytesToInt(bytes, i * FIELD_BYTES, FIELD_BYTES));
  }

  private isLargerRoot(y: F): boolean {
    return (this.curve.toParts(y).find((part) => part !== 0n) ?? 0n) * 2n > Fp.ORDER;
  }

  private parse(bytes: Uint8Array): WeierstrassPoint<F> | Fault {
    const { curve } = this;
    const { Point, field } = curve;
    const parts = this.parts(bytes);
    parts[0] = BigInt.asUintN(FIELD_BYTES * 8 - 3, parts[0]);
    const zero = parts.every((part) => part === 0n);
    if ((bytes[0] & COMPRESSED) === 0 || parts.some((part) => part >= Fp.ORDER)) return Fault.encoding;
    if (bytes[0] & INFINITE) return zero && (bytes[0] & LARGER_ROOT) === 0 ? Point.ZERO : Fault.encoding;
    const x = curve.fromParts(parts);
    const square = field.add(field.mul(field.sqr(x), x), Point.CURVE().b);
    if (!curve.isSquare(square)) return Fault.notOnCurve;
    if (zero) return Fault.notInGroup;
    const y = field.sqrt(square);
    return Point.fromAffine({ x, y: this.isLargerRoot(y) === ((bytes[0] & LARGER_ROOT) !== 0) ? y : field.neg(y) });
  }

  /** Any point of the curve; null for bytes that are none. */
  tryDecode(bytes: Uint8Array): WeierstrassPoint<F> | null {
    return orNull(this.parse(bytes));
  }

  decode(bytes: Uint8Array): WeierstrassPoint<F> {
    return orThrow(this.parse(bytes));
  }

  private encode(point: WeierstrassPoint<F>): Uint8Array {
    const { x, y } = point.toAffine();
    const bytes = Buffer.concat(this.curve.toParts(x).map((part) => intToBytes(part, FIELD_BYTES)));
    bytes[0] |= COMPRESSED | (point.is0() ? INFINITE : this.isLargerRoot(y) ? LARGER_ROOT : 0);
    return bytes;
  }

  /** A point of the prime subgroup; null for bytes that are none. */
  member(bytes: Uint8Array): WeierstrassPoint<F> | null {
    const point = this.tryDecode(bytes);
    return point?.isTorsionFree() ? point : null;
  }

  /** All but the first point must be in the subgroup. */
  private add([first, ...rest]: readonly Uint8Array[]): WeierstrassPoint<F> | Fault {
    let sum = this.parse(first);
    for (const bytes of rest) {
      if (typeof sum === 'number') break;
      const point = this.parse(bytes);
      sum = typeof point === 'number' ? point : point.isTorsionFree() ? sum.add(point) : Fault.notInGroup;
    }
    return sum;
  }

  trySum(points: readonly Uint8Array[]): WeierstrassPoint<F> | null {
    return orNull(this.add(points));
  }

  sum(points: readonly Uint8Array[]): Uint8Array {
    return this.encode(orThrow(this.add(points)));
  }

  negate(point: Uint8Array): Uint8Array {
    return this.encode(this.decode(point).negate());
  }

  /** Goes digit by digit through the endomorphism, as blst does: outside the subgroup, that changes the result. */
  multiply([bytes, factor]: Term): Uint8Array {
    const { Point, radix, endomorphism } = this.curve;
    let product = Point.ZERO;
    let power = factor === 0n ? product : this.decode(bytes);
    for (let rest = Fr.create(factor); rest > 0n && !power.is0(); rest /= radix) {
      product = product.add(power.multiplyUnsafe(rest % radix));
      power = endomorphism(power);
    }
    return this.encode(product);
  }

  sumOfProducts(terms: readonly Term[]): Uint8Array {
    if (terms.length === 1) return this.multiply(terms[0]);
    const points = terms.map(([bytes]) => this.decode(bytes));
    const tableLost = points.length < MIN_TERMS_WITHOUT_TABLE && points.some((point) => point.is0());
    const products = points.map((point, i) => {
      const factor = tableLost ? unitDigitsOf(Fr.create(terms[i][1])) : Fr.create(terms[i][1]);
      return factor < 0n ? point.negate().multiplyUnsafe(-factor) : point.multiplyUnsafe(factor);
    });
    return this.encode(products.reduce((sum, product) => sum.add(product), this.curve.Point.ZERO));
  }

  /** From a field element, whose least significant part comes first. */
  map(element: Uint8Array): Uint8Array {
    const point = this.curve.mapToCurve(this.parts(element).map((part) => Fp.create(part)));
    return this.encode(this.curve.Point.fromAffine(point.toAffine()));
  }
}

const CUBE_ROOT_OF_ONE = 0x5f19672fdf76ce51ba69c6076a0f77eaddb3a93be6f89688de17d813620a00022e01fffffffefffen;

export const G1: Group<bigint> = new Group({
  Point: bls12_381.G1.Point,
  field: Fp,
  degree: 1,
  fromParts: ([part]) => part,
  toParts: (element) => [element],
  isSquare: (element) => FpIsSquare(Fp, element),
  mapToCurve: (parts) => bls12_381.G1.mapToCurve(parts),
  radix: Z * Z,
  endomorphism: ({ X, Y, Z: depth }) => new bls12_381.G1.Point(Fp.mul(X, CUBE_ROOT_OF_ONE), Fp.neg(Y), depth),
});

const { G2psi } = psiFrobenius(Fp, Fp2, Fp2.inv({ c0: 1n, c1: 1n }));

export const G2: Group<Complex> = new Group<Complex>({
  Point: bls12_381.G2.Point,
  field: Fp2,
  degree: 2,
  fromParts: ([c1, c0]) => ({ c0, c1 }),
  toParts: ({ c0, c1 }) => [c1, c0],
  isSquare: ({ c0, c1 }) => FpIsSquare(Fp, Fp.add(Fp.sqr(c0), Fp.sqr(c1))),
  mapToCurve: (parts) => bls12_381.G2.mapToCurve(parts),
  radix: Z,
  endomorphism: (point) => G2psi(bls12_381.G2.Point, point).negate(),
});
