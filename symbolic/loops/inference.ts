// Finds the summary of a loop, on the path that has come to it: first the forms of what the loop changes, and then, of
// many guesses, those invariants that every round keeps (Houdini).
import { UNLIMITED_GAS } from '../../vm/gas';
import { type Arrival, type Job, SummaryWanted } from '../job';
import { Infeasible, ToolLimit } from '../limits';
import { Path, type PathOptions } from '../path';
import type { Solver } from '../solver/solver';
import type { Bool } from '../terms';
import { hull } from '../terms/interval';
import { type ActionTemplate, keyOfTemplate } from './action-templates';
import { boundsOf, type Drift, type Guesses, relationsOf } from './guesses';
import { fits, type Misfit } from './leap';
import { type Round, TrialOver } from './rounds';
import { type Form, KEPT, type Summary } from './summary';

/** Paths that the trials for one loop may take, with those for the loops inside it. */
const MAX_PATHS = 2500;
const ROUGH_PATHS = { loop: 300, trial: 24 };
const MAX_TRIALS = 24;
const MAX_TEMPLATES = 12;

const UNCHANGED: Summary = { form: KEPT, invariants: [], universals: [], templates: {}, cost: 0 };

export interface FollowerOptions extends PathOptions {
  /** Queues a `sample` beside each first leap. */
  readonly samples?: boolean;
  /** Spends little on a summary, and guesses only bounds. Where a round then does not fit it, the path leaps again. */
  readonly rough?: boolean;
}

/** A path as far as it got, and what stopped it before its end. */
export interface Attempt {
  readonly path: Path;
  readonly stop?: ToolLimit | Infeasible | TrialOver;
}

/** Both have been widened from the same form. Where they disagree, the next trial widens further. */
function joined(a: Form, b: Form, from: Form | undefined): Form {
  if (a === from || a.kind === 'kept' || b.kind === 'opaque') return b;
  if (a.kind === 'tuple' && b.kind === 'tuple' && a.items.length === b.items.length)
    return {
      ...a,
      items: a.items.map((item, i) => joined(item, b.items[i], from?.kind === 'tuple' ? from.items[i] : undefined)),
    };
  return a;
}

function withTemplates(known: Summary['templates'], misfits: readonly Misfit[]): Summary['templates'] {
  const templates = { ...known };
  for (const [place, found] of misfits.flatMap((misfit) => [...misfit.templates])) {
    const own = templates[place];
    const distinct = new Map(
      [...(own ?? []), ...found].map((each): [string, ActionTemplate] => [keyOfTemplate(each), each]),
    );
    templates[place] = own && distinct.size <= MAX_TEMPLATES ? [...distinct.values()] : undefined;
  }
  return templates;
}

/** The places that have templates, each with none yet. */
function listsIn(form: Form, name = 'state'): [string, ActionTemplate[]][] {
  if (form.kind === 'tuple') return form.items.flatMap((item, i) => listsIn(item, `${name}.${i}`));
  return form.kind === 'chain' || form.kind === 'actions' ? [[name, []]] : [];
}

const starting = (form: Form): Summary => ({ ...UNCHANGED, form, templates: Object.fromEntries(listsIn(form)) });

function withGuesses(summary: Summary, guesses: readonly Guesses[], { rough }: FollowerOptions): Summary {
  const drifts = new Map<string, Drift>();
  for (const [name, { range, step }] of guesses.flatMap((each) => [...each.drifts])) {
    const known = drifts.get(name) ?? { range, step };
    drifts.set(name, { range: hull(known.range, range), step: hull(known.step, step) });
  }
  if (rough) return { ...summary, invariants: boundsOf(drifts) };
  const distinct = (conditions: readonly Bool[]): Bool[] =>
    [...new Set(conditions)].filter(({ kind }) => kind !== 'truth');
  return {
    ...summary,
    invariants: distinct([
      ...boundsOf(drifts),
      ...relationsOf(drifts),
      ...guesses.flatMap(({ invariants }) => invariants),
    ]),
    universals: distinct(guesses.flatMap(({ universals }) => universals)),
  };
}

/** By the first round from here. A leap that is put off at the start of a loop gets another chance a round later. */
function isWorthLeaping(rounds: readonly Round[], { isFirst, isOpen }: Arrival): boolean {
  if (isFirst && rounds.some(({ setsUp }) => setsUp)) return false;
  return rounds.some((round) => isOpen || round.isOpen);
}

