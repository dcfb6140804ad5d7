import { createHash } from 'node:crypto';
import { beginCell } from '@ton/core';
import { didYouMean } from '../problems';
import type { Expression, Type } from '../program';
import type { Span } from '../source';
import type { ExpressionSyntax, FunctionSyntax, SyntaxOf, TypeSyntax } from '../syntax/tree';
import { CELL, INT, optional, partsOf, SLICE, sameContent, structType } from '../types';
import { rootOf } from '../walk';
import { BUILTINS, isMutating, METHOD_ALIASES, methodsOf, type Signature } from './builtins';
import { convert, dereferenced, describe, narrowedIfKnown, present, widened } from './conversions';
import { checkAs, checkExpression, checkParse, equality, requireSpecification } from './expressions';
import { declareFunction } from './functions';
import { isSelf, namedType, readStorage, shippedStruct } from './names';
import type { Declared } from './namespace';
import { forget, STORAGE } from './narrowing';
import { failed, type Scope } from './scope';
import { constantText, SPECIAL_FORMS } from './special-forms';
import { checkStillPresent } from './stale-narrowing';
import { checkLayout, resolveStruct } from './types';

type CallSyntax = SyntaxOf<'call'>;
type Candidate = Declared<FunctionSyntax>;

function functionsAmong(declared: readonly Declared[]): Candidate[] {
  return declared.filter((each): each is Candidate => each.syntax.kind === 'function');
}

function wrongArity(scope: Scope, { name, args, span }: CallSyntax, expected: readonly number[]): Expression {
  const counts = [...new Set(expected)].sort().join(' or ');
  return scope.error(
    span,
    'argument-count',
    `\`${name.text}\` takes ${counts} argument${counts === '1' ? '' : 's'}, found ${args.length}`,
  );
}

/** Matches a written type against an argument's, learning type parameters. False where the shapes plainly differ. */
function infer(written: TypeSyntax, actual: Type, names: readonly string[], learnt: Map<string, Type>): boolean {
  if (actual.kind === 'error') return true;
  if (written.kind === 'optional')
    return infer(written.inner, actual.kind === 'optional' ? actual.inner : actual, names, learnt);
  if (written.kind !== 'named') return infer(written.inner, actual, names, learnt);
  const { text } = written.name;
  if (names.includes(text)) {
    if (!learnt.has(text) && actual.kind !== 'null') learnt.set(text, widened(actual));
    return true;
  }
  const plain = actual.kind === 'optional' ? actual.inner : actual;
  if (text !== 'seq' && text !== 'map') return text !== 'Int' || plain.kind === 'int';
  const parts = partsOf(plain);
  // A `Slice` of any length cannot be a key, so this one keeps its width.
  const [key] = written.args;
  if (plain.kind === 'map' && plain.key.kind === 'slice' && key?.kind === 'named' && names.includes(key.name.text))
    learnt.set(key.name.text, { kind: 'slice', format: plain.key.format });
  return (
    plain.kind === text && written.args.every((arg, index) => parts[index] && infer(arg, parts[index], names, learnt))
  );
}

/** Picks an overload and its type arguments from the types of the arguments. */
function resolveOverload(
  candidates: readonly Candidate[],
  args: readonly Expression[],
): [Candidate, Map<string, Type>] {
  const attempts = candidates.map((candidate) => {
    const { typeParameters, parameters } = candidate.syntax;
    const names = typeParameters.map(({ text }) => text);
    const learnt = new Map<string, Type>();
    const fits = parameters.map(({ type }, index) => infer(type, args[index].type, names, learnt)).every(Boolean);
    return { candidate, fits, typeArguments: new Map(names.map((name) => [name, learnt.get(name) ?? INT])) };
  });
  const { candidate, typeArguments } = attempts.find(({ fits }) => fits) ?? attempts[0];
  return [candidate, typeArguments];
}

