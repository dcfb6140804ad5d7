// What each kind of clause asks of a run. Symbolic and concrete runs are both put in the form of a `Behaviour`.

import type { ClauseOf, Contract, Expression, MessageHandler, Routine } from '../../compiler-bridge/language/program';
import { structType } from '../../compiler-bridge/language/types';
import { expressionOfClause } from '../../compiler-bridge/language/walk';
import { Exit } from '../../vm/errors';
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
import { all, and, any, type Bool, FALSE, type Int, lessThan, not, TRUE } from '../terms';
import type { World } from '../world';
import { asksForRichBounce } from './bounces';
import type { Claim } from './claims';
import { requiredAtEnd, type Signatures, speaksOfHistory } from './moments';

/** A state that a run leaves behind: a commit, or the return of a call. */
export interface Ending {
  readonly frame: Frame;
  /** Where there is gas enough to get to it. */
  readonly reached: Bool;
  readonly commit?: Commit;
}

/** A way in which a run ends. */
export interface Finish {
  readonly reached: Bool;
  readonly exitCode: number;
  readonly succeeded: boolean;
}

export interface Behaviour {
  readonly world: World;
  /** With the signature checks of the whole run. */
  readonly before: Frame;
  readonly endings: readonly Ending[];
  /** Absent where the path was cut, and where the way it ends is not for clauses to judge. */
  readonly finish?: Finish;
  /** Other ways in which the runs of a path may end. */
  readonly earlyExits?: readonly Finish[];
  /** The signature checks of a run that may have stopped anywhere; by default those of `before`. */
  readonly partway?: Signatures;
  /** It is a call of a function, whose `succeeds` says that it does not throw, whatever gas that takes. */
  readonly isCall?: boolean;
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
  readonly finish?: Finish;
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
): { name: string; kept: Bool; comparable: boolean }[] {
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
    const kept = and(after.valid, sameData(evaluation, a, b, polarity), evaluation.defined);
    return { name, kept, comparable: a !== NOTHING && b !== NOTHING };
  });
}

function holdsAfter(world: World, claim: Claim, frame: Frame): Bool {
  const { clause, contract, kind, routine } = claim;
  try {
    if (kind === 'rich' || kind === 'rich-whole')
      return not(asksForRichBounce(world, routine as MessageHandler, kind, frame));
    if (clause === undefined) return layoutHolds(world, contract as Contract, frame, -1);
    if ('condition' in clause) return holds(world, clause.condition, frame, -1);
    return all(keptFields(world, claim, frame).map(({ kept }) => kept));
  } catch (error) {
    if (error instanceof InvalidActions) return TRUE;
    throw error;
  }
}

/** What a claim reads of the start of a run, for each list of signature checks that the run can end with. */
function startReader<T>(
  claim: Claim,
  { world, before }: Behaviour,
  read: (start: Frame) => T,
): (signatures: Frame['signatures']) => { required: Bool; read: T } {
  const { clause, routine } = claim;
  const expression = clause && expressionOfClause(clause);
  const timeless = expression === undefined || !speaksOfHistory(expression) ? once(() => read(before)) : undefined;
  return (signatures) => {
    const start = { ...before, signatures };
    return {
      required: clause ? requiredAtEnd(world, routine, start) : TRUE,
      read: timeless ? timeless() : read(start),
    };
  };
}

function computed(world: World, expression: Expression, frame: Frame): { value: Datum; defined: Bool } {
  const evaluation = new Evaluation(world);
  return { value: evaluate(expression, evaluation, frame), defined: evaluation.defined };
}

function ofGas(claim: Claim, limit: Expression, behaviour: Behaviour): Obligations {
  const { world, before, partway = before.signatures } = behaviour;
  const { required, read } = startReader(claim, behaviour, (start) => computed(world, limit, start))(partway);
  const most = termOf(read.value);
  const over = { reached: and(required, behaviour.canExceed(most)), broken: lessThan(most, behaviour.gas) };
  return {
    obligations: [over, { reached: required, broken: not(read.defined) }],
    applies: required,
    couldApply: required,
  };
}

function ofOutcome(claim: Claim, clause: ClauseOf<'aborts' | 'succeeds'>, behaviour: Behaviour): Obligations {
  const { world, before, endings, finish, earlyExits = [], partway = before.signatures } = behaviour;
  const readAt = startReader(claim, behaviour, (start) => computed(world, clause.condition, start));
  const appliesAt = (signatures: Frame['signatures']): Bool => {
    const { required, read } = readAt(signatures);
    return and(required, read.defined, truthOf(read.value));
  };
  const anywhere = readAt(partway);
  const obligations: Obligation[] = [{ reached: anywhere.required, broken: not(anywhere.read.defined) }];
  if (clause.kind === 'aborts') {
    for (const ending of endings)
      obligations.push({ reached: ending.reached, broken: appliesAt(ending.frame.signatures), ending });
    if (behaviour.commitsEarly) obligations.push({ reached: TRUE, broken: appliesAt(partway) });
  }
  const isWrong = ({ exitCode, succeeded }: Finish): boolean =>
    clause.kind === 'aborts'
      ? (clause.exitCode ?? exitCode) !== exitCode
      : !succeeded && !(behaviour.isCall && exitCode === Exit.outOfGas);
  const applies = appliesAt(before.signatures);
  if (finish && isWrong(finish)) obligations.push({ reached: finish.reached, broken: applies, finish });
  for (const early of earlyExits.filter(isWrong))
    obligations.push({ reached: early.reached, broken: appliesAt(partway), finish: early });
  return { obligations, applies, couldApply: applies };
}

export function obligationsOf(claim: Claim, behaviour: Behaviour): Obligations {
  const { clause } = claim;
  const { world, endings, finish } = behaviour;
  if (claim.kind === 'works')
    return { obligations: [], applies: finish?.succeeded ? finish.reached : FALSE, couldApply: TRUE };
  if (clause?.kind === 'gas') return ofGas(claim, clause.limit, behaviour);
  if (clause?.kind === 'aborts' || clause?.kind === 'succeeds') return ofOutcome(claim, clause, behaviour);
  const readAt = startReader(claim, behaviour, () => undefined);
  const obligations = endings.map((ending) => ({
    reached: and(ending.reached, readAt(ending.frame.signatures).required),
    broken: not(holdsAfter(world, claim, ending.frame)),
    ending,
  }));
  return { obligations, applies: any(obligations.map(({ reached }) => reached)), couldApply: TRUE };
}
