// Hashmap n X. Each operation opens and makes exactly the cells that TVM does, in the same order, so gas is exact.
import { type CellAccess, FREE_ACCESS } from './access';
import { Builder } from './builder';
import { Cell } from './cell';
import { DictionaryError } from './errors';
import { bitAt, bitRange, joinLabels, loadLabel, matchLabel, startNode } from './labels';
import { Slice } from './slice';

/** A cell is stored as a reference. */
export type DictionaryValue = Slice | Builder | Cell;

/** `add` leaves a key that is there alone, and `replace` one that is not. */
export type SetMode = 'set' | 'add' | 'replace';

export interface Entry {
  readonly key: Slice;
  readonly value: Slice;
}

export interface Order {
  readonly descending: boolean;
  /** Whether keys that start with a one come first, as negative integers do. */
  readonly signed: boolean;
}

/** A fork on the way down to a key. */
export interface Fork {
  readonly label: Slice;
  readonly branches: readonly Cell[];
  readonly taken: number;
  /** The key bits that were left above the label. */
  readonly bitsLeft: number;
}

/** The low `bits` bits of an integer, signed or not. */
export function integerKey(value: bigint, bits: number): Slice {
  return new Builder().storeLowBits(value, bits).toSlice();
}

const NEW_VALUE = 'cannot store new value into a dictionary cell';

/** Why the rest of a node does not fit after its new label. */
export const SHORTER_LABEL = 'cannot change label of an old dictionary cell (?)';
const LONGER_LABEL = 'cannot change label of an old dictionary cell while merging edges';
const NEW_ROOT = 'cannot create new dictionary root while constructing prefix subdictionary';

export function storeValue(node: Builder, value: DictionaryValue, failure: string = NEW_VALUE): Builder {
  if (value instanceof Cell) return node.storeRef(value);
  if (!node.fits(value.bits)) throw new DictionaryError('overflow', failure);
  return value instanceof Slice ? node.storeSlice(value) : node.storeBuilder(value);
}

export function storeBranches(fork: Builder, taken: number, branch: Cell, other: Cell): Builder {
  fork.refs = taken === 0 ? [branch, other] : [other, branch];
  return fork;
}

/** The cell of a value that is one reference and nothing else. */
export function valueRef(value: Slice): Cell {
  if (value.bits === 0 && value.refs === 1) return value.peekRef();
  throw new DictionaryError('dictionary', 'dictionary value does not consist of exactly one reference');
}

/** Moves `node` past its label, and checks that what is not a leaf is a fork. */
function loadEdge(node: Slice, bitsLeft: number): Slice {
  const label = loadLabel(node, bitsLeft);
  if (label.bits < bitsLeft && (node.bits !== 0 || node.refs !== 2)) {
    throw new DictionaryError('dictionary', 'invalid dictionary fork node');
  }
  return label;
}

/** The branch that comes first at a fork `depth` bits into the key. */
function firstBranch({ descending, signed }: Order, depth: number): number {
  return descending === (signed && depth === 0) ? 0 : 1;
}

/** A key is a slice of exactly `keyBits` bits. Changes move `root`, and leave the cells of the old one as they are. */
export class Hashmap {
  constructor(
    public root: Cell | null,
    readonly keyBits: number,
    private readonly access: CellAccess = FREE_ACCESS,
  ) {}

  get(key: Slice): Slice | null {
    return this.find(key, null);
  }

  /** Lists the forks that it passes in `forks`. */
  private find(key: Slice, forks: Fork[] | null): Slice | null {
    let cell = this.root;
    if (cell === null) return null;
    for (let done = 0; ; ) {
      const node = this.access.loadCell(cell);
      const bitsLeft = this.keyBits - done;
      const label = loadEdge(node, bitsLeft);
      if (matchLabel(label, key, done) < label.bits) return null;
      if (label.bits === bitsLeft) return node;
      done += label.bits;
      const taken = bitAt(key, done++);
      forks?.push({ label, branches: node.cell.refs, taken, bitsLeft });
      cell = node.cell.refs[taken];
    }
  }

  /** Gives the value that the key had. */
  set(key: Slice, value: DictionaryValue, mode: SetMode = 'set'): Slice | null {
    let cell = this.root;
    if (cell === null) {
      if (mode !== 'replace') this.root = this.leaf(key, 0, value);
      return null;
    }
    const forks: Fork[] = [];
    for (let done = 0; ; ) {
      const node = this.access.loadCell(cell);
      const bitsLeft = this.keyBits - done;
      const label = loadEdge(node, bitsLeft);
      const shared = matchLabel(label, key, done);
      if (shared < label.bits) {
        if (mode === 'replace') return null;
        const added = this.leaf(key, done + shared + 1, value);
        const old = this.access.createCell(
          storeValue(startNode(bitRange(label, shared + 1), bitsLeft - shared - 1), node, SHORTER_LABEL),
        );
        const fork = storeBranches(startNode(bitRange(label, 0, shared), bitsLeft), bitAt(label, shared), old, added);
        this.rebuild(forks, this.access.createCell(fork));
        return null;
      }
      if (shared === bitsLeft) {
        if (mode !== 'add') this.rebuild(forks, this.leaf(key, done, value));
        return node;
      }
      done += shared;
      const taken = bitAt(key, done++);
      forks.push({ label, branches: node.cell.refs, taken, bitsLeft });
      cell = node.cell.refs[taken];
    }
  }

