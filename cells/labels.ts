// The edges of dictionaries: hml_short$0, hml_long$10 and hml_same$11. Keys and labels are both slices.
import { commonPrefix, readNumber } from './bits';
import { Builder } from './builder';
import { Cell, MAX_BITS, NO_REFS } from './cell';
import { DictionaryError } from './errors';
import { Slice } from './slice';

// Inside jest every look-up of a global is slow.
const { clz32, min } = Math;

/** All zeros and all ones, so that a label of one repeated bit is a slice like any other. */
const RUNS: readonly Cell[] = [0, 0xff].map((byte) => new Cell(new Uint8Array(128).fill(byte), 0, MAX_BITS, NO_REFS));

export function zeroBits(length: number): Slice {
  return new Slice(RUNS[0], 0, length, 0, 0);
}

export function bitAt(bits: Slice, index: number): number {
  const at = bits.at + index;
  return (bits.cell.bytes[at >>> 3] >>> (~at & 7)) & 1;
}

/** Bits `from` to `to` of `bits`, without references. */
export function bitRange(bits: Slice, from: number, to: number = bits.bits): Slice {
  return new Slice(bits.cell, bits.from + from, bits.from + to, 0, 0);
}

/** How many leading bits `label` shares with what follows the first `done` bits of `key`. */
export function matchLabel(label: Slice, key: Slice, done: number): number {
  const width = min(label.bits, key.bits - done);
  return commonPrefix(label.cell.bytes, label.at, key.cell.bytes, key.at + done, width);
}

function runLength(bits: Slice, bit: number): number {
  return commonPrefix(bits.cell.bytes, bits.at, RUNS[bit].bytes, 0, bits.bits);
}

function malformed(): DictionaryError {
  return new DictionaryError('underflow', 'error while parsing a dictionary node label');
}

/** Moves `node` past its label, which has at most `maxBits` bits. */
export function loadLabel(node: Slice, maxBits: number): Slice {
  if (node.bits < 2) throw malformed();
  const { bytes } = node.cell;
  const form = readNumber(bytes, node.at, 2);
  let length = 0;
  if (form < 2) {
    node.from++;
    if (form === 1) length = runLength(node, 1);
    node.from += length + 1;
  } else {
    const lengthBits = 32 - clz32(maxBits);
    if (node.bits < form + lengthBits) throw malformed();
    // The tag of hml_long takes two bits, and that of hml_same three with its repeated bit.
    length = readNumber(bytes, node.at + form, lengthBits);
    const repeated = form === 3 ? bitAt(node, 2) : 0;
    node.from += form + lengthBits;
    if (form === 3 && length <= maxBits) return new Slice(RUNS[repeated], 0, length, 0, 0);
  }
  if (length > maxBits || length > node.bits) throw malformed();
  node.from += length;
  return new Slice(node.cell, node.from - length, node.from, 0, 0);
}

/** A new node that starts with `label` in its shortest form. */
export function startNode(label: Slice, maxBits: number): Builder {
  const node = new Builder();
  const length = label.bits;
  const lengthBits = 32 - clz32(maxBits);
  if (length > 1 && lengthBits < 2 * length - 1 && runLength(label, bitAt(label, 0)) === length) {
    return node.storeNumber(6 + bitAt(label, 0), 3).storeNumber(length, lengthBits);
  }
  if (lengthBits < length) node.storeNumber(2, 2).storeNumber(length, lengthBits);
  else node.storeNumber((2 << length) - 2, length + 2);
  if (!node.fits(length)) throw new DictionaryError('overflow', 'cannot store a label into a dictionary cell');
  return node.storeBits(label.cell.bytes, label.at, length);
}

/** The label of an edge that replaces a fork and its only remaining branch. */
export function joinLabels(upper: Slice, branch: number, lower: Slice): Slice {
  return new Builder().storeSlice(upper).storeNumber(branch, 1).storeSlice(lower).toSlice();
}
