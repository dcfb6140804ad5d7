import { type Arrival, type Decision, type Failure, type Job, SummaryWanted } from './job';
import { BUG_REPORT, type Gap, Infeasible, ToolLimit } from './limits';
import type { Summary } from './loops/summary';
import { Facts } from './solver/facts';
import type { Answer, Effort, Solver } from './solver/solver';
import {
  type Bool,
  FALSE,
  type Int,
  type Interval,
  int,
  is,
  Model,
  not,
  type Variable,
  variable,
  variablesOf,
} from './terms';

export interface PathOptions {
  /** Puts off a hard question about the other side of a branch until that side's turn comes. */
  readonly defers?: boolean;
}

interface BranchOptions {
  readonly candidate?: bigint;
  /** Reports the other side in place of queueing it. */
  readonly gap?: Gap;
  readonly preferTrue?: boolean;
  /** Of the false side. */
  readonly failure?: Failure;
}

const UNDECIDED = Symbol('undecided');

/**
 * One run through the code: it follows its job's decisions, then makes its own and queues their other sides.
 *
 * A side is left out only where the solver shows it unsatisfiable. The model guides the search and no proof rests on
 * it: after an answer of `unknown` it may break a constraint. Whatever changes the course of a run must come from
 * `decide`, `enumerate`, `pin`, `remembered` or the facts, never from the model or `solve`, or a replay would differ.
 */
export class Path {
  readonly constraints: Bool[] = [];
  /** The constraints that chose between two feasible sides, in order. */
  readonly branches: Bool[] = [];
  readonly facts: Facts = new Facts();
  /** Inputs on this path that were left unexplored. Any at all rules out `proved`. */
  readonly gaps: Gap[] = [];
  model: Model;
  /** It took a side that the solver could neither rule out nor find an input for. */
  doubtful: boolean;
  /** Names the place in the code that is deciding. */
  site: () => string = () => 'setup';
  /** What an exception with this code would do to the run at this point. Undefined where that is not certain. */
  failure: (exitCode: number) => Failure | undefined = () => undefined;
  /** Called before the first decision that the path makes by itself. */
  onceReplayed: (() => void) | undefined;
  private readonly decisions: Decision[] = [];
  private readonly mentions = new Map<Variable, number[]>();
  private readonly nameCounts = new Map<string, number>();
  private readonly unknowns = new Map<string, number>();
  private readonly defers: boolean;
  private summariesUsed = 0;
  private mayDecide = true;
  private sealed = false;

  constructor(
    readonly solver: Solver,
    private readonly job: Job,
    private readonly queue: (job: Job) => void,
    { defers = false }: PathOptions = {},
  ) {
    this.defers = defers;
    this.model = new Model(job.model);
    this.doubtful = job.doubtful ?? false;
  }

  /** True while the run repeats what an earlier one did. */
  get replaying(): boolean {
    return this.decisions.length < this.job.decisions.length;
  }

  /** Ends the search on this path. From here on, decisions follow the model and queue nothing. */
  seal(): void {
    if (this.replaying) throw new Error('a replayed path ended before its decisions did');
    this.sealed = true;
  }

  /** `label`, made unique on this path. */
  uniqueName(label: string): string {
    const count = (this.nameCounts.get(label) ?? 0) + 1;
    this.nameCounts.set(label, count);
    // A label may itself end in a count.
    return count === 1 ? label : this.uniqueName(`${label}#${count}`);
  }

  fresh(label: string, range: Interval, hint?: bigint): Int {
    const name = this.uniqueName(label);
    this.unknowns.set(name, this.unknowns.size);
    return variable(name, range, hint);
  }

  get unknownCount(): number {
    return this.unknowns.size;
  }

  /** Whether it is one of the first `count` unknowns that the path made. */
  isAmongFirst({ name }: Variable, count: number): boolean {
    return (this.unknowns.get(name) ?? count) < count;
  }

  /** Whether it is followed only to try the summary of a loop. */
  get isTrial(): boolean {
    return this.job.trial !== undefined;
  }

  /** The summary of the loop that the path has come to. */
  nextSummary(arrival: Arrival): { summary: Summary | null; index: number; onTrial: boolean } {
    const { job, decisions, model, doubtful } = this;
    const index = this.summariesUsed++;
    const summary = job.sample ? null : job.summaries?.[index];
    if (summary !== undefined) return { summary, index, onTrial: job.trial === index };
    if (this.replaying) this.astray();
    throw new SummaryWanted(
      { ...job, decisions, model: model.assigned, unsolved: false, failure: undefined, doubtful },
      arrival,
    );
  }

  freshBool(label: string, hint = false): Bool {
    return is(this.fresh(label, { lo: 0n, hi: 1n }, hint ? 1n : 0n), 1);
  }

