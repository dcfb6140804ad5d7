import { bitsToHex } from '../../cells/bits';
import { Builder } from '../../cells/builder';
import { Cell } from '../../cells/cell';
import { hashToHex } from '../../cells/sha256';
import { Slice } from '../../cells/slice';
import { Continuation } from '../continuations';
import { briefText, type ScalarText } from './value-text';

const SHOWN_BITS = 64;

function content(bytes: Uint8Array, at: number, bits: number, refs: number): string {
  const data = bits > SHOWN_BITS ? `${bitsToHex(bytes, at, SHOWN_BITS)}… ${bits} bits` : bitsToHex(bytes, at, bits);
  return refs === 0 ? data : `${data} +${refs} ${refs === 1 ? 'ref' : 'refs'}`.trimStart();
}

/** A short text for people: a slice shows what is left of it, and a cell the start of its hash. */
export const readableText: ScalarText = (value) => {
  if (value === null) return 'null';
  if (value instanceof Cell) return `cell(#${hashToHex(value.hash()).slice(0, 8)})`;
  if (value instanceof Slice) return `slice(${content(value.cell.bytes, value.at, value.bits, value.refs)})`;
  if (value instanceof Builder)
    return `builder(${content(value.bytes, value.offset * 8, value.bits, value.refs.length)})`;
  return value instanceof Continuation ? 'continuation' : briefText(value);
};
