// A symbolic run that stands for any number of rounds of a loop, and takes some calls by their clauses.
import type { Contract, FunctionDeclaration, Loop, Type } from '../../../compiler-bridge/language/program';
import { reachOfExpressions } from '../../../compiler-bridge/language/reach';
import { optional } from '../../../compiler-bridge/language/types';
import { expressionOfClause } from '../../../compiler-bridge/language/walk';
import type { DebugMap, IntrinsicMark, LoopMark, Mark } from '../../../compiler-bridge/lowering/debug-map';
import { type Effects, effectsOfCall, type Power } from '../../../compiler-bridge/lowering/effects';
import { globalOf, SEQ_SIZE } from '../../../compiler-bridge/lowering/representation';
import type { Op } from '../../../vm/code';
import { EXCEPTION_QUIT } from '../../../vm/continuations';
import { Exit } from '../../../vm/errors';
import { Parameter } from '../../../vm/parameters';
import type { Tuple, Value } from '../../../vm/values';
import { SymbolicCell } from '../../cells/content';
import { unsignedRange } from '../../cells/pieces';
import { ToolLimit, unlessLimited } from '../../limits';
import type { SymbolicMachine } from '../../machine/symbolic-machine';
import { sizeOf } from '../../spec/collections';
import type { PlainDatum } from '../../spec/datum';
import { holds } from '../../spec/evaluate';
import type { Frame } from '../../spec/frame';
import { freshEntry } from '../../spec/stack-values';
import {
  all,
  and,
  atMost,
  FALSE,
  type Int,
  implies,
  int,
  is,
  maximum,
  minimum,
  not,
  offset,
  scale,
  subtract,
  ZERO,
} from '../../terms';
import { intValue } from '../../values';
import { type Claim, claimOf, claimsOfKind, hasInvariant, implicitClaim } from '../claims';
import { keptFields } from '../obligations';
import type { Pass } from '../pass';
import { type Check, measureOf, shapeCheck } from './checks';
import { readHeld } from './held';
import { checkOrdinary, endOf, outcomeOf } from './intrinsics';
import { Checkpoint, type SymbolicJudge } from './judges';
import { type Call, type Setting, type Visit, valueAt, Watcher } from './watcher';

/** No exception has this code, so no clause that names an exit code is met by it. */
const SOME_FAILURE = 0x10000;
const MAX_EXIT_CODE = 0xffffn;
const NO_EFFECTS: Effects = { variables: new Set(), fields: new Set(), powers: new Set() };
/** Thrown where the run does not go on at this position, so that its other marks are not met. */
const LEFT = Symbol('left');

/** A place where the path left the real runs, and the values that it went on with. */
export interface Leap {
  /** As in `the invariant of the loop on line 7`. */
  readonly premise: string;
  readonly values: readonly (readonly [name: string, type: Type, value: Value])[];
}

interface Round {
  readonly gas: Int;
  readonly unmetered: number;
}

export class InductiveWatcher extends Watcher<SymbolicMachine> {
  /** Set where the path ends in a check. */
  checkpoint: Check | undefined;
  /** The path ended with a round of a loop. Other paths stand for what follows. */
  roundEnded = false;
  readonly leaps: Leap[] = [];
  /** How many leaps were over an amount of gas that has no known bound. */
  unmetered = 0;
  /** What the rounds and calls that were leapt over may have done. */
  readonly skipped: Set<Power> = new Set();
  private readonly pass: Pass;
  private readonly rounds = new Map<Visit, Round>();

  constructor(
    private readonly prover: SymbolicJudge,
    debug: DebugMap,
    contract: Contract | undefined,
    setting: Setting,
  ) {
    super(prover, debug, contract, setting);
    this.pass = prover.pass;
  }

  override step(vm: SymbolicMachine, op: Op): void {
    try {
      super.step(vm, op);
    } catch (error) {
      if (error instanceof Checkpoint) this.checkpoint = error.check;
      else if (error !== LEFT) throw error;
      if (this.checkpoint !== undefined || this.roundEnded) vm.halt(SOME_FAILURE);
    }
  }

