/** Names, fields and indexes. */
import { didYouMean, quoted } from '../problems';
import type { Contract, Expression, Field, Struct } from '../program';
import type { Span } from '../source';
import type { ConstSyntax, ExpressionSyntax, Name, SyntaxOf } from '../syntax/tree';
import { BOOL, INT, optional, structType } from '../types';
import { dereferenced, describe, mismatch, present } from './conversions';
import { checkAs, checkExpression, findField, requireSpecification } from './expressions';
import type { Declared } from './namespace';
import { failed, isSet, type Scope } from './scope';
import { resolveConstant, resolveTypeDeclaration } from './types';

const MAX_ACTIONS = 255;

export function shippedStruct(scope: Scope, name: string, span: Span): Struct {
  const type = resolveTypeDeclaration(scope.setting.namespace.shipped.own(name)[0], span);
  if (type.kind !== 'struct') throw new Error(`the prelude lacks the struct ${name}`);
  return type.struct;
}

export function isSelf(scope: Scope, syntax: ExpressionSyntax | undefined): boolean {
  return syntax?.kind === 'name' && syntax.name.text === 'self' && scope.lookup('self') === undefined;
}

/** The declaration of a type that an expression names, as the `E` of `E.A`. */
export function namedType(scope: Scope, syntax: ExpressionSyntax | undefined): Declared | undefined {
  if (syntax?.kind !== 'name' || scope.lookup(syntax.name.text)) return undefined;
  const [declared] = scope.setting.namespace.find(syntax.name.text);
  return declared && ['struct', 'message', 'enum', 'type'].includes(declared.syntax.kind) ? declared : undefined;
}

export function readStorage(scope: Scope, field: Field, span: Span): Expression {
  if (scope.setting.initializing && !scope.facts.has(isSet(field))) {
    scope.error(span, 'uninitialized', `\`self.${field.name}\` may not be set yet`);
  }
  return { kind: 'storage', field, type: field.type, span };
}

function wholeStorage(scope: Scope, { storage: struct }: Contract, span: Span): Expression {
  const values = struct.fields.map((field) => readStorage(scope, field, span));
  return { kind: 'struct', struct, values, type: structType(struct), span };
}

function checkSpecialName(scope: Scope, text: string, span: Span): Expression | undefined {
  const { contract, subject, result, place, specification } = scope.setting;
  if (text === 'true' || text === 'false') return { kind: 'bool', value: text === 'true', type: BOOL, span };
  if (text === 'self') {
    if (subject) return { kind: 'variable', variable: subject, type: subject.type, span };
    return contract
      ? wholeStorage(scope, contract, span)
      : scope.error(span, 'not-allowed-here', `there is no \`self\` in ${place}`);
  }
  if (text === 'result' && specification) {
    if (result && result.kind !== 'void' && !scope.setting.old) return { kind: 'result', type: result, span };
    return scope.error(
      span,
      'not-allowed-here',
      '`result` is only for the `ensures` of something that returns a value',
    );
  }
  if (text !== 'out') return undefined;
  requireSpecification(scope, '`out`', span);
  if (specification) scope.need('out', 'out', span);
  const item = structType(shippedStruct(scope, 'OutMessage', span));
  return { kind: 'out', type: { kind: 'seq', item, capacity: MAX_ACTIONS }, span };
}

export function checkName(scope: Scope, { text, span: nameSpan }: Name, span: Span): Expression {
  const { namespace, subject, contract, specification } = scope.setting;
  const variable = scope.lookup(text);
  if (variable) {
    if (variable.role === 'ghost') requireSpecification(scope, `the ghost variable \`${text}\``, span);
    return { kind: 'variable', variable, type: variable.type, span };
  }
  const fields = subject?.type.kind === 'struct' ? subject.type.struct.fields : [];
  const field = fields.find(({ name }) => name === text);
  if (subject && field) {
    return {
      kind: 'field',
      object: { kind: 'variable', variable: subject, type: subject.type, span },
      field,
      type: field.type,
      span,
    };
  }
  const [declared] = namespace.find(text);
  if (declared?.syntax.kind === 'const') return resolveConstant(declared as Declared<ConstSyntax>, span);
  const special = checkSpecialName(scope, text, span);
  if (special) return special;
  const stored = contract?.storage.fields.map(({ name }) => name) ?? [];
  const names = [
    ...scope.names(),
    ...fields.map(({ name }) => name),
    ...namespace.names(['const']),
    'self',
    'true',
    'false',
    'null',
  ];
  let help = didYouMean(text, specification ? [...names, 'result', 'out'] : names);
  if (stored.includes(text)) help = `did you mean \`self.${text}\`?`;
  else if (declared) {
    const call = declared.syntax.kind === 'function' ? `call it: \`${text}(…)\`` : undefined;
    return scope.error(nameSpan, 'not-a-value', `\`${text}\` is a ${declared.syntax.kind}, not a value`, call);
  }
  return scope.error(nameSpan, 'unknown-name', `there is no \`${text}\` here`, help);
}

