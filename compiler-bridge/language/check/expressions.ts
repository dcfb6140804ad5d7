import { beginCell } from '@ton/core';
import { didYouMean, quoted } from '../problems';
import type { ArithmeticOperator, Domain, Expression, Field, Struct, Type, Variable } from '../program';
import type { Span } from '../source';
import type { BinderSyntax, ExpressionSyntax, Name, SyntaxOf } from '../syntax/tree';
import { BOOL, ERROR, INT, NULL, optional, partsOf, rangeOf, STRING, showType, structType } from '../types';
import { checkCall } from './calls';
import { commonType, convert, defaultOf, describe, mismatch, narrowedIfKnown, present, widened } from './conversions';
import { fold } from './fold';
import { checkIndex, checkMember, checkName } from './names';
import { failed, type Scope } from './scope';
import { checkLayout, reportDuplicates, resolveStruct, resolveStructType } from './types';

const MAX_STRING_BYTES = 4096;

export function checkAs(scope: Scope, syntax: ExpressionSyntax, type: Type): Expression {
  return convert(scope, checkExpression(scope, syntax, type), type);
}

/** `hint` gives a type to `emptyMap()` and its kin; the result need not have it. */
export function checkExpression(scope: Scope, syntax: ExpressionSyntax, hint?: Type): Expression {
  return scope.setting.namespace.checker.nested(syntax.span, () => fold(checkNode(scope, syntax, hint)));
}

export function requireSpecification(scope: Scope, what: string, span: Span, help?: string): void {
  if (!scope.setting.specification) scope.error(span, 'specification-only', `${what} is for specifications only`, help);
}

function checkNode(scope: Scope, syntax: ExpressionSyntax, hint?: Type): Expression {
  const { span } = syntax;
  switch (syntax.kind) {
    case 'number':
      return { kind: 'int', value: syntax.value, type: INT, span };
    case 'string':
      if (Buffer.byteLength(syntax.value) > MAX_STRING_BYTES) {
        return scope.error(span, 'too-large', `a string holds at most ${MAX_STRING_BYTES} bytes`);
      }
      return { kind: 'data', value: beginCell().storeStringTail(syntax.value).endCell(), type: STRING, span };
    case 'name':
      if (syntax.name.text === 'null') return { kind: 'null', type: NULL, span };
      return checkName(scope, syntax.name, span);
    case 'member':
      return checkMember(scope, syntax);
    case 'index':
      return checkIndex(scope, syntax);
    case 'call':
      return checkCall(scope, syntax, hint);
    case 'struct':
      return checkStruct(scope, syntax);
    case 'unary':
      return checkUnary(scope, syntax);
    case 'binary':
      return checkBinary(scope, syntax);
    case 'conditional':
      return checkConditional(scope, syntax, hint);
    case 'unwrap': {
      const operand = checkExpression(scope, syntax.operand);
      if (operand.type.kind === 'optional')
        return { kind: 'unwrap', operand, narrowed: false, type: operand.type.inner, span };
      return scope.setting.specification && operand.type.kind !== 'null'
        ? operand
        : mismatch(scope, 'an optional before `!!`', operand);
    }
    case 'is':
    case 'as':
      requireSpecification(
        scope,
        `\`${syntax.kind}\``,
        span,
        `code parses a cell with \`${syntax.name.text}.fromCell(c)\``,
      );
      return checkParse(scope, syntax.kind, syntax.operand, syntax.name, span);
    default: {
      requireSpecification(scope, `\`${syntax.kind}\``, span);
      const inner = scope.child();
      const domain = checkBinder(inner, syntax.binder, 'bound');
      const body = checkAs(inner, syntax.body, BOOL);
      return domain ? { kind: syntax.kind, domain, body, type: BOOL, span } : failed(span);
    }
  }
}

