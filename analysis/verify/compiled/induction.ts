// A symbolic run that stands for any number of rounds of a loop, and takes some calls by their clauses.

import type { Contract, FunctionDeclaration, Loop, Type } from '../../../compiler-bridge/language/program';
import { reachOfExpressions } from '../../../compiler-bridge/language/reach';
import { optional } from '../../../compiler-bridge/language/types';
import { expressionOfClause } from '../../../compiler-bridge/language/walk';
import type { DebugMap, IntrinsicMark, LoopMark, Mark } from '../../../compiler-bridge/lowering/debug-map';
import { type Effects, effectsOfCall } from '../../../compiler-bridge/lowering/effects';
import { SEQ_SIZE } from '../../../compiler-bridge/lowering/representation';
import { SymbolicCell } from '../../../symbolic/cells/content';
import { ANY_DEPTH } from '../../../symbolic/cells/depth';
import { claimOf, hasInvariant, implicitClaim } from '../../../symbolic/clauses/claims';
import { type Check, measureOf, shapeCheck } from '../../../symbolic/clauses/compiled/checks';
import type { Held } from '../../../symbolic/clauses/compiled/held';
import { type Call, type Setting, type Visit, valueAt, Watcher } from '../../../symbolic/clauses/compiled/watcher';
import { ToolLimit, unlessLimited } from '../../../symbolic/limits';
import { SOME_FAILURE } from '../../../symbolic/loops/rounds';
import type { SymbolicMachine } from '../../../symbolic/machine/symbolic-machine';
import { sizeOf } from '../../../symbolic/spec/collections';
import type { PlainDatum } from '../../../symbolic/spec/datum';
import type { Frame } from '../../../symbolic/spec/frame';
import { freshEntry, readHeld } from '../../../symbolic/spec/stack-values';
import { atMost, type Int, maximum, minimum, offset, scale, subtract, ZERO } from '../../../symbolic/terms';
import { intValue } from '../../../symbolic/values';
import type { Op } from '../../../vm/code';
import type { Tuple, Value } from '../../../vm/values';
import type { Pass } from '../pass';
import { checkOrdinary, endOf, outcomeOf } from './intrinsics';
import { fieldsHeld, Leaps, throwUnknown } from './leaps';
import { Summary } from './summary';
import { Checkpoint, type SymbolicJudge } from './symbolic-judge';

/** Thrown where the run does not go on at this position, so that its other marks are not met. */
const LEFT = Symbol('left');

interface Round {
  readonly gas: Int;
  readonly unmetered: number;
}

export class InductiveWatcher extends Watcher<SymbolicMachine> {
  /** Set where the path ends in a check. */
  checkpoint: Check | undefined;
  /** The path ended with a round of a loop, or inside a call. Other paths stand for whatever follows. */
  roundEnded = false;
  readonly leaps: Leaps;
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
    this.leaps = new Leaps(prover.pass);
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
      actions: this.leaps.skipped.has('acts') ? lost('actions') : actions,
      signatures: this.leaps.skipped.has('checksSignatures') ? lost('signature checks') : signatures,
    };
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
    this.leaps.charge(
      vm,
      undefined,
      mark.name === 'validate' ? 'the size of the message' : `the operands of ${mark.name}`,
    );
    if ('exitCode' in outcome) throwUnknown(vm, outcome.exitCode);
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
    if (!isInductive(loop, effects) || this.registers?.disturbed || !this.pass.relies(standing.facts, shape)) {
      super.loopHead(vm, mark, call, visit);
      return;
    }
    const changed = [...effects.variables].map(
      (variable) => [variable, mark.variables.get(variable) as number] as const,
    );
    const held = changed.map(([{ name, type }, depth]): Held => [name, type, valueAt(vm, depth)]);
    const start = this.frameAt(vm, mark, call);
    this.prover.demand(standing, [
      ...this.loopChecks(mark, call, visit, start),
      shapeCheck(this.world, shape, [...held, ...fieldsHeld(vm, effects.fields)]),
    ]);
    const round = this.rounds.get(visit);
    if (standing.checked) this.noteCost(vm, mark, round);
    this.roundEnded = round !== undefined;
    if (this.roundEnded) throw LEFT;

    for (const [{ name, type }, depth] of changed) put(vm, depth, freshEntry(this.world, type, name, ANY_DEPTH, false));
    const done = this.forgetProgress(vm, mark);
    const fields = this.leaps.forget(vm, effects);
    const variables = [...mark.variables].map(([{ name, type }, depth]) => [name, type, valueAt(vm, depth)] as const);
    this.leaps.taken.push({
      premise: `the invariant of the loop on line ${loop.span.line}`,
      values: [...variables, ...fields],
    });
    const head = this.frameAt(vm, mark, call);
    this.prover.assume(standing, this.loopChecks(mark, call, visit, head));
    const cost = standing.facts.roundCosts.get(loop);
    const count = cost === undefined ? undefined : (done ?? this.roundsByMeasure(loop, call, start, head));
    this.leaps.charge(
      vm,
      count && scale(count, BigInt(cost as number)),
      `the rounds of the loop on line ${loop.span.line}`,
    );
    this.rounds.set(visit, { gas: vm.gas.max, unmetered: this.leaps.unmetered });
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
      // Assembly can pass anything for a map, and its keys then need not be of their type.
      const { datum, valid } = readHeld(world, type, valueAt(vm, state.map));
      if (!world.path.expect(valid))
        throw new ToolLimit('unsupported', 'a loop walks a value that may be no map of its type');
      put(vm, state.previous, freshEntry(world, optional(type.key), 'any.key', ANY_DEPTH));
      return sizeOf(datum as PlainDatum);
    }
    const count = state.kind === 'seq' ? (valueAt(vm, state.seq) as Tuple)[SEQ_SIZE] : valueAt(vm, state.count);
    const most = maximum(vm.asTerm(count), ZERO);
    const done = world.path.fresh('any.round', { lo: 0n, hi: world.path.facts.range(most).hi });
    world.path.define(atMost(done, most));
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
      most <= vm.gasMax &&
      !effects.powers.has('movesStack') &&
      this.leaps.unmetered === (round?.unmetered ?? this.leaps.unmetered);
    costs.set(loop, Math.max(costs.get(loop) ?? 0, bounded ? most : Infinity));
  }

  // Calls

  protected override exit(vm: SymbolicMachine, call: Call): void {
    const { callee, owner, standing } = call;
    if (callee?.recursive && this.calls.length === 1) {
      const result: Held[] = callee.returns.kind === 'void' ? [] : [['result', callee.returns, valueAt(vm, 0)]];
      const values = [...result, ...fieldsHeld(vm, effectsOfCall(callee).fields)];
      this.prover.demand(standing, [shapeCheck(this.world, implicitClaim('shape', callee, owner), values)]);
    }
    super.exit(vm, call);
  }

  protected override entered(vm: SymbolicMachine, call: Call, callee: FunctionDeclaration): void {
    const summary = new Summary(vm, this.pass, call, callee);
    if (!summary.applies) return;
    const outcome = summary.leap(this.leaps);
    this.roundEnded = outcome === 'endless';
    if (outcome === 'returned') {
      summary.assumeModifies(this.frameAtExit(vm, call));
      this.exit(vm, call);
      vm.return();
    }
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
