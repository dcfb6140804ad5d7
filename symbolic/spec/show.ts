// Concrete values as people read them.
import { Cell } from '../../cells/cell';
import { hashToHex } from '../../cells/sha256';
import type { Field, Type } from '../../compiler-bridge/language/program';
import { partsOf } from '../../compiler-bridge/language/types';
import { Content } from '../cells/content';
import { int, TRUE } from '../terms';
import type { World } from '../world';
import { itemAt, sizeOf, valueAt } from './collections';
import type { Datum } from './datum';
import { Evaluation } from './evaluation';
import { parseKey } from './parse';

const SHOWN_ITEMS = 8;

export function showAddress(bits: bigint): string {
  return `${BigInt.asIntN(8, bits >> 256n)}:${BigInt.asUintN(256, bits).toString(16).padStart(64, '0')}`;
}

export function showContent(content: Content): string {
  const slice = content.toBuilder()?.toSlice();
  if (slice === undefined) return '?';
  return `x{${slice.toHex()}}${slice.refs === 0 ? '' : ` and ${slice.refs} ${slice.refs === 1 ? 'reference' : 'references'}`}`;
}

function showCell(cell: Cell): string {
  if (cell.exotic) return `an exotic cell #${hashToHex(cell.hash())}`;
  return cell.bits === 0 && cell.refs.length === 0 ? 'an empty cell' : `cell ${showContent(Content.of(cell))}`;
}

export function fieldsOf(type: Type): readonly Field[] {
  return type.kind === 'bounced' ? type.readable : 'struct' in type ? type.struct.fields : [];
}

function listed(count: number, item: (index: number) => string): string {
  const shown = Array.from({ length: Math.min(count, SHOWN_ITEMS) }, (_, i) => item(i));
  return [...shown, ...(count > SHOWN_ITEMS ? [`… ${count - SHOWN_ITEMS} more`] : [])].join(', ');
}

export function showDatum(world: World, type: Type, datum: Datum | undefined): string {
  const [first, second] = partsOf(type);
  const evaluation = new Evaluation(world);
  switch (datum?.kind) {
    case 'int': {
      const value = world.path.model.value(datum.term);
      return type.kind === 'enum' ? `${type.enum.name}.${type.enum.members[Number(value)] ?? value}` : String(value);
    }
    case 'bool':
      return String(world.path.model.holds(datum.holds));
    case 'address':
      return showAddress(world.path.model.value(datum.bits));
    case 'cell':
      return datum.cell instanceof Cell ? showCell(datum.cell) : 'a cell';
    case 'slice':
      return showContent(datum.content);
    case 'optional':
      return world.path.model.holds(datum.present) ? showDatum(world, first ?? type, datum.value) : 'null';
    case 'struct':
      return `{ ${fieldsOf(type)
        .map((field) => `${field.name}: ${showDatum(world, field.type, datum.field(field.index))}`)
        .join(', ')} }`;
    case 'map': {
      const held = datum.dictionary.base.entries.filter((entry) => datum.dictionary.holds(entry) === TRUE);
      const entry = (i: number): string =>
        `${showDatum(world, first, parseKey(world, first, held[i].key).datum)}: ${showDatum(world, second, valueAt(evaluation, datum, held[i]))}`;
      return held.length === 0 ? '{}' : `{ ${listed(held.length, entry)} }`;
    }
    case 'seq':
    case 'list':
      return `[${listed(world.path.model.number(sizeOf(datum)), (i) => showDatum(world, first, itemAt(evaluation, datum, int(i))))}]`;
    default:
      return 'undefined';
  }
}
