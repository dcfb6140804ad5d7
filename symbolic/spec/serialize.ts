import { SEQ_INDEX_BITS } from '../../compiler-bridge/language/layout';
import type { Type } from '../../compiler-bridge/language/program';
import { structType } from '../../compiler-bridge/language/types';
import { type AnyCell, Content, cellOf, fitsCell, joinContents, presenceOf } from '../cells/content';
import { constantBits, fixed, STANDARD_ADDRESS_BITS, signedFixed, varUint } from '../cells/pieces';
import { ToolLimit } from '../limits';
import { and, atMost, type Bool, bitOf, int, is, not } from '../terms';
import { type Datum, type MapDatum, termOf, truthOf } from './datum';
import type { Evaluation } from './evaluation';
import { entryLayout, SEQ_KEY } from './fresh';
import { inDomain } from './parse';

/** Pieces must hold what their widths say, so a value that may not fit is decided on, and not just noted. */
function check(evaluation: Evaluation, condition: Bool, cause: string): boolean {
  const holds = evaluation.path.expect(condition);
  if (!holds) evaluation.fail(cause, not(condition));
  return holds;
}

/** The cell may come from an optional that is absent. */
function refTo(evaluation: Evaluation, cell: AnyCell): Content | undefined {
  return check(evaluation, presenceOf(cell), 'the value is null') ? Content.ofRef(cell) : undefined;
}

function join(parts: readonly (Content | undefined)[]): Content | undefined {
  return parts.includes(undefined) ? undefined : joinContents(parts as Content[]);
}

function rootAs(key: Type, value: Type, map: MapDatum): Content {
  if (map.root !== null && entryLayout(key, value) !== entryLayout(map.key, map.value))
    throw new ToolLimit('unsupported', 'a map or a sequence is packed into a field of another layout');
  return Content.ofMaybeRef(map.root);
}

/** Writes coins in their shortest form. Undefined, with a fault, for a value that does not fit its layout. */
export function serialize(evaluation: Evaluation, type: Type, unsettled: Datum | undefined): Content | undefined {
  const datum = unsettled && evaluation.settle(unsettled);
  if (datum === undefined || datum.kind === 'nothing') {
    evaluation.fail('a field has no value');
    return undefined;
  }
  const term = termOf(datum);
  if (type.kind === 'int') {
    const { format } = type;
    if (!check(evaluation, inDomain(type, term), 'a number does not fit its field')) return undefined;
    if (format.kind === 'coins') return new Content(varUint(term, 4));
    return new Content([format.kind === 'int' ? signedFixed(format.bits, term) : fixed(format.bits, term)]);
  }
  if (type.kind === 'bool') return new Content([fixed(1, bitOf(truthOf(datum)))]);
  if (type.kind === 'enum') return new Content([fixed(type.enum.bits, term)]);
  if (type.kind === 'address') return new Content([fixed(STANDARD_ADDRESS_BITS, term)]);
  if (datum.kind === 'cell') return refTo(evaluation, datum.cell);
  if (type.kind === 'map' && datum.kind === 'map') return rootAs(type.key, type.value, datum);
  if (type.kind === 'seq' && datum.kind === 'seq') {
    if (!check(evaluation, atMost(datum.size, int(type.capacity)), 'a sequence does not fit its field'))
      return undefined;
    return new Content([fixed(SEQ_INDEX_BITS, datum.size)]).append(rootAs(SEQ_KEY, type.item, datum.items));
  }
  if (type.kind === 'slice' && datum.kind === 'slice') {
    const { content } = datum;
    const exact =
      typeof type.format !== 'number' ||
      check(
        evaluation,
        and(is(content.length, type.format), is(content.refCount, 0)),
        'a slice does not fit its field',
      );
    return exact ? content : undefined;
  }
  if (type.kind === 'optional' && datum.kind === 'optional') {
    const tagged = type.inner.kind !== 'address';
    if (!evaluation.path.decide(datum.present)) return new Content([constantBits(tagged ? 1 : 2, 0)]);
    return join([new Content(tagged ? [constantBits(1, 1)] : []), serialize(evaluation, type.inner, datum.value)]);
  }
  if (type.kind === 'ref' && datum.kind === 'struct') {
    const cell = datum.cell ?? serializeCell(evaluation, structType(type.struct), datum);
    return cell && refTo(evaluation, cell);
  }
  if (type.kind === 'struct' && datum.kind === 'struct') {
    const { opcode, fields } = type.struct;
    const parts = fields.map((field) => serialize(evaluation, field.type, datum.field(field.index)));
    return join([new Content(opcode === undefined ? [] : [constantBits(32, opcode)]), ...parts]);
  }
  evaluation.fail('this value has no layout in a cell');
  return undefined;
}

export function serializeCell(evaluation: Evaluation, type: Type, datum: Datum): AnyCell | undefined {
  const content = serialize(evaluation, type, datum);
  if (content === undefined) return undefined;
  return check(evaluation, fitsCell(content.length, content.refCount), 'it does not fit one cell')
    ? cellOf(content)
    : undefined;
}
