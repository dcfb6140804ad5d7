import type { Cell } from '../../cells/cell';
import type { Hash } from '../../cells/sha256';
import { type CensusNode, dictionaryHash, find, leaf, newEdit, put, remove } from './census-tree';
import { isMerkle, MAX_MERKLE_DEPTH } from './message-size';

// Inside jest every look-up of a global is slow.
const { max } = Math;

/** How many cells of contract code keep their census between transactions. */
const CACHED_CELLS = 100_000;
const byCode = new Map<Hash, Census>();
let cachedCells = 0;

/**
 * The distinct cells of an account's state, each with how often it is referred to. It is immutable, and a change of
 * roots costs in proportion to the cells that come and go.
 */
export class Census {
  static readonly EMPTY: Census = new Census([], null, 0, 0);

  private readonly edit: number = newEdit();

  private constructor(
    private readonly roots: readonly Cell[],
    private tree: CensusNode | null,
    public cells: number,
    public bits: number,
  ) {}

  /** The census of a contract's code alone: the start for every account that runs it. */
  static ofCode(code: Cell | null): Census {
    if (code === null) return Census.EMPTY;
    let census = byCode.get(code.hash());
    if (census === undefined) {
      census = Census.EMPTY.withRoots([code]);
      cachedCells += census.cells;
      if (cachedCells > CACHED_CELLS) {
        byCode.clear();
        cachedCells = census.cells;
      }
      byCode.set(code.hash(), census);
    }
    return census;
  }

  withRoots(roots: readonly Cell[]): Census {
    const held = this.roots;
    // Code comes before data in both lists, so roots that stay nearly always keep their place.
    let same = 0;
    while (same < roots.length && same < held.length && roots[same].equals(held[same])) same++;
    if (same === roots.length && same === held.length) return this;
    const next = new Census(roots, this.tree, this.cells, this.bits);
    for (let i = same; i < roots.length; i++) next.retain(roots[i]);
    for (let i = same; i < held.length; i++) next.release(held[i]);
    return next;
  }

  get merkleDepth(): number {
    let depth = 0;
    for (const root of this.roots) depth = max(depth, (find(this.tree, root.hash()) as CensusNode).merkleDepth);
    return depth;
  }

  dictionaryHash(): Hash {
    return dictionaryHash(this.tree);
  }

  /** Counts one more reference to `cell`, and gives its Merkle depth. */
  private retain(cell: Cell): number {
    const known = find(this.tree, cell.hash());
    let depth = 0;
    if (known === null) {
      for (let i = 0; i < cell.refs.length; i++) depth = max(depth, this.retain(cell.refs[i]));
      if (isMerkle(cell) && depth <= MAX_MERKLE_DEPTH) depth++;
      this.cells++;
      this.bits += cell.bits;
    } else {
      depth = known.merkleDepth;
    }
    this.tree = put(this.tree, leaf(cell.hash(), (known?.references ?? 0) + 1, depth), this.edit);
    return depth;
  }

  private release(cell: Cell): void {
    const { key, references, merkleDepth } = find(this.tree, cell.hash()) as CensusNode;
    if (references > 1) {
      this.tree = put(this.tree, leaf(key, references - 1, merkleDepth), this.edit);
      return;
    }
    this.tree = remove(this.tree as CensusNode, key, this.edit);
    this.cells--;
    this.bits -= cell.bits;
    for (const ref of cell.refs) this.release(ref);
  }
}
