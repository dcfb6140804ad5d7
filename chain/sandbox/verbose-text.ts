// Stack values at the highest verbosity: whatever is made of cells is printed as a whole BoC.
import { writeBoc } from '../../cells/boc';
import { Builder } from '../../cells/builder';
import { Cell } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import { Continuation } from '../../vm/continuations';
import { briefText, type ScalarText } from '../../vm/trace/value-text';
import { continuationCell } from '../state/stack-codec';
import { orNull } from '../state/tlb';

/** Each failure can cost as much work as the largest value that fits, yet adds nothing to the length of the log. */
const MAX_FAILURES = 100;

/** A new one for each run, as it remembers what it has printed. */
export function verboseText(): ScalarText {
  const known = new WeakMap<object, string>();
  let failures = 0;

  const hex = (makeCell: () => Cell): string => {
    const cell = failures < MAX_FAILURES ? orNull(makeCell) : null;
    if (cell === null) failures++;
    return cell === null ? '' : writeBoc(cell, { checksum: false }).toString('hex').toUpperCase();
  };

  const textOf = (value: Cell | Slice | Builder | Continuation): string => {
    if (value instanceof Cell) return `C{${hex(() => value)}}`;
    if (value instanceof Slice) return `CS{${hex(() => new Builder().storeSlice(value).toCell())}}`;
    return value instanceof Builder
      ? `BC{${hex(() => value.toCell())}}`
      : `Cont{${hex(() => continuationCell(value))}}`;
  };

  return (value) => {
    if (
      !(value instanceof Cell || value instanceof Slice || value instanceof Builder || value instanceof Continuation)
    ) {
      return briefText(value);
    }
    const text = known.get(value) ?? textOf(value);
    known.set(value, text);
    return text;
  };
}
