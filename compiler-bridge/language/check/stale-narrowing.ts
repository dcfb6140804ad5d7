/** A place is written after the value for it is computed, so what was known not to be null has to survive that. */
import type { Expression, FunctionDeclaration } from '../program';
import { textOf } from '../source';
import { calleesOf, containerOf, rootOf, statementsIn, subexpressions } from '../walk';
import { IN_CODE, keyOf } from './narrowing';
import type { Scope } from './scope';

function mayClear(method: FunctionDeclaration, key: string): boolean {
  const reached = new Set([method]);
  for (const each of reached) for (const callee of calleesOf(each)) reached.add(callee);
  return [...reached]
    .flatMap(({ body = [] }) => statementsIn(body))
    .some((statement) => {
      if (statement.kind !== 'assign') return false;
      const { target, value } = statement;
      const written = keyOf(target, IN_CODE);
      if (written === key) return target.type.kind === 'optional' && value.kind !== 'wrap';
      return written !== undefined && key.startsWith(`${written}.`);
    });
}

/** `place` is read only after all of `earlier` have run. */
export function checkStillPresent(scope: Scope, place: Expression | undefined, earlier: readonly Expression[]): void {
  const calls = earlier.flatMap((each) => subexpressions(each)).filter((node) => node.kind === 'call');
  for (let part = place; part !== undefined && calls.length > 0; part = containerOf(part)) {
    const key = part.kind === 'unwrap' && part.narrowed ? keyOf(part, IN_CODE) : undefined;
    if (key === undefined || rootOf(part)?.kind !== 'storage') continue;
    const { span } = part;
    // The bodies of the methods are checked later than their calls.
    scope.setting.namespace.checker.last.push(() => {
      const call = calls.find(({ callee }) => mayClear(callee, key));
      if (call === undefined) return;
      const message = `\`${textOf(span)}\` may be null again once \`${call.callee.name}\` has run`;
      scope.error(
        span,
        'maybe-null',
        message,
        'make the call first and keep its result with `let`, or insist with `!!`',
      );
    });
  }
}