  private leaf(key: Slice, done: number, value: DictionaryValue): Cell {
    return this.access.createCell(storeValue(startNode(bitRange(key, done), this.keyBits - done), value));
  }

  private rebuild(forks: readonly Fork[], bottom: Cell): void {
    let cell = bottom;
    for (let i = forks.length - 1; i >= 0; i--) {
      const { label, branches, taken, bitsLeft } = forks[i];
      cell = this.access.createCell(storeBranches(startNode(label, bitsLeft), taken, cell, branches[1 - taken]));
    }
    this.root = cell;
  }

  /** Gives the value that the key had. */
  delete(key: Slice): Slice | null {
    const forks: Fork[] = [];
    const value = this.find(key, forks);
    if (value === null) return null;
    const last = forks.pop();
    if (last === undefined) {
      this.root = null;
      return value;
    }
    const kept = 1 - last.taken;
    const node = this.access.loadCell(last.branches[kept]);
    const label = joinLabels(last.label, kept, loadEdge(node, last.bitsLeft - last.label.bits - 1));
    this.rebuild(forks, this.access.createCell(storeValue(startNode(label, last.bitsLeft), node, LONGER_LABEL)));
    return value;
  }

  /** The least entry, or the greatest in descending order. */
  first(order: Order): Entry | null {
    return this.root === null ? null : this.firstBelow(this.root, new Builder(), order);
  }

  /** `key` holds the bits that lead to `top`. */
  private firstBelow(top: Cell, key: Builder, order: Order): Entry {
    for (let cell = top; ; ) {
      const node = this.access.loadCell(cell);
      key.storeSlice(loadEdge(node, this.keyBits - key.bits));
      if (key.bits === this.keyBits) return { key: key.toSlice(), value: node };
      const branch = firstBranch(order, key.bits);
      key.storeNumber(branch, 1);
      cell = node.cell.refs[branch];
    }
  }

  /** The first entry after `key`, or before it in descending order. */
  next(key: Slice, order: Order, orEqual = false): Entry | null {
    let cell = this.root;
    if (cell === null) return null;
    // The other branch of the deepest fork at which the key took the first one.
    let later: Cell | null = null;
    let laterDepth = 0;
    for (let done = 0; ; ) {
      const node = this.access.loadCell(cell);
      const label = loadEdge(node, this.keyBits - done);
      const depth = done + matchLabel(label, key, done);
      if (depth === this.keyBits) {
        if (orEqual) return { key, value: node };
        break;
      }
      const taken = bitAt(key, depth);
      const takesFirst = taken === firstBranch(order, depth);
      if (depth < done + label.bits) {
        if (takesFirst) return this.firstBelow(cell, new Builder().storeSlice(bitRange(key, 0, done)), order);
        break;
      }
      if (takesFirst) {
        later = node.cell.refs[1 - taken];
        laterDepth = depth;
      }
      done = depth + 1;
      cell = node.cell.refs[taken];
    }
    if (later === null) return null;
    const path = new Builder().storeSlice(bitRange(key, 0, laterDepth)).storeNumber(1 - bitAt(key, laterDepth), 1);
    return this.firstBelow(later, path, order);
  }

  /** The root of the entries whose keys start with `prefix`, with or without that prefix. */
  subdictionary(prefix: Slice, dropPrefix: boolean): Cell | null {
    let cell = this.root;
    if (cell === null || prefix.bits === 0) return cell;
    for (let done = 0; ; ) {
      const node = this.access.loadCell(cell);
      const label = loadEdge(node, this.keyBits - done);
      const wanted = prefix.bits - done;
      if (matchLabel(label, prefix, done) < Math.min(wanted, label.bits)) return null;
      if (wanted <= label.bits) {
        if (!dropPrefix && done === 0) return cell;
        const top = dropPrefix
          ? startNode(bitRange(label, wanted), this.keyBits - prefix.bits)
          : startNode(
              new Builder()
                .storeSlice(bitRange(prefix, 0, done))
                .storeSlice(label)
                .toSlice(),
              this.keyBits,
            );
        return this.access.createCell(storeValue(top, node, NEW_ROOT));
      }
      done += label.bits;
      cell = node.cell.refs[bitAt(prefix, done++)];
    }
  }

  /** In the order of unsigned keys. A few shared cells can hold 2^n entries, so bound the loop over hostile input. */
  *entries(): Generator<Entry> {
    const pending = this.root === null ? [] : [{ cell: this.root, key: new Builder() }];
    for (let top = pending.pop(); top !== undefined; top = pending.pop()) {
      const { cell, key } = top;
      const node = this.access.loadCell(cell);
      key.storeSlice(loadEdge(node, this.keyBits - key.bits));
      if (key.bits === this.keyBits) yield { key: key.toSlice(), value: node };
      else for (const bit of [1, 0]) pending.push({ cell: node.cell.refs[bit], key: key.fork().storeNumber(bit, 1) });
    }
  }
}
