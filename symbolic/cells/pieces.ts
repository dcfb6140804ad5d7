// The bits of a symbolic cell are a list of pieces. A piece of unknown length can later be refined into smaller
// ones; every list that holds it then sees the refinement. Pieces belong to one path.
import { MAX_BITS } from '../../cells/cell';
import type { Path } from '../path';
import {
  add,
  type Bool,
  bitField,
  choose,
  digits,
  type Int,
  type Interval,
  int,
  is,
  lowBits,
  maximum,
  offset,
  powerOfTwo,
  scale,
  shiftLeft,
  shiftRight,
  signedBits,
  total,
  ZERO,
} from '../terms';

/** `width` bits. On this path `value` fits them, though its interval may not show that. */
export interface Fixed {
  readonly kind: 'fixed';
  readonly width: number;
  readonly value: Int;
  /** The signed integer that was stored, so that reading it back costs nothing. */
  readonly signed?: Int;
  /** Where it was cut from, so that neighbours join up again. */
  readonly cut?: { readonly from: Fixed; readonly lowest: number };
}

interface Loose {
  readonly length: Int;
  /** All its bits as one unsigned integer. */
  readonly value: Int;
  parts: readonly Piece[] | null;
}

/** The bytes of a variable-length integer, after its length. */
export interface Bytes extends Loose {
  readonly kind: 'bytes';
  readonly count: Int;
}

/** Bits of unknown length whose value is a term, as where a read has cut a piece at an unknown place. */
export interface Span extends Loose {
  readonly kind: 'span';
}

/** A valid message address, in whichever form. */
export interface AddressPiece extends Loose {
  readonly kind: 'address';
  readonly name: string;
  readonly isStandard: Bool;
  readonly isNone: Bool;
  /** The workchain as an unsigned byte, and the hash, where it is standard. */
  readonly workchain: Int;
  readonly hash: Int;
}

/** Bits that nothing has read yet. */
export interface Open extends Loose {
  readonly kind: 'open';
  /** What the pieces that are read from it are named after. */
  readonly name: string;
  /** Run before it is first refined, for bits with a known structure that is costly to spell out. */
  beforeReading?: () => void;
  /** This path has decided that it does not start with a whole value of these kinds. */
  readonly unparsable: Set<string>;
}

export type Piece = Fixed | Bytes | Span | AddressPiece | Open;
export type LoosePiece = Exclude<Piece, Fixed>;

export const STANDARD_ADDRESS_BITS = 267;
const STANDARD_PREFIX = 0b100n << 264n;

export function unsignedRange(width: number): Interval {
  return { lo: 0n, hi: (1n << BigInt(width)) - 1n };
}

export function signedRange(width: number): Interval {
  return { lo: -(1n << BigInt(width - 1)), hi: (1n << BigInt(width - 1)) - 1n };
}

export function fixed(width: number, value: Int): Fixed {
  return { kind: 'fixed', width, value };
}

export function constantBits(width: number, value: bigint | number): Fixed {
  return fixed(width, int(value));
}

/** On this path `value` fits `width` signed bits. */
export function signedFixed(width: number, value: Int): Fixed {
  return { kind: 'fixed', width, value: lowBits(value, width), signed: value };
}

export function freshFixed(path: Path, name: string, width: number): Fixed {
  return fixed(width, path.fresh(name, unsignedRange(width)));
}

/** On this path `value` fits `length` bits. */
export function span(length: Int, value: Int): Fixed | Span {
  return length.kind === 'constant' ? fixed(Number(length.value), value) : { kind: 'span', length, value, parts: null };
}

/** What a value is multiplied by to make room for `bits` bits of a cell. */
export function weightOf(bits: Int): Int {
  return powerOfTwo(bits, MAX_BITS);
}

export function lengthOf(piece: Piece): Int {
  return piece.kind === 'fixed' ? int(piece.width) : piece.length;
}

export function totalLength(pieces: readonly Piece[]): Int {
  let width = 0;
  const loose: Int[] = [];
  for (const piece of pieces) {
    if (piece.kind === 'fixed') width += piece.width;
    else loose.push(piece.length);
  }
  return offset(total(loose), width);
}

export function openBits(path: Path, name: string, length: Int): Open {
  const value = path.fresh(`${name}.rest`, unsignedRange(MAX_BITS));
  return { kind: 'open', name, length, value, parts: null, unparsable: new Set() };
}

/** A length of `lengthBits` bits and then `value`, which on this path fits, in at least `atLeast` bytes. */
export function varUint(value: Int, lengthBits: number, atLeast: Int = ZERO): [Fixed, Piece] {
  const count = maximum(digits(value, 8, 2 ** lengthBits - 1), atLeast);
  const length = fixed(lengthBits, count);
  if (count.kind === 'constant') return [length, fixed(Number(count.value) * 8, value)];
  return [length, { kind: 'bytes', count, length: scale(count, 8n), value, parts: null }];
}

/** Any variable-length integer, also one in more bytes than it needs. */
export function freshVarUint(path: Path, name: string, lengthBits: number): [Fixed, Piece] {
  const most = 2 ** lengthBits - 1;
  const value = path.fresh(name, unsignedRange(most * 8));
  return varUint(value, lengthBits, path.fresh(`${name}.padding`, { lo: 0n, hi: BigInt(most) }));
}

/** `workchain` is an unsigned byte. */
export function standardAddress(workchain: Int, hash: Int): Fixed[] {
  return [constantBits(3, 0b100), fixed(8, workchain), fixed(256, hash)];
}

