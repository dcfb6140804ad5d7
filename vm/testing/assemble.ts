// Just enough of an assembler for generated programs. A piece is one instruction in a builder.
import { fitsSigned } from '../../cells/bits';
import { Builder } from '../../cells/builder';
import { Cell } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import { Ordinary } from '../continuations';
import { signedBitLength } from '../instructions/arithmetic';
import { NAN, type Value } from '../values';

export function piece(hex: string, ...refs: Cell[]): Builder {
  const builder = new Builder().storeBytes(Buffer.from(hex, 'hex'));
  for (const ref of refs) builder.storeRef(ref);
  return builder;
}

function pushInt(value: bigint): Builder {
  if (fitsSigned(value, 8)) return piece('80').storeInt(value, 8);
  const length = Math.max(0, Math.ceil((signedBitLength(value) - 19) / 8));
  return piece('82')
    .storeNumber(length, 5)
    .storeInt(value, 8 * length + 19);
}

/** Code that pushes a value with the same content. */
export function pushing(value: Value): Builder[] {
  if (typeof value === 'bigint') return [pushInt(value)];
  if (value === null) return [piece('6D')];
  if (value === NAN) return [piece('83FF')];
  if (value instanceof Cell) return [piece('88', value)];
  if (value instanceof Slice) return [piece('89', new Builder().storeSlice(value).toCell())];
  if (value instanceof Builder) return [piece('89', value.toCell()), piece('C8'), piece('CE')];
  if (value instanceof Ordinary) return [piece('8A', value.code.code.cell)];
  if (!Array.isArray(value)) throw new Error('no code pushes this value');
  return [...value.flatMap(pushing), pushInt(BigInt(value.length)), piece('6F80')];
}

/** A chain of cells, each of which runs on into its last reference. A piece has at most three references. */
export function assemble(pieces: readonly Builder[]): Cell {
  const cells = [new Builder()];
  for (const next of pieces) {
    if (!cells[cells.length - 1].fits(next.bits, next.refs.length + 1)) cells.push(new Builder());
    cells[cells.length - 1].storeBuilder(next);
  }
  return cells.reduceRight((rest, builder) => builder.storeRef(rest.toCell())).toCell();
}
