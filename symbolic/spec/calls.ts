// A recursive call is an unknown result, and an unknown for whether it has one. A call that never ends has none, which
// satisfies the function's definition too: so stating the definition needs no proof of termination.
import type { Clause, Expression, FunctionDeclaration } from '../../compiler-bridge/language/program';
import { reachOf } from '../../compiler-bridge/language/reach';
import { subexpressions } from '../../compiler-bridge/language/walk';
import { ToolLimit } from '../limits';
import { all, and, type Bool, FALSE, iff, implies, not, or, TRUE } from '../terms';
import type { World } from '../world';
import { conforms } from './conformance';
import { countAfterChanges } from './counts';
import { type Datum, intDatum, NOTHING, termOf, truthOf } from './datum';
import { ANYWHERE, evaluate, holds, type Position } from './evaluate';
import { Evaluation } from './evaluation';
import type { Frame } from './frame';
import { type Application, apply, sameResult } from './logic-functions';
import { inDomain } from './parse';

/** A recursive call on unknown arguments has its definition stated this many levels deep. */
const UNFOLDINGS = 2;
/** One that is computed outright may nest this deep, which JavaScript's stack can hold. */
const MAX_CALL_DEPTH = 300;

/** Where an `ensures` may be taken as true of a call; without a clause, that the call has a value. */
export type Grant = (callee: FunctionDeclaration, clause: Clause | undefined, frame: Frame) => Bool;

interface Calls {
  unfolded: number;
  computed: number;
  readonly stated: Map<Datum, Set<Bool>>;
  /** The results of recursive calls on constants, which would otherwise be computed exponentially often. */
  readonly results: Map<string, Datum>;
  grant: Grant;
}

const records = new WeakMap<World, Calls>();

function callsIn(world: World): Calls {
  const calls = records.get(world) ?? {
    unfolded: 0,
    computed: 0,
    stated: new Map(),
    results: new Map(),
    grant: () => FALSE,
  };
  records.set(world, calls);
  return calls;
}

/** Until this is called, a logic function is known by its definition alone. */
export function grantIn(world: World, grant: Grant): void {
  callsIn(world).grant = grant;
}

/** States what has been proved of the function, for a call that `allowed` its `requires`. */
function promise(callee: FunctionDeclaration, call: Application, frame: Frame, outer: Evaluation, allowed: Bool): void {
  const { world, guard } = outer;
  const after: Frame = { ...frame, result: () => ({ datum: call.result, valid: not(call.undefinedWhere) }) };
  const promises = [undefined, ...callee.clauses.filter(({ kind }) => kind === 'ensures')].flatMap((clause) => {
    const granted = callsIn(world).grant(callee, clause, frame);
    if (granted === FALSE) return [];
    const kept =
      clause?.kind === 'ensures' ? holds(world, clause.condition, after, 1, guard) : not(call.undefinedWhere);
    return [implies(granted, kept)];
  });
  if (callee.returns.kind === 'enum' || callee.returns.kind === 'address')
    promises.push(or(call.undefinedWhere, inDomain(callee.returns, termOf(call.result))));
  if (promises.length > 0)
    world.path.tighten(implies(and(guard, allowed, conforms(world, callee, frame, 0, guard)), all(promises)));
}

function stateDefinition(callee: FunctionDeclaration, call: Application, frame: Frame, outer: Evaluation): void {
  if (callee.opaque || callee.definition === undefined) return;
  const { world, guard } = outer;
  const evaluation = new Evaluation(world);
  evaluation.guard = guard;
  const same = sameResult(evaluation, call.result, evaluate(callee.definition, evaluation, frame));
  const { defined } = evaluation;
  world.path.tighten(implies(guard, and(iff(call.undefinedWhere, not(defined)), implies(defined, same))));
}

function unfolding(calls: Calls, state: () => void): void {
  if (calls.unfolded >= UNFOLDINGS) return;
  calls.unfolded++;
  try {
    state();
  } finally {
    calls.unfolded--;
  }
}

/** Whether the definition begins with a choice that constant arguments make, as a count that runs down does. */
function choosesOnConstants(definition: Expression, { variables }: Frame): boolean {
  const isFixed = (node: Expression): boolean =>
    node.kind === 'variable'
      ? isConstant(variables.get(node.variable) ?? NOTHING)
      : node.kind === 'int' || 'left' in node || node.kind === 'not';
  return definition.kind === 'conditional' && subexpressions(definition.condition).every(isFixed);
}

