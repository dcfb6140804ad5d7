// Chooses the paths to follow and merges what they give, in an order that does not depend on who follows them.

import { FIRST_JOB } from '../../symbolic/job';
import type { Gap } from '../../symbolic/limits';
import type { Subject } from '../../symbolic/run/situation';
import { CodeMap } from './code-map';
import { Frontier, type Ticket } from './frontier';
import { getterIds } from './methods';
import type { Exploration } from './report';
import type { Tally } from './tally';
import type { EntryPoint, Result, Runner } from './task';

export interface ExploreProgress {
  readonly paths: number;
  readonly waiting: number;
  readonly findings: number;
  readonly coverage: Exploration['coverage'];
}

/** A task is chosen once all but this many before it are merged. It bounds how many threads can be kept busy. */
const WINDOW = 24;
/** These bound the memory and the size of the report. */
const MAX_WAITING = 40_000;
const MAX_WITNESS_BYTES = 64 << 20;
const MAX_DECISIONS_WAITING = 6_000_000;

/** One path in so many is a sample, until the others are done. Samples stop after a row of runs that bring nothing new. */
const SAMPLE_EVERY = 3;
const SAMPLE_PATIENCE = 200;

const TICK_TOCK_ID = -2;

export class Steering {
  private readonly map: CodeMap;
  private readonly frontier: Frontier;
  private readonly running: { readonly ticket: Ticket; readonly result: Promise<Result> }[] = [];
  private readonly dropped = new Set<EntryPoint>();
  private told = 0;
  private runsSinceNews = 0;
  private samplesSinceNews = 0;
  private taken = 0;
  private decisionsWaiting = 0;

  /** It gives up after `patience` runs in a row that bring no new code, exit code or finding. */
  constructor(
    private readonly subject: Subject,
    private readonly patience: number,
    private readonly tally: Tally,
  ) {
    this.map = new CodeMap(subject);
    this.frontier = new Frontier(this.map);
    for (const kind of ['internal', 'external', 'bounced'] as const) this.open({ kind });
    for (const methodId of getterIds(this.map)) this.open({ kind: 'getter', methodId, arguments: [] });
    if (this.map.methods.has(TICK_TOCK_ID))
      tally.leave({ kind: 'unsupported', reason: 'the tick-tock entry was left out' });
  }

  get progress(): ExploreProgress {
    const { tally, frontier, map } = this;
    const coverage = { instructions: map.size, reached: frontier.reached.size };
    return { paths: tally.pathCount, waiting: this.waiting, findings: tally.findingCount, coverage };
  }

  private get waiting(): number {
    const { frontier, running } = this;
    return frontier.size - frontier.samples + running.filter(({ ticket }) => !ticket.task.job.sample).length;
  }

  private get wantsSamples(): boolean {
    return this.samplesSinceNews < Math.min(SAMPLE_PATIENCE, this.patience);
  }

  /** `wait` gives the result of a task, or else the reason not to wait for it. */
  async run(runner: Runner, wait: (result: Promise<Result>) => Promise<Result | Gap>): Promise<Exploration> {
    let stop: Gap | undefined;
    for (this.fill(runner); this.running.length > 0 && stop === undefined; this.fill(runner)) {
      const outcome = await wait(this.running[0].result);
      if ('reason' in outcome) stop = outcome;
      else stop = this.merge((this.running.shift() as { ticket: Ticket }).ticket, outcome);
    }
    if (stop !== undefined && this.waiting > 0) this.tally.leave(stop, undefined, this.waiting);
    return this.tally.report(this.subject, this.map, this.frontier.reached);
  }

  private open(entry: EntryPoint): void {
    this.frontier.add(entry, { job: FIRST_JOB, at: -1, returns: [], side: true, fails: false }, '');
  }

  private fill(runner: Runner): void {
    const { settled } = this.tally;
    while (this.running.length < WINDOW) {
      const { frontier, wantsSamples } = this;
      if (frontier.size === frontier.samples && !wantsSamples) return;
      const ticket = frontier.take(wantsSamples && ++this.taken % SAMPLE_EVERY === 0);
      if (ticket === undefined) return;
      this.decisionsWaiting -= ticket.task.job.decisions.length;
      if (this.tally.isSettled(ticket.task.failure)) continue;
      const result = runner.follow(ticket.task, settled.slice(this.told));
      // A failure is met when its turn comes, or not at all.
      result.catch(() => undefined);
      this.running.push({ ticket, result });
      this.told = settled.length;
    }
  }

  /** Gives the reason to stop, if there is one. */
  private merge(ticket: Ticket, result: Result): Gap | undefined {
    const { frontier, tally } = this;
    const { entry } = ticket.task;
    if (this.dropped.has(entry)) return undefined;
    if (entry.kind === 'getter' && result.retryWith !== undefined) {
      this.dropped.add(entry);
      frontier.drop(entry);
      tally.drop(entry);
      this.open({ ...entry, arguments: result.retryWith });
      return undefined;
    }
    const news = [frontier.reach(ticket, result), tally.add(entry, result)].includes(true);
    this.runsSinceNews = news ? 0 : this.runsSinceNews + 1;
    this.samplesSinceNews = news ? 0 : this.samplesSinceNews + Number(ticket.task.job.sample === true);
    for (const fork of result.forks) {
      if (frontier.size >= MAX_WAITING || this.decisionsWaiting >= MAX_DECISIONS_WAITING) {
        if (fork.job.sample) continue;
        tally.leave({ kind: 'unsupported', reason: 'too many paths were waiting to keep them all' });
        if (fork.fails || !news) continue;
      }
      this.decisionsWaiting += fork.job.decisions.length;
      frontier.add(entry, fork, result.opcode ?? '');
    }
    if (tally.witnessBytes > MAX_WITNESS_BYTES) {
      return { kind: 'unsupported', reason: `the witnesses reached ${MAX_WITNESS_BYTES >> 20} MB` };
    }
    if (this.runsSinceNews < this.patience) return undefined;
    return { kind: 'bound', reason: `stopped after ${this.patience} runs that brought no new code or exit code` };
  }
}
