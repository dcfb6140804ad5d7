import { Exit } from '../../vm/errors';
import { LogLevel, VmLog } from '../../vm/trace/vm-log';
import type { CodeRun, RunOptions } from '../transaction/run-code';
import { defineLazyText } from './lazy-text';
import type { CommonArgs } from './types';
import { verboseText } from './verbose-text';

type Verbosity = CommonArgs['verbosity'];
type RunKind = 'transaction' | 'get-method';

const LARGEST_LOG = 2 ** 25;

/** A transaction keeps only the end of its log. A get-method keeps up to `LARGEST_LOG` at every verbosity. */
const SETTINGS: Readonly<Record<Verbosity, { readonly level: number; readonly transactionLog: number }>> = {
  short: { level: LogLevel.instructions, transactionLog: 256 },
  full: { level: LogLevel.instructions, transactionLog: 2 ** 20 },
  full_location: { level: LogLevel.locations, transactionLog: 2 ** 20 },
  full_location_gas: { level: LogLevel.gas, transactionLog: 2 ** 20 },
  full_location_stack: { level: LogLevel.stacks, transactionLog: 2 ** 20 },
  full_location_stack_verbose: { level: LogLevel.stacks, transactionLog: LARGEST_LOG },
};

const VERBOSE: Verbosity = 'full_location_stack_verbose';

function newLog(verbosity: Verbosity, kind: RunKind): VmLog {
  const { level, transactionLog } = SETTINGS[verbosity];
  const capacity = kind === 'transaction' ? transactionLog : LARGEST_LOG;
  return new VmLog({ level, capacity, valueText: verbosity === VERBOSE ? verboseText() : undefined });
}

function logOfRerun(kind: RunKind, execute: (options: RunOptions) => unknown): () => string {
  return () => {
    const tracer = newLog('short', kind);
    execute({ tracer });
    return tracer.toString();
  };
}

/**
 * Runs one call and collects what it prints. At `short` nothing is traced, since @ton/sandbox reads the log of every
 * call: a run that succeeds has an empty log, and one that fails is run again if its log is read.
 */
export class Logs<Result> {
  readonly result: Result;
  private readonly verbosity: Verbosity;
  private readonly debugLines: string[] = [];
  private log: VmLog | undefined;

  /** `execute` gives the same result each time. */
  constructor(
    { verbosity, debugEnabled }: CommonArgs,
    private readonly kind: RunKind,
    private readonly execute: (options: RunOptions) => Result,
  ) {
    this.verbosity = Object.hasOwn(SETTINGS, verbosity) ? verbosity : 'short';
    this.log = this.verbosity === 'short' ? undefined : newLog(this.verbosity, kind);
    const debug = debugEnabled ? (line: string): unknown => this.debugLines.push(line) : undefined;
    this.result = execute({ tracer: this.log, debug });
  }

  get debugLog(): string {
    return this.debugLines.join('\n');
  }

  /** Fills in the property `key` of `target`, which is empty so far, with the VM log of `run`. */
  attach<Key extends string, Target extends Record<Key, string>>(
    target: Target,
    key: Key,
    run: CodeRun | null,
  ): Target {
    if (run === null) return target;
    const succeeded = run.accepted && (run.exitCode === Exit.success || run.exitCode === Exit.alternativeSuccess);
    if (succeeded && this.log === undefined) return target;
    if (this.log !== undefined) Object.assign(target, { [key]: this.vmLog(this.log, run) });
    else defineLazyText(target, key, logOfRerun(this.kind, this.execute));
    return target;
  }

  private vmLog(log: VmLog, { committed }: CodeRun): string {
    if (this.verbosity === VERBOSE && this.kind === 'transaction' && committed !== null) {
      log.note(`final c5: ${verboseText()(committed.actions)}`);
    }
    return log.toString();
  }
}