  override history(actions: Frame['actions'], signatures: Frame['signatures']): Pick<Frame, 'actions' | 'signatures'> {
    const lost = (what: string) => (): never => {
      throw new ToolLimit('bound', `induction does not follow the ${what} of a loop or a call`);
    };
    return {
      actions: this.skipped.has('acts') ? lost('actions') : actions,
      signatures: this.skipped.has('checksSignatures') ? lost('signature checks') : signatures,
    };
  }

  /** Makes unknown whatever `effects` can change outside the stack. */
  private forget(vm: SymbolicMachine, { fields, powers }: Effects): Leap['values'] {
    const { world } = this;
    for (const power of powers) this.skipped.add(power);
    vm.loadsUnnoted = true;
    this.pass.approximate = true;
    const c7 = [...vm.c7];
    if (powers.has('draws'))
      c7[0] = (c7[0] as Tuple).with(Parameter.randomSeed, intValue(world.path.fresh('seed', unsignedRange(256))));
    const values = [...fields].map((field) => {
      while (c7.length < globalOf(field)) c7.push(null);
      c7[globalOf(field)] = freshEntry(world, field.type, `self.${field.name}`, false);
      return [`self.${field.name}`, field.type, c7[globalOf(field)]] as const;
    });
    vm.c7 = c7;
    return values;
  }

  private charge(vm: SymbolicMachine, most: Int | undefined, cause: string): void {
    if (most === undefined) this.unmetered++;
    vm.chargeBetween(0, most ?? int(vm.gasMax));
    vm.gasDependsOn.add(cause);
  }

  private fieldValues(vm: SymbolicMachine, { fields }: Effects): (readonly [Type, Value])[] {
    return [...fields].map((field) => [field.type, vm.c7[globalOf(field)] ?? null]);
  }

  protected override intrinsic(vm: SymbolicMachine, mark: IntrinsicMark): void {
    const [operand] = mark.operands;
    if (mark.name === 'ordinary' && operand.kind === 'map' && vm.stack.at(-1) instanceof SymbolicCell) {
      checkOrdinary(vm, operand);
      vm.pc = endOf(vm, this.debug);
      throw LEFT;
    }
    if (this.pass.plan.roundCosts === undefined) return;
    const outcome = outcomeOf(vm, mark, this.setting);
    if (outcome === undefined) return;
    this.forget(vm, NO_EFFECTS);
    this.charge(vm, undefined, mark.name === 'validate' ? 'the size of the message' : `the operands of ${mark.name}`);
    if ('exitCode' in outcome) throwUnknown(vm, outcome.exitCode, []);
    else {
      vm.stack.splice(-mark.operands.length, mark.operands.length, outcome.result);
      vm.pc = endOf(vm, this.debug);
    }
    throw LEFT;
  }

  // Loops

