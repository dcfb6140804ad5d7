import type { Clause, ClauseNode, Type } from '../program';
import { textOf } from '../source';
import type { ClauseSyntax } from '../syntax/tree';
import { BOOL, INT } from '../types';
import { expressionOfClause } from '../walk';
import { checkAs, findField } from './expressions';
import { forget, STORAGE } from './narrowing';
import { checkIsPure } from './purity';
import type { Scope } from './scope';
import { constantNumber } from './types';

function checkNode(scope: Scope, syntax: ClauseSyntax): ClauseNode {
  if (syntax.kind === 'modifies') {
    const storage = scope.setting.contract?.storage;
    if (storage === undefined && syntax.fields.length > 0) {
      scope.error(syntax.span, 'not-allowed-here', 'only a handler or a method of a contract has fields to modify');
    }
    return {
      kind: 'modifies',
      fields: syntax.fields.flatMap((name) => (storage && findField(scope, storage, name)) ?? []),
    };
  }
  const { kind, value } = syntax;
  if (kind === 'gas') return { kind, limit: checkAs(scope, value, INT) };
  if (kind === 'decreases') return { kind, measure: checkAs(scope, value, INT) };
  const condition = checkAs(scope, value, BOOL);
  if (kind !== 'aborts') return { kind, condition };
  return {
    kind,
    condition,
    exitCode: syntax.exitCode && constantNumber(scope, syntax.exitCode, 'an exit code', -(2 ** 31), 2 ** 31 - 1),
  };
}

/** `scope` is that of a specification. */
export function checkClause(scope: Scope, syntax: ClauseSyntax): Clause {
  const { label, span } = syntax;
  const clause = {
    ...checkNode(scope, syntax),
    label: label ?? textOf(span),
    labelled: label !== undefined,
    line: span.line,
    span,
  };
  const expression = expressionOfClause(clause);
  if (expression) scope.setting.namespace.checker.last.push(() => checkIsPure(scope, expression));
  return clause;
}

/** The clauses of a function or handler. What `requires` says of null holds in the later clauses, never in the body. */
export function checkRoutineClauses(
  scope: Scope,
  written: readonly ClauseSyntax[],
  returns: Type,
  allowed: readonly ClauseSyntax['kind'][],
): Clause[] {
  const { place, capabilities } = scope.setting;
  const outside = scope.facts;
  let before = outside;
  const clauses = written.map((syntax) => {
    const { kind } = syntax;
    if (!allowed.includes(kind)) scope.error(syntax.span, 'not-allowed-here', `${place} cannot have \`${kind}\``);
    if (kind === 'ensures') {
      const aged = [...before].filter((fact) => fact.startsWith(`${STORAGE}.`)).map((fact) => `old ${fact}`);
      scope.facts = new Set([...forget(before, STORAGE), ...aged]);
      return checkClause(scope.child({ specification: true, result: returns }), syntax);
    }
    scope.facts = before;
    const inner = scope.child({
      specification: true,
      place:
        capabilities.includes('out') && capabilities.includes('message')
          ? `\`${kind}\`, which speaks of the state beforehand`
          : place,
      capabilities: capabilities.filter((capability) => capability !== 'out'),
    });
    const clause = checkClause(inner, syntax);
    if (clause.kind === 'requires') before = inner.factsIf(clause.condition, true);
    return clause;
  });
  scope.facts = outside;
  return clauses;
}