export function checkParse(
  scope: Scope,
  kind: 'is' | 'as',
  source: ExpressionSyntax,
  name: Name,
  span: Span,
): Expression {
  const operand = present(scope, checkExpression(scope, source));
  const type = resolveStructType(scope, name);
  if (operand.type.kind !== 'cell' && operand.type.kind !== 'slice')
    return mismatch(scope, '`Cell` or `Slice`', operand);
  if (type === undefined) return failed(span);
  checkLayout(scope, type, name.span, !scope.setting.specification);
  return { kind, operand, struct: type.struct, type: kind === 'is' ? BOOL : type, span };
}

/** Declares the binder's variables in `scope`. */
export function checkBinder(
  scope: Scope,
  { names, source, to }: BinderSyntax,
  role: Variable['role'],
): Domain | undefined {
  const [first, second] = names;
  const declare = (name: Name, type: Type): Variable => scope.declare(name, type, role);
  if (to !== undefined && second === undefined) {
    return {
      kind: 'range',
      from: checkAs(scope, source, INT),
      to: checkAs(scope, to, INT),
      variable: declare(first, INT),
    };
  }
  const collection = present(scope, checkExpression(scope, source));
  const { type } = collection;
  if (to !== undefined) scope.error(second.span, 'bad-binder', 'a range binds one variable');
  else if (type.kind === 'seq') {
    return {
      kind: 'seq',
      seq: collection,
      index: second && scope.declare(first, INT, role === 'local' ? 'counter' : role),
      item: declare(second ?? first, type.item),
    };
  } else if (type.kind !== 'map') mismatch(scope, 'a map or a sequence', collection);
  else if (second)
    return { kind: 'map', map: collection, key: declare(first, type.key), value: declare(second, type.value) };
  else
    scope.error(
      first.span,
      'bad-binder',
      'a map binds a key and a value',
      'write `k, v in m`, with `_` for one that is unused',
    );
  for (const name of names) declare(name, ERROR);
  return undefined;
}

export function findField(
  scope: Scope,
  struct: Struct,
  { text, span }: Name,
  others: string[] = [],
): Field | undefined {
  const field = struct.fields.find(({ name }) => name === text);
  if (field === undefined) {
    const names = struct.fields.map(({ name }) => name);
    const help =
      didYouMean(text, [...names, ...others]) ?? (names.length > 0 ? `its fields are ${quoted(names)}` : undefined);
    scope.error(span, 'unknown-field', `\`${struct.name}\` has no field \`${text}\``, help);
  }
  return field;
}

function checkStruct(scope: Scope, { name, fields, span }: SyntaxOf<'struct'>): Expression {
  const struct = resolveStruct(scope, name);
  if (struct === undefined) return failed(span);
  reportDuplicates(
    scope,
    fields.map((field) => field.name),
  );
  const misspelt = fields.filter((field) => findField(scope, struct, field.name) === undefined);
  const missing: string[] = [];
  const values = struct.fields.map((field) => {
    const given = fields.find((candidate) => candidate.name.text === field.name);
    const value = given ? checkAs(scope, given.value, field.type) : (field.initial ?? defaultOf(field.type, span));
    if (value === undefined) missing.push(field.name);
    return value === undefined ? failed(span) : given ? value : { ...value, span };
  });
  if (missing.length > 0 && misspelt.length === 0) {
    scope.error(name.span, 'missing-field', `\`${struct.name}\` needs a value for ${quoted(missing)}`);
  }
  return { kind: 'struct', struct, values, type: structType(struct), span };
}

function checkUnary(scope: Scope, { operator, operand: syntax, span }: SyntaxOf<'unary'>): Expression {
  const type = operator[0] === '!' ? BOOL : INT;
  const operand = checkAs(scope, syntax, type);
  if (operator === '+' || operator === '!!') return { ...operand, copied: true };
  return { kind: operator === '!' ? 'not' : operator === '-' ? 'negate' : 'complement', operand, type, span };
}

