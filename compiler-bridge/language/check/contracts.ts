import { dirname, isAbsolute, join } from 'node:path';
import { methodId as methodIdOf } from '../../../chain/transaction/get-method';
import { overflowOf } from '../layout';
import type { BodyPattern, Contract, Handler, MessageHandler, Routine, Variable } from '../program';
import type { ContractSyntax, FunctionSyntax, HandlerSyntax, RoutineSyntax } from '../syntax/tree';
import { structType } from '../types';
import { checkClause, checkRoutineClauses } from './clauses';
import { defaultOf, describe } from './conversions';
import { checkBody, declareAsWritten, declareSignature, EVERYTHING, RUN_CLAUSES } from './functions';
import { type Mutable, Namespace } from './namespace';
import { isSet, Scope, type Setting } from './scope';
import { checkLayout, constantNumber, constantScope, resolveConstant, resolveFields } from './types';

/** A comment has to fit in the body's first cell, after its 32 zero bits. */
const MAX_COMMENT_BYTES = 123;

function patternOf(scope: Scope, syntax: HandlerSyntax, parameters: readonly Variable[]): BodyPattern | undefined {
  const { kind, text, span } = syntax;
  const [variable] = parameters;
  const wanted = kind === 'bounced' ? '`bounced<M>` or `Slice`' : 'a message, a struct or `Slice`';
  if (parameters.length > 1 || (kind === 'bounced' && variable === undefined)) {
    scope.error(span, 'bad-handler', `\`${kind}\` takes one parameter: ${wanted}`);
    return undefined;
  }
  if (text !== undefined && Buffer.byteLength(text) > MAX_COMMENT_BYTES) {
    scope.error(span, 'too-large', `a comment that selects a handler has at most ${MAX_COMMENT_BYTES} bytes`);
  }
  if (variable === undefined) return text === undefined ? { kind: 'empty' } : { kind: 'text', text };
  const { type } = variable;
  const place = syntax.parameters[0].type.span;
  if (type.kind === 'slice') return { kind: 'any', variable };
  if ((type.kind === 'struct' && kind !== 'bounced') || (type.kind === 'bounced' && kind === 'bounced')) {
    checkLayout(scope, structType(type.struct), place, scope.setting.contract?.from === undefined);
    return { kind: 'struct', struct: type.struct, variable };
  }
  const help = type.kind === 'struct' ? `write \`bounced<${type.struct.name}>\`` : undefined;
  if (type.kind !== 'error') scope.error(place, 'bad-handler', `expected ${wanted}, found ${describe(type)}`, help);
  return undefined;
}

function nameOf(kind: MessageHandler['kind'], pattern: BodyPattern): string {
  if (pattern.kind === 'struct') return `${kind}(${pattern.struct.name})`;
  return `${kind}(${pattern.kind === 'text' ? JSON.stringify(pattern.text) : pattern.kind === 'any' ? 'Slice' : ''})`;
}

function checkRoutine(scope: Scope, syntax: RoutineSyntax, isInit: boolean): Routine {
  const { contract } = scope.setting;
  const { span } = syntax;
  const signature = declareSignature(scope, syntax);
  if (contract?.from && syntax.body) {
    scope.error(
      span,
      'bad-handler',
      'a contract that is `from` a file has no bodies',
      'remove the body, or the `from`',
    );
  } else if (!contract?.from && !syntax.body) {
    const help = 'give it a body, or describe existing code with `contract Name from "file"`';
    scope.error(span, 'missing-body', 'this has no body, and its contract is not `from` a file', help);
  }
  const allowed = isInit ? (['requires', 'ensures', 'aborts', 'succeeds'] as const) : RUN_CLAUSES;
  const clauses = checkRoutineClauses(scope, syntax.clauses, signature.returns, allowed);
  const preset = contract?.storage.fields.filter((field) => field.initial ?? defaultOf(field.type, span)) ?? [];
  scope.facts = new Set(isInit ? preset.map(isSet) : []);
  const body = checkBody(scope.child({ initializing: isInit }), syntax, signature.returns);
  return { name: syntax.name.text, ...signature, clauses, body, span };
}

