// What passes between the thread that steers an exploration and those that follow its paths. All of it is plain data.

import type { ReplayCaseJson } from '../../chain/replay/format';
import type { CallWitness } from '../../symbolic/clauses/evidence';
import type { Job } from '../../symbolic/job';
import type { Gap } from '../../symbolic/limits';
import type { Techniques } from '../../symbolic/techniques';
import type { ExploredPath, Finding, LayoutField, MessageKind } from './report';

export interface Setup {
  /** Base64 BoCs. */
  readonly code: string;
  readonly data: string | undefined;
  readonly config: string | undefined;
  readonly libraries: readonly string[];
  readonly texts?: readonly string[];
  readonly bound: number;
  readonly techniques: Techniques;
  /** When to stop, as `Date.now()` gives it. */
  readonly end: number;
}

export type ArgumentType = 'int' | 'slice' | 'cell' | 'tuple';

export interface Parameter {
  readonly type: ArgumentType;
  /** The code takes null there too. */
  readonly nullable: boolean;
}

export interface GetterEntry {
  readonly kind: 'getter';
  readonly methodId: number;
  readonly arguments: readonly Parameter[];
}

export type EntryPoint = { readonly kind: MessageKind } | GetterEntry;

export interface Task {
  readonly entry: EntryPoint;
  readonly job: Job;
  /** As in its fork. */
  readonly failure?: string;
}

/** A side of a branch that is still to be followed. */
export interface Fork {
  readonly job: Job;
  /** The instruction that decided, and those that its callers return to, the nearest first. */
  readonly at: number;
  readonly returns: readonly number[];
  readonly side: boolean;
  /** The side on which an instruction fails, which seldom leads to other code. */
  readonly fails: boolean;
  /** The key of the path that it is sure to be joined with. */
  readonly failure?: string;
}

export interface WitnessData {
  readonly item: ReplayCaseJson;
  /** Those that the witness made up. */
  readonly libraries: readonly string[];
}

export type PathDetails = Omit<ExploredPath, 'gas' | 'node' | 'witness'> & {
  readonly route: readonly string[];
  readonly layout: readonly LayoutField[];
  readonly storage: readonly LayoutField[];
  readonly results?: readonly string[];
  readonly witness?: WitnessData | CallWitness;
};

export interface FollowedPath {
  /** The same for runs that execute the same instructions. */
  readonly key: string;
  /** The same for runs that end at one instruction, in one way. */
  readonly ending: string;
  /** It stands for any number of rounds of a loop, and so has no witness. */
  readonly leapt: boolean;
  readonly gas: ExploredPath['gas'];
  /** Absent where a path with this key has its witness already. */
  readonly details?: PathDetails;
}

export type FindingData = Pick<Finding, 'rule' | 'kind' | 'opcode' | 'message'> & {
  readonly key: string;
  readonly witness: WitnessData;
  readonly followUp?: WitnessData;
};

export interface Result {
  /** The solver could not tell whether any input takes the path. */
  doubtful?: boolean;
  readonly forks: Fork[];
  /** Checks that it passed, by the path that those who fail them are joined with. */
  readonly failures: Pick<FollowedPath, 'key' | 'gas'>[];
  readonly gaps: Gap[];
  readonly findings: FindingData[];
  /** Keys of work that no later task needs to do again. */
  readonly settled: string[];
  reached: number[];
  opcode?: string | null;
  path?: FollowedPath;
  missingLibrary?: string;
  /** The get-method wants these arguments, and has to be explored afresh. */
  retryWith?: readonly Parameter[];
}

export function emptyResult(...gaps: Gap[]): Result {
  return { forks: [], failures: [], gaps, findings: [], settled: [], reached: [] };
}

/** Follows tasks. `settled` is what has been settled since the task before. */
export interface Runner {
  follow(task: Task, settled: readonly string[]): Promise<Result>;
  close(): void;
}
