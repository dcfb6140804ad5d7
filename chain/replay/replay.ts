import { hashToHex } from '../../cells/sha256';
import { filesIn, isFolder } from '../../io/files';
import { InputError } from '../../io/input-error';
import type { LineFinder } from '../../vm/trace/gas-profiler';
import { StepTrace, TRACE_ROOM, type TraceStep } from '../../vm/trace/step-trace';
import { librariesFromCells } from '../state/libraries';
import type { RunOptions } from '../transaction/run-code';
import { runTransaction, type TransactionRequest, type TransactionResult } from '../transaction/transaction';
import { differenceOf, outcomeText } from './difference';
import { readIfReplayFile, readReplayFile } from './files';
import type { Replay, ReplayCase } from './format';

export interface Replayed {
  /** Null where the case allows no transaction at all. */
  readonly result: TransactionResult | null;
  /** Null where the case matches. */
  readonly difference: string | null;
}

/** Part `index` of `count`, from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

export interface ReplayOptions {
  /** Runs only every `count`-th case, counted over all the files. */
  readonly shard?: Shard;
  /** Runs only the cases with this text in their name. */
  readonly only?: string;
  /** Records every step of each case. */
  readonly trace?: boolean;
}

export interface CaseTrace {
  readonly file: string;
  readonly name: string;
  /** Null where no code ran. */
  readonly exitCode: number | null;
  readonly steps: readonly TraceStep[];
  /** Steps after those, for which the report had no more room. */
  readonly omittedSteps: number;
}

export interface Mismatch {
  readonly file: string;
  readonly name: string;
  readonly difference: string;
}

export interface ReplayReport {
  readonly total: number;
  readonly matched: number;
  readonly mismatches: readonly Mismatch[];
  /** Files in a folder that are not replay files. */
  readonly skipped: readonly string[];
  /** Where they were asked for. */
  readonly traces?: readonly CaseTrace[];
}

export function requestOf(replay: Replay, item: ReplayCase): TransactionRequest {
  const { account, trigger, now, lt, ignoreSignatures, randomSeed = replay.randomSeed } = item;
  const { config, previousBlocks } = replay;
  const findLibrary = librariesFromCells(replay.libraries);
  return { config, account, trigger, now, lt, randomSeed, findLibrary, previousBlocks, ignoreSignatures };
}

export function replayCase(replay: Replay, item: ReplayCase, options: RunOptions = {}): Replayed {
  let result: TransactionResult;
  try {
    result = runTransaction({ ...requestOf(replay, item), ...options });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { result: null, difference: `outcome: expected ${outcomeText(item.expected)}, but ${error.message}` };
  }
  const difference = differenceOf(item.expected, result);
  const missing = result.run?.missingLibrary;
  if (difference === null || !missing) return { result, difference };
  return { result, difference: `${difference}; the file lacks the library ${hashToHex(missing)}` };
}

/** Reads one file at a time. A file in a folder comes with null where it is of another kind. */
export function* replaysAt(paths: readonly string[]): Generator<[file: string, replay: Replay | null]> {
  for (const path of paths) {
    if (!isFolder(path)) {
      yield [path, readReplayFile(path)];
      continue;
    }
    let found = false;
    for (const file of filesIn(path)) {
      const replay = readIfReplayFile(file);
      found ||= replay !== null;
      yield [file, replay];
    }
    if (!found) throw new InputError({ file: path, code: 'no-replay-files', message: 'the folder has no replay file' });
  }
}

/** Re-runs every case of the given replay files and folders, and compares it hash for hash. */
export function replayFiles(paths: readonly string[], options: ReplayOptions = {}): ReplayReport {
  return replayWithLines(paths, options, undefined);
}

/** As `replayFiles`, with the source line of each step of a trace. */
export function replayWithLines(
  paths: readonly string[],
  { shard, only, trace }: ReplayOptions,
  findLine: LineFinder | undefined,
): ReplayReport {
  const mismatches: Mismatch[] = [];
  const skipped: string[] = [];
  const traces: CaseTrace[] = [];
  let traceRoom = TRACE_ROOM;
  let seen = 0;
  let total = 0;
  for (const [file, replay] of replaysAt(paths)) {
    if (replay === null) {
      skipped.push(file);
      continue;
    }
    for (const item of replay.cases) {
      if (only !== undefined && !item.name.includes(only)) continue;
      if (seen++ % (shard?.count ?? 1) !== (shard?.index ?? 1) - 1) continue;
      total++;
      const tracer = trace ? new StepTrace(traceRoom, findLine) : undefined;
      const { result, difference } = replayCase(replay, item, { tracer });
      if (difference !== null) mismatches.push({ file, name: item.name, difference });
      if (tracer === undefined) continue;
      const exitCode = result?.run?.exitCode ?? null;
      traces.push({ file, name: item.name, exitCode, steps: tracer.steps, omittedSteps: tracer.omitted });
      traceRoom = tracer.room;
    }
  }
  if (only !== undefined && seen === 0) {
    throw new InputError({ code: 'no-such-case', message: `no case has "${only}" in its name` });
  }
  return { total, matched: total - mismatches.length, mismatches, skipped, ...(trace && { traces }) };
}
