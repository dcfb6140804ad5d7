import type { Cell } from './cell';
import type { Hash } from './sha256';
import type { Slice } from './slice';

/** Counts the distinct cells of any number of trees, with their bits and references. */
export class TreeSize {
  cells = 0;
  bits = 0;
  refs = 0;
  private readonly seen = new Set<Hash>();

  /** `visit` is called for each cell that is counted, parents first. */
  constructor(
    private readonly maxCells: number = Number.POSITIVE_INFINITY,
    private readonly visit?: (cell: Cell) => void,
  ) {}

  /** False where the count stopped at `maxCells`. */
  addCell(root: Cell): boolean {
    const pending = [root];
    for (let cell = pending.pop(); cell !== undefined; cell = pending.pop()) {
      const known = this.seen.size;
      if (this.seen.add(cell.hash()).size === known) continue;
      if (this.cells >= this.maxCells) return false;
      this.visit?.(cell);
      this.cells++;
      this.bits += cell.bits;
      this.refs += cell.refs.length;
      for (let i = cell.refs.length - 1; i >= 0; i--) pending.push(cell.refs[i]);
    }
    return true;
  }

  /** The slice itself counts as no cell. */
  addSlice(slice: Slice): boolean {
    this.bits += slice.bits;
    this.refs += slice.refs;
    for (let i = slice.refFrom; i < slice.refTo; i++) if (!this.addCell(slice.cell.refs[i])) return false;
    return true;
  }
}
