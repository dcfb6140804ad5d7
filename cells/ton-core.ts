// Users' cells may come from another copy of @ton/core than ours, so nothing here tests `instanceof`.
import { BitString, Cell as CoreCell } from '@ton/core';
import { InputError } from '../io/input-error';
import { Builder } from './builder';
import { type Cell, MAX_DEPTH, NO_REFS } from './cell';
import { CellError } from './errors';

function copyData(bits: BitString): Builder {
  const builder = new Builder();
  const whole = bits.length & ~7;
  const aligned = whole === 0 ? null : bits.subbuffer(0, whole);
  if (aligned !== null) builder.storeBytes(aligned);
  for (let i = builder.bits; i < bits.length; i++) builder.storeBit(bits.at(i));
  return builder;
}

function importTree(cell: CoreCell, done: Map<CoreCell, Cell>, above: number): Cell {
  if (above > MAX_DEPTH) throw new CellError('overflow', `a cell is more than ${MAX_DEPTH} deep`);
  let refs = NO_REFS;
  if (cell.refs.length > 0) {
    const children: Cell[] = [];
    for (const ref of cell.refs) children.push(done.get(ref) ?? importTree(ref, done, above + 1));
    refs = children;
  }
  const builder = copyData(cell.bits);
  builder.refs = refs;
  const imported = builder.toCell(cell.isExotic);
  done.set(cell, imported);
  return imported;
}

/** @ton/core builds some cells that TON does not allow; those are an `InputError`. */
export function fromCoreCell(cell: CoreCell): Cell {
  try {
    return importTree(cell, new Map(), 0);
  } catch (error) {
    throw error instanceof CellError ? new InputError({ code: 'bad-cell', message: error.message }) : error;
  }
}

function exportTree(cell: Cell, done: Map<Cell, CoreCell>): CoreCell {
  const refs: CoreCell[] = [];
  for (const ref of cell.refs) refs.push(done.get(ref) ?? exportTree(ref, done));
  const data = Buffer.from(cell.bytes.subarray(cell.offset, cell.offset + ((cell.bits + 7) >>> 3)));
  const exported = new CoreCell({ exotic: cell.exotic, bits: new BitString(data, 0, cell.bits), refs });
  done.set(cell, exported);
  return exported;
}

export function toCoreCell(cell: Cell): CoreCell {
  return exportTree(cell, new Map());
}
