// Follows a run of compiled code through its marks, and puts each claim on the way to a judge.

import type { Contract, FunctionDeclaration, Loop, Statement } from '../../../compiler-bridge/language/program';
import { reachOf } from '../../../compiler-bridge/language/reach';
import type { Span } from '../../../compiler-bridge/language/source';
import type { DebugMap, IntrinsicMark, LoopMark, Mark } from '../../../compiler-bridge/lowering/debug-map';
import type { Op } from '../../../vm/code';
import type { Continuation } from '../../../vm/continuations';
import type { Machine } from '../../../vm/machine';
import type { Value } from '../../../vm/values';
import type { AnyCell } from '../../cells/content';
import { ToolLimit } from '../../limits';
import { InvalidActions, readActions } from '../../spec/actions';
import { type Frame, once } from '../../spec/frame';
import { readHeld } from '../../spec/stack-values';
import type { World } from '../../world';
import { claimOf, claimsOfKind, ownerOf, standsAlone } from '../claims';
import { type Activation, applyAid } from './aids';
import { type Check, callChecks, conditionCheck, fallCheck, measureOf, measuresOfCall } from './checks';
import { storageHeld, variablesHeld } from './held';
import { type Judge, type Standing, UNCOVERED } from './judges';
import { Registers } from './registers';

/** The parts of a frame that the run as a whole decides. */
export type Setting = Pick<Frame, 'surroundings' | 'signatures'>;

export interface Visit {
  /** How many rounds are done. */
  rounds: number;
  /** At the start of the last round. */
  head?: () => Frame;
}

export interface Call extends Activation {
  /** Absent for a handler. */
  readonly callee?: FunctionDeclaration;
  readonly entry: () => Frame;
  readonly loops: Map<Loop, Visit>;
  /** The exception handler that was in force before each `try`, which tells recursive calls apart. */
  readonly tries: Map<Statement, Continuation>;
}

export function valueAt({ stack }: Machine, depth: number): Value {
  return stack[stack.length - 1 - depth];
}

function outOfReach(): never {
  throw new ToolLimit('unsupported', "`out` and `signedBy` have a value only in a routine's own clauses");
}

export class Watcher<M extends Machine = Machine> {
  /** The frame in which the outermost routine returned, once it has. */
  returned: (() => Frame) | undefined;
  /** What the last instruction that had a source was compiled from. */
  span: Span | undefined;
  protected readonly world: World;
  protected readonly calls: Call[] = [];
  private callLine = 0;
  protected registers: Registers | undefined;

  constructor(
    private readonly judge: Judge,
    protected readonly debug: DebugMap,
    protected readonly contract: Contract | undefined,
    protected readonly setting: Setting,
  ) {
    this.world = judge.world;
  }

  step(vm: M, op: Op): void {
    const entry = this.debug.at(op.code);
    this.span = entry?.span ?? this.span;
    this.registers ??= new Registers(this.world.path, vm, this.contract);
    if (entry?.marks.length) this.registers.note(vm);
    for (const mark of entry?.marks ?? []) this.meet(vm, mark);
  }

  /** The state at this moment, read only if a clause asks for it. */
  protected frameAt(vm: M, mark: Pick<Mark, 'variables'>, call: Call | undefined): () => Frame {
    const { world, setting } = this;
    const values = [...mark.variables].map(([variable, depth]) => [variable, valueAt(vm, depth)] as const);
    const [ghosts, c7, c5] = [[...(call?.ghosts ?? [])], [...vm.c7], vm.c5 as AnyCell];
    const signatures = setting.signatures?.().length;
    const surroundings = { ...setting.surroundings, disturbed: this.registers?.disturbed };
    const history: Pick<Frame, 'actions' | 'signatures'> =
      call !== undefined && call === this.calls[0]
        ? this.history(
            once(() => this.actionsIn(c5)),
            () => setting.signatures?.().slice(0, signatures) ?? [],
          )
        : { actions: outOfReach, signatures: outOfReach };
    return once(() => ({
      surroundings,
      variables: new Map([...ghosts, ...variablesHeld(world, values)]),
      storage: storageHeld(world, this.contract, c7),
      before: call?.entry(),
      ...history,
    }));
  }

  /** What the run has done so far, as far as that is known. */
  history(actions: Frame['actions'], signatures: Frame['signatures']): Pick<Frame, 'actions' | 'signatures'> {
    return { actions, signatures };
  }

  private actionsIn(list: AnyCell): ReturnType<typeof readActions> {
    try {
      return readActions(this.world.path, list);
    } catch (error) {
      throw error instanceof InvalidActions ? new ToolLimit('unsupported', 'the action list is malformed') : error;
    }
  }