  protected override loopHead(vm: SymbolicMachine, mark: Mark & LoopMark, call: Call, visit: Visit): void {
    const { loop, effects } = mark;
    const { standing } = call;
    const shape = implicitClaim('shape', loop, call.owner);
    if (!isInductive(loop, effects) || !this.pass.relies(standing.facts, shape)) {
      super.loopHead(vm, mark, call, visit);
      return;
    }
    const changed = [...effects.variables].map(
      (variable) => [variable, mark.variables.get(variable) as number] as const,
    );
    const held = changed.map(([{ type }, depth]) => [type, valueAt(vm, depth)] as const);
    const start = this.frameAt(vm, mark, call);
    this.prover.demand(standing, [
      ...this.loopChecks(mark, call, visit, start),
      shapeCheck(this.world, shape, [...held, ...this.fieldValues(vm, effects)]),
    ]);
    const round = this.rounds.get(visit);
    if (standing.checked) this.noteCost(vm, mark, round);
    this.roundEnded = round !== undefined;
    if (this.roundEnded) throw LEFT;

    for (const [{ name, type }, depth] of changed) put(vm, depth, freshEntry(this.world, type, name, false));
    const done = this.forgetProgress(vm, mark);
    const fields = this.forget(vm, effects);
    const variables = [...mark.variables].map(([{ name, type }, depth]) => [name, type, valueAt(vm, depth)] as const);
    this.leaps.push({
      premise: `the invariant of the loop on line ${loop.span.line}`,
      values: [...variables, ...fields],
    });
    const head = this.frameAt(vm, mark, call);
    this.prover.assume(standing, this.loopChecks(mark, call, visit, head));
    const cost = standing.facts.roundCosts.get(loop);
    const count = cost === undefined ? undefined : (done ?? this.roundsByMeasure(loop, call, start, head));
    this.charge(vm, count && scale(count, BigInt(cost as number)), `the rounds of the loop on line ${loop.span.line}`);
    this.rounds.set(visit, { gas: vm.gas.max, unmetered: this.unmetered });
    visit.rounds++;
    visit.head = head;
  }

  /** Puts a counted loop at any of its rounds, and gives the most rounds that can then be done. */
  private forgetProgress(vm: SymbolicMachine, { state, loop }: LoopMark): Int | undefined {
    const { world } = this;
    if (state.kind === 'plain') return undefined;
    if (state.kind === 'map') {
      const type = (loop.kind === 'foreach' && loop.domain.kind === 'map' && loop.domain.map.type) as Type & {
        kind: 'map';
      };
      put(vm, state.previous, freshEntry(world, optional(type.key), 'any.key'));
      const { datum, valid } = readHeld(world, type, valueAt(vm, state.map));
      return valid === FALSE ? undefined : sizeOf(datum as PlainDatum);
    }
    const count = state.kind === 'seq' ? (valueAt(vm, state.seq) as Tuple)[SEQ_SIZE] : valueAt(vm, state.count);
    const most = maximum(vm.asTerm(count), ZERO);
    const done = world.path.fresh('any.round', { lo: 0n, hi: world.path.facts.range(most).hi });
    world.path.assume(atMost(done, most));
    put(vm, state.done, intValue(done));
    return done;
  }

  /** A measure falls by one or more in each round, and no round starts with it below 0. */
  private roundsByMeasure(loop: Loop, call: Call, start: () => Frame, head: () => Frame): Int | undefined {
    const clause = loop.clauses.find((each) => each.kind === 'decreases');
    if (clause === undefined || !this.pass.relies(call.standing.facts, claimOf(clause, call.owner))) return undefined;
    return unlessLimited(() => {
      const [first, now] = [start, head].map((frame) => measureOf(this.world, clause.measure, frame()).value);
      return maximum(ZERO, minimum(offset(first, 1), subtract(first, now)));
    });
  }

  private noteCost(vm: SymbolicMachine, { loop, effects }: LoopMark, round: Round | undefined): void {
    const costs = this.pass.measuredCosts;
    const most = round ? Number(this.world.path.facts.range(subtract(vm.gas.max, round.gas)).hi) : 0;
    const bounded =
      most <= vm.gasMax && !effects.powers.has('movesStack') && this.unmetered === (round?.unmetered ?? this.unmetered);
    costs.set(loop, Math.max(costs.get(loop) ?? 0, bounded ? most : Infinity));
  }

  // Calls

  protected override exit(vm: SymbolicMachine, call: Call): void {
    const { callee, owner, standing } = call;
    if (callee?.recursive && this.calls.length === 1) {
      const result = callee.returns.kind === 'void' ? [] : [[callee.returns, valueAt(vm, 0)] as const];
      const values = [...result, ...this.fieldValues(vm, effectsOfCall(callee))];
      this.prover.demand(standing, [shapeCheck(this.world, implicitClaim('shape', callee, owner), values)]);
    }
    super.exit(vm, call);
  }

