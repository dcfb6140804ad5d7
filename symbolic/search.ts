import { setImmediate } from 'node:timers/promises';
import { type Gap, ToolLimit } from './limits';
import { Follower } from './loops/inference';
import { FIRST_JOB, type Job, type Path } from './path';
import type { Solver } from './solver/solver';
import { trimTermTable } from './terms';

/** One way into a contract, such as a kind of message. */
export interface Entry {
  /** Sets up the unknowns, runs the code and takes note of the outcome. It is called once for each path. */
  follow(path: Path): void;
  /** Called for everything that was left unexplored, including the paths still waiting when time runs out. */
  leave(gap: Gap): void;
  /** True once no further path can change the answer. */
  readonly settled?: boolean;
}

interface Queue {
  readonly entry: Entry;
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

/** Explores the paths of several entries, first those of the entry that has had the least work, and there the forks taken least. */
export class Search {
  paths = 0;
  waiting = 0;
  private readonly queues = new Map<Entry, Map<string, Queue>>();
  private readonly work = new Map<Entry, number>();
  private readonly ready = new Set<Queue>();
  private readonly batches = new Set<{ readonly entries: readonly Entry[]; readonly finish: () => void }>();

  constructor(private readonly solver: Solver) {}

  add(entry: Entry): void {
    this.queues.set(entry, new Map());
    this.enqueue(entry, FIRST_JOB);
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
    for (const entry of new Set([...this.ready].map((queue) => queue.entry))) entry.leave(gap);
    this.ready.clear();
  }

  /** Follows up to `count` more paths without a pause. It tells no entry of what is then still waiting. */
  advance(count: number): void {
    for (let i = 0; i < count && this.ready.size > 0 && !this.solver.deadline.passed; i++) this.step();
  }

  private enqueue(entry: Entry, job: Job): void {
    if (this.waiting >= MAX_WAITING) {
      entry.leave({ kind: 'unsupported', reason: `more than ${MAX_WAITING} paths were waiting` });
      return;
    }
    const queues = this.queues.get(entry) as Map<string, Queue>;
    const queue = queues.get(job.site) ?? { entry, jobs: [], taken: 0 };
    queues.set(job.site, queue);
    queue.jobs.push(job);
    this.ready.add(queue);
    this.waiting++;
  }

  private step(): void {
    const { statistics } = this.solver;
    const spent = ({ entry }: Queue): number => this.work.get(entry) ?? 0;
    const queue = [...this.ready].reduce((best, next) =>
      (spent(next) - spent(best) || next.taken - best.taken) < 0 ? next : best,
    );
    const { entry } = queue;
    const workDone = (): number => statistics.questions + WORK_OF_A_QUERY * statistics.queries;
    const before = workDone() - spent(queue);
    const job = queue.jobs.shift() as Job;
    queue.taken++;
    this.waiting--;
    if (queue.jobs.length === 0) this.ready.delete(queue);
    if (entry.settled) {
      entry.leave({ kind: 'unsupported', reason: 'the search stopped early' });
      return;
    }
    trimTermTable();
    const follower = new Follower(this.solver, (path) => entry.follow(path));
    const { path, stop } = follower.follow(job, (next) => this.enqueue(entry, next));
    if (stop === undefined) this.paths++;
    else if (stop instanceof ToolLimit) entry.leave(stop.gap);
    for (const gap of path.gaps) entry.leave(gap);
    this.work.set(entry, workDone() - before + 1);
  }
}
