import type { Expression, Type } from '../program';
import { isShipped } from '../shipped';
import { type Span, textOf } from '../source';
import { optional, sameContent, sameRepresentation, showType, structType } from '../types';
import { keyOf } from './narrowing';
import { failed, type Scope } from './scope';

/** A type for a message: the layout of a lone integer is beside the point. */
export function describe(type: Type): string {
  if (type.kind === 'void') return 'no value';
  return `\`${showType(type).replace(/^(Int\??) as \w+$/, '$1')}\``;
}

export function mismatch(scope: Scope, expected: string, found: Expression, help?: string): Expression {
  if (found.type.kind === 'error') return found;
  return scope.error(found.span, 'type-mismatch', `expected ${expected}, found ${describe(found.type)}`, help);
}

export function isKnownPresent(scope: Scope, value: Expression): boolean {
  const { specification, old = false } = scope.setting;
  const key = keyOf(value, { specification, old });
  return key !== undefined && scope.facts.has(key);
}

/** Null only for external messages, so a specification may use it unchecked; null then refutes the clause. */
function isUsuallyPresent(value: Expression): boolean {
  if (value.kind === 'old') return isUsuallyPresent(value.operand);
  if (value.kind === 'builtin') return value.name === 'sender';
  return value.kind === 'field' && value.field.name === 'to' && isShipped(value.field.span);
}

/** A value that is not optional: the same one, or its content where it is known not to be null. */
export function present(scope: Scope, value: Expression): Expression {
  const { type, span } = value;
  if (type.kind !== 'optional') return value;
  const narrowed = isKnownPresent(scope, value);
  if (narrowed || (scope.setting.specification && isUsuallyPresent(value))) {
    return { kind: 'unwrap', operand: value, narrowed, type: type.inner, span };
  }
  const text = textOf(span).length > 40 ? 'x' : textOf(span);
  const help = `test \`${text} != null\` first, give a default with \`??\`, or insist with \`!!\``;
  return scope.error(
    span,
    'maybe-null',
    `expected ${describe(type.inner)}, found ${describe(type)}, which may be null`,
    help,
  );
}

export function dereferenced(value: Expression): Expression {
  const { type, span } = value;
  return type.kind === 'ref' ? { kind: 'deref', operand: value, type: structType(type.struct), span } : value;
}

/** What a field, an optional, a map or a sequence is when nothing is given. */
export function defaultOf(type: Type, span: Span): Expression | undefined {
  if (type.kind === 'optional' || type.kind === 'error') return { kind: 'null', type, span };
  return type.kind === 'map' || type.kind === 'seq' ? { kind: 'empty', type, span } : undefined;
}

function attempt(scope: Scope, value: Expression, to: Type, byContent: boolean): Expression | undefined {
  const { type, span } = value;
  if ((byContent ? sameContent : sameRepresentation)(type, to)) return value;
  if (type.kind === 'null') return to.kind === 'seq' || value.kind !== 'null' ? undefined : defaultOf(to, span);
  if (to.kind === 'optional') {
    const operand = type.kind === 'optional' ? undefined : attempt(scope, value, to.inner, byContent);
    return operand && { kind: 'wrap', operand, type: optional(operand.type), span };
  }
  if (type.kind === 'optional') {
    const fits = attempt(scope, { ...value, type: type.inner }, to, byContent);
    return fits && attempt(scope, present(scope, value), to, byContent);
  }
  if (type.kind === 'ref' && to.kind === 'struct' && type.struct === to.struct) return dereferenced(value);
  if (type.kind === 'struct' && to.kind === 'ref' && type.struct === to.struct) {
    return { kind: 'ref', operand: value, type: { kind: 'ref', struct: to.struct }, span };
  }
  return type.kind === 'string' && to.kind === 'slice'
    ? { ...value, type: { kind: 'slice' }, copied: true }
    : undefined;
}

function helpFor(from: Type, to: Type): string | undefined {
  if (sameContent(from, to)) return 'maps and sequences stay packed in cells, so layouts must agree and capacities fit';
  if (from.kind === 'int' && to.kind === 'bool') return 'compare it, as in `x != 0`';
  const target = to.kind === 'optional' ? to.inner : to;
  if (target.kind !== 'cell') return undefined;
  if (from.kind === 'struct') return 'pack it with `.toCell()`';
  return from.kind === 'string' ? 'make a comment of it with `.asComment()`' : undefined;
}

/** The value as a `to`, with every implicit step made a node. */
export function convert(
  scope: Scope,
  value: Expression,
  to: Type,
  byContent = scope.setting.specification,
): Expression {
  const converted = attempt(scope, value, to, byContent);
  if (converted) return converted;
  mismatch(scope, describe(to), value, helpFor(value.type, to));
  return failed(value.span);
}

/** The type that two branches, or the two sides of `==`, can both take. */
export function commonType(a: Type, b: Type): Type {
  if (a.kind === 'null') return b.kind === 'map' ? b : optional(b);
  if (b.kind === 'null') return commonType(b, a);
  if (a.kind === 'optional' || b.kind === 'optional') {
    const [x, y] = [a, b].map((type) => (type.kind === 'optional' ? type.inner : type));
    return optional(
      x.kind === 'ref' && a.kind === 'optional' ? x : y.kind === 'ref' && b.kind === 'optional' ? y : commonType(x, y),
    );
  }
  if (a.kind === 'seq' && b.kind === 'seq') return a.capacity >= b.capacity ? a : b;
  return (a.kind === 'ref' && b.kind === 'struct') || (a.kind === 'string' && b.kind === 'slice') ? b : a;
}

/** The type of a computed value: it keeps no promise of a layout's range or of a refinement. */
export function widened(type: Type): Type {
  if (type.kind === 'optional') return optional(widened(type.inner));
  if (type.kind === 'int') return { kind: 'int', format: { kind: 'int', bits: 257 } };
  if (type.kind === 'slice') return { kind: 'slice' };
  return type.refinements ? { ...type, refinements: undefined, alias: undefined } : type;
}

export function narrowedIfKnown(scope: Scope, value: Expression): Expression {
  return isKnownPresent(scope, value) ? present(scope, value) : value;
}
