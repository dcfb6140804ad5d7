// Follows one path. What it gives depends on the task and on what is settled, never on the tasks before it.

import { bocFromBase64 } from '../../cells/boc';
import type { Cell } from '../../cells/cell';
import { hashToHex } from '../../cells/sha256';
import { Content, SymbolicCell } from '../../symbolic/cells/content';
import { BODY_DEPTH, STORAGE_DEPTH } from '../../symbolic/cells/depth';
import { callWitness } from '../../symbolic/clauses/counterexample';
import { Deadline, ToolLimit } from '../../symbolic/limits';
import { Follower } from '../../symbolic/loops/inference';
import type { Path } from '../../symbolic/path';
import { Inbound } from '../../symbolic/run/inbound';
import { affords, type RunOptions, runGetter, runMessage, type SymbolicRun } from '../../symbolic/run/run';
import { Situation, type Subject } from '../../symbolic/run/situation';
import { Solver } from '../../symbolic/solver/solver';
import { trimTermTable, ZERO } from '../../symbolic/terms';
import { Trial } from '../../symbolic/witness/trial';
import { getterWitness, prepareTrial } from '../../symbolic/witness/witness';
import { World } from '../../symbolic/world';
import { Exit } from '../../vm/errors';
import { Gas, UNLIMITED_GAS } from '../../vm/gas';
import { configOfRoot } from '../given-config';
import { betterArguments, unknownArguments } from './arguments';
import { CodeMap } from './code-map';
import { describePath, unlessUnreadable, withSuppliers } from './describe';
import { opcodeIn } from './fields';
import { methodName } from './methods';
import { type MessageKind, opcodeText, titleOf } from './report';
import { applyRules } from './rules';
import {
  emptyResult,
  type FollowedPath,
  type GetterEntry,
  type PathDetails,
  type Result,
  type Setup,
  type Task,
} from './task';
import { Trace } from './trace';
import { confirmed, endsAsPredicted, fundedTrial, witnessData } from './witnesses';

/** A bounced body starts with 32 ones, and then repeats the message that failed. */
const BOUNCE_PREFIX_BITS = 32;

export function subjectOf({ code, libraries, data, config, texts }: Setup): Subject {
  return {
    texts,
    data: data === undefined ? undefined : bocFromBase64(data),
    code: bocFromBase64(code),
    libraries: libraries.map(bocFromBase64),
    config: configOfRoot(config === undefined ? undefined : bocFromBase64(config)),
  };
}

/** A later question may have found the input that an earlier one did not. */
function hasNoInput({ doubtful, constraints, model }: Path): boolean {
  return doubtful && !constraints.every((constraint) => model.holds(constraint));
}

const endingOf = (title: string, exitCode: number, { last }: Trace): string => `${title} ${exitCode} at ${last}`;

/** One path while it is being followed. */
interface Walk {
  readonly world: World;
  readonly data: Cell | SymbolicCell;
  readonly trace: Trace;
  readonly options: RunOptions;
  readonly result: Result;
}

export class Explorer {
  private readonly settled = new Set<string>();
  private readonly subject: Subject;
  private readonly map: CodeMap;

  private constructor(
    private readonly setup: Setup,
    private readonly solver: Solver,
  ) {
    this.subject = subjectOf(setup);
    this.map = new CodeMap(this.subject);
  }

  static async create(setup: Setup): Promise<Explorer> {
    const deadline = new Deadline((setup.end - Date.now()) / 1000);
    return new Explorer(setup, await Solver.create(deadline, { repeatable: true }));
  }

  follow({ entry, job }: Task, settled: readonly string[]): Result {
    for (const key of settled) this.settled.add(key);
    trimTermTable();
    const result = emptyResult();
    let own: Trace;
    const run = (path: Path): void => {
      const trace = new Trace(this.map, entry.kind === 'getter');
      const data =
        this.subject.data ?? new SymbolicCell(Content.unknown(path, 'storage', STORAGE_DEPTH), { name: 'storage' });
      const { bound, techniques } = this.setup;
      const options = {
        bound,
        infers: techniques.infers,
        joins: techniques.joins,
        trustsDictionaries: true,
        beforeStep: trace.beforeStep,
      };
      const walk = { world: new World(path), data, trace, options, result };
      if (!path.isTrial) own = trace;
      if (entry.kind === 'getter') this.followGetter(walk, entry);
      else this.followMessage(walk, entry.kind);
    };
    const follower = new Follower(this.solver, run, { defers: true, samples: true, rough: true });
    const { path, stop } = follower.follow(job, (next) => result.forks.push(own.forkOf(next)));
    if (stop instanceof ToolLimit) result.gaps.push(stop.gap);
    result.gaps.push(...path.gaps);
    result.doubtful = path.doubtful;
    // What a sample leaves out, the leap beside it covers.
    if (job.sample) result.gaps.length = 0;
    return result;
  }

  /** Ends the search on the path. */
  private finish({ world, result, trace }: Walk, run: SymbolicRun): void {
    if (run.cut !== undefined && world.path.replaying) throw new ToolLimit(run.cut.kind, run.cut.reason);
    const { missingLibrary } = run.machine.environment;
    if (missingLibrary !== null) result.missingLibrary = hashToHex(missingLibrary);
    if (run.cut === undefined) world.refine();
    else result.gaps.push(run.cut);
    world.path.seal();
    const arms = run.machine.joins.flatMap((join) => join.arms.flat());
    result.reached = [...trace.reached, ...arms.map((op) => this.map.indexOf(op)).filter((index) => index >= 0)];
  }

