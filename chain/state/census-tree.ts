// The storage dictionary of an account, `Hashmap 256 (refcnt:uint32 merkle_depth:uint2)` keyed by cell hash. Only its
// hash is ever needed, so it is kept as a persistent binary trie that remembers the hashes of its nodes.
import { copyBits, writeNumber } from '../../cells/bits';
import { type Hash, HashInput, hashWord, writeHash } from '../../cells/sha256';

// Inside jest every look-up of a global is slow.
const { clz32, max } = Math;

const KEY_BITS = 256;

export class CensusNode {
  /** The hash and depth of this node's cell, which hold while its label starts at key bit `labelFrom`. */
  labelFrom = -1;
  hash: Hash = '';
  depth = 0;

  constructor(
    /** A leaf's key, or for a fork any key that shares its prefix. */
    readonly key: Hash,
    /** The key bit that a fork tests; 256 for a leaf. */
    readonly bit: number,
    public left: CensusNode | null,
    public right: CensusNode | null,
    readonly references: number,
    readonly merkleDepth: number,
    /** The edit that made a fork. That edit alone may change it in place, before anything hashes or shares it. */
    readonly edit: number,
  ) {}
}

export function leaf(key: Hash, references: number, merkleDepth: number): CensusNode {
  return new CensusNode(key, KEY_BITS, null, null, references, merkleDepth, 0);
}

let edits = 0;

/** Names one batch of changes. */
export function newEdit(): number {
  return ++edits;
}

/** A fork that `edit` may change. */
function ownCopy(fork: CensusNode, edit: number): CensusNode {
  return fork.edit === edit ? fork : new CensusNode(fork.key, fork.bit, fork.left, fork.right, 0, 0, edit);
}

function bitOf(key: Hash, bit: number): boolean {
  return (key.charCodeAt(bit >>> 3) & (0x80 >>> (bit & 7))) !== 0;
}

/** `bitOf`, for a walk down the trie: `head` is the key's first word, which decides nearly every fork. */
function goesRight(key: Hash, head: number, bit: number): boolean {
  return bit < 32 ? head << bit < 0 : bitOf(key, bit);
}

function firstDifference(a: Hash, b: Hash): number {
  for (let i = 0; i < KEY_BITS / 8; i++) {
    const difference = a.charCodeAt(i) ^ b.charCodeAt(i);
    if (difference !== 0) return i * 8 + clz32(difference) - 24;
  }
  return KEY_BITS;
}

function nearestLeaf(root: CensusNode, key: Hash): CensusNode {
  const head = hashWord(key, 0);
  let node = root;
  while (node.bit < KEY_BITS) node = (goesRight(key, head, node.bit) ? node.right : node.left) as CensusNode;
  return node;
}

export function find(root: CensusNode | null, key: Hash): CensusNode | null {
  const nearest = root === null ? null : nearestLeaf(root, key);
  return nearest !== null && nearest.key === key ? nearest : null;
}

/** Adds a leaf, or replaces the one with its key. */
export function put(root: CensusNode | null, entry: CensusNode, edit: number): CensusNode {
  if (root === null) return entry;
  const { key } = entry;
  const head = hashWord(key, 0);
  const bit = firstDifference(nearestLeaf(root, key).key, key);
  if (root.bit >= bit) return join(root, entry, bit, edit);
  const top = ownCopy(root, edit);
  for (let fork = top; ; ) {
    const right = goesRight(key, head, fork.bit);
    const below = (right ? fork.right : fork.left) as CensusNode;
    const arrived = below.bit >= bit;
    const branch = arrived ? join(below, entry, bit, edit) : ownCopy(below, edit);
    if (right) fork.right = branch;
    else fork.left = branch;
    if (arrived) return top;
    fork = branch;
  }
}

/** What takes the place of `node`, whose keys first differ from that of `entry` at `bit`. */
function join(node: CensusNode, entry: CensusNode, bit: number, edit: number): CensusNode {
  if (bit === KEY_BITS) return entry;
  const right = bitOf(entry.key, bit);
  return new CensusNode(entry.key, bit, right ? node : entry, right ? entry : node, 0, 0, edit);
}

/** The key must be there. */
export function remove(node: CensusNode, key: Hash, edit: number): CensusNode | null {
  const { left, right, bit } = node;
  if (left === null || right === null) return null;
  const onRight = bitOf(key, bit);
  const rest = remove(onRight ? right : left, key, edit);
  if (rest === null) return onRight ? left : right;
  const fork = ownCopy(node, edit);
  if (onRight) fork.right = rest;
  else fork.left = rest;
  return fork;
}