function callFunction(scope: Scope, syntax: CallSyntax, all: readonly Candidate[], receiver?: Expression): Expression {
  const { name, span } = syntax;
  const leading = receiver ? [receiver] : [];
  const arities = all.map((candidate) => candidate.syntax.parameters.length - leading.length);
  const candidates = all.filter((_, index) => arities[index] === syntax.args.length);
  if (candidates.length === 0) return wrongArity(scope, syntax, arities);
  const isPlain = candidates.length === 1 && candidates[0].syntax.typeParameters.length === 0;
  const early = isPlain
    ? leading
    : [...leading, ...syntax.args.map((arg) => narrowedIfKnown(scope, checkExpression(scope, arg)))];
  const [chosen, typeArguments] = isPlain ? [candidates[0]] : resolveOverload(candidates, early);
  const callee = declareFunction(chosen, span, typeArguments);
  if (callee === undefined) return failed(span);
  const inner = callee.kind === 'lemma' ? scope.child({ specification: true }) : scope;
  const args = callee.parameters.map(({ type }, index) =>
    index < early.length
      ? convert(inner, early[index], type)
      : checkAs(inner, syntax.args[index - leading.length], type),
  );
  if (callee.kind === 'logic') requireSpecification(scope, `the logic function \`${name.text}\``, name.span);
  else if (callee.kind !== 'lemma' && scope.setting.specification) {
    const help = 'a specification can call a `logic fun`';
    return scope.error(name.span, 'code-only', `\`${name.text}\` is code, and cannot be used in a specification`, help);
  }
  if (callee.contract && callee.contract !== scope.setting.contract) {
    return scope.error(
      name.span,
      'not-allowed-here',
      `\`${name.text}\` needs \`self\`, and there is none in ${scope.setting.place}`,
    );
  }
  if (callee.contract && !inner.setting.specification) {
    for (const field of callee.contract.storage.fields) readStorage(scope, field, span);
    scope.facts = forget(scope.facts, STORAGE);
  }
  return { kind: 'call', callee, args, type: callee.returns, span };
}

function callBuiltin(scope: Scope, syntax: CallSyntax, signature: Signature, receiver?: Expression): Expression {
  const { name, parameters, needs, only } = signature;
  const { span } = syntax;
  const { specification, optionalSender } = scope.setting;
  if (syntax.args.length !== parameters.length) return wrongArity(scope, syntax, [parameters.length]);
  if (only === 'specification') requireSpecification(scope, `\`${name}\``, span);
  if (only === 'code' && specification)
    return scope.error(syntax.name.span, 'code-only', `\`${name}\` cannot be used in a specification`);
  if (needs && (specification || only !== 'specification')) scope.need(needs, `${name}()`, span);
  if (name === 'sender' && optionalSender && !specification) {
    return scope.error(span, 'not-allowed-here', 'an external message has no sender');
  }
  const args = parameters.map((parameter, index) => {
    const type = typeof parameter === 'string' ? structType(shippedStruct(scope, parameter, span)) : parameter;
    const value = checkExpression(scope, syntax.args[index], type);
    // A specification may declare its own `StateInit`.
    return typeof parameter === 'string' && isSameShape(value.type, type) ? value : convert(scope, value, type);
  });
  const [first] = syntax.args;
  const text = name === 'sha256' && first.kind === 'string' ? first.value : undefined;
  if (text !== undefined)
    return { kind: 'int', value: BigInt(`0x${createHash('sha256').update(text).digest('hex')}`), type: INT, span };
  if (name === 'set' && args[1].kind === 'wrap') args[1] = args[1].operand;
  if (receiver && name === 'toCell') checkLayout(scope, receiver.type, receiver.span, !specification);
  if (receiver && isMutating(name) && receiver.type.kind !== 'slice' && rootOf(receiver) === undefined) {
    const help = 'values are copied: put it in a variable, change that and store it back';
    return scope.error(receiver.span, 'not-a-place', `\`${name}\` would change a temporary value`, help);
  }
  if (receiver && isMutating(name)) checkStillPresent(scope, receiver, [receiver, ...args]);
  if (receiver && name === 'isEmpty' && specification) {
    const size: Expression = { kind: 'builtin', name: 'size', args: [receiver], type: INT, span };
    return equality(scope, size, { kind: 'int', value: 0n, type: INT, span }, span);
  }
  const type = name === 'sender' && optionalSender ? optional(signature.returns) : signature.returns;
  return { kind: 'builtin', name, args: receiver ? [receiver, ...args] : args, type, span };
}

function isSameShape(a: Type, b: Type): boolean {
  if (a.kind !== 'struct' || b.kind !== 'struct' || a.struct.name !== b.struct.name) return false;
  const [ours, theirs] = [a.struct.fields, b.struct.fields];
  return (
    ours.length === theirs.length &&
    ours.every(({ name, type }, index) => name === theirs[index].name && sameContent(type, theirs[index].type))
  );
}

function callStatic(scope: Scope, syntax: CallSyntax, type: ExpressionSyntax & { kind: 'name' }): Expression {
  const { name, args, span } = syntax;
  const arity = { fromCell: 1, fromSlice: 1, opcode: 0 };
  if (!Object.hasOwn(arity, name.text)) {
    const help = didYouMean(name.text, Object.keys(arity));
    return scope.error(
      name.span,
      'unknown-method',
      `the type \`${type.name.text}\` has no function \`${name.text}\``,
      help,
    );
  }
  const expected = arity[name.text as keyof typeof arity];
  if (args.length !== expected) return wrongArity(scope, syntax, [expected]);
  if (expected === 1) return checkParse(scope, 'as', args[0], type.name, span);
  const struct = resolveStruct(scope, type.name);
  if (struct?.opcode !== undefined) return { kind: 'int', value: BigInt(struct.opcode), type: INT, span };
  return struct ? scope.error(span, 'bad-type', `\`${struct.name}\` is a struct, and has no opcode`) : failed(span);
}

