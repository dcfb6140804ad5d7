// How much of a cell a value takes once it is written, as a term and without the forks of writing it.
import { type Extent, maxExtent, OPCODE_BITS, SEQ_INDEX_BITS } from '../../compiler-bridge/language/layout';
import type { Type } from '../../compiler-bridge/language/program';
import { presenceOf } from '../cells/content';
import { totalLength, varUint } from '../cells/pieces';
import { bitOf, choose, type Int, int, offset, total } from '../terms';
import { type Datum, intDatum, NOTHING, type PlainDatum, termOf } from './datum';
import type { Evaluation } from './evaluation';

const NO_ADDRESS_BITS = 2;

function takenByPlain(evaluation: Evaluation, unit: keyof Extent, type: Type, datum: PlainDatum): Int {
  const bits = (count: number): number => (unit === 'bits' ? count : 0);
  if (type.kind === 'int' && type.format.kind === 'coins' && unit === 'bits')
    return totalLength(varUint(termOf(datum), 4));
  if (datum.kind === 'slice') return unit === 'bits' ? datum.content.length : datum.content.refCount;
  if (datum.kind === 'map' && unit === 'refs') return bitOf(presenceOf(datum.root));
  if (datum.kind === 'seq') return unit === 'bits' ? int(SEQ_INDEX_BITS + 1) : bitOf(presenceOf(datum.items.root));
  if (type.kind === 'optional' && datum.kind === 'optional') {
    const inner = taken(evaluation, unit, type.inner, datum.value);
    if (type.inner.kind === 'address') return choose(datum.present, inner, int(bits(NO_ADDRESS_BITS)));
    return offset(choose(datum.present, inner, int(0)), bits(1));
  }
  if (type.kind === 'struct' && datum.kind === 'struct') {
    const { opcode, fields } = type.struct;
    const parts = fields.map((field) => taken(evaluation, unit, field.type, datum.field(field.index) ?? NOTHING));
    return offset(total(parts), bits(opcode === undefined ? 0 : OPCODE_BITS));
  }
  return int(maxExtent(type)[unit]);
}

/** Meaningful where the value is within the layout of `type`. */
export function taken(evaluation: Evaluation, unit: keyof Extent, type: Type, datum: Datum): Int {
  return termOf(evaluation.each(datum, (plain) => intDatum(takenByPlain(evaluation, unit, type, plain))));
}