export function standardAddressValue(workchain: Int, hash: Int): Int {
  return offset(add(shiftLeft(workchain, 256), hash), STANDARD_PREFIX);
}

/** The first guess at an address: a distinct one for each name, so that addresses are equal only where they must be. */
export function freshAccountHash(path: Path, name: string): Int {
  const unique = path.uniqueName(`${name}.hash`);
  const byte = [...unique].reduce((hash, letter) => (hash * 31 + letter.charCodeAt(0)) % 65521, 7);
  return path.fresh(
    `${unique}'`,
    unsignedRange(256),
    BigInt(`0x${(byte + 1).toString(16).padStart(4, '0').repeat(16)}`),
  );
}

/** A standard address or none, and with `external` also an external one. */
export function freshAddress(
  path: Path,
  name: string,
  external: boolean,
  usually: 'standard' | 'none' = 'standard',
): AddressPiece {
  const form = path.fresh(`${name}.form`, { lo: 0n, hi: external ? 2n : 1n }, usually === 'none' ? 1n : 0n);
  const workchain = path.fresh(`${name}.workchain`, unsignedRange(8));
  const hash = freshAccountHash(path, name);
  const [isStandard, isNone] = [is(form, 0), is(form, 1)];
  let [otherLength, otherValue]: Int[] = [int(2), ZERO];
  if (external) {
    const size = path.fresh(`${name}.size`, unsignedRange(9));
    const bits = path.fresh(`${name}.external`, { lo: 512n, hi: 1n << 522n });
    // At 267 bits it must still differ from every standard address.
    const value = choose(is(size, 256), offset(lowBits(bits, 256), 768n << 256n), bits);
    [otherLength, otherValue] = [choose(isNone, int(2), offset(size, 11)), choose(isNone, ZERO, value)];
  }
  const length = choose(isStandard, int(STANDARD_ADDRESS_BITS), otherLength);
  const value = choose(isStandard, standardAddressValue(workchain, hash), otherValue);
  return { kind: 'address', name, isStandard, isNone, workchain, hash, length, value, parts: null };
}

/** The pieces with every refinement applied. */
export function flatten(pieces: readonly Piece[], into: Piece[] = []): Piece[] {
  for (const piece of pieces) {
    if (piece.kind === 'fixed') {
      if (piece.width > 0) into.push(piece);
    } else if (piece.parts === null) into.push(piece);
    else flatten(piece.parts, into);
  }
  return into;
}

function cutOut(from: Fixed, lowest: number, width: number): Fixed {
  if (width === from.width) return from;
  const value = lowest + width === from.width ? shiftRight(from.value, lowest) : bitField(from.value, lowest, width);
  return { kind: 'fixed', width, value, cut: value.kind === 'constant' ? undefined : { from, lowest } };
}

/** The first `width` bits, and the others. */
export function splitFixed(piece: Fixed, width: number): [Fixed, Fixed] {
  const { from, lowest } = piece.cut ?? { from: piece, lowest: 0 };
  const rest = piece.width - width;
  return [cutOut(from, lowest + rest, width), cutOut(from, lowest, rest)];
}

/** The two as one piece, where that loses nothing. */
export function merged(first: Piece, second: Piece): Fixed | undefined {
  if (first.kind !== 'fixed' || second.kind !== 'fixed') return undefined;
  const width = first.width + second.width;
  if (first.value.kind === 'constant' && second.value.kind === 'constant') {
    return constantBits(width, (first.value.value << BigInt(second.width)) | second.value.value);
  }
  if (!first.cut || first.cut.from !== second.cut?.from) return undefined;
  return first.cut.lowest === second.cut.lowest + second.width
    ? cutOut(first.cut.from, second.cut.lowest, width)
    : undefined;
}

export function concatenate(first: readonly Piece[], second: readonly Piece[]): Piece[] {
  const pieces = [...first];
  for (const piece of second) {
    const joined = pieces.length > 0 ? merged(pieces[pieces.length - 1], piece) : undefined;
    if (joined) pieces[pieces.length - 1] = joined;
    else pieces.push(piece);
  }
  return pieces;
}

export function unsignedValue(pieces: readonly Fixed[]): Int {
  const joined = concatenate([], pieces) as Fixed[];
  return joined.reduce<Int>((value, piece) => add(shiftLeft(value, piece.width), piece.value), ZERO);
}

export function signedValue(pieces: readonly Fixed[]): Int {
  const joined = concatenate([], pieces) as Fixed[];
  const width = joined.reduce((sum, piece) => sum + piece.width, 0);
  return (joined.length === 1 && joined[0].signed) || signedBits(unsignedValue(joined), width);
}

/** The whole bytes of a number of `bits` bits. */
export function wholeBytes(value: bigint, bits: number): Buffer {
  return bits < 8
    ? Buffer.alloc(0)
    : Buffer.from((value >> BigInt(bits & 7)).toString(16).padStart((bits >> 3) * 2, '0'), 'hex');
}

/** Undefined where some of the bits are unknown. */
export function constantBytes(pieces: readonly Piece[]): Buffer | undefined {
  let [value, bits] = [0n, 0];
  for (const piece of flatten(pieces)) {
    if (piece.kind !== 'fixed' || piece.value.kind !== 'constant') return undefined;
    value = (value << BigInt(piece.width)) | BigInt.asUintN(piece.width, piece.value.value);
    bits += piece.width;
  }
  return wholeBytes(value, bits);
}