function resultOf(callee: FunctionDeclaration, frame: Frame, evaluation: Evaluation, position: Position): Datum {
  const { world, guard, faults } = evaluation;
  const { definition, clauses } = callee;
  const calls = callsIn(world);
  const allowed = all(
    clauses.map((clause) => (clause.kind === 'requires' ? holds(world, clause.condition, frame, 0, guard) : TRUE)),
  );
  evaluation.fail(`a \`requires\` of ${callee.name} is not met`, not(allowed));
  const args = [...frame.variables.values()];
  const known = args.every(isConstant) || (definition !== undefined && choosesOnConstants(definition, frame));
  const hidden = callee.opaque || (callee.recursive && (!known || evaluation.onCall !== undefined));
  if (definition !== undefined && (world.concrete || !hidden)) {
    const promises = !world.concrete && clauses.some(({ kind }) => kind === 'ensures');
    const earlier = faults.length;
    const result = evaluation.under(allowed, () =>
      evaluate(definition, evaluation, frame, promises ? ANYWHERE : position),
    );
    const undefinedWhere = not(all(faults.slice(earlier).map(({ condition }) => not(condition))));
    if (promises && result)
      unfolding(calls, () => promise(callee, { args, result, undefinedWhere }, frame, evaluation, allowed));
    return result ?? NOTHING;
  }
  const application = apply(world, callee, frame);
  const guards = calls.stated.get(application.result) ?? new Set();
  if (!guards.has(guard) && !guards.has(TRUE)) {
    unfolding(calls, () => {
      calls.stated.set(application.result, guards.add(guard));
      promise(callee, application, frame, evaluation, allowed);
      stateDefinition(callee, application, frame, evaluation);
    });
  }
  evaluation.fail(`${callee.name} has no value`, application.undefinedWhere);
  return application.result;
}

function isConstant(datum: Datum): boolean {
  return datum.kind === 'int' ? datum.term.kind === 'constant' : datum.kind === 'bool' && datum.holds.kind === 'truth';
}

/** Names a recursive call whose result depends on nothing but its constant arguments. */
function keyOf(
  callee: FunctionDeclaration,
  args: readonly Datum[],
  { guard, onCall }: Evaluation,
  { decisive }: Position,
): string | undefined {
  if (!callee.recursive || onCall !== undefined || !args.every(isConstant)) return undefined;
  const { fields, history, message, environment } = reachOf(callee);
  if (fields.size > 0 || history || message || environment) return undefined;
  const { source, start } = callee.span;
  return [
    source.file,
    start,
    guard.key,
    decisive,
    ...args.map((arg) => `${arg.kind} ${termOf(arg).key} ${truthOf(arg).key}`),
  ].join();
}

export function callLogic(
  callee: FunctionDeclaration,
  given: readonly Datum[],
  evaluation: Evaluation,
  caller: Frame,
  position: Position,
): Datum {
  const args = given.map((arg) => (arg.kind === 'int' ? intDatum(evaluation.path.narrowed(arg.term)) : arg));
  const variables = new Map(callee.parameters.map((parameter, i) => [parameter, args[i]]));
  const frame: Frame = { ...caller, variables, before: caller.before && { ...caller.before, variables } };
  const { definition } = callee;
  if (evaluation.probe !== undefined) {
    return definition && !callee.recursive && !callee.opaque
      ? evaluate(definition, evaluation, frame, ANYWHERE)
      : NOTHING;
  }
  const counted = countAfterChanges(callee, args, evaluation, (start) =>
    termOf(callLogic(callee, args.with(0, start), evaluation, caller, ANYWHERE)),
  );
  if (counted !== undefined) return intDatum(counted);
  evaluation.onCall?.(callee, frame);
  const calls = callsIn(evaluation.world);
  try {
    if (++calls.computed > MAX_CALL_DEPTH)
      throw new ToolLimit('unsupported', `${callee.name} recurses over ${MAX_CALL_DEPTH} deep`);
    evaluation.path.solver.deadline.check();
    const key = keyOf(callee, args, evaluation, position);
    const faults = evaluation.faults.length;
    const result = (key && calls.results.get(key)) || resultOf(callee, frame, evaluation, position);
    if (key && evaluation.faults.length === faults && isConstant(result)) calls.results.set(key, result);
    return result;
  } finally {
    calls.computed--;
  }
}
