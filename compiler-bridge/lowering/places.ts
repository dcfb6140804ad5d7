/** Code that writes to variables, fields and items, and that names values in order to use them twice. */
import { isMutating } from '../language/check/builtins';
import type { Expression, SeqType } from '../language/program';
import { isShipped } from '../language/shipped';
import { rootOf, subexpressions } from '../language/walk';
import { leaf, seqSet } from './collections';
import type { Emitter } from './emitter';
import { lower } from './expressions';
import { globalOf, isBoxed } from './representation';

const LITERALS = ['int', 'bool', 'null', 'enum', 'address', 'data', 'empty'];

/** It cannot fail, changes nothing and costs little, so it can be evaluated late, twice or never. */
function isTrivial(value: Expression): boolean {
  if (value.kind === 'field') return isTrivial(value.object);
  if (value.kind === 'wrap') return isTrivial(value.operand);
  if (value.kind === 'builtin') return value.name === 'sender' || value.name === 'myAddress';
  return value.kind === 'variable' || value.kind === 'storage' || LITERALS.includes(value.kind);
}

function mayWrite(value: Expression): boolean {
  return subexpressions(value).some((node) =>
    node.kind === 'call' ? !isShipped(node.callee.span) : node.kind === 'builtin' && isMutating(node.name),
  );
}

/** Evaluates a value now, and gives an expression that reads it later. */
export function pinned(e: Emitter, value: Expression): Expression {
  if (LITERALS.includes(value.kind)) return value;
  lower(e, value);
  return e.temporary(value.type);
}

/** Evaluates values in order, as far as that can be observed, and gives expressions to read in any order. */
export function bindAll(e: Emitter, values: readonly Expression[]): Expression[] {
  const writes = values.some(mayWrite);
  return values.map((value) => (isTrivial(value) && !writes ? value : pinned(e, value)));
}

/** The fields of a struct, ready to be read in any order. A literal is never made into a tuple. */
export function bindFields(e: Emitter, value: Expression): Expression[] {
  if (value.kind === 'struct') return bindAll(e, value.values);
  const [object] = bindAll(e, [value]);
  const fields = value.type.kind === 'struct' ? value.type.struct.fields : [];
  return fields.map((field) => ({ kind: 'field', object, field, type: field.type, span: value.span }));
}

/** Evaluates the indexes of a place, once. Any other expression becomes a place of its own. */
export function pinPlace(e: Emitter, place: Expression): Expression {
  if (rootOf(place) === undefined) {
    lower(e, place);
    return e.temporary(place.type);
  }
  if (place.kind === 'field') return { ...place, object: pinPlace(e, place.object) };
  if (place.kind === 'index') return { ...place, seq: pinPlace(e, place.seq), index: pinned(e, place.index) };
  return place.kind === 'deref' || place.kind === 'unwrap' ? { ...place, operand: pinPlace(e, place.operand) } : place;
}

/** value -> , into a pinned place. Values are immutable, so each container is rebuilt and written in its turn. */
export function write(e: Emitter, place: Expression): void {
  switch (place.kind) {
    case 'variable':
      e.emit(-1, `POP ${e.depthOf(place)}`);
      break;
    case 'storage':
      e.emit(-1, `SETGLOB ${globalOf(place.field)}`);
      break;
    case 'field':
      lower(e, place.object);
      e.emit(-1, 'SWAP', `SETINDEX ${place.field.index}`);
      write(e, place.object);
      break;
    case 'index':
      leaf(e, place.type);
      lower(e, place.index);
      lower(e, place.seq);
      seqSet(e, place.seq.type as SeqType);
      write(e, place.seq);
      break;
    case 'deref':
      leaf(e, place.type);
      e.emit(0, 'ENDC');
      write(e, place.operand);
      break;
    case 'unwrap':
      if (isBoxed(place.type)) e.tuple(1);
      write(e, place.operand);
      break;
    default:
      throw new Error(`${place.kind} is not a place`);
  }
}