function checkHandler(base: Setting, syntax: HandlerSyntax | FunctionSyntax): Handler | undefined {
  if (syntax.kind === 'function') {
    const scope = new Scope({ ...base, place: 'a get-method', capabilities: ['old', 'environment'] });
    const { methodId: id, name } = syntax;
    if (syntax.modifiers.size > 1 || syntax.definition || syntax.typeParameters.length > 0) {
      scope.error(syntax.span, 'bad-declaration', 'a get-method is a plain `get fun`');
    }
    const methodId = id ? constantNumber(scope, id, 'a method id', 1, 2 ** 18 - 1) : methodIdOf(name.text);
    return { kind: 'getter', methodId, ...checkRoutine(scope, syntax, false) };
  }
  const { kind } = syntax;
  if (kind === 'init') {
    const scope = new Scope({ ...base, place: '`init`, which runs before deployment', capabilities: [] });
    if (syntax.text !== undefined) scope.error(syntax.span, 'bad-handler', '`init` takes parameters, not a comment');
    return { kind, ...checkRoutine(scope, syntax, true) };
  }
  const scope = new Scope({ ...base, place: 'a handler', optionalSender: kind === 'external' });
  const routine = checkRoutine(scope, syntax, false);
  const pattern = patternOf(scope, syntax, routine.parameters);
  return pattern && { kind, ...routine, name: nameOf(kind, pattern), pattern };
}

/** Two handlers with one selector would take the same input. */
function selectorOf(handler: Handler): string {
  if (handler.kind === 'init') return 'init';
  if (handler.kind === 'getter') return `get ${handler.methodId}`;
  const { kind, pattern } = handler;
  if (pattern.kind === 'struct') return `${kind} ${pattern.struct.opcode ?? 'rest'}`;
  return pattern.kind === 'any' ? `${kind} rest` : handler.name;
}

function reportClashes(scope: Scope, handlers: readonly Handler[]): void {
  const seen = new Map<string, Handler>();
  for (const handler of handlers) {
    const earlier = seen.get(selectorOf(handler));
    const message = `\`${handler.name}\` cannot be told from \`${earlier?.name}\` on line ${earlier?.span.line}`;
    if (earlier) scope.error(handler.span, 'duplicate', message);
    seen.set(selectorOf(handler), handler);
  }
}

export function checkContract(outer: Namespace, syntax: ContractSyntax): Contract {
  const { text: name, span } = syntax.name;
  const storage: Mutable<Contract['storage']> = { name, fields: [], invariants: [], span };
  const contract: Mutable<Contract> = { name, storage, clauses: [], handlers: [], methods: [], span };
  if (syntax.from) {
    const written = syntax.from.text;
    const path = isAbsolute(written) ? written : join(dirname(span.source.file), written);
    contract.from = { written, path, span: syntax.from.span };
  }
  const declarations = syntax.members.filter((member) => member.kind === 'const' || member.kind === 'function');
  // A description may give one get-method several sets of clauses.
  const isDescribedGetter = (member: (typeof declarations)[number]): boolean =>
    syntax.from !== undefined && member.kind === 'function' && member.modifiers.has('get');
  const namespace = new Namespace(
    outer.checker,
    declarations.filter((member) => !isDescribedGetter(member)),
    outer,
    contract,
  );
  const constants = constantScope(namespace);
  storage.fields = resolveFields(constants, syntax.fields);
  for (const field of storage.fields) {
    checkLayout(constants, field.type, syntax.fields[field.index].type.span, false);
    const [clash] = namespace.own(field.name).filter((member) => member.syntax.kind === 'const');
    if (clash) constants.error(clash.syntax.name.span, 'duplicate', `\`${field.name}\` is already a field`);
  }
  const overflow = syntax.from ? undefined : overflowOf(structType(storage), 0, `the storage of \`${name}\``);
  if (overflow) constants.error(span, 'cell-overflow', overflow, 'move some fields to a struct behind a `Ref`');

  const base: Setting = {
    namespace,
    members: namespace,
    contract,
    place: '',
    specification: false,
    capabilities: EVERYTHING,
  };
  contract.clauses = syntax.clauses.map((clause) => {
    const setting: Partial<Setting> =
      clause.kind === 'always'
        ? { place: '`always`', optionalSender: true }
        : { place: 'an `invariant`', capabilities: ['environment'] };
    return checkClause(new Scope({ ...base, ...setting, specification: true }), clause);
  });
  const handlers: Handler[] = [];
  for (const member of syntax.members) {
    if (member.kind === 'const') resolveConstant({ syntax: member, namespace }, member.name.span);
    else if (member.kind === 'function' && !member.modifiers.has('get')) {
      contract.methods = [...contract.methods, ...declareAsWritten({ syntax: member, namespace })];
    } else {
      const handler = checkHandler(base, member);
      if (handler) handlers.push(handler);
    }
  }
  contract.handlers = handlers;
  if (syntax.from === undefined) reportClashes(constants, handlers);
  return contract;
}