// A node's representation is written straight into this array, since an account has two nodes for each of its cells.
const input = new HashInput(2 + 40 + 2 * 34);
const { bytes: scratch, view } = input;
const keyView = new DataView(new ArrayBuffer(KEY_BITS / 8));
const keyBytes = new Uint8Array(keyView.buffer);
const DATA_AT = 16;

function isUniform(key: Hash, from: number, to: number): boolean {
  const first = bitOf(key, from);
  for (let bit = from + 1; bit < to; bit++) if (bitOf(key, bit) !== first) return false;
  return true;
}

/** Writes the shortest form of a label, and gives the position after it. */
function writeLabel(key: Hash, from: number, to: number): number {
  const length = to - from;
  if (length === 0) return DATA_AT + 2;
  const width = 32 - clz32(KEY_BITS - from);
  if (length > 1 && width < 2 * length - 1 && isUniform(key, from, to)) {
    writeNumber(scratch, DATA_AT, 3 + width, ((bitOf(key, from) ? 0b111 : 0b110) << width) | length);
    return DATA_AT + 3 + width;
  }
  const long = width < length;
  const headBits = 2 + (long ? width : length);
  writeNumber(scratch, DATA_AT, headBits, long ? (0b10 << width) | length : (2 << length) - 2);
  for (let i = from >>> 5; i * 32 < to; i++) keyView.setInt32(i * 4, hashWord(key, i));
  copyBits(scratch, DATA_AT + headBits, keyBytes, from, length);
  return DATA_AT + headBits + length;
}

/** A leaf's key, then its value and the completion tag, between words of zeros. */
const leafWords = new Int32Array(12);
const LEAF_BITS = KEY_BITS + 34;

/** Writes a leaf with a label in the long form a word at a time, and gives its length. Half of all nodes are such. */
function writeLongLeaf({ key, references, merkleDepth }: CensusNode, from: number): number {
  for (let i = 0; i < 8; i++) leafWords[i + 1] = hashWord(key, i);
  leafWords[9] = references;
  leafWords[10] = (merkleDepth * 2 + 1) << 29;
  const width = 32 - clz32(KEY_BITS - from);
  const headBits = 2 + width;
  const start = 32 + from - headBits;
  const shift = start & 31;
  for (let i = start >>> 5, at = 2; i < 11; i++, at += 4) {
    view.setInt32(at, (leafWords[i] << shift) | ((leafWords[i + 1] >>> 1) >>> (31 - shift)));
  }
  const head = (0b10 << width) | (KEY_BITS - from);
  view.setUint16(2, (head << (16 - headBits)) | (view.getUint16(2) & (0xffff >>> headBits)));
  const bits = headBits + LEAF_BITS - from;
  scratch[0] = 0;
  scratch[1] = (bits >>> 3) + ((bits + 7) >>> 3);
  return 2 + ((bits + 7) >>> 3);
}

function hashNode(node: CensusNode, labelFrom: number): void {
  const { left, right, bit } = node;
  // A label that covers a word of mixed bits is too long for the short form, and not uniform.
  if (left === null && labelFrom <= KEY_BITS - 32 && (hashWord(node.key, 7) + 1) >>> 1 !== 0) {
    node.hash = input.digest(writeLongLeaf(node, labelFrom));
    node.labelFrom = labelFrom;
    return;
  }
  if (left !== null && left.labelFrom !== bit + 1) hashNode(left, bit + 1);
  if (right !== null && right.labelFrom !== bit + 1) hashNode(right, bit + 1);
  for (let i = 0, used = 10 + ((bit - labelFrom) >>> 3); i < used; i += 4) view.setInt32(i, 0);
  let end = writeLabel(node.key, labelFrom, bit);
  if (left === null) {
    writeNumber(scratch, end, 34, node.references * 4 + node.merkleDepth);
    end += 34;
  }
  if (end & 7) scratch[end >>> 3] |= 0x80 >>> (end & 7);
  let at = (end + 7) >>> 3;
  scratch[1] = at + (end >>> 3) - 4;
  if (left !== null && right !== null) {
    scratch[0] = 2;
    view.setUint32(at, (left.depth << 16) | right.depth);
    at = writeHash(view, writeHash(view, at + 4, left.hash), right.hash);
    node.depth = max(left.depth, right.depth) + 1;
  }
  node.hash = input.digest(at);
  node.labelFrom = labelFrom;
}

/** The hash of the dictionary's root cell; zero for an empty one. */
export function dictionaryHash(root: CensusNode | null): Hash {
  if (root === null) return '\0'.repeat(KEY_BITS / 8);
  if (root.labelFrom !== 0) hashNode(root, 0);
  return root.hash;
}
