import type { Builder } from './builder';
import type { Cell } from './cell';
import { CellError } from './errors';
import { Slice } from './slice';

/** How code that walks or rebuilds a tree opens and makes cells. The machine charges gas for both. */
export interface CellAccess {
  loadCell(cell: Cell): Slice;
  createCell(builder: Builder): Cell;
}

export function openOrdinary(cell: Cell): Slice {
  if (cell.exotic) throw new CellError('underflow', 'unexpected special cell');
  return new Slice(cell);
}

export const FREE_ACCESS: CellAccess = { loadCell: openOrdinary, createCell: (builder) => builder.toCell() };
