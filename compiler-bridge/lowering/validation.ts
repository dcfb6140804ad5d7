/** Checks of a value that came from outside: all that loading it left unread, and its refinements. */
import { ADDRESS_TAG, cardinalityOf, hasInvalidPatterns } from '../language/domain';
import { SEQ_INDEX_BITS } from '../language/layout';
import type { Expression, Type } from '../language/program';
import { partsOf, refinementsOf, structType } from '../language/types';
import { loadWhole } from './cells';
import { forEachEntry, itemsOf } from './collections';
import type { Emitter } from './emitter';
import { contentOf, fieldOf, isNull, sizeOf } from './equality';
import { lower } from './expressions';
import { openOrdinary, requireOrdinaryMap } from './ordinary';
import { bindAll } from './places';
import { ExitCode, SEQ_ITEMS } from './representation';

function needsValidation(type: Type): boolean {
  if (refinementsOf(type).length > 0 || type.kind === 'ref' || type.kind === 'map' || type.kind === 'seq') return true;
  return type.kind === 'enum' ? hasInvalidPatterns(type) : partsOf(type).some(needsValidation);
}

export function holdsCollection(type: Type): boolean {
  return type.kind === 'map' || type.kind === 'seq' || partsOf(type).some(holdsCollection);
}

function requireBelow(e: Emitter, left: Expression, limit: number | bigint): void {
  lower(e, left);
  e.emit(-1, `PUSHINT ${limit}`, 'LESS', `THROWIFNOT ${ExitCode.malformed}`);
}

/** A key comes out of a dictionary as plain bits, which no `load` has looked at. */
function requireAddress(e: Emitter, key: Expression): void {
  lower(e, key);
  e.emit(-1, `PLDU ${ADDRESS_TAG.bits}`, `EQINT ${ADDRESS_TAG.value}`, `THROWIFNOT ${ExitCode.malformed}`);
}

/** Goes on only where a condition of a specification has a value, and that is true. */
export function requireCondition(e: Emitter, condition: Expression): void {
  e.specification(condition, () => lower(e, condition));
  e.emit(-1, `THROWIFNOT ${ExitCode.refinement}`);
}

function validateParts(e: Emitter, value: Expression, type: Type): void {
  if (type.kind === 'enum') requireBelow(e, value, cardinalityOf(type));
  else if (type.kind === 'ref') {
    lower(e, value);
    openOrdinary(e);
    loadWhole(e, structType(type.struct));
    validate(e, e.temporary(structType(type.struct)));
  } else if (type.kind === 'struct' || type.kind === 'bounced') {
    for (const field of type.kind === 'struct' ? type.struct.fields : type.readable) validate(e, fieldOf(value, field));
  } else if (type.kind === 'optional' && needsValidation(type.inner)) {
    isNull(e, value);
    e.control(
      -1,
      'IFNOT',
      e.block(-1, () => validate(e, contentOf(value))),
    );
  } else if (type.kind === 'map' || type.kind === 'seq') {
    lower(e, value);
    if (type.kind === 'seq') e.emit(0, `INDEX ${SEQ_ITEMS}`);
    requireOrdinaryMap(e, type.kind === 'seq' ? itemsOf(type) : type);
    e.emit(-1, 'DROP');
    if (type.kind === 'seq') {
      requireBelow(e, sizeOf(value), type.capacity + 1);
      lower(e, sizeOf(value));
      lower(e, value);
      e.emit(-2, `INDEX ${SEQ_ITEMS}`, `PUSHINT ${SEQ_INDEX_BITS}`, 'DICTUGETNEXTEQ', `THROWIF ${ExitCode.malformed}`);
    }
    forEachEntry(e, value, (key, item) => {
      if (key.type.kind === 'address') requireAddress(e, key);
      validate(e, key);
      validate(e, item);
    });
  }
}

/** `value` has the type that it was loaded as. */
export function validate(e: Emitter, value: Expression): void {
  const { type } = value;
  if (!needsValidation(type)) return;
  e.scoped(0, () => {
    const [bound] = bindAll(e, [value]);
    e.scoped(0, () => validateParts(e, bound, type));
    for (const { it, condition } of refinementsOf(type)) {
      e.scoped(0, () => {
        lower(e, bound);
        e.declare(it);
        e.linker.repacking.refinements.add(condition);
        requireCondition(e, condition);
      });
    }
  });
}
