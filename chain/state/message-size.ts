import { type Cell, CellType } from '../../cells/cell';
import type { Hash } from '../../cells/sha256';
import type { Slice } from '../../cells/slice';

/** How deep Merkle cells may nest in a message, a library or an account. */
export const MAX_MERKLE_DEPTH = 2;

export function isMerkle({ type }: Cell): boolean {
  return type === CellType.merkleProof || type === CellType.merkleUpdate;
}

/** Counts the distinct cells below a message's root. It stops once there are more than `maxCells`. */
export class MessageSize {
  cells = 0;
  bits = 0;
  merkleDepth = 0;
  private merkleDepths: Map<Hash, number> | null = null;

  constructor(private readonly maxCells: number = Number.POSITIVE_INFINITY) {}

  add(cell: Cell | null): this {
    if (cell === null) return this;
    this.merkleDepths ??= new Map();
    this.merkleDepth = Math.max(this.merkleDepth, this.visit(cell, this.merkleDepths));
    return this;
  }

  addRefs(slice: Slice): this {
    for (let i = slice.refFrom; i < slice.refTo; i++) this.add(slice.cell.refs[i]);
    return this;
  }

  private visit(cell: Cell, seen: Map<Hash, number>): number {
    const known = seen.get(cell.hash());
    if (known !== undefined) return known;
    if (++this.cells > this.maxCells) return 0;
    this.bits += cell.bits;
    let depth = 0;
    for (const ref of cell.refs) depth = Math.max(depth, this.visit(ref, seen));
    if (isMerkle(cell)) depth++;
    seen.set(cell.hash(), depth);
    return depth;
  }
}
