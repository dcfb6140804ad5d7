// PfxHashmap n X: keys of up to n bits, of which none starts with another. One bit tells a leaf from a fork.
import type { CellAccess } from './access';
import type { Cell } from './cell';
import { type Fork, type SetMode, SHORTER_LABEL, storeBranches, storeValue } from './dictionary';
import { DictionaryError } from './errors';
import { bitAt, bitRange, joinLabels, loadLabel, matchLabel, startNode } from './labels';
import type { Slice } from './slice';

/** Where a walk along a key ends. */
interface Stop {
  readonly forks: Fork[];
  /** The key bits above `label`, and how many more match it. */
  readonly done: number;
  readonly shared: number;
  readonly label: Slice;
  /** What follows the label; for a leaf that was reached, its value. */
  readonly node: Slice;
  readonly atLeaf: boolean;
}

export interface PrefixMatch {
  /** The length of the key that was found. */
  readonly bits: number;
  readonly value: Slice;
}

const NEW_BRANCH = 'cannot store new value into a prefix dictionary cell';
const LONGER_LABEL = 'cannot change label of an old prefix code dictionary cell while merging edges';

export function loadIsFork(node: Slice, mustBeLeaf: boolean): boolean {
  if (node.bits === 0) throw new DictionaryError('dictionary', 'no node constructor in a prefix code dictionary');
  if (!node.loadBit()) return false;
  if (mustBeLeaf)
    throw new DictionaryError('dictionary', 'a fork node in a prefix code dictionary with zero remaining key length');
  if (node.bits === 0 && node.refs === 2) return true;
  throw new DictionaryError('dictionary', 'invalid fork node in a prefix code dictionary');
}

export class PrefixHashmap {
  constructor(
    public root: Cell | null,
    readonly keyBits: number,
    private readonly access: CellAccess,
  ) {}

  private walk(root: Cell, key: Slice, refuseFullFork: boolean): Stop {
    const forks: Fork[] = [];
    for (let done = 0, cell = root; ; ) {
      const node = this.access.loadCell(cell);
      const bitsLeft = this.keyBits - done;
      const label = loadLabel(node, bitsLeft);
      const shared = matchLabel(label, key, done);
      const stop = { forks, done, shared, label, node, atLeaf: false };
      if (shared < label.bits) return stop;
      if (!loadIsFork(node, refuseFullFork && shared === bitsLeft)) return { ...stop, atLeaf: true };
      done += shared;
      if (done === key.bits) return stop;
      const taken = bitAt(key, done++);
      forks.push({ label, branches: node.cell.refs, taken, bitsLeft });
      cell = node.cell.refs[taken];
    }
  }

  /** The entry whose key `text` starts with. */
  findPrefixOf(text: Slice): PrefixMatch | null {
    if (this.root === null) return null;
    const { atLeaf, done, shared, node } = this.walk(this.root, text, true);
    return atLeaf ? { bits: done + shared, value: node } : null;
  }

  /** Whether anything was stored. */
  set(key: Slice, value: Slice, mode: SetMode): boolean {
    if (key.bits > this.keyBits) return false;
    if (this.root === null) {
      if (mode !== 'replace') this.root = this.leaf(key, 0, value);
      return mode !== 'replace';
    }
    const { forks, done, shared, label, node, atLeaf } = this.walk(this.root, key, false);
    if (done + shared === key.bits) {
      if (!atLeaf || mode === 'add') return false;
      this.rebuild(forks, this.leaf(key, done, value));
      return true;
    }
    if (atLeaf || mode === 'replace') return false;
    const bitsLeft = this.keyBits - done;
    const added = this.leaf(key, done + shared + 1, value, NEW_BRANCH);
    const old = this.access.createCell(
      storeValue(startNode(bitRange(label, shared + 1), bitsLeft - shared - 1), node, SHORTER_LABEL),
    );
    forks.push({ label: bitRange(label, 0, shared), branches: [old, old], taken: bitAt(key, done + shared), bitsLeft });
    this.rebuild(forks, added);
    return true;
  }

  /** Whether the key was there. */
  delete(key: Slice): boolean {
    if (this.root === null || key.bits > this.keyBits) return false;
    const { forks, done, shared, atLeaf } = this.walk(this.root, key, false);
    if (!atLeaf || done + shared < key.bits) return false;
    const last = forks.pop();
    if (last === undefined) {
      this.root = null;
      return true;
    }
    const kept = 1 - last.taken;
    const node = this.access.loadCell(last.branches[kept]);
    const label = joinLabels(last.label, kept, loadLabel(node, this.keyBits - done));
    this.rebuild(forks, this.access.createCell(storeValue(startNode(label, last.bitsLeft), node, LONGER_LABEL)));
    return true;
  }

  private leaf(key: Slice, done: number, value: Slice, failure?: string): Cell {
    const leaf = startNode(bitRange(key, done), this.keyBits - done);
    return this.access.createCell(storeValue(leaf.storeBit(false), value, failure));
  }

  private rebuild(forks: readonly Fork[], bottom: Cell): void {
    this.root = forks.reduceRight((cell, { label, branches, taken, bitsLeft }) => {
      const fork = startNode(label, bitsLeft).storeBit(true);
      return this.access.createCell(storeBranches(fork, taken, cell, branches[1 - taken]));
    }, bottom);
  }
}
