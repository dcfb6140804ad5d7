import { setImmediate } from 'node:timers/promises';
import { type Failure, FIRST_JOB, type Job } from './job';
import { type Gap, ToolLimit } from './limits';
import { Follower } from './loops/inference';
import type { Path } from './path';
import type { Solver } from './solver/solver';
import { trimTermTable } from './terms';

/** What paths are followed for, such as a clause or a bound on gas. */
export type Concern = object;

/** One way into a contract, such as a kind of message. */
export interface Entry {
  /** By default the entry itself. */
  readonly concerns?: readonly Concern[];
  /**
   * Sets up the unknowns, runs the code and takes note of the outcome. It is called once for each path. It may take out of
   * `open` what no run can bear on that goes as this path has so far, and the paths that fork off later then lack that too.
   */
  follow(path: Path, open: Set<Concern>): void;
  /** Called for everything that was left unexplored, including the paths still waiting when time runs out. */
  leave(gap: Gap, open: ReadonlySet<Concern>): void;
  /** Whether a path that ends in this way can bear on a concern. */
  heeds?(concern: Concern, failure: Failure): boolean;
  /** True once no further path can change the answer. */
  isSettled?(concern: Concern): boolean;
}

/** Paths that fork at one place, for the same concerns. */
interface Queue {
  readonly entry: Entry;
  readonly open: ReadonlySet<Concern>;
  readonly jobs: Job[];
  taken: number;
}

export interface Progress {
  readonly paths: number;
  readonly waiting: number;
}

const PAUSE_EVERY_MILLISECONDS = 100;
/** Work is counted in questions to the solver, and not in time, so that the order of the paths can be repeated. */
const WORK_OF_A_QUERY = 5;
/** Bounds memory. Past it, new paths are reported and not kept. */
const MAX_WAITING = 100_000;

const concernsOf = (entry: Entry): readonly Concern[] => entry.concerns ?? [entry];

/**
 * Explores the paths of several entries. It serves the concern that has had the least work, so that a hard one starves no
 * other, and there the forks that were taken least.
 */
export class Search {
  paths = 0;
  waiting = 0;
  private readonly queues = new Map<Entry, Map<string, Queue>>();
  private readonly work = new Map<Concern, number>();
  private readonly ready = new Set<Queue>();
  private readonly batches = new Set<{ readonly entries: readonly Entry[]; readonly finish: () => void }>();

  constructor(private readonly solver: Solver) {}

  add(entry: Entry): void {
    this.queues.set(entry, new Map());
    this.enqueue(entry, FIRST_JOB, concernsOf(entry));
  }

  /** Calls `finish` once each of the entries has been followed to its end, or left. It may add more. */
  addAll(entries: readonly Entry[], finish: () => void): void {
    for (const entry of entries) this.add(entry);
    this.batches.add({ entries, finish });
  }

  private finishBatches(): void {
    const isDone = (entry: Entry): boolean =>
      [...(this.queues.get(entry)?.values() ?? [])].every((queue) => !this.ready.has(queue));
    for (const batch of this.batches) if (batch.entries.every(isDone) && this.batches.delete(batch)) batch.finish();
  }

  /** Pauses now and then, so that signals and timers get their turn. */
  async run(onProgress?: (progress: Progress) => void): Promise<void> {
    const { deadline } = this.solver;
    let paused = performance.now();
    for (this.finishBatches(); this.ready.size > 0; this.finishBatches()) {
      if (deadline.passed) this.leaveAll(deadline.gap);
      else this.step();
      if (performance.now() - paused < PAUSE_EVERY_MILLISECONDS) continue;
      onProgress?.({ paths: this.paths, waiting: this.waiting });
      await setImmediate();
      paused = performance.now();
    }
  }

  private leaveAll(gap: Gap): void {
    for (const { entry, open } of this.ready) entry.leave(gap, open);
    this.ready.clear();
  }

  /** Follows up to `count` more paths without a pause. It tells no entry of what is then still waiting. */
  advance(count: number): void {
    for (let i = 0; i < count && this.ready.size > 0 && !this.solver.deadline.passed; i++) this.step();
  }

  private enqueue(entry: Entry, job: Job, concerns: Iterable<Concern>): void {
    const { failure } = job;
    const open = new Set([...concerns].filter((concern) => !failure || (entry.heeds?.(concern, failure) ?? true)));
    if (open.size === 0) return;
    if (this.waiting >= MAX_WAITING) {
      entry.leave({ kind: 'unsupported', reason: `more than ${MAX_WAITING} paths were waiting` }, open);
      return;
    }
    const queues = this.queues.get(entry) as Map<string, Queue>;
    const key = `${job.site} ${concernsOf(entry)
      .map((concern) => Number(open.has(concern)))
      .join('')}`;
    const queue = queues.get(key) ?? { entry, open, jobs: [], taken: 0 };
    queues.set(key, queue);
    queue.jobs.push(job);
    this.ready.add(queue);
    this.waiting++;
  }

  private next(): Queue {
    let best: { queue: Queue; work: number } | undefined;
    for (const queue of this.ready) {
      let work = Infinity;
      for (const concern of queue.open)
        if (!queue.entry.isSettled?.(concern)) work = Math.min(work, this.work.get(concern) ?? 0);
      // One that is of no more use goes at once.
      if (work === Infinity) return queue;
      if (best === undefined || (work - best.work || queue.taken - best.queue.taken) < 0) best = { queue, work };
    }
    return (best as { queue: Queue }).queue;
  }

  private step(): void {
    const queue = this.next();
    const { entry } = queue;
    const open = new Set(queue.open);
    const isWanted = [...open].some((concern) => !entry.isSettled?.(concern));
    const [job] = queue.jobs;
    this.waiting -= queue.jobs.splice(0, isWanted ? 1 : Infinity).length;
    queue.taken++;
    if (queue.jobs.length === 0) this.ready.delete(queue);
    if (!isWanted) {
      entry.leave({ kind: 'unsupported', reason: 'the search stopped early' }, open);
      return;
    }
    trimTermTable();
    const { statistics } = this.solver;
    const workDone = (): number => statistics.questions + WORK_OF_A_QUERY * statistics.queries;
    const before = workDone();
    const follower = new Follower(this.solver, (path) => entry.follow(path, path.isTrial ? new Set() : open));
    const { path, stop } = follower.follow(job, (next) => this.enqueue(entry, next, open));
    if (stop === undefined) this.paths++;
    else if (stop instanceof ToolLimit) entry.leave(stop.gap, open);
    for (const gap of path.gaps) entry.leave(gap, queue.open);
    for (const concern of queue.open) this.work.set(concern, (this.work.get(concern) ?? 0) + workDone() - before + 1);
  }
}