function rewriteMethod(scope: Scope, receiver: Expression, name: string, span: Span): Expression | undefined {
  const text = constantText(receiver);
  if (text !== undefined && name === 'asComment') {
    return { kind: 'data', value: beginCell().storeUint(0, 32).storeStringTail(text).endCell(), type: CELL, span };
  }
  if (receiver.type.kind === 'string' && name === 'asSlice') return convert(scope, receiver, SLICE);
  if (receiver.type.kind === 'struct' && name === 'toSlice') {
    checkLayout(scope, receiver.type, receiver.span, !scope.setting.specification);
    const cell: Expression = { kind: 'builtin', name: 'toCell', args: [receiver], type: CELL, span };
    return { kind: 'builtin', name: 'beginParse', args: [cell], type: SLICE, span };
  }
  return undefined;
}

function callMethod(scope: Scope, syntax: CallSyntax, written: ExpressionSyntax): Expression {
  const { name, span } = syntax;
  const { namespace } = scope.setting;
  const receiver = dereferenced(present(scope, checkExpression(scope, written)));
  if (receiver.type.kind === 'error') return failed(span);
  const rewritten = syntax.args.length === 0 && rewriteMethod(scope, receiver, name.text, span);
  if (rewritten) return rewritten;
  const methods = methodsOf(receiver.type);
  const builtin = methods.find((method) => method.name === (METHOD_ALIASES.get(name.text) ?? name.text));
  if (builtin) return callBuiltin(scope, syntax, builtin, receiver);
  const extensionsOf = (key: string): Candidate[] =>
    functionsAmong(namespace.find(key)).filter((candidate) => {
      const self = declareFunction(candidate, span)?.parameters[0];
      return self !== undefined && sameContent(self.type, receiver.type);
    });
  const [extension] = extensionsOf(`.${name.text}`);
  if (extension) return callFunction(scope, syntax, [extension], receiver);
  const extensions = namespace.names(['function']).filter((key) => key.startsWith('.') && extensionsOf(key).length > 0);
  const members = isSelf(scope, written) ? (scope.setting.members?.names(['function'], false) ?? []) : [];
  const names = [...members, ...methods.map((method) => method.name), ...extensions.map((key) => key.slice(1))];
  const isFree = SPECIAL_FORMS.has(name.text) || namespace.find(name.text).length > 0;
  const help = isFree ? `it is a function: write \`${name.text}(x)\`` : didYouMean(name.text, names);
  return scope.error(name.span, 'unknown-method', `${describe(receiver.type)} has no method \`${name.text}\``, help);
}

function dispatch(scope: Scope, syntax: CallSyntax, hint?: Type): Expression {
  const { receiver, name, args, span } = syntax;
  const { namespace, members } = scope.setting;
  const methods = functionsAmong(members?.own(name.text) ?? []);
  if (methods.length > 0 && isSelf(scope, receiver)) return callFunction(scope, syntax, methods);
  if (receiver?.kind === 'name' && namedType(scope, receiver)) return callStatic(scope, syntax, receiver);
  if (receiver) return callMethod(scope, syntax, receiver);
  // A get-method named `value` or `max` must not hide the built-in from the rest of its contract.
  const functions = functionsAmong((members?.parent ?? namespace).find(name.text));
  if (functions.length > 0 && functions[0].namespace !== namespace.shipped)
    return callFunction(scope, syntax, functions);
  const form = SPECIAL_FORMS.get(name.text);
  if (form && (form.applies?.(scope) ?? true)) {
    if (args.length === form.arity) return form.check({ scope, args, span, hint });
    if (functions.length === 0) return wrongArity(scope, syntax, [form.arity]);
  }
  const builtin = BUILTINS.get(name.text);
  if (builtin) return callBuiltin(scope, syntax, builtin);
  const fitsShipped = functions.length > 0 && methods.length === 0;
  if (fitsShipped || methods.length > 0) return callFunction(scope, syntax, fitsShipped ? functions : methods);
  const names = [...namespace.names(['function']), ...BUILTINS.keys(), ...SPECIAL_FORMS.keys()];
  const help = didYouMean(
    name.text,
    names.filter((each) => !each.startsWith('.')),
  );
  return scope.error(name.span, 'unknown-function', `there is no function \`${name.text}\``, help);
}

/** A lemma is a call only as a whole statement. */
export function checkCall(scope: Scope, syntax: CallSyntax, hint?: Type, isStatement = false): Expression {
  const call = dispatch(scope, syntax, hint);
  if (isStatement || call.kind !== 'call' || call.callee.kind !== 'lemma') return call;
  return scope.error(syntax.span, 'not-a-value', 'a lemma is used as a statement');
}
