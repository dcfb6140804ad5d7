// The storage dictionary of an account, `Hashmap 256 (refcnt:uint32 merkle_depth:uint2)` keyed by cell hash. Only its
// hash is ever needed, so it is kept as a persistent binary trie that remembers the hashes of its nodes.
import { copyBits, writeNumber } from '../../cells/bits';
import { type Hash, sha256 } from '../../cells/sha256';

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

function withBranch(fork: CensusNode, right: boolean, branch: CensusNode, edit: number): CensusNode {
  const own = fork.edit === edit ? fork : new CensusNode(fork.key, fork.bit, fork.left, fork.right, 0, 0, edit);
  if (right) own.right = branch;
  else own.left = branch;
  return own;
}

function bitOf(key: Hash, bit: number): boolean {
  return (key.charCodeAt(bit >>> 3) & (0x80 >>> (bit & 7))) !== 0;
}

function firstDifference(a: Hash, b: Hash): number {
  for (let i = 0; i < KEY_BITS / 8; i++) {
    const difference = a.charCodeAt(i) ^ b.charCodeAt(i);
    if (difference !== 0) return i * 8 + Math.clz32(difference) - 24;
  }
  return KEY_BITS;
}

function nearestLeaf(root: CensusNode, key: Hash): CensusNode {
  let node = root;
  while (node.bit < KEY_BITS) node = (bitOf(key, node.bit) ? node.right : node.left) as CensusNode;
  return node;
}

export function find(root: CensusNode | null, key: Hash): CensusNode | null {
  const nearest = root === null ? null : nearestLeaf(root, key);
  return nearest !== null && firstDifference(nearest.key, key) === KEY_BITS ? nearest : null;
}

function graft(node: CensusNode, entry: CensusNode, bit: number, edit: number): CensusNode {
  if (node.bit < bit) {
    const right = bitOf(entry.key, node.bit);
    return withBranch(node, right, graft((right ? node.right : node.left) as CensusNode, entry, bit, edit), edit);
  }
  if (bit === KEY_BITS) return entry;
  const right = bitOf(entry.key, bit);
  return new CensusNode(entry.key, bit, right ? node : entry, right ? entry : node, 0, 0, edit);
}

/** Adds a leaf, or replaces the one with its key. */
export function put(root: CensusNode | null, entry: CensusNode, edit: number): CensusNode {
  if (root === null) return entry;
  return graft(root, entry, firstDifference(nearestLeaf(root, entry.key).key, entry.key), edit);
}

/** The key must be there. */
export function remove(node: CensusNode, key: Hash, edit: number): CensusNode | null {
  const { left, right, bit } = node;
  if (left === null || right === null) return null;
  const goesRight = bitOf(key, bit);
  const rest = remove(goesRight ? right : left, key, edit);
  if (rest === null) return goesRight ? left : right;
  return withBranch(node, goesRight, rest, edit);
}

// A node's representation is written straight into this array, since an account has two nodes for each of its cells.
const scratch = new Uint8Array(2 + 40 + 2 * 34);
const scratchViews = Array.from({ length: scratch.length + 1 }, (_, length) => scratch.subarray(0, length));
const keyBytes = new Uint8Array(KEY_BITS / 8 + 1);
const DATA_AT = 16;

function isUniform(key: Hash, from: number, to: number): boolean {
  const first = bitOf(key, from);
  for (let bit = from + 1; bit < to; bit++) if (bitOf(key, bit) !== first) return false;
  return true;
}

/** Writes the shortest form of a label, and gives the position after it. */
function writeLabel(key: Hash, from: number, to: number): number {
  const length = to - from;
  const width = 32 - Math.clz32(KEY_BITS - from);
  if (length > 1 && width < 2 * length - 1 && isUniform(key, from, to)) {
    writeNumber(scratch, DATA_AT, 3 + width, ((bitOf(key, from) ? 0b111 : 0b110) << width) | length);
    return DATA_AT + 3 + width;
  }
  const long = width < length;
  const headBits = 2 + (long ? width : length);
  writeNumber(scratch, DATA_AT, headBits, long ? (0b10 << width) | length : (2 << length) - 2);
  for (let i = from >>> 3; i * 8 < to; i++) keyBytes[i] = key.charCodeAt(i);
  copyBits(scratch, DATA_AT + headBits, keyBytes, from, length);
  return DATA_AT + headBits + length;
}

function hashNode(node: CensusNode, labelFrom: number): void {
  const { left, right, bit } = node;
  if (left !== null && left.labelFrom !== bit + 1) hashNode(left, bit + 1);
  if (right !== null && right.labelFrom !== bit + 1) hashNode(right, bit + 1);
  for (let i = 0, used = 10 + ((bit - labelFrom) >>> 3); i < used; i++) scratch[i] = 0;
  let end = writeLabel(node.key, labelFrom, bit);
  if (left === null) {
    writeNumber(scratch, end, 34, node.references * 4 + node.merkleDepth);
    end += 34;
  }
  if (end & 7) writeNumber(scratch, end, 1, 1);
  let at = (end + 7) >>> 3;
  scratch[1] = at + (end >>> 3) - 4;
  if (left !== null && right !== null) {
    scratch[0] = 2;
    scratch[at] = left.depth >>> 8;
    scratch[at + 1] = left.depth;
    scratch[at + 2] = right.depth >>> 8;
    scratch[at + 3] = right.depth;
    for (let i = 0; i < 32; i++) {
      scratch[at + 4 + i] = left.hash.charCodeAt(i);
      scratch[at + 36 + i] = right.hash.charCodeAt(i);
    }
    at += 68;
    node.depth = Math.max(left.depth, right.depth) + 1;
  }
  node.hash = sha256(scratchViews[at]);
  node.labelFrom = labelFrom;
}

/** The hash of the dictionary's root cell; zero for an empty one. */
export function dictionaryHash(root: CensusNode | null): Hash {
  if (root === null) return '\0'.repeat(KEY_BITS / 8);
  if (root.labelFrom !== 0) hashNode(root, 0);
  return root.hash;
}