function checkEnumMember(scope: Scope, declared: Declared, { object, name, span }: SyntaxOf<'member'>): Expression {
  const type = resolveTypeDeclaration(declared, object.span);
  if (type.kind === 'error') return failed(span);
  if (type.kind !== 'enum') return scope.error(object.span, 'not-a-value', `${describe(type)} is a type, not a value`);
  const { members } = type.enum;
  if (members.includes(name.text)) return { kind: 'enum', value: members.indexOf(name.text), type, span };
  const help = didYouMean(name.text, members) ?? `its members are ${quoted(members)}`;
  return scope.error(name.span, 'unknown-member', `\`${type.enum.name}\` has no member \`${name.text}\``, help);
}

export function checkMember(scope: Scope, syntax: SyntaxOf<'member'>): Expression {
  const { name, span } = syntax;
  const { contract, members } = scope.setting;
  if (isSelf(scope, syntax.object)) {
    const [constant] = members?.own(name.text) ?? [];
    if (constant?.syntax.kind === 'const') return resolveConstant(constant as Declared<ConstSyntax>, span);
    if (contract) {
      const field = findField(scope, contract.storage, name, members?.names(['const'], false));
      return field ? readStorage(scope, field, span) : failed(span);
    }
  }
  const declared = namedType(scope, syntax.object);
  if (declared) return checkEnumMember(scope, declared, syntax);
  const object = dereferenced(present(scope, checkExpression(scope, syntax.object)));
  const { type } = object;
  if (type.kind === 'struct' || type.kind === 'bounced') {
    const field = findField(scope, type.struct, name);
    if (field === undefined) return failed(span);
    if (type.kind === 'struct' || type.readable.includes(field))
      return { kind: 'field', object, field, type: field.type, span };
    const readable = type.readable.map((each) => each.name);
    const help = readable.length > 0 ? `the readable fields are ${quoted(readable)}` : 'no field is readable';
    return scope.error(
      name.span,
      'bounced-field',
      `\`${name.text}\` does not always fit in the 256 bits that bounce`,
      help,
    );
  }
  const isCollection = type.kind === 'map' || type.kind === 'seq';
  if (isCollection && name.text === 'size') return { kind: 'builtin', name: 'size', args: [object], type: INT, span };
  if (type.kind === 'address' && name.text === 'workchain')
    return { kind: 'builtin', name: 'workchain', args: [object], type: INT, span };
  if (type.kind === 'error') return object;
  let help = isCollection ? 'did you mean `size`?' : undefined;
  if (type.kind === 'cell' && scope.setting.specification) help = `parse it first, as in \`(body as M).${name.text}\``;
  return scope.error(name.span, 'unknown-field', `${describe(type)} has no field \`${name.text}\``, help);
}

export function checkIndex(scope: Scope, syntax: SyntaxOf<'index'>): Expression {
  const { span } = syntax;
  const object = present(scope, checkExpression(scope, syntax.object));
  const { type } = object;
  if (type.kind === 'seq')
    return { kind: 'index', seq: object, index: checkAs(scope, syntax.index, INT), type: type.item, span };
  if (type.kind !== 'map') return mismatch(scope, 'a sequence or a map', object);
  const args = [object, checkAs(scope, syntax.index, type.key)];
  const operand: Expression = { kind: 'builtin', name: 'get', args, type: optional(type.value), span };
  return { kind: 'unwrap', operand, narrowed: false, type: type.value, span };
}
