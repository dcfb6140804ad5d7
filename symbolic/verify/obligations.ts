// What each kind of clause asks of a run. Symbolic and concrete runs are both put in the form of a `Behaviour`.
import type { Contract, Expression, Routine } from '../../compiler-bridge/language/program';
import { structType } from '../../compiler-bridge/language/types';
import type { AnyCell } from '../cells/content';
import type { Commit } from '../machine/symbolic-machine';
import { InvalidActions, readActions } from '../spec/actions';
import { sameData } from '../spec/compare';
import { isValueOf } from '../spec/conformance';
import { type Datum, NOTHING, termOf, truthOf } from '../spec/datum';
import { evaluate, holds } from '../spec/evaluate';
import { Evaluation } from '../spec/evaluation';
import { type Frame, once } from '../spec/frame';
import { type Parsed, parseCell } from '../spec/parse';
import { refined } from '../spec/refinements';
import { all, and, type Bool, bool, FALSE, type Int, lessThan, not, or, TRUE } from '../terms';
import type { World } from '../world';
import type { Claim } from './claims';

/** A state that a run leaves behind: a commit, or the return of a call. */
export interface Ending {
  readonly frame: Frame;
  /** Where there is gas enough to get to it. */
  readonly reached: Bool;
  readonly commit?: Commit;
}

export interface Behaviour {
  readonly world: World;
  readonly before: Frame;
  readonly endings: readonly Ending[];
  /** Absent where the path was cut, or gas ran out below the network's limit. */
  readonly finish?: { readonly reached: Bool; readonly exitCode: number; readonly succeeded: boolean };
  /** A function committed, whether or not it went on to return. */
  readonly commitsEarly?: boolean;
  /** The most that the run can use. */
  readonly gas: Int;
  /** Where the run can pay for more than `limit`. */
  canExceed(limit: Int): Bool;
}

/** One way in which a run can break a claim: where both `reached` and `broken` hold. */
export interface Obligation {
  readonly reached: Bool;
  readonly broken: Bool;
  readonly ending?: Ending;
}

export interface Obligations {
  readonly obligations: readonly Obligation[];
  /** Where the run has a bearing on the claim, which is then not vacuous. */
  readonly applies: Bool;
  /** Where the rest of a path that was cut could have one. */
  readonly couldApply: Bool;
}

export function storageIn(world: World, contract: Contract, data: AnyCell): () => Parsed {
  return once(() => parseCell(world, structType(contract.storage), data));
}

/** The frame after a run that commits. */
export function frameAfter(world: World, contract: Contract, before: Frame, data: AnyCell, actions: AnyCell): Frame {
  return {
    ...before,
    before,
    storage: storageIn(world, contract, data),
    actions: once(() => readActions(world.path, actions)),
  };
}

function layoutHolds(world: World, contract: Contract, frame: Frame, polarity: 1 | -1): Bool {
  const { datum, valid } = frame.storage();
  const evaluation = new Evaluation(world);
  const meets = evaluation.under(valid, () =>
    refined(evaluation, structType(contract.storage), datum, frame, polarity),
  );
  return and(valid, meets ?? FALSE);
}

/** What every clause takes as given: the storage parses and meets its refinements and invariants. */
export function storageAssumptions(world: World, contract: Contract, before: Frame): Bool {
  const invariants = contract.clauses.map((clause) =>
    clause.kind === 'invariant' ? holds(world, clause.condition, before, 1) : TRUE,
  );
  return and(layoutHolds(world, contract, before, 1), all(invariants));
}

export function requirements(world: World, routine: Routine, before: Frame): Bool {
  return all(
    routine.clauses.map((clause) => (clause.kind === 'requires' ? holds(world, clause.condition, before, 1) : TRUE)),
  );
}

/** The arguments of a get-method or of `init` are values of their types. Those of a message may be anything. */
export function argumentsRefined(world: World, { parameters }: Routine, before: Frame): Bool {
  return all(
    parameters.map((parameter) =>
      isValueOf(new Evaluation(world), parameter.type, before.variables.get(parameter) ?? NOTHING, before, 1),
    ),
  );
}

/** The fields that a `modifies` clause protects, each with whether it kept its value. */
export function keptFields(
  world: World,
  claim: Claim,
  frame: Frame,
  polarity: 1 | -1 = -1,
): { name: string; kept: Bool }[] {
  const { clause, contract } = claim;
  const [before, after] = [(frame.before ?? frame).storage(), frame.storage()];
  const fields = (contract?.storage.fields ?? []).filter(
    (field) => clause?.kind === 'modifies' && !clause.fields.includes(field),
  );
  return fields.map(({ name, index }) => {
    const [a, b] = [before.datum, after.datum].map(
      (datum) => (datum.kind === 'struct' && datum.field(index)) || NOTHING,
    );
    const evaluation = new Evaluation(world);
    return { name, kept: and(after.valid, sameData(evaluation, a, b, polarity), evaluation.defined) };
  });
}

function holdsAfter(world: World, claim: Claim, frame: Frame): Bool {
  const { clause, contract } = claim;
  try {
    if (clause === undefined) return layoutHolds(world, contract as Contract, frame, -1);
    if ('condition' in clause) return holds(world, clause.condition, frame, -1);
    return all(keptFields(world, claim, frame).map(({ kept }) => kept));
  } catch (error) {
    if (error instanceof InvalidActions) return TRUE;
    throw error;
  }
}

function beforehand({ world, before }: Behaviour, expression: Expression): { value: Datum; defined: Bool } {
  const evaluation = new Evaluation(world);
  return { value: evaluate(expression, evaluation, before), defined: evaluation.defined };
}

export function obligationsOf(claim: Claim, behaviour: Behaviour): Obligations {
  const { clause } = claim;
  const { world, endings, finish } = behaviour;
  if (clause?.kind === 'gas') {
    const { value, defined } = beforehand(behaviour, clause.limit);
    const over = { reached: behaviour.canExceed(termOf(value)), broken: lessThan(termOf(value), behaviour.gas) };
    return { obligations: [over, { reached: TRUE, broken: not(defined) }], applies: TRUE, couldApply: TRUE };
  }
  if (clause?.kind === 'aborts' || clause?.kind === 'succeeds') {
    const { value, defined } = beforehand(behaviour, clause.condition);
    const applies = and(defined, truthOf(value));
    const obligations: Obligation[] = [{ reached: TRUE, broken: not(defined) }];
    if (clause.kind === 'aborts')
      obligations.push(...endings.map((ending) => ({ reached: ending.reached, broken: applies, ending })));
    if (clause.kind === 'aborts' && behaviour.commitsEarly) obligations.push({ reached: TRUE, broken: applies });
    if (finish !== undefined) {
      const wrong =
        clause.kind === 'succeeds' ? !finish.succeeded : (clause.exitCode ?? finish.exitCode) !== finish.exitCode;
      obligations.push({ reached: finish.reached, broken: and(applies, bool(wrong)) });
    }
    return { obligations, applies, couldApply: applies };
  }
  const obligations = endings.map((ending) => ({
    reached: ending.reached,
    broken: not(holdsAfter(world, claim, ending.frame)),
    ending,
  }));
  return { obligations, applies: or(...endings.map((ending) => ending.reached)), couldApply: TRUE };
}