  /** The one value that the facts leave `term`, if so. */
  known(term: Int): bigint | undefined {
    const { lo, hi } = this.facts.range(term);
    return lo === hi ? (lo as bigint) : undefined;
  }

  /** `term`, as a constant where the facts leave it one value. */
  narrowed(term: Int): Int {
    const value = this.known(term);
    return value === undefined ? term : int(value);
  }

  decide(condition: Bool): boolean {
    return this.facts.truth(condition) ?? this.branch(condition);
  }

  /**
   * As `decide`, but where both sides are feasible this run goes on with the true one, which gets further. Give
   * `exitCode` only where the false side is sure to throw it in this same instruction.
   */
  expect(condition: Bool, exitCode?: number): boolean {
    const known = this.facts.truth(condition);
    if (known !== undefined) return known;
    const failure = exitCode === undefined || this.replaying || this.sealed ? undefined : this.failure(exitCode);
    return this.branch(condition, { preferTrue: true, failure });
  }

  /** Whether the solver shows that no input on this path meets `condition`. It forks nothing. */
  excludes(condition: Bool, effort: Effort = 'glance'): boolean {
    const known = this.facts.truth(condition);
    if (known !== undefined) return !known;
    const excluded = this.remembered(() => this.solve([condition], effort) === 'unsatisfiable', condition.fingerprint);
    if (excluded) this.facts.learn(condition, false);
    return excluded;
  }

  /** An answer that rests on the solver. A replay gets the same one, without asking. */
  remembered(ask: () => boolean, fingerprint = 0): boolean {
    const decision = this.replaying
      ? this.job.decisions[this.decisions.length]
      : { taken: ask(), forked: false, fingerprint };
    if (decision.fingerprint !== fingerprint) this.astray();
    this.decisions.push(decision);
    return decision.taken;
  }

  /** Undefined where `work` would have to decide something, or to add a constraint. The path is left as it was. */
  withoutDeciding<T>(work: () => T): T | undefined {
    this.mayDecide = false;
    try {
      return work();
    } catch (error) {
      if (error === UNDECIDED) return undefined;
      throw error;
    } finally {
      this.mayDecide = true;
    }
  }

  /** Takes each of `count` courses on a path of its own. */
  choose(label: string, count: number): number {
    return Number(this.enumerate(this.fresh(label, { lo: 0n, hi: BigInt(count - 1) }), count, label));
  }

  /**
   * Leaves out the inputs that break `condition`, in silence. Only for what the user wrote, and for what
   * `docs/proofs.md` lists.
   */
  narrow(condition: Bool): void {
    if (!this.add(condition)) throw new Infeasible();
  }

  /** Gives their meaning to unknowns that were just made. They can always meet it, so it never ends a path. */
  define(condition: Bool): void {
    if (!this.add(condition)) this.impossible('a definition could not be met');
  }

  /**
   * States what is proved of every real run, about unknowns that were left free earlier: an instance of a quantifier,
   * that equal cells have equal hashes, a lemma. It ends only a path that stood for no real run.
   */
  tighten(fact: Bool): void {
    if (!this.add(fact)) throw new Infeasible();
  }

  /** For a state that only contradictory constraints lead to. Where they have a model, it is reported as our bug. */
  impossible(what: string): never {
    if (this.sealed || !this.constraints.every((constraint) => this.model.holds(constraint))) throw new Infeasible();
    throw new ToolLimit('unsupported', `${what} at ${this.site().trim()}. ${BUG_REPORT}`);
  }

  /** Takes each value of `term` on a path of its own. Past `limit` values, the rest are reported as a gap. */
  enumerate(term: Int, limit: number, what: string): bigint {
    for (let tried = 1; tried < limit; tried++) {
      const known = this.known(term);
      if (known !== undefined) return known;
      const candidate = this.candidate(term);
      if (this.branch(is(term, candidate), { candidate })) return candidate;
    }
    return this.pin(term, `${what} has more than ${limit} possible values`);
  }

  /** Goes on with one value of `term`, and reports the others, if there are any, as a gap. */
  pin(term: Int, reason: string): bigint {
    const known = this.known(term);
    if (known !== undefined) return known;
    const candidate = this.candidate(term);
    this.branch(is(term, candidate), { candidate, gap: { kind: 'pinned', reason } });
    return candidate;
  }

  /** A model of this path and `conditions`. It changes nothing. */
  solve(conditions: readonly Bool[], effort: Effort, near: Model = this.model): Answer {
    const open = conditions.filter((condition) => this.facts.truth(condition) !== true);
    if (open.some((condition) => this.facts.truth(condition) === false)) return 'unsatisfiable';
    const broken = open.filter((condition) => !near.holds(condition));
    return broken.length === 0 ? near : this.solver.solve(this.relevantTo(broken, open), near, effort);
  }

