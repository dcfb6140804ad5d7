// Z3 can stay in one computation long past its own limits, and only a thread can be stopped there.
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { InputError, type Problem } from '../../io/input-error';
import type { Progress } from '../../symbolic/search';
import type { VerifyReport } from './report';
import type { VerifyOptions } from './verify';

/** How long the search may take to stop by itself. */
const GRACE_MILLISECONDS = 1500;
const STACK_MEGABYTES = 8;

export interface Order {
  readonly file: string;
  readonly options: Omit<VerifyOptions, 'signal' | 'onProgress' | 'code' | 'libraries' | 'data' | 'config'> & {
    readonly config?: string;
    readonly data?: string;
    readonly code?: string;
    readonly libraries?: readonly string[];
  };
}

export type News =
  | { readonly progress: Progress }
  | { readonly interim: VerifyReport }
  | { readonly report: VerifyReport }
  | { readonly problems: readonly Problem[] };

/** As `verify`, on a thread of its own. Where that does not stop in time, it gives the verdicts so far. */
export function verifyOnThread(
  order: Order,
  { signal, onProgress }: Pick<VerifyOptions, 'signal' | 'onProgress'>,
): Promise<VerifyReport> {
  const worker = new Worker(join(__dirname, 'worker.js'), {
    workerData: order,
    resourceLimits: { stackSizeMb: STACK_MEGABYTES },
  });
  const started = performance.now();
  const timers: NodeJS.Timeout[] = [];
  const outcome = new Promise<VerifyReport>((resolve, reject) => {
    let latest: VerifyReport | undefined;
    let overdue = false;
    const giveUp = (): void => {
      overdue = true;
      const seconds = (performance.now() - started) / 1000;
      if (latest) resolve({ ...latest, statistics: { ...latest.statistics, seconds } });
    };
    const giveUpAfter = (milliseconds: number): void => {
      if (milliseconds < 2 ** 30) timers.push(setTimeout(giveUp, milliseconds + GRACE_MILLISECONDS));
    };
    giveUpAfter((order.options.timeout ?? Infinity) * 1000);
    signal?.addEventListener('abort', () => {
      worker.postMessage('stop');
      giveUpAfter(0);
    });
    worker.on('error', reject);
    worker.on('message', (news: News) => {
      if ('progress' in news) onProgress?.(news.progress);
      else if ('problems' in news) reject(new InputError(news.problems));
      else if ('report' in news) resolve(news.report);
      else latest = news.interim;
      if (overdue) giveUp();
    });
  });
  return outcome.finally(() => {
    for (const timer of timers) clearTimeout(timer);
    void worker.terminate();
  });
}
