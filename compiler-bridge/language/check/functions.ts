import { overflowBelow } from '../layout';
import type { Assembly, Block, FunctionDeclaration, Routine, Type, Variable } from '../program';
import type { Span } from '../source';
import type { ClauseSyntax, ExpressionSyntax, FunctionSyntax, RoutineSyntax, StatementSyntax } from '../syntax/tree';
import { INT, showType, VOID } from '../types';
import { codeIn } from '../walk';
import { checkRoutineClauses } from './clauses';
import { checkAs, checkFitsMachine } from './expressions';
import type { Declared, Mutable } from './namespace';
import { type Capability, Scope } from './scope';
import { BodyChecker } from './statements';
import { resolveType } from './types';

export const EVERYTHING: readonly Capability[] = ['old', 'out', 'message', 'environment'];
export const RUN_CLAUSES: readonly ClauseSyntax['kind'][] = [
  'requires',
  'ensures',
  'modifies',
  'aborts',
  'succeeds',
  'gas',
];
const MAX_INSTANCES = 100;

export function declareSignature(scope: Scope, syntax: RoutineSyntax): Pick<Routine, 'parameters' | 'returns'> {
  const parameters = syntax.parameters.map(({ name, type }) =>
    scope.declare(name, resolveType(scope, type), 'parameter'),
  );
  return { parameters, returns: syntax.returns ? resolveType(scope, syntax.returns) : VOID };
}

/** Checks a body, and that the machine can hold each of its values. */
export function checkBody(scope: Scope, syntax: RoutineSyntax, returns: Type): Block | undefined {
  const body = syntax.body && new BodyChecker(returns).body(scope, syntax.body, syntax.span);
  if (body === undefined || scope.setting.specification) return body;
  for (const node of codeIn(body)) {
    checkFitsMachine(scope, node);
    const overflow = node.kind === 'empty' || node.kind === 'ref' ? overflowBelow(node.type) : undefined;
    if (overflow) scope.error(node.span, 'cell-overflow', overflow);
  }
  return body;
}

function kindOf({ modifiers }: FunctionSyntax): FunctionDeclaration['kind'] {
  if (modifiers.has('lemma')) return 'lemma';
  if (modifiers.has('logic')) return 'logic';
  return modifiers.has('asm') ? 'asm' : 'code';
}

function faultOfModifiers(syntax: FunctionSyntax, inContract: boolean): string | undefined {
  const { modifiers, parameters, typeParameters } = syntax;
  const kind = kindOf(syntax);
  const exclusive = ['logic', 'lemma', 'asm', 'get'].filter((modifier) => modifiers.has(modifier));
  const takesSelf = parameters[0]?.name.text === 'self';
  if (exclusive.length > 1) return `a function cannot be both \`${exclusive[0]}\` and \`${exclusive[1]}\``;
  if (modifiers.has('get') && !inContract) return 'a get-method belongs in a contract';
  if (modifiers.has('opaque') && kind !== 'logic') return 'only a `logic fun` can be `opaque`';
  if (typeParameters.length > 0 && kind !== 'logic') return 'only a `logic fun` can have type parameters';
  if (modifiers.has('extends') && (inContract || !takesSelf || typeParameters.length > 0)) {
    return 'an `extends` function stands outside any contract, and its first parameter is `self`';
  }
  if (takesSelf && !modifiers.has('extends')) return 'only an `extends` function has a parameter `self`';
  if (kind === 'logic' && syntax.returns === undefined) return 'a logic function needs a result type';
  if (kind === 'lemma' && syntax.returns) return 'a lemma has no result';
  if (kind !== 'logic' && syntax.definition) return 'only a `logic fun` is defined with `=`';
  if (kind === 'code' && !syntax.body && !modifiers.has('get')) return 'this function needs a body';
  return undefined;
}

/** `{ if (c) { return a; } return b; }` as an expression. */
function expressionOfBody([first, ...rest]: readonly StatementSyntax[]): ExpressionSyntax | undefined {
  if (first?.kind === 'return') return first.value;
  if (first?.kind !== 'if' || rest.length > 200) return undefined;
  const whenTrue = expressionOfBody(first.whenTrue);
  const whenFalse = whenTrue && expressionOfBody(first.whenFalse ?? rest);
  return (
    whenTrue && whenFalse && { kind: 'conditional', condition: first.condition, whenTrue, whenFalse, span: first.span }
  );
}