/** Follows the paths of one way into a contract, and infers a summary wherever one of them asks for it. */
export class Follower {
  private pathsLeft = MAX_PATHS;

  constructor(
    private readonly solver: Solver,
    private readonly run: (path: Path) => void,
    private readonly options: FollowerOptions = {},
  ) {}

  follow(first: Job, queue: (job: Job) => void): Attempt {
    for (let job = first; ; ) {
      const path = new Path(this.solver, job, queue, job.trial === undefined ? this.options : {});
      try {
        this.run(path);
        return { path };
      } catch (error) {
        if (error instanceof ToolLimit || error instanceof Infeasible || error instanceof TrialOver)
          return { path, stop: error };
        if (!(error instanceof SummaryWanted)) throw error;
        if (job.trial === undefined) this.pathsLeft = this.options.rough ? ROUGH_PATHS.loop : MAX_PATHS;
        const summaries = [...(job.summaries ?? []), this.infer(error)];
        if (this.options.samples && job.trial === undefined && summaries.findIndex(Boolean) === summaries.length - 1)
          queue({ ...error.job, summaries: undefined, sample: true });
        job = { ...error.job, summaries };
      }
    }
  }

  /** Null where none is found. */
  private infer({ job, arrival }: SummaryWanted): Summary | null {
    let summary = arrival.form ? starting(arrival.form) : UNCHANGED;
    let guessed = false;
    for (let trial = 0; trial < MAX_TRIALS; trial++) {
      const { ends, isWhole } = this.tryOut(job, summary);
      const rounds = ends.flatMap(({ round }) => round ?? []);
      if (!isWhole && !this.options.rough) return null;
      if (trial === 0 && isWhole && !arrival.form && !isWorthLeaping(rounds, arrival)) return null;
      const misfits = ends.map(({ misfit }) => misfit);
      const forms = misfits.flatMap(({ wider }) => wider ?? []);
      const broken = new Set(misfits.flatMap((misfit) => [...misfit.broken]));
      if (forms.length > 0) {
        const form = forms.reduce((a, b) => joined(a, b, summary.form));
        if (form.kind === 'opaque' && (trial > 0 || !arrival.form)) return null;
        summary = form.kind === 'opaque' ? UNCHANGED : starting(form);
        guessed = false;
      } else if (!isWhole) {
        return { ...UNCHANGED, form: summary.form, cost: UNLIMITED_GAS };
      } else if (!guessed) {
        summary = withGuesses(
          summary,
          rounds.flatMap(({ guesses }) => guesses ?? []),
          this.options,
        );
        guessed = true;
      } else if (broken.size > 0) {
        const holding = (conditions: readonly Bool[]): Bool[] => conditions.filter((each) => !broken.has(each));
        summary = { ...summary, invariants: holding(summary.invariants), universals: holding(summary.universals) };
      } else {
        // No round depends on these, so they need no further trial.
        const cost = Math.max(summary.cost, ...misfits.map((misfit) => misfit.cost ?? 0));
        return { ...summary, cost, templates: this.options.rough ? {} : withTemplates(summary.templates, misfits) };
      }
    }
    return null;
  }

  /** The ends of the paths through one round, as many as there is room for. */
  private tryOut(job: Job, summary: Summary): { ends: TrialOver[]; isWhole: boolean } {
    const { rough } = this.options;
    const summaries = [...(job.summaries ?? []), summary];
    const jobs: Job[] = [{ ...job, summaries, trial: summaries.length - 1, doubtful: job.doubtful || rough }];
    const ends: TrialOver[] = [];
    for (let paths = 0; jobs.length > 0 && !this.solver.deadline.passed; paths++) {
      if (--this.pathsLeft < 0 || (rough && paths === ROUGH_PATHS.trial)) break;
      // The oldest and the newest in turn, so that a few paths see much of the round.
      const next = (paths % 2 === 0 ? jobs.shift() : jobs.pop()) as Job;
      const { stop } = this.follow(next, (fork) => fork.failure || jobs.push(fork));
      if (stop instanceof TrialOver && (stop.round || !fits(stop.misfit))) ends.push(stop);
    }
    return { ends, isWhole: jobs.length === 0 };
  }
}
