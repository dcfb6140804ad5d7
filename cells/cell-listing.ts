import { type Cell, MAX_REFS } from './cell';
import { hashWord } from './sha256';

// Inside jest every look-up of a global is slow.
const { clz32, imul } = Math;

/** Random, so that nobody can prepare cells that crowd into the same slots. No listing depends on it. */
const SCATTER = (Math.random() * 2 ** 32) | 1;
const USUAL_CAPACITY = 1024;

/** Arrays for so many cells, each indexed by the order in which cells are met. */
class Tables {
  /** Open addressing, at most half full; a slot holds an index plus one. */
  readonly slots: Int32Array;
  readonly slotOf: Int32Array;
  /** The first bits of each hash. */
  readonly words: Int32Array;
  readonly links: Int32Array;
  readonly ranks: Int32Array;
  readonly byRank: Int32Array;

  constructor(readonly capacity: number) {
    this.slots = new Int32Array(capacity * 2);
    this.slotOf = new Int32Array(capacity);
    this.words = new Int32Array(capacity);
    this.links = new Int32Array(capacity * MAX_REFS);
    this.ranks = new Int32Array(capacity);
    this.byRank = new Int32Array(capacity);
  }
}

// Allocating tables costs more than listing a small tree, so listings share these.
const usualTables = new Tables(USUAL_CAPACITY);

/**
 * The distinct cells of a tree, numbered from its root so that references point forwards. It takes a fraction of the
 * time of a Map, which would hash each hash. A listing holds only until the next is made.
 */
export class CellListing {
  /** The descriptor and data bytes of all the cells. */
  dataBytes = 0;
  refCount = 0;
  private readonly cells: Cell[] = [];
  private finished = 0;

  private constructor(private readonly tables: Tables) {}

  static of(root: Cell): CellListing {
    for (let tables = usualTables; ; tables = new Tables(tables.capacity * 8)) {
      const listing = new CellListing(tables);
      try {
        // The root is like none of its descendants, so it need not be hashed.
        if (listing.add(root, 0, 0) >= 0) return listing;
      } finally {
        for (let i = 0; i < listing.cells.length; i++) tables.slots[tables.slotOf[i]] = 0;
      }
    }
  }

  get count(): number {
    return this.finished;
  }

  cellAt(position: number): Cell {
    return this.cells[this.tables.byRank[this.finished - 1 - position]];
  }

  /** The position of a reference of the cell at `position`. */
  refAt(position: number, ref: number): number {
    const { byRank, links, ranks } = this.tables;
    const last = this.finished - 1;
    return last - ranks[links[byRank[last - position] * MAX_REFS + ref]];
  }

  /** Gives the cell's index, or -1 where the tables are full. */
  private visit(cell: Cell): number {
    const { slots, words } = this.tables;
    const word = hashWord(cell.hash(), 0);
    const mask = slots.length - 1;
    let slot = imul(word, SCATTER) >>> clz32(mask);
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const index = slots[slot] - 1;
      if (words[index] === word && this.cells[index].equals(cell)) return index;
    }
    return this.add(cell, word, slot);
  }

  private add(cell: Cell, word: number, slot: number): number {
    const { tables } = this;
    const index = this.cells.length;
    if (index === tables.capacity) return -1;
    this.cells.push(cell);
    tables.slots[slot] = index + 1;
    tables.slotOf[index] = slot;
    tables.words[index] = word;
    const { refs } = cell;
    for (let i = refs.length - 1; i >= 0; i--) {
      const child = this.visit(refs[i]);
      if (child < 0) return -1;
      tables.links[index * MAX_REFS + i] = child;
    }
    this.dataBytes += 2 + ((cell.bits + 7) >>> 3);
    this.refCount += refs.length;
    tables.ranks[index] = this.finished;
    tables.byRank[this.finished++] = index;
    return index;
  }
}