  private meet(vm: M, mark: Mark): void {
    if (mark.kind === 'catch')
      this.calls.length = this.calls.findLastIndex(({ tries }) => tries.get(mark.statement) === vm.c2) + 1;
    const call = this.calls.at(-1);
    if (mark.kind === 'entry') this.enter(vm, mark, call);
    else if (mark.kind === 'intrinsic') this.intrinsic(vm, mark);
    else if (mark.kind === 'intrinsic-end') return;
    else if (call?.owner.routine !== mark.routine)
      throw new ToolLimit('unsupported', 'assembly jumps out of its function');
    else if (mark.kind === 'exit') this.exit(vm, call);
    else if (mark.kind === 'call') this.callLine = mark.span.line;
    else if (mark.kind === 'loop-enter') call.loops.set(mark.loop, { rounds: 0 });
    else if (mark.kind === 'loop-head') this.loopHead(vm, mark, call, call.loops.get(mark.loop) as Visit);
    else if (mark.kind === 'statement' && mark.statement.kind === 'try') call.tries.set(mark.statement, vm.c2);
    else if (mark.kind === 'statement' && call.standing !== UNCOVERED)
      applyAid(this.judge, call, mark.statement, this.frameAt(vm, mark, call));
  }

  private enter(vm: M, mark: Mark, caller: Call | undefined): void {
    const { routine } = mark;
    const callee = 'trusted' in routine ? (routine as FunctionDeclaration) : undefined;
    const entry = this.frameAt(vm, mark, undefined);
    const standing = caller && callee ? this.standingIn(caller, callee, entry) : this.judge.outermost;
    const owner = ownerOf(routine, this.contract);
    const call: Call = { owner, callee, standing, entry, ghosts: new Map(), loops: new Map(), tries: new Map() };
    this.calls.push(call);
    if (caller && callee) this.entered(vm, call, callee);
  }

  private standingIn(caller: Call, callee: FunctionDeclaration, entry: () => Frame): Standing {
    if (!standsAlone(callee) || caller.standing === UNCOVERED) return caller.standing;
    const checks = callChecks(this.world, callee, entry, this.callLine);
    this.judge.demand(caller.standing, [...checks, ...this.descent(callee, entry)]);
    return this.judge.enter(caller.standing, callee, checks);
  }

  /** A call that can lead back to its caller has to start from a smaller measure. */
  private descent(callee: FunctionDeclaration, entry: () => Frame): Check[] {
    const outer = this.calls.findLast((call) => call.callee && standsAlone(call.callee));
    if (outer?.callee === undefined || !reachOf(callee).functions.has(outer.callee)) return [];
    return claimsOfKind(outer.callee, 'decreases').map((claim) => {
      const measures = once(() => measuresOfCall(this.world, claim, outer.entry(), callee, entry()));
      return fallCheck(claim, measures, ` at the call on line ${this.callLine}`);
    });
  }

  protected intrinsic(_vm: M, _mark: IntrinsicMark): void {}

  /** A function other than the outermost has begun. */
  protected entered(_vm: M, _call: Call, _callee: FunctionDeclaration): void {}

  /** The frame of a routine's `ensures`, with its result on top of the stack. */
  protected frameAtExit(vm: M, call: Call): () => Frame {
    const now = this.frameAt(vm, { variables: new Map() }, call);
    const returns = call.owner.routine?.returns;
    const top = vm.stack.at(-1) ?? null;
    const result = returns && once(() => readHeld(this.world, returns, top));
    return once(() => ({ ...now(), variables: call.entry().variables, result }));
  }

  protected exit(vm: M, call: Call): void {
    const frame = this.frameAtExit(vm, call);
    this.calls.pop();
    if (this.calls.length === 0) this.returned = frame;
    else if (call.callee !== undefined && standsAlone(call.callee)) {
      const checks = claimsOfKind(call.callee, 'ensures').map((claim) => conditionCheck(this.world, claim, frame));
      this.judge.demand(call.standing, checks);
      this.judge.assume(call.standing, checks);
    }
  }

  /** The checks before a round: the invariants, and after the first round that each measure fell. */
  protected loopChecks({ loop }: LoopMark, { owner }: Call, { rounds, head }: Visit, frame: () => Frame): Check[] {
    const { world } = this;
    const where = rounds === 0 ? ' before the first round' : ` after ${rounds} ${rounds === 1 ? 'round' : 'rounds'}`;
    return loop.clauses.flatMap((clause) => {
      const claim = claimOf(clause, owner);
      if (clause.kind !== 'decreases') return [conditionCheck(world, claim, frame, where)];
      if (head === undefined) return [];
      const measures = once(
        () => [measureOf(world, clause.measure, head()), measureOf(world, clause.measure, frame())] as const,
      );
      return [fallCheck(claim, measures, ` in round ${rounds}`)];
    });
  }

  protected loopHead(vm: M, mark: Mark & LoopMark, call: Call, visit: Visit): void {
    this.world.path.solver.deadline.check();
    const frame = this.frameAt(vm, mark, call);
    const checks = this.loopChecks(mark, call, visit, frame);
    this.judge.demand(call.standing, checks);
    this.judge.assume(call.standing, checks);
    visit.rounds++;
    visit.head = frame;
  }
}
