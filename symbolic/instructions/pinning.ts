import { Builder } from '../../cells/builder';
import { Cell } from '../../cells/cell';
import type { Symbolic, Value } from '../../vm/values';
import { type AnyCell, CellForm, type Content, SymbolicCell } from '../cells/content';
import { Reader } from '../cells/reader';
import { ToolLimit } from '../limits';
import type { Path } from '../path';
import { bitOf } from '../terms';
import { SymbolicBuilder, SymbolicInt, SymbolicSlice, Unmodelled } from '../values';

/** Fixes a value to what the current model says, and leaves a gap on the path for all that it could also have been. */
export function pinValue(path: Path, value: Symbolic, reason: string): Value {
  const cells = new Map<SymbolicCell, Cell>();

  function pinContent(content: Content): Builder {
    const reader = new Reader(path, content);
    const builder = new Builder();
    for (const piece of reader.take(Number(path.pin(content.length, reason)))) {
      builder.storeLowBits(path.pin(piece.value, reason), piece.width);
    }
    for (let count = path.pin(content.refCount, reason); count > 0n; count--) builder.storeRef(pinCell(reader.ref()));
    return builder;
  }

  function pinCell(cell: AnyCell): Cell {
    if (cell instanceof Cell) return cell;
    if (cell.dictionaries.size > 0 || path.pin(cell.form, reason) !== BigInt(CellForm.ordinary)) {
      throw new ToolLimit('unsupported', reason);
    }
    const pinned = cells.get(cell) ?? pinContent(cell.content).toCell();
    cells.set(cell, pinned);
    return pinned;
  }

  if (value instanceof SymbolicInt) return path.pin(value.term, reason);
  if (value instanceof SymbolicSlice) return pinContent(value.content).toSlice();
  if (value instanceof SymbolicBuilder) return pinContent(value.content);
  if (value instanceof SymbolicCell) return path.pin(bitOf(value.present), reason) === 0n ? null : pinCell(value);
  throw new ToolLimit('unsupported', value instanceof Unmodelled ? `${value.what} has no symbolic model` : reason);
}
