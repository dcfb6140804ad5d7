// Lemmas and logic functions, which are proved on their text, since they have no code.

import type { Block, Expression, FunctionDeclaration, Statement } from '../../../compiler-bridge/language/program';
import { reachOf, reachOfExpressions } from '../../../compiler-bridge/language/reach';
import { requirementsOf, subexpressions } from '../../../compiler-bridge/language/walk';
import { type Claim, claimsOfKind, implicitClaim, ownerOf } from '../../../symbolic/clauses/claims';
import { type Activation, applyAid, valueIn } from '../../../symbolic/clauses/compiled/aids';
import {
  type Check,
  conditionCheck,
  fallCheck,
  falls,
  type Measure,
  measureExpression,
  measureOf,
  measuresOfCall,
} from '../../../symbolic/clauses/compiled/checks';
import { ConcreteJudge, type Judge } from '../../../symbolic/clauses/compiled/judges';
import { concreteWorld } from '../../../symbolic/clauses/concrete';
import { describeRun } from '../../../symbolic/clauses/counterexample';
import { type Deadline, ToolLimit } from '../../../symbolic/limits';
import type { Path } from '../../../symbolic/path';
import { termOf, truthOf } from '../../../symbolic/spec/datum';
import { evaluate } from '../../../symbolic/spec/evaluate';
import { Evaluation } from '../../../symbolic/spec/evaluation';
import { binding, type Frame, once } from '../../../symbolic/spec/frame';
import { all, any, type Bool, implies, is, TRUE, ZERO } from '../../../symbolic/terms';
import type { Concretizer } from '../../../symbolic/witness/concretizer';
import { World } from '../../../symbolic/world';
import { CheckedEntry, type Duty } from '../checked-entry';
import type { Refutation } from '../ledger';
import { type Confirm, type Suspicion, UNCONFIRMED } from '../settle';
import { surroundingsOf, type Target } from '../target';
import {
  admitted,
  anyInbound,
  concreteInputs,
  frameOfCall,
  freshArguments,
  freshGlobals,
  type Inputs,
  refutationByArguments,
  withRealValues,
} from './arguments';
import { Checkpoint, SymbolicJudge } from './symbolic-judge';

function leadsBack(callee: FunctionDeclaration, caller: FunctionDeclaration): boolean {
  return callee === caller || reachOf(callee).functions.has(caller);
}

/** The branch that a statement takes; none where its condition has no value. */
function branchOf(world: World, statement: Statement, frame: () => Frame): Block {
  if (statement.kind === 'block') return statement.body;
  if (statement.kind !== 'if' && statement.kind !== 'match') return [];
  const value = valueIn(world, statement.kind === 'if' ? statement.condition : statement.subject, frame());
  if (value === undefined)
    throw new ToolLimit('unsupported', `a condition on line ${statement.span.line} may have no value`);
  if (statement.kind === 'if') return world.path.decide(truthOf(value)) ? statement.whenTrue : statement.whenFalse;
  const taken = statement.arms.find(({ members }) =>
    world.path.decide(any(members.map((each) => is(termOf(value), each)))),
  );
  return taken?.body ?? [];
}

function proveLemma(judge: Judge, lemma: FunctionDeclaration, before: Frame): void {
  const { world, outermost } = judge;
  const activation: Activation = {
    ...{ owner: ownerOf(lemma, undefined), standing: outermost, ghosts: new Map() },
    descend: (callee, frame, line) => {
      if (!leadsBack(callee, lemma)) return TRUE;
      const checks = claimsOfKind(lemma, 'decreases').map((claim) =>
        fallCheck(
          claim,
          once(() => measuresOfCall(world, claim, before, callee, frame)),
          ` at the use on line ${line}`,
        ),
      );
      judge.demand(outermost, checks);
      return falls(
        measureOf(world, measureExpression(lemma), before),
        measureOf(world, measureExpression(callee), frame),
      );
    },
  };
  const frame = (): Frame => binding(before, activation.ghosts);
  const returns = (block: Block): boolean =>
    block.some((statement) => {
      applyAid(judge, activation, statement, frame);
      return statement.kind === 'return' || returns(branchOf(world, statement, frame));
    });
  returns(lemma.body ?? []);
  judge.demand(
    outermost,
    claimsOfKind(lemma, 'ensures').map((claim) => conditionCheck(world, claim, () => before)),
  );
}