function checkConditional(scope: Scope, syntax: SyntaxOf<'conditional'>, hint?: Type): Expression {
  const condition = checkAs(scope, syntax.condition, BOOL);
  const branch = (written: ExpressionSyntax, outcome: boolean): Expression =>
    scope.assuming(condition, outcome, () => {
      const value = checkExpression(scope, written, hint);
      return hint && hint.kind !== 'optional' ? present(scope, value) : narrowedIfKnown(scope, value);
    });
  const [a, b] = [branch(syntax.whenTrue, true), branch(syntax.whenFalse, false)];
  const type = widened(commonType(a.type, b.type));
  if (type.kind === 'null') return scope.error(syntax.span, 'type-mismatch', 'both branches are null');
  return {
    kind: 'conditional',
    condition,
    whenTrue: convert(scope, a, type),
    whenFalse: convert(scope, b, type),
    type,
    span: syntax.span,
  };
}

function isComparable(type: Type): boolean {
  return type.kind !== 'builder' && type.kind !== 'void' && partsOf(type).every(isComparable);
}

export function equality(scope: Scope, a: Expression, b: Expression, span: Span): Expression {
  const type = commonType(a.type, b.type);
  if (type.kind === 'null') return { kind: 'bool', value: true, type: BOOL, span };
  if (!isComparable(type) && a.kind !== 'null' && b.kind !== 'null') {
    return scope.error(span, 'type-mismatch', `${describe(type)} cannot be compared`);
  }
  const [left, right] = [convert(scope, a, type), convert(scope, b, type)];
  return fold({ kind: 'equals', left, right, type: BOOL, span });
}

function checkCoalesce(scope: Scope, syntax: SyntaxOf<'binary'>): Expression {
  const left = checkExpression(scope, syntax.left);
  const inner = left.type.kind === 'optional' ? left.type.inner : left.type;
  const fallback = narrowedIfKnown(scope, checkExpression(scope, syntax.right, hintOf(inner)));
  if (left.type.kind !== 'optional') {
    return scope.setting.specification && left.type.kind !== 'null'
      ? left
      : mismatch(scope, 'an optional before `??`', left);
  }
  const type = widened(fallback.type.kind === 'optional' || fallback.type.kind === 'null' ? optional(inner) : inner);
  return { kind: 'coalesce', left, right: convert(scope, fallback, type), type, span: syntax.span };
}

function checkBinary(scope: Scope, syntax: SyntaxOf<'binary'>): Expression {
  const { operator, span } = syntax;
  if (operator === '??') return checkCoalesce(scope, syntax);
  if (operator === '==' || operator === '!=') {
    const left = checkExpression(scope, syntax.left);
    const operand = equality(scope, left, checkExpression(scope, syntax.right, hintOf(left.type)), span);
    return operator === '==' ? operand : { kind: 'not', operand, type: BOOL, span };
  }
  if (operator === '&&' || operator === '||' || operator === '==>') {
    const left = checkAs(scope, syntax.left, BOOL);
    const right = scope.assuming(left, operator !== '||', () => checkAs(scope, syntax.right, BOOL));
    return { kind: operator === '&&' ? 'and' : operator === '||' ? 'or' : 'implies', left, right, type: BOOL, span };
  }
  const [left, right] = [syntax.left, syntax.right].map((side) => {
    const value = checkExpression(scope, side, INT);
    if (value.kind !== 'compare' && value.kind !== 'equals') return convert(scope, value, INT);
    const help = '&|^'.includes(operator)
      ? `\`${operator}\` binds looser than a comparison; add parentheses`
      : 'comparisons do not chain; join them with `&&`';
    return mismatch(scope, '`Int`', value, help);
  });
  if (operator === '<' || operator === '<=' || operator === '>' || operator === '>=') {
    return { kind: 'compare', operator, left, right, type: BOOL, span };
  }
  return { kind: 'arithmetic', operator: operator as ArithmeticOperator, left, right, type: INT, span };
}

/** The other side of `==` or `??` may be optional though this one is not. */
function hintOf(type: Type): Type | undefined {
  return type.kind === 'null' ? undefined : optional(type);
}

/** Reports a folded constant that the machine cannot hold. */
export function checkFitsMachine(scope: Scope, node: Expression): void {
  const { min, max } = rangeOf(INT.format);
  if (node.kind === 'int' && (node.value < min || node.value > max)) {
    scope.error(node.span, 'out-of-range', `this number does not fit in the 257 bits of \`${showType(INT)}\``);
  }
}