  /** The constraints, and those of `extra`, that share variables with `seeds`, directly or through others. */
  relevantTo(seeds: readonly Bool[], extra: readonly Bool[] = []): Bool[] {
    const reached = new Set(seeds.flatMap(variablesOf));
    const indexes = new Set<number>();
    const chosen = new Set(seeds);
    for (const next of reached) {
      for (const index of this.mentions.get(next) ?? []) {
        if (!indexes.has(index)) for (const other of variablesOf(this.constraints[index])) reached.add(other);
        indexes.add(index);
      }
      for (const condition of extra) {
        if (chosen.has(condition) || !variablesOf(condition).includes(next)) continue;
        chosen.add(condition);
        for (const other of variablesOf(condition)) reached.add(other);
      }
    }
    const own = [...indexes].sort((a, b) => a - b).map((index) => this.constraints[index]);
    return [...own, ...[...chosen].reverse()];
  }

  /** False where the path and `condition` contradict each other. */
  private add(condition: Bool): boolean {
    const known = this.facts.truth(condition);
    if (known !== undefined) return known;
    if (!this.mayDecide) throw UNDECIDED;
    if (!this.replaying && !this.model.holds(condition)) {
      const answer = this.solve([condition], this.doubtful ? 'glance' : 'branch');
      if (answer === 'unsatisfiable') return false;
      if (answer !== 'unknown') this.model = answer;
    }
    this.record(condition);
    return true;
  }

  private candidate(term: Int): bigint {
    if (!this.mayDecide) throw UNDECIDED;
    if (this.replaying) return this.job.decisions[this.decisions.length].candidate ?? this.astray();
    const value = this.model.value(term);
    if (this.facts.truth(is(term, value)) === false)
      throw new ToolLimit('solver', 'the solver found no input for a path');
    return value;
  }

  private astray(): never {
    throw new Error('a replayed path met a different condition than the first time');
  }

  private branch(condition: Bool, { candidate, gap, preferTrue, failure }: BranchOptions = {}): boolean {
    if (!this.mayDecide) throw UNDECIDED;
    const { fingerprint } = condition;
    let decision: Decision;
    if (this.replaying) {
      decision = this.job.decisions[this.decisions.length];
      if (decision.fingerprint !== fingerprint) this.astray();
      if (this.job.unsolved && !this.doubtful && this.decisions.length === this.job.decisions.length - 1) {
        this.solveDeferred(decision.taken ? condition : not(condition));
      }
    } else {
      this.onceReplayed?.();
      this.onceReplayed = undefined;
      const taken = this.model.holds(condition);
      const effort = this.doubtful || (this.defers && gap === undefined) ? 'glance' : 'branch';
      const other = taken ? not(condition) : condition;
      const answer = this.sealed
        ? 'unsatisfiable'
        : taken && failure?.isKnown
          ? 'unknown'
          : this.solve([other], effort);
      decision = { taken, forked: answer !== 'unsatisfiable', fingerprint, candidate };
      if (decision.forked && gap === undefined) {
        let model = answer instanceof Model ? answer : this.model;
        if (preferTrue && !taken && answer instanceof Model) {
          [model, this.model] = [this.model, model];
          decision = { ...decision, taken: true };
        }
        const fork = { ...decision, taken: !decision.taken };
        if (fork.taken || !failure?.isKnown)
          this.queue({
            decisions: [...this.decisions, fork],
            model: model.assigned,
            site: `${this.site()} ${fork.taken}`,
            unsolved: this.defers && answer === 'unknown',
            doubtful: this.doubtful,
            failure: fork.taken ? undefined : failure,
            summaries: this.job.summaries,
            trial: this.job.trial,
            sample: this.job.sample,
          });
      }
    }
    this.decisions.push(decision);
    const side = decision.taken ? condition : not(condition);
    if (decision.forked && gap !== undefined) this.gaps.push(gap);
    if (decision.forked) this.branches.push(side);
    // A side without an alternative follows from the rest, and would only tie independent constraints together.
    if (decision.forked || this.sealed) this.record(side);
    else this.facts.learn(side);
    return decision.taken;
  }

  private solveDeferred(side: Bool): void {
    const answer = this.solve([side], 'branch');
    if (answer === 'unsatisfiable') throw new Infeasible();
    if (answer === 'unknown') this.doubtful = true;
    else this.model = answer;
  }

  private record(condition: Bool): void {
    if (condition === FALSE) throw new Infeasible();
    for (const part of condition.kind === 'all' ? condition.operands : [condition]) {
      const index = this.constraints.push(part) - 1;
      for (const mentioned of variablesOf(part)) {
        const indexes = this.mentions.get(mentioned);
        if (indexes === undefined) this.mentions.set(mentioned, [index]);
        else indexes.push(index);
      }
    }
    this.facts.learn(condition);
  }
}
