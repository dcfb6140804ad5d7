/** `==`, by content. */
import type { Expression, Field, Type } from '../language/program';
import { BOOL, INT, optional, structType } from '../language/types';
import { forEachEntry } from './collections';
import type { Emitter } from './emitter';
import { lower } from './expressions';
import { bindAll } from './places';

export function fieldOf(object: Expression, field: Field): Expression {
  return { kind: 'field', object, field, type: field.type, span: object.span };
}

/** The content of an optional that is known to be present. */
export function contentOf(operand: Expression): Expression {
  const { type, span } = operand;
  return { kind: 'unwrap', operand, narrowed: true, type: type.kind === 'optional' ? type.inner : type, span };
}

export function sizeOf(collection: Expression): Expression {
  return { kind: 'builtin', name: 'size', args: [collection], type: INT, span: collection.span };
}

export function isNull(e: Emitter, value: Expression): void {
  lower(e, value);
  e.emit(0, 'ISNULL');
}

/** flag -> flag, which stays true if `test` pushes true for every entry. */
function andEveryEntry(e: Emitter, collection: Expression, test: (key: Expression, value: Expression) => void): void {
  const result = e.temporary(BOOL);
  forEachEntry(e, collection, (key, value) => {
    test(key, value);
    lower(e, result);
    e.emit(-1, 'AND');
    e.emit(-1, `POP ${e.depthOf(result)}`);
  });
}

function compareParts(e: Emitter, a: Expression, b: Expression): void {
  const { type, span } = a;
  const other = b.type;
  const falsehood = (): void => e.emit(1, 'PUSHINT 0');
  if (type.kind === 'optional') {
    isNull(e, a);
    const bothPresent = (): void => {
      isNull(e, b);
      e.branch(1, falsehood, () => lowerEquals(e, contentOf(a), contentOf(b)));
    };
    e.branch(1, () => isNull(e, b), bothPresent);
  } else if (type.kind === 'struct' || type.kind === 'bounced') {
    e.emit(1, 'PUSHINT -1');
    for (const field of type.kind === 'struct' ? type.struct.fields : type.readable) {
      lowerEquals(e, fieldOf(a, field), fieldOf(b, field));
      e.emit(-1, 'AND');
    }
  } else if (other.kind === 'seq') {
    lowerEquals(e, sizeOf(a), sizeOf(b));
    const items = (): void => {
      e.emit(1, 'PUSHINT -1');
      andEveryEntry(e, a, (index, item) =>
        lowerEquals(e, item, { kind: 'index', seq: b, index, type: other.item, span }),
      );
    };
    e.branch(1, items, falsehood);
  } else if (other.kind === 'map') {
    lowerEquals(e, sizeOf(a), sizeOf(b));
    andEveryEntry(e, a, (key, operand) => {
      const found: Expression = { kind: 'builtin', name: 'get', args: [b, key], type: optional(other.value), span };
      lowerEquals(e, { kind: 'wrap', operand, type: optional(operand.type), span }, found);
    });
  }
}

/** How to compare two values at once: what to do to each, and then to both. */
function directly({ kind }: Type): readonly [string[], string] | undefined {
  if (kind === 'int' || kind === 'bool' || kind === 'enum') return [[], 'EQUAL'];
  if (kind === 'address') return [[], 'SDEQ'];
  if (kind === 'cell') return [['HASHCU'], 'EQUAL'];
  return kind === 'slice' || kind === 'string' ? [['HASHSU'], 'EQUAL'] : undefined;
}

export function lowerEquals(e: Emitter, left: Expression, right: Expression): void {
  const { type } = left;
  const direct = directly(type);
  const isNothing = (value: Expression): boolean =>
    value.kind === 'null' || (value.kind === 'empty' && type.kind === 'map');
  if (isNothing(left) || isNothing(right)) isNull(e, isNothing(left) ? right : left);
  else if (direct) {
    for (const side of [left, right]) {
      lower(e, side);
      e.emit(0, ...direct[0]);
    }
    e.emit(-1, direct[1]);
  } else if (type.kind === 'ref') {
    const [a, b] = [left, right].map(
      (operand): Expression => ({ kind: 'deref', operand, type: structType(type.struct), span: operand.span }),
    );
    lowerEquals(e, a, b);
  } else {
    e.scoped(1, () => {
      const [a, b] = bindAll(e, [left, right]);
      compareParts(e, a, b);
    });
  }
}
