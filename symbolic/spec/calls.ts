import type { FunctionDeclaration } from '../../compiler-bridge/language/program';
import { ToolLimit } from '../limits';
import { all, and, type Bool, iff, implies, not, TRUE } from '../terms';
import type { World } from '../world';
import { sameData } from './compare';
import { type Datum, NOTHING } from './datum';
import { ANYWHERE, evaluate, holds, type Position } from './evaluate';
import { Evaluation } from './evaluation';
import type { Frame } from './frame';
import { type Application, apply } from './logic-functions';

/** A recursive call on unknown arguments has its definition stated this many levels deep. */
const UNFOLDINGS = 2;
/** One that is computed outright may nest this deep, which JavaScript's stack can hold. */
const MAX_CALL_DEPTH = 300;

interface Depths {
  unfolded: number;
  computed: number;
  readonly stated: Map<Datum, Set<Bool>>;
}

const depths = new WeakMap<World, Depths>();

function clausesOf(
  callee: FunctionDeclaration,
  kind: 'requires' | 'ensures',
  world: World,
  frame: Frame,
  guard: Bool,
): Bool {
  const polarity = kind === 'requires' ? 0 : 1;
  return all(
    callee.clauses.map((clause) =>
      clause.kind === kind ? holds(world, clause.condition, frame, polarity, guard) : TRUE,
    ),
  );
}

/** States what is known of an unknown result: the function's definition, or else its `ensures`. */
function describe(callee: FunctionDeclaration, application: Application, frame: Frame, outer: Evaluation): void {
  const { world, guard } = outer;
  const { result, undefinedWhere } = application;
  if (callee.opaque || callee.definition === undefined) {
    const allowed = clausesOf(callee, 'requires', world, frame, guard);
    const promised = clausesOf(
      callee,
      'ensures',
      world,
      { ...frame, result: () => ({ datum: result, valid: TRUE }) },
      guard,
    );
    world.path.assume(implies(and(guard, allowed), and(promised, not(undefinedWhere))));
    return;
  }
  const evaluation = new Evaluation(world);
  evaluation.guard = guard;
  const same = sameData(evaluation, result, evaluate(callee.definition, evaluation, frame), 1);
  const { defined } = evaluation;
  world.path.assume(implies(guard, and(iff(undefinedWhere, not(defined)), implies(defined, same))));
}

export function callLogic(
  callee: FunctionDeclaration,
  args: readonly Datum[],
  evaluation: Evaluation,
  caller: Frame,
  position: Position,
): Datum {
  const { world, path } = evaluation;
  const variables = new Map(callee.parameters.map((parameter, i) => [parameter, args[i]]));
  const frame: Frame = { ...caller, variables, before: caller.before && { ...caller.before, variables } };
  const { definition } = callee;
  if (evaluation.probe !== undefined) {
    return definition && !callee.recursive && !callee.opaque
      ? evaluate(definition, evaluation, frame, ANYWHERE)
      : NOTHING;
  }
  evaluation.fail(
    `a \`requires\` of ${callee.name} is not met`,
    not(clausesOf(callee, 'requires', world, frame, evaluation.guard)),
  );
  const depth = depths.get(world) ?? { unfolded: 0, computed: 0, stated: new Map() };
  depths.set(world, depth);
  const { concrete } = world;
  const known = args.every((arg) => arg.kind === 'int' && path.known(arg.term) !== undefined);
  if (definition !== undefined && (concrete || (!callee.opaque && (!callee.recursive || known)))) {
    try {
      if (++depth.computed > MAX_CALL_DEPTH)
        throw new ToolLimit('unsupported', `${callee.name} recurses over ${MAX_CALL_DEPTH} deep`);
      path.solver.deadline.check();
      return evaluate(definition, evaluation, frame, position);
    } finally {
      depth.computed--;
    }
  }
  const application = apply(world, callee, args);
  const guards = depth.stated.get(application.result) ?? new Set();
  if (depth.unfolded < UNFOLDINGS && !guards.has(evaluation.guard) && !guards.has(TRUE)) {
    depth.stated.set(application.result, guards.add(evaluation.guard));
    depth.unfolded++;
    try {
      describe(callee, application, frame, evaluation);
    } finally {
      depth.unfolded--;
    }
  }
  evaluation.fail(`${callee.name} has no value`, application.undefinedWhere);
  return application.result;
}
