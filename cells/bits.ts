// Bit strings in byte arrays, most significant bit first. Positions count bits from the start of the array.

// Inside jest every look-up of a global is slow.
const { clz32, floor, min } = Math;
const toBigInt = BigInt;
const toNumber = Number;

/** The most bits that `readNumber` and `writeNumber` take. */
const NUMBER_BITS = 52;

const POWERS: readonly number[] = Array.from({ length: 64 }, (_, exponent) => 2 ** exponent);

/** The same bytes as a plain array. The functions here run at half speed once they have also met a `Buffer`. */
export function plainBytes(bytes: Uint8Array): Uint8Array {
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
}

function readShort(bytes: Uint8Array, at: number, width: number): number {
  let index = at >>> 3;
  let have = 8 - (at & 7);
  let value = bytes[index] & (0xff >> (at & 7));
  for (; have < width; have += 8) value = (value << 8) | bytes[++index];
  return value >>> (have - width);
}

export function readNumber(bytes: Uint8Array, at: number, width: number): number {
  if (width <= 24) return width === 0 ? 0 : readShort(bytes, at, width);
  return readNumber(bytes, at, width - 24) * 0x1000000 + readShort(bytes, at + width - 24, 24);
}

function writeShort(bytes: Uint8Array, at: number, width: number, value: number): void {
  let index = at >>> 3;
  let rest = width + (at & 7) - 8;
  for (; rest > 0; rest -= 8) bytes[index++] |= value >>> rest;
  bytes[index] |= value << -rest;
}

/** The target bits must be zero, and `value` must fit. */
export function writeNumber(bytes: Uint8Array, at: number, width: number, value: number): void {
  if (width <= 24) {
    if (width > 0) writeShort(bytes, at, width, value);
    return;
  }
  const high = floor(value / 0x1000000);
  writeNumber(bytes, at, width - 24, high);
  writeShort(bytes, at + width - 24, 24, value - high * 0x1000000);
}

/** For the few bytes of a cell, where this is twice as fast as a plain loop and `set` would need a new view. */
export function copyBytes(target: Uint8Array, to: number, source: Uint8Array, from: number, length: number): void {
  let i = 0;
  for (; i + 4 <= length; i += 4) {
    target[to + i] = source[from + i];
    target[to + i + 1] = source[from + i + 1];
    target[to + i + 2] = source[from + i + 2];
    target[to + i + 3] = source[from + i + 3];
  }
  for (; i < length; i++) target[to + i] = source[from + i];
}

/** Like `copyBytes`, from 1 to 7 bits into byte `from`. */
function copyShifted(
  target: Uint8Array,
  to: number,
  source: Uint8Array,
  from: number,
  length: number,
  shift: number,
): void {
  const rest = 8 - shift;
  let window = source[from];
  let i = 0;
  for (; i + 2 <= length; i += 2) {
    window = (window << 16) | (source[from + i + 1] << 8) | source[from + i + 2];
    target[to + i] = window >> (rest + 8);
    target[to + i + 1] = window >> rest;
  }
  if (i < length) target[to + i] = ((window << 8) | source[from + i + 1]) >> rest;
}

/** The target bits must be zero. */
export function copyBits(target: Uint8Array, to: number, source: Uint8Array, from: number, width: number): void {
  const toByteEnd = (8 - (to & 7)) & 7;
  const head = min(width, toByteEnd);
  if (head > 0) target[to >>> 3] |= readShort(source, from, head) << (toByteEnd - head);
  const start = from + head;
  const whole = (width - head) >>> 3;
  const first = (to + head) >>> 3;
  if ((start & 7) === 0) copyBytes(target, first, source, start >>> 3, whole);
  else if (whole > 0) copyShifted(target, first, source, start >>> 3, whole, start & 7);
  const tail = (width - head) & 7;
  if (tail > 0) target[first + whole] |= readShort(source, start + whole * 8, tail) << (8 - tail);
}

const words = new Uint8Array(136);
const wordView = new DataView(words.buffer);

