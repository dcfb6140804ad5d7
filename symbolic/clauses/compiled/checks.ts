// The claims that are checked at one point of a run, rather than at its end.

import type { Expression, FunctionDeclaration } from '../../../compiler-bridge/language/program';
import { textOf } from '../../../compiler-bridge/language/source';
import { INT, showType } from '../../../compiler-bridge/language/types';
import { expressionOfClause } from '../../../compiler-bridge/language/walk';
import { conformanceOf, conforms, surroundingsLacked } from '../../spec/conformance';
import { termOf } from '../../spec/datum';
import { evaluate, holds } from '../../spec/evaluate';
import { Evaluation } from '../../spec/evaluation';
import type { Frame } from '../../spec/frame';
import { showDatum } from '../../spec/show';
import { readHeld } from '../../spec/stack-values';
import { all, and, atMost, type Bool, FALSE, type Int, lessThan, TRUE, ZERO } from '../../terms';
import type { World } from '../../world';
import { type Claim, callClaimsOf } from '../claims';
import { type Explanation, explainCondition } from '../explanation';
import type { Held } from './held';

export interface Check {
  readonly claim: Claim;
  /** Where the claim holds here. Give the polarity that the solver will aim for. */
  test(polarity: 1 | -1): Bool;
  /** For a concrete run that fails the test. */
  explain(): Explanation;
}

/** `where` says at which point of the run, as in ` after 3 rounds`. */
export function conditionCheck(world: World, claim: Claim, frame: () => Frame, where = ''): Check {
  const condition = (claim.clause && expressionOfClause(claim.clause)) as Expression;
  return {
    claim,
    test: (polarity) => holds(world, condition, frame(), polarity),
    explain: () => {
      const { reason, failure } = explainCondition(world, condition, frame());
      return { reason: `${reason}${where}`, failure };
    },
  };
}

function explainArguments(world: World, callee: FunctionDeclaration, frame: Frame): string {
  const lacked = surroundingsLacked(callee, frame);
  if (lacked !== undefined) return lacked;
  const wrong = conformanceOf(world, callee, frame, -1).find((each) => each.conforms !== TRUE);
  const shown = wrong && `\`${wrong.name}\` is ${showDatum(world, wrong.type, wrong.datum)}`;
  return wrong ? `${shown}, which its type \`${showType(wrong.type)}\` does not allow` : 'an argument is malformed';
}

/** What a call on `line` has to meet. */
export function callChecks(world: World, callee: FunctionDeclaration, frame: () => Frame, line: number): Check[] {
  const where = ` at the call on line ${line}`;
  return callClaimsOf(callee).map((claim) => {
    if (claim.kind === 'requires') return conditionCheck(world, claim, frame, where);
    return {
      claim,
      test: (polarity) => conforms(world, callee, frame(), polarity),
      explain: () => ({ reason: `${explainArguments(world, callee, frame())},${where}` }),
    };
  });
}

export function shapeCheck(world: World, claim: Claim, values: readonly Held[]): Check {
  return {
    claim,
    test: () => all(values.map(([, type, value]) => readHeld(world, type, value).valid)),
    explain: () => ({ reason: 'a value is not of its declared type' }),
  };
}

export interface Measure {
  readonly value: Int;
  readonly defined: Bool;
}

export function measureOf(world: World, expression: Expression | undefined, frame: Frame): Measure {
  if (expression === undefined) return { value: ZERO, defined: FALSE };
  const evaluation = new Evaluation(world);
  return { value: termOf(evaluate(expression, evaluation, frame)), defined: evaluation.defined };
}

/** A function's `decreases`. Without one its first `Int` is tried, as any measure that does fall shows termination. */
export function measureExpression({ clauses, parameters }: FunctionDeclaration): Expression | undefined {
  const variable = parameters.find(({ type }) => type.kind === 'int');
  const stated = clauses.find((clause) => clause.kind === 'decreases');
  return stated?.measure ?? (variable && { kind: 'variable', variable, type: INT, span: variable.span });
}

/** The measure of a `decreases` claim at the start of a call, and that of the call that it makes. */
export function measuresOfCall(
  world: World,
  { clause, routine }: Claim,
  before: Frame,
  callee: FunctionDeclaration,
  inner: Frame,
): [Measure, Measure] {
  const own = clause && expressionOfClause(clause);
  const next = callee === routine ? own : callee.clauses.find((each) => each.kind === 'decreases')?.measure;
  return [measureOf(world, own, before), measureOf(world, next, inner)];
}

export function falls(earlier: Measure, later: Measure): Bool {
  return and(earlier.defined, later.defined, atMost(ZERO, earlier.value), lessThan(later.value, earlier.value));
}

export function fallCheck(claim: Claim, measures: () => readonly [Measure, Measure], where: string): Check {
  return {
    claim,
    test: () => falls(...measures()),
    explain: () => {
      const [earlier, later] = measures();
      const text = `\`${textOf(((claim.clause && expressionOfClause(claim.clause)) ?? claim).span)}\``;
      if (and(earlier.defined, later.defined) !== TRUE) return { reason: `${text} is undefined${where}` };
      const fault = earlier.value.lo < 0n ? 'starts below 0' : 'does not fall';
      return { reason: `${text} ${fault}${where}: it goes from ${earlier.value.lo} to ${later.value.lo}` };
    },
  };
}
