import type { Cell as CoreCell } from '@ton/core';
import { bocToBase64 } from '../../cells/boc';
import type { Cell } from '../../cells/cell';
import { fromCoreCell } from '../../cells/ton-core';
import { InputError } from '../../io/input-error';
import { Deadline, type Gap } from '../../symbolic/limits';
import { EVERY_TECHNIQUE, type Techniques } from '../../symbolic/techniques';
import type { LineFinder } from '../../vm/trace/gas-profiler';
import { configOfRoot } from '../given-config';
import type { Exploration } from './report';
import { type ExploreProgress, Steering } from './steering';
import { Tally } from './tally';
import type { Result, Setup } from './task';
import { ownThread, Threads } from './threads';

const DEFAULT_TIMEOUT = 60;
/** A loop over the four references of a cell just fits. */
const DEFAULT_BOUND = 4;
const DEFAULT_PATIENCE = 10_000;
const MAX_JOBS = 64;
const TICK_MILLISECONDS = 100;

export interface ExploreOptions<C = CoreCell> {
  /** The storage. It is unknown where this is absent. */
  readonly data?: C;
  /** A real config. Without it, parameters that the built-in one lacks are unknown. */
  readonly config?: C;
  readonly libraries?: readonly C[];
  /** In seconds; 60 by default. */
  readonly timeout?: number;
  /** How many rounds of a loop may depend on an unknown; 4 by default. */
  readonly bound?: number;
  /** How many runs in a row may bring no new code, exit code or finding; 10,000 by default. */
  readonly patience?: number;
  /** How many worker threads to use. With none, which is the default, the calling thread does the work. */
  readonly jobs?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: ExploreProgress) => void;
}

function checkCount(name: string, value: number, most: number = Number.MAX_SAFE_INTEGER): void {
  if (Number.isInteger(value) && value >= 0 && value <= most) return;
  const range = most === Number.MAX_SAFE_INTEGER ? '' : ` up to ${most}`;
  throw new InputError({ code: 'usage', message: `${name} must be a whole number${range}, not ${value}` });
}

export async function exploreCode(
  code: Cell,
  options: ExploreOptions<Cell> & {
    readonly lineOf?: LineFinder;
    readonly texts?: readonly string[];
    readonly techniques?: Techniques;
  } = {},
): Promise<Exploration> {
  const { data, libraries = [], timeout = DEFAULT_TIMEOUT, signal, onProgress } = options;
  const { bound = DEFAULT_BOUND, patience = DEFAULT_PATIENCE, jobs = 0 } = options;
  checkCount('bound', bound);
  checkCount('patience', patience);
  checkCount('jobs', jobs, MAX_JOBS);
  if (!(timeout > 0)) throw new InputError({ code: 'usage', message: `timeout must be above 0, not ${timeout}` });
  const config = configOfRoot(options.config);
  const deadline = new Deadline(timeout, signal);
  const setup: Setup = {
    code: bocToBase64(code),
    data: data && bocToBase64(data),
    config: options.config && bocToBase64(options.config),
    libraries: libraries.map((library) => bocToBase64(library)),
    texts: options.texts,
    bound,
    techniques: options.techniques ?? EVERY_TECHNIQUE,
    end: Date.now() + timeout * 1000,
  };
  const runner = jobs === 0 ? ownThread(setup) : new Threads(setup, jobs);
  let timer: NodeJS.Timeout | undefined;
  try {
    const steering = new Steering({ code, libraries, config }, patience, new Tally(options.lineOf));
    let giveUp: (gap: Gap) => void = () => undefined;
    timer = setInterval(() => {
      if (deadline.passed) giveUp(deadline.gap);
      else onProgress?.(steering.progress);
    }, TICK_MILLISECONDS);
    return await steering.run(
      runner,
      (result) =>
        new Promise<Result | Gap>((resolve, reject) => {
          giveUp = resolve;
          if (deadline.passed) resolve(deadline.gap);
          else result.then(resolve, reject);
        }),
    );
  } finally {
    clearInterval(timer);
    runner.close();
  }
}

/** Lists the paths of a contract, each with a witness, and the flaws that they show. */
export function explore(code: CoreCell, options: ExploreOptions = {}): Promise<Exploration> {
  const { data, config, libraries } = options;
  return exploreCode(fromCoreCell(code), {
    ...options,
    data: data && fromCoreCell(data),
    config: config && fromCoreCell(config),
    libraries: libraries?.map(fromCoreCell),
  });
}