function checkAssembly(scope: Scope, syntax: FunctionSyntax, span: Span, parameters: readonly Variable[]): Assembly {
  const names = parameters.map(({ name }) => name);
  const argumentOrder = syntax.argumentOrder?.map(({ text }) => names.indexOf(text)) ?? names.map((_, index) => index);
  if (argumentOrder.length !== names.length || !names.every((_, index) => argumentOrder.includes(index))) {
    scope.error(syntax.span, 'bad-assembly', 'the order after `asm` must name each parameter once');
  }
  return { text: span.source.text.slice(span.start, span.end), span, argumentOrder, resultOrder: syntax.resultOrder };
}

function define(scope: Scope, syntax: FunctionSyntax, declaration: Mutable<FunctionDeclaration>): void {
  const { kind, returns, parameters } = declaration;
  const allowed = scope.setting.specification ? (['requires', 'ensures'] as const) : RUN_CLAUSES;
  // A get-method that is called as a function keeps its clauses for calls from outside.
  if (!syntax.modifiers.has('get'))
    declaration.clauses = checkRoutineClauses(scope, syntax.clauses, returns, [...allowed, 'decreases']);
  if (syntax.assembly) declaration.assembly = checkAssembly(scope, syntax, syntax.assembly, parameters);
  if (kind !== 'logic') {
    declaration.body = checkBody(scope, syntax, returns);
    return;
  }
  const definition = syntax.definition ?? expressionOfBody(syntax.body ?? []);
  for (const clause of declaration.clauses) {
    if (clause.kind === 'requires') scope.facts = scope.factsIf(clause.condition, true);
  }
  if (definition) declaration.definition = checkAs(scope, definition, returns);
  else if (syntax.body || !(declaration.opaque || declaration.trusted)) {
    scope.error(
      syntax.span,
      'bad-declaration',
      'a logic function is one expression',
      'write `logic fun f(a: Int): Int = a + 1;`',
    );
  }
}

/** Gives the signature at once, and checks the clauses and the body later. */
export function declareFunction(
  { syntax, namespace }: Declared<FunctionSyntax>,
  use: Span,
  typeArguments?: ReadonlyMap<string, Type>,
): FunctionDeclaration | undefined {
  const { checker, contract } = namespace;
  const instances = checker.functions.get(syntax) ?? new Map<string, Mutable<FunctionDeclaration>>();
  checker.functions.set(syntax, instances);
  const key = [...(typeArguments?.values() ?? [])].map(showType).join();
  if (instances.has(key)) return instances.get(key);
  if (instances.size >= MAX_INSTANCES || key.length > 1000) {
    checker.problems.fatal(use, 'too-large', `\`${syntax.name.text}\` is used with too many types`);
  }
  const kind = kindOf(syntax);
  const scope = new Scope({
    namespace,
    contract,
    members: contract && namespace,
    typeArguments: typeArguments?.size ? typeArguments : undefined,
    place: { code: 'a function', asm: 'a function', logic: 'a logic function', lemma: 'a lemma' }[kind],
    specification: kind === 'logic' || kind === 'lemma',
    capabilities: EVERYTHING,
  });
  const fault = faultOfModifiers(syntax, contract !== undefined);
  if (fault) scope.error(syntax.span, 'bad-declaration', fault);
  const signature = checker.once(new Map(), syntax, use, () => declareSignature(scope, syntax));
  if (signature === undefined) return undefined;
  const declaration: Mutable<FunctionDeclaration> = {
    kind,
    name: syntax.name.text,
    ...signature,
    clauses: [],
    opaque: syntax.modifiers.has('opaque'),
    trusted: syntax.modifiers.has('trusted'),
    recursive: false,
    contract,
    span: syntax.span,
  };
  instances.set(key, declaration);
  checker.pending.push(() => define(scope, syntax, declaration));
  return declaration;
}

/** A function that nothing may call has to be checked too; a generic one is checked for `Int`. */
export function declareAsWritten(declared: Declared<FunctionSyntax>): FunctionDeclaration[] {
  const { typeParameters, span } = declared.syntax;
  const declaration = declareFunction(declared, span, new Map(typeParameters.map(({ text }) => [text, INT])));
  return declaration ? [declaration] : [];
}