function descentCheck(
  world: World,
  claim: Claim,
  callee: FunctionDeclaration,
  definition: Expression,
  before: Frame,
): Check {
  const descents = once(() => {
    const quantified = subexpressions(definition).flatMap((node) => ('domain' in node ? [node.body] : []));
    if (reachOfExpressions(quantified).functions.has(callee))
      throw new ToolLimit('unsupported', 'it calls itself inside a quantifier');
    const cycle = [callee, ...reachOf(callee).functions].filter((each) => leadsBack(each, callee));
    if (reachOfExpressions(cycle.flatMap(requirementsOf)).functions.has(callee))
      throw new ToolLimit('unsupported', 'it calls itself inside a `requires`');
    const found: { guard: Bool; measures: readonly [Measure, Measure] }[] = [];
    const evaluation = new Evaluation(world);
    evaluation.onCall = (inner, frame) => {
      if (leadsBack(inner, callee))
        found.push({ guard: evaluation.guard, measures: measuresOfCall(world, claim, before, inner, frame) });
    };
    evaluate(definition, evaluation, before);
    return found;
  });
  return {
    claim,
    test: () => all(descents().map(({ guard, measures }) => implies(guard, falls(...measures)))),
    explain: () => {
      const [{ measures }] = descents().filter((each) => falls(...each.measures) !== TRUE);
      return fallCheck(claim, () => measures, ' at a recursive call').explain();
    },
  };
}

function proveFunction(judge: Judge, callee: FunctionDeclaration, before: Frame): void {
  const { world } = judge;
  const { definition } = callee;
  if (definition === undefined)
    throw new ToolLimit('unsupported', 'it has no definition: give it one, or mark it `trusted`');
  const result = once(() => {
    const evaluation = new Evaluation(world);
    return { datum: evaluate(definition, evaluation, before), valid: evaluation.defined };
  });
  const defined = implicitClaim('defined', callee, ownerOf(callee, undefined));
  judge.demand(judge.outermost, [
    ...claimsOfKind(callee, 'decreases').map((claim) => descentCheck(world, claim, callee, definition, before)),
    ...claimsOfKind(callee, 'ensures').map((claim) => conditionCheck(world, claim, () => ({ ...before, result }))),
    { claim: defined, test: () => result().valid, explain: () => ({ reason: 'it has no value' }) },
  ]);
}

export class LogicEntry extends CheckedEntry {
  constructor(
    target: Target,
    duty: Duty,
    private readonly callee: FunctionDeclaration,
  ) {
    super(target, duty);
  }

  protected explore(path: Path): void {
    const { callee } = this;
    const { old, history } = reachOf(callee);
    if (history || (old && callee.kind === 'logic'))
      throw new ToolLimit('unsupported', 'it speaks of a run, and is proved apart from any');
    const world = new World(path);
    const inputs: Inputs = {
      surroundings: surroundingsOf(anyInbound(world)),
      stack: freshArguments(world, callee),
      globals: freshGlobals(world, callee, callee.contract),
    };
    const before = frameOfCall(world, callee, callee.contract, inputs);
    const judge = new SymbolicJudge(world, this.duty.pass, (inner, frame) =>
      falls(measureOf(world, measureExpression(callee), before), measureOf(world, measureExpression(inner), frame)),
    );
    path.narrow(admitted(world, callee, before));
    try {
      this.prove(judge, before);
    } catch (error) {
      if (!(error instanceof Checkpoint)) throw error;
      const { deadline } = path.solver;
      const confirm: Confirm = (suspicion) =>
        withRealValues(world, suspicion.trial, (values) => this.judge(deadline, values, inputs, suspicion)) ??
        UNCONFIRMED;
      this.settleCheck(world, error.check, confirm);
      this.attackPath(world, error.check.claim.label, true, {
        given: [...inputs.stack, ...inputs.globals],
        run: ({ values }, brief, choices) => choices === undefined && this.judge(brief, values, inputs),
      });
    }
  }

  private prove(judge: Judge, before: Frame): void {
    (this.callee.kind === 'lemma' ? proveLemma : proveFunction)(judge, this.callee, before);
  }

  private judge(
    deadline: Deadline,
    values: Concretizer,
    inputs: Inputs,
    suspicion?: Suspicion,
  ): Refutation | undefined {
    const { callee } = this;
    const world = concreteWorld(deadline);
    const before = frameOfCall(world, callee, callee.contract, concreteInputs(values, inputs));
    if (admitted(world, callee, before) !== TRUE) return undefined;
    const judge = new ConcreteJudge(world);
    this.prove(judge, before);
    const behaviour = { world, before, endings: [], gas: ZERO };
    return this.refutation(suspicion, [...judge.breaches.values()], ({ reason, failure }, matters) =>
      refutationByArguments(
        callee.name,
        reason,
        describeRun(`a use of ${callee.name}`, callee.contract, { behaviour, matters, failure }),
      ),
    );
  }
}
