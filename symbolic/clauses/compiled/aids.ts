// `assert`, `ghost let` and lemmas, in code and in the body of a lemma alike.
import type { Expression, FunctionDeclaration, Statement, Variable } from '../../../compiler-bridge/language/program';
import { ToolLimit } from '../../limits';
import { type Datum, NOTHING } from '../../spec/datum';
import { evaluate } from '../../spec/evaluate';
import { Evaluation } from '../../spec/evaluation';
import { type Frame, once } from '../../spec/frame';
import { type Bool, TRUE } from '../../terms';
import type { World } from '../../world';
import { claimOf, claimsOfKind, type Owner } from '../claims';
import { callChecks, conditionCheck } from './checks';
import type { Judge, Standing } from './judges';

/** One call of a routine, while it runs. */
export interface Activation {
  readonly owner: Owner;
  readonly standing: Standing;
  readonly ghosts: Map<Variable, Datum>;
  /** For a lemma under proof: makes the checks on a use of `lemma`, and says where induction lets it be assumed. */
  readonly descend?: (lemma: FunctionDeclaration, frame: Frame, line: number) => Bool;
}

/** Undefined on the paths where the expression has no value. */
export function valueIn(world: World, expression: Expression, frame: Frame): Datum | undefined {
  const evaluation = new Evaluation(world);
  const datum = evaluate(expression, evaluation, frame);
  return datum !== NOTHING && world.path.expect(evaluation.defined) ? datum : undefined;
}

/** One that is past a limit of this tool still has a value, so a clause that reads it is past that limit too. */
function ghostValue(world: World, expression: Expression, frame: () => Frame): Datum | undefined {
  try {
    return valueIn(world, expression, frame());
  } catch (error) {
    if (!(error instanceof ToolLimit) || error.gap.kind === 'time') throw error;
    return { kind: 'nothing', limit: error };
  }
}

function useLemma(judge: Judge, caller: Activation, use: Statement & { kind: 'lemma' }, frame: () => Frame): void {
  const { world } = judge;
  const { lemma, args, span } = use;
  const inner = once((): Frame => {
    const values = args.map((arg) => valueIn(world, arg, frame()));
    const variables = new Map(lemma.parameters.flatMap((each, i) => (values[i] ? [[each, values[i]] as const] : [])));
    return { ...frame(), variables, before: undefined };
  });
  const checks = callChecks(world, lemma, inner, span.line);
  judge.demand(caller.standing, checks);
  const promises = claimsOfKind(lemma, 'ensures').map((claim) => conditionCheck(world, claim, inner));
  judge.assume(
    judge.enter(caller.standing, lemma, checks),
    promises,
    caller.descend?.(lemma, inner(), span.line) ?? TRUE,
  );
}

/** Does nothing for a statement that is code. */
export function applyAid(judge: Judge, activation: Activation, statement: Statement, frame: () => Frame): void {
  const { owner, standing, ghosts } = activation;
  if (statement.kind === 'lemma') useLemma(judge, activation, statement, frame);
  else if (statement.kind === 'assert') {
    const checks = [conditionCheck(judge.world, claimOf(statement.clause, owner), frame)];
    judge.demand(standing, checks);
    judge.assume(standing, checks);
  } else if (statement.kind === 'ghost') {
    const value = ghostValue(judge.world, statement.value, frame);
    if (value === undefined) ghosts.delete(statement.variable);
    else ghosts.set(statement.variable, value);
  }
}
