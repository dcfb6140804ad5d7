// What the commands that search have in common: a time limit, Ctrl-C, and progress on a terminal.
import { InputError } from '../io/input-error';

function positive(flag: string, value: number): number {
  if (value > 0) return value;
  throw new InputError({ code: 'usage', message: `--${flag} needs a number above 0` });
}

export function wholeNumber(flag: string): (value: number) => number {
  return (value) => {
    if (Number.isSafeInteger(value) && value >= 0) return value;
    throw new InputError({ code: 'usage', message: `--${flag} needs a whole number` });
  };
}

export const TIMEOUT_OPTION = {
  type: 'number',
  requiresArg: true,
  describe: 'Stop after this many seconds, and print what there is',
  coerce: (seconds: number): number => positive('timeout', seconds),
} as const;

/** Short runs show no progress at all. */
const QUIET_MILLISECONDS = 700;

/** Runs `work` with a signal that Ctrl-C raises, and a line of progress that it may set. A second Ctrl-C kills. */
export async function interruptibly<T>(
  work: (signal: AbortSignal, show: (progress: string) => void) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const interrupt = (): void => controller.abort();
  const started = performance.now();
  let shown = false;
  const show = (progress: string): void => {
    const elapsed = performance.now() - started;
    if (!process.stderr.isTTY || elapsed < QUIET_MILLISECONDS) return;
    process.stderr.write(`\r\x1b[K${(elapsed / 1000).toFixed(0)} s: ${progress}`);
    shown = true;
  };
  process.once('SIGINT', interrupt);
  try {
    return await work(controller.signal, show);
  } finally {
    process.off('SIGINT', interrupt);
    if (shown) process.stderr.write('\r\x1b[K');
  }
}
