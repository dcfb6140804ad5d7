/** What a specification reaches through the logic functions that it calls must be allowed where it stands. */
import type { Expression, FunctionDeclaration } from '../program';
import { requirementsOf, subexpressions } from '../walk';
import { BUILTINS } from './builtins';
import type { Capability, Scope } from './scope';

function needOf(node: Expression): [Capability, string] | undefined {
  if (node.kind === 'old' || node.kind === 'out') return [node.kind, node.kind];
  const needs = node.kind === 'builtin' ? BUILTINS.get(node.name)?.needs : undefined;
  return needs && node.kind === 'builtin' ? [needs, `${node.name}()`] : undefined;
}

export function checkIsPure(scope: Scope, expression: Expression): void {
  const { capabilities, place } = scope.setting;
  for (const call of subexpressions(expression)) {
    if (call.kind !== 'call') continue;
    const reached = new Set<FunctionDeclaration>([call.callee]);
    for (const { definition, clauses } of reached) {
      const required = requirementsOf({ clauses });
      for (const node of [...required, ...(definition ? [definition] : [])].flatMap((root) => subexpressions(root))) {
        if (node.kind === 'call') reached.add(node.callee);
        const need = needOf(node);
        if (need === undefined || capabilities.includes(need[0])) continue;
        const message = `\`${call.callee.name}\` uses \`${need[1]}\`, which has no meaning in ${place}`;
        scope.error(call.span, 'not-allowed-here', message);
      }
    }
  }
}
