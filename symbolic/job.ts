// What it takes to follow a path again, from its start.
import type { Form, Summary } from './loops/summary';

export interface Decision {
  readonly taken: boolean;
  /** Whether the other side was feasible too. */
  readonly forked: boolean;
  /** Of the condition, so that a replay notices where it goes astray. */
  readonly fingerprint: number;
  /** The value that was tried, where the decision came from a model. */
  readonly candidate?: bigint;
}

/** A path still to be explored. It is plain data, which any thread can take. */
export interface Job {
  readonly decisions: readonly Decision[];
  readonly model: ReadonlyMap<string, bigint>;
  /** Where it forks off, and to which side. */
  readonly site: string;
  /** Set where the solver has not yet shown that any input takes the last decision. */
  readonly unsolved?: boolean;
  /** Set where that is not worth asking, as the solver has given up on its like. */
  readonly doubtful?: boolean;
  /** Set where its last decision ends the run with an exception. */
  readonly failure?: Failure;
  /** It unrolls a loop that another job leaps over, and is followed only for its witnesses. */
  readonly sample?: boolean;
  /** For each loop so far that asked for one; null where it is unrolled. */
  readonly summaries?: readonly (Summary | null)[];
  /** The index of a summary that is on trial. The path then only goes through one round of that loop. */
  readonly trial?: number;
}

/** An exception that nothing catches. */
export interface Failure {
  readonly exitCode: number;
  /** The run has neither committed nor accepted an external message, so that it leaves nothing but its exit code and gas. */
  readonly isBare: boolean;
  /** Another path has this outcome, so that none is needed for it here. */
  readonly isKnown?: boolean;
}

/** Where a path stands in a loop. */
export interface Arrival {
  /** At its first round. */
  readonly isFirst: boolean;
  /** It has taken an unknown to get to this round. */
  readonly isOpen: boolean;
  /** Set where it has leapt before, and the round has not fitted: the form to go on from. */
  readonly form?: Form;
}

/** Stops a path at a loop that its job has no summary for. `job` leads back there. */
export class SummaryWanted {
  constructor(
    readonly job: Job,
    readonly arrival: Arrival,
  ) {}
}

export const FIRST_JOB: Job = { decisions: [], model: new Map(), site: 'start' };