  /** A recursive or trusted function is replaced by its clauses. */
  protected override entered(vm: SymbolicMachine, call: Call, callee: FunctionDeclaration): void {
    if (!callee.recursive && !callee.trusted) return;
    const { world } = this;
    const { standing, owner } = call;
    const effects = effectsOfCall(callee);
    const { powers } = effects;
    if (standing.checked || powers.has('commits') || (powers.has('unknown') && !callee.trusted)) return;
    if (!this.pass.relies(standing.facts, implicitClaim('shape', callee, owner))) return;
    const known = (kind: Claim['kind'] & ('aborts' | 'succeeds' | 'modifies')): Claim[] =>
      claimsOfKind(callee, kind).filter((claim) => this.pass.relies(standing.facts, claim));
    const applies = ({ clause }: Claim) =>
      (clause && 'condition' in clause && unlessLimited(() => holds(world, clause.condition, call.entry(), 0))) ||
      FALSE;
    const parameters = callee.parameters.map(
      ({ name, type }, i, { length }) => [name, type, valueAt(vm, length - 1 - i)] as const,
    );
    const leap = (values: Leap['values']): void => {
      this.leaps.push({ premise: `what \`${callee.name}\` ensures`, values: [...parameters, ...values] });
    };
    this.charge(vm, undefined, `the call of ${callee.name}`);
    const fields = this.forget(vm, effects);
    if (world.path.choose('outcome', 2) === 1) {
      leap([]);
      world.path.assume(all(known('succeeds').map((claim) => not(applies(claim)))));
      const code = world.path.fresh('any.exitCode', { lo: powers.has('quits') ? 0n : 2n, hi: MAX_EXIT_CODE });
      const named = known('aborts').flatMap((claim) =>
        claim.clause?.kind === 'aborts' && claim.clause.exitCode !== undefined
          ? [[claim, claim.clause.exitCode] as const]
          : [],
      );
      for (const [claim, exitCode] of named) world.path.assume(implies(applies(claim), is(code, exitCode)));
      throwUnknown(vm, code, [Exit.success, Exit.alternativeSuccess, ...named.map(([, exitCode]) => exitCode)]);
      throw LEFT;
    }
    vm.stack.length -= parameters.length;
    const result: Value[] =
      callee.returns.kind === 'void' ? [] : [freshEntry(world, callee.returns, 'any.result', false)];
    vm.stack.push(...result);
    leap([...result.map((value) => ['result', callee.returns, value] as const), ...fields]);
    const after = this.frameAtExit(vm, call);
    const kept = known('modifies').flatMap((claim) => keptFields(world, claim, after(), 1).map(({ kept }) => kept));
    world.path.assume(and(all(kept), all(known('aborts').map((claim) => not(applies(claim))))));
    this.exit(vm, call);
    vm.return();
    throw LEFT;
  }
}

function put({ stack }: SymbolicMachine, depth: number, value: Value): void {
  stack[stack.length - 1 - depth] = value;
}

/** A state that was committed, and a list of actions, are not among what can be made unknown. */
function isInductive(loop: Loop, { powers }: Effects): boolean {
  const speaksOfHistory = (): boolean =>
    reachOfExpressions(loop.clauses.flatMap((clause) => expressionOfClause(clause) ?? [])).history;
  if (!hasInvariant(loop) || powers.has('commits') || powers.has('unknown')) return false;
  return !((powers.has('acts') || powers.has('checksSignatures')) && speaksOfHistory());
}

/** Uncaught, only the codes that are `told` apart get a path of their own. */
function throwUnknown(vm: SymbolicMachine, code: Int, told: readonly number[]): void {
  if (vm.c2 === EXCEPTION_QUIT) {
    const exitCode =
      code.kind === 'constant' ? Number(code.value) : told.find((each) => vm.path.decide(is(code, each)));
    vm.halt(exitCode ?? SOME_FAILURE);
    return;
  }
  vm.stack = [0n, intValue(code)];
  vm.jump(vm.c2);
}
