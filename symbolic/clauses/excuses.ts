// The concrete runs that some clauses, or all, say nothing of. `docs/proofs.md` lists each.
import { Builder } from '../../cells/builder';
import { Cell, CellType } from '../../cells/cell';
import type { Hash } from '../../cells/sha256';
import { Slice } from '../../cells/slice';
import type { LibraryFinder } from '../../chain/state/libraries';
import type { CodeRun } from '../../chain/transaction/run-code';
import { Exit } from '../../vm/errors';
import type { Value } from '../../vm/values';
import { USUAL_INPUT_DEPTH } from '../cells/depth';

function cellsIn(value: Value): readonly Cell[] {
  if (value instanceof Cell) return [value];
  if (value instanceof Slice) return [value.cell];
  if (value instanceof Builder) return value.refs;
  return Array.isArray(value) ? value.flatMap(cellsIn) : [];
}

/** Watches the libraries that a run asks for. */
export class LibraryLog {
  private readonly found: Cell[] = [];
  private readonly missing = new Set<Hash>();

  constructor(private readonly source: LibraryFinder | undefined) {}

  readonly find: LibraryFinder = (hash) => {
    const library = this.source?.(hash);
    if (library === undefined) this.missing.add(hash);
    else this.found.push(library);
    return library;
  };

  /** Whether a library was missing that the network may well have. One that an input names may be made up. */
  lacksOwn(inputs: readonly Value[]): boolean {
    const own = new Set(this.missing);
    const cells = new Set(own.size === 0 ? [] : [...inputs.flatMap(cellsIn), ...this.found]);
    for (const cell of cells) {
      if (cell.type === CellType.library) own.delete(cell.libraryHash());
      for (const ref of cell.refs) cells.add(ref);
    }
    return own.size > 0;
  }

  /** Whether the way that the run ended may be due to the depth of its inputs, or to a pruned branch in an argument. */
  overflowsOn(inputs: readonly Value[], { exitCode }: Pick<CodeRun, 'exitCode'>): boolean {
    const isUnusual = ({ depth, level }: Cell): boolean => depth > USUAL_INPUT_DEPTH || level > 0;
    return exitCode === Exit.cellOverflow && [...inputs.flatMap(cellsIn), ...this.found].some(isUnusual);
  }
}

/** Whether it ran out of gas that its sender or caller could have paid for, up to `limit`. */
export function lackedFunds({ exitCode, gasUsed }: Pick<CodeRun, 'exitCode' | 'gasUsed'>, limit: number): boolean {
  return exitCode === Exit.outOfGas && gasUsed <= limit;
}