/** An unsigned integer of up to 1023 bits. */
export function readBig(bytes: Uint8Array, at: number, width: number): bigint {
  if (width <= NUMBER_BITS) return width === 0 ? 0n : toBigInt(readNumber(bytes, at, width));
  const length = ((width + 63) >>> 6) * 8;
  for (let i = 0; i < length; i += 4) wordView.setUint32(i, 0);
  copyBits(words, length * 8 - width, bytes, at, width);
  let value = wordView.getBigUint64(0);
  for (let i = 8; i < length; i += 8) value = (value << 64n) | wordView.getBigUint64(i);
  return value;
}

/** The low `width` bits of `value` in two's complement. The target bits must be zero. */
export function writeBig(bytes: Uint8Array, at: number, width: number, value: bigint): void {
  if (value >= 0n && value <= 0xfffffffffffffn) {
    const small = toNumber(value);
    if (width >= NUMBER_BITS) writeNumber(bytes, at + width - NUMBER_BITS, NUMBER_BITS, small);
    else writeNumber(bytes, at, width, small < POWERS[width] ? small : small % POWERS[width]);
    return;
  }
  const length = ((width + 63) >>> 6) * 8;
  let rest = value;
  for (let i = length - 8; i >= 0; i -= 8) {
    wordView.setBigUint64(i, rest);
    if (i > 0) rest >>= 64n;
  }
  copyBits(bytes, at, words, length * 8 - width, width);
}

/** How many leading bits two strings of `width` bits share. */
export function commonPrefix(a: Uint8Array, aAt: number, b: Uint8Array, bAt: number, width: number): number {
  for (let done = 0; done < width; done += 24) {
    const step = min(24, width - done);
    const difference = readShort(a, aAt + done, step) ^ readShort(b, bAt + done, step);
    if (difference !== 0) return done + clz32(difference) - (32 - step);
  }
  return width;
}

/** Whether two strings of `width` bits are the same. They start at bytes `aFrom` and `bFrom`. */
export function sameAligned(a: Uint8Array, aFrom: number, b: Uint8Array, bFrom: number, width: number): boolean {
  const whole = width >>> 3;
  let difference = (width & 7) === 0 ? 0 : (a[aFrom + whole] ^ b[bFrom + whole]) >>> (8 - (width & 7));
  let i = 0;
  for (; i + 2 <= whole; i += 2) difference |= (a[aFrom + i] ^ b[bFrom + i]) | (a[aFrom + i + 1] ^ b[bFrom + i + 1]);
  if (i < whole) difference |= a[aFrom + i] ^ b[bFrom + i];
  return difference === 0;
}

/** Upper-case hex, with TON's completion tag and `_` where the length is no multiple of four. */
export function bitsToHex(bytes: Uint8Array, at: number, width: number): string {
  let text = '';
  const tail = width & 3;
  for (let done = 0; done < width - tail; done += 4) text += readShort(bytes, at + done, 4).toString(16);
  if (tail > 0) text += `${(((readShort(bytes, at + width - tail, tail) << 1) | 1) << (3 - tail)).toString(16)}_`;
  return text.toUpperCase();
}

const BIG_POWERS: readonly bigint[] = Array.from({ length: 1025 }, (_, exponent) => 1n << BigInt(exponent));
const BIG_NEGATED_POWERS: readonly bigint[] = BIG_POWERS.map((power) => -power);

/** 2 to the power of 0..1024. */
export function powerOfTwo(exponent: number): bigint {
  return BIG_POWERS[exponent];
}

export function fitsUnsigned(value: bigint, width: number): boolean {
  return value >= 0n && value < BIG_POWERS[width];
}

export function fitsSigned(value: bigint, width: number): boolean {
  return width === 0 ? value === 0n : value < BIG_POWERS[width - 1] && value >= BIG_NEGATED_POWERS[width - 1];
}

/** The fewest bits that hold a value that is not negative. */
export function bitLength(value: bigint): number {
  if (value <= 0xfffffffffffffn) {
    const small = toNumber(value);
    return small > 0xffffffff ? 64 - clz32(small / 0x100000000) : 32 - clz32(small);
  }
  const hex = value.toString(16);
  return hex.length * 4 - clz32(Number.parseInt(hex[0], 16)) + 28;
}

/** The low `count` bytes of `value` in the opposite order, unsigned. */
export function reverseBytes(value: bigint, count: number): bigint {
  let reversed = 0n;
  for (let i = 0; i < count; i++) reversed = (reversed << 8n) | ((value >> BigInt(8 * i)) & 0xffn);
  return reversed;
}