  /** Runs that fail bare at one instruction are joined: one path stands for them, with the gas of all. */
  private joiningFailures(walk: Walk, titleNow: () => string): RunOptions {
    const { options, result, trace, world } = walk;
    const knowsFailure: RunOptions['knowsFailure'] = (vm, exitCode, isBare) => {
      if (world.path.isTrial) return true;
      const key = endingOf(titleNow(), exitCode, trace);
      trace.failure = isBare && this.setup.techniques.joins ? key : undefined;
      if (trace.failure === undefined) return false;
      const most = Math.min(Number(world.path.facts.range(vm.gas.max).hi), vm.gasMax);
      result.failures.push({ key, gas: { min: vm.gasUsed + Gas.exception, max: most + Gas.exception } });
      return this.settled.has(key) || (vm.hasLeapt && this.settled.has(`${key} after a leap`));
    };
    return { ...options, knowsFailure };
  }

  private pathOf({ trace, world }: Walk, run: SymbolicRun, title: string): FollowedPath {
    const max = Number(world.path.facts.range(run.gas.max).hi);
    // Runs that may be impossible are told apart only by where they end.
    const leapt = run.machine.hasLeapt;
    const ending = endingOf(title, run.exitCode, trace);
    const { commits, gasCredit, initialCredit } = run.machine;
    const joined =
      this.setup.techniques.joins &&
      run.exitCode > Exit.alternativeSuccess &&
      commits.length === 0 &&
      gasCredit === initialCredit;
    const key = leapt
      ? `${ending} after a leap`
      : joined || hasNoInput(world.path)
        ? ending
        : `${title} ${run.exitCode} ${trace.key}`;
    return { key, ending, leapt, gas: { min: run.gas.min, max: Math.min(max, UNLIMITED_GAS) } };
  }

  private followMessage(walk: Walk, kind: MessageKind): void {
    const { world, data, result } = walk;
    const { path } = world;
    const inbound = new Inbound(world, kind, Content.unknown(path, 'body', BODY_DEPTH));
    const opcodeNow = (): string | null => {
      const code = opcodeIn(path, inbound.body, kind === 'bounced' ? BOUNCE_PREFIX_BITS : 0);
      return code === undefined ? null : opcodeText(code);
    };
    const run = runMessage(
      world,
      this.subject,
      data,
      inbound,
      this.joiningFailures(walk, () => titleOf({ kind, opcode: opcodeNow() })),
    );
    this.finish(walk, run);
    const opcode = opcodeNow();
    result.opcode = opcode;
    if (run.machine.rounds?.ended) return;
    if (run.cut?.kind === 'foreign-code')
      result.gaps.splice(-1, 1, withSuppliers(run, run.cut, titleOf({ kind, opcode })));
    const title = titleOf({ kind, opcode });
    const followed = this.pathOf(walk, run, title);
    let funded: { trial: Trial | undefined } | undefined;
    const trial = (): Trial | undefined => {
      funded ??= { trial: followed.leapt || hasNoInput(path) ? undefined : fundedTrial(run) };
      return funded.trial;
    };
    const repeated = run.cut === undefined && this.settled.has(followed.key);
    if (repeated) result.path = followed;
    else if (run.cut === undefined) {
      if (path.solve([affords(run, run.gas.min)], path.doubtful ? 'glance' : 'branch') === 'unsatisfiable') {
        result.reached = [];
        return;
      }
      const found = unlessUnreadable(trial);
      const witness = found && unlessUnreadable(() => confirmed(run, found));
      const details: PathDetails = {
        ...{ kind, opcode, exitCode: run.exitCode, accepted: run.accepted },
        ...describePath(run, run, found?.model ?? path.model),
        witness: witness && witnessData(`${title}, exit ${run.exitCode}`, this.subject, witness),
      };
      result.path = { ...followed, details };
    }
    if (!followed.leapt)
      applyRules({ run, kind, opcode, trial, repeated, bound: this.setup.bound }, this.settled, result);
  }

  private followGetter(walk: Walk, entry: GetterEntry): void {
    const { world, data, result, trace } = walk;
    const { methodId } = entry;
    const values = unknownArguments(world.path, entry.arguments);
    const call = { situation: new Situation(world, ZERO), data, methodId, arguments: values };
    const title = `${methodId}${JSON.stringify(entry.arguments)}`;
    const run = runGetter(
      world,
      this.subject,
      call,
      this.joiningFailures(walk, () => title),
    );
    if (run.cut === undefined && !run.machine.rounds?.ended)
      result.retryWith = betterArguments(entry.arguments, values, run.exitCode, trace);
    if (result.retryWith !== undefined) return;
    this.finish(walk, run);
    if (run.cut !== undefined || run.machine.rounds?.ended) return;
    const method = methodName(methodId);
    result.path = this.pathOf(walk, run, title);
    if (this.settled.has(result.path.key)) return;
    const trial = new Trial(world.path);
    const witness = unlessUnreadable(() =>
      !result.path?.leapt && !hasNoInput(world.path) && prepareTrial(run, trial)
        ? getterWitness(run, trial)
        : undefined,
    );
    const real = witness && endsAsPredicted(run, witness.result);
    const details: PathDetails = {
      ...{ kind: 'getter', opcode: null, method, exitCode: run.exitCode, accepted: true },
      ...describePath(run, values, trial.model),
      results: real ? witness.result.stack.map((value) => run.machine.typeOf(value)) : undefined,
      witness: real ? callWitness({ name: method }, witness.call, run.exitCode) : undefined,
    };
    result.path = { ...result.path, details };
  }
}
