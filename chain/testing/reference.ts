// Compares our executor with that of @ton/sandbox on one transaction.
import { type IExecutor, Executor as Reference } from '@ton/sandbox';
import { bocFromBase64, bocToBase64 } from '../../cells/boc';
import type { Cell } from '../../cells/cell';
import { hashToHex, hashToInt } from '../../cells/sha256';
import { toCoreCell } from '../../cells/ton-core';
import { differenceOf } from '../replay/difference';
import { Executor } from '../sandbox/executor';
import type { EmulationResult, RunCommonArgs } from '../sandbox/types';
import { shardAccountCell } from '../state/account';
import type { Config } from '../state/config';
import { writeMap } from '../state/maps';
import { runTransaction, type TransactionRequest } from '../transaction/transaction';
import { parseTransaction } from '../transaction/transaction-reader';

const configTexts = new Map<Config, string>();

export function executorArgs(request: TransactionRequest, libraries: readonly Cell[] = []): RunCommonArgs {
  const { config, now, lt } = request;
  if (!configTexts.has(config)) configTexts.set(config, bocToBase64(config.root));
  const libs = writeMap(
    libraries.map((cell) => [hashToInt(cell.hash()), cell] as const),
    256,
  );
  return {
    config: configTexts.get(config)!,
    libs: libs && toCoreCell(libs),
    verbosity: 'short',
    shardAccount: bocToBase64(shardAccountCell(request.account)),
    now,
    lt,
    randomSeed: Buffer.from(request.randomSeed, 'latin1'),
    ignoreChksig: request.ignoreSignatures === true,
    debugEnabled: false,
  };
}

export function runOn(
  executor: IExecutor,
  request: TransactionRequest,
  args = executorArgs(request),
): Promise<EmulationResult> {
  const { trigger } = request;
  const common = { ...args, libs: args.libs ?? null };
  if (typeof trigger === 'string') return executor.runTickTock({ ...common, which: trigger });
  return executor.runTransaction({ ...common, message: toCoreCell(trigger.cell) });
}

/** What must be equal. The texts of errors other than a refusal are each executor's own. */
export function comparable({ result }: EmulationResult) {
  if (!result.success)
    return result.vmResults ? { error: result.error, exitCode: result.vmResults.vmExitCode } : 'error';
  const hashOf = (boc: string | null) => boc && hashToHex(bocFromBase64(boc).hash());
  return {
    transaction: hashOf(result.transaction),
    account: hashOf(result.shardAccount),
    actions: hashOf(result.actions),
  };
}

export const ABORTED = 'the reference aborted';

export class TransactionComparison {
  private reference: Reference | null = null;

  /** How the two differ, or null. */
  async difference(request: TransactionRequest, libraries: readonly Cell[] = []): Promise<string | null> {
    const args = executorArgs(request, libraries);
    const ours = await runOn(new Executor(), request, args);
    this.reference ??= await Reference.create();
    let theirs: EmulationResult;
    try {
      theirs = await runOn(this.reference, request, args);
    } catch {
      this.reference = null;
      return ABORTED;
    }
    const [a, b] = [ours, theirs].map((result) => JSON.stringify(comparable(result)));
    if (a === b) return null;
    if (ours.result.success && theirs.result.success) {
      const cell = bocFromBase64(theirs.result.transaction);
      const field = differenceOf(
        { outcome: 'executed', cell, transaction: parseTransaction(cell) },
        runTransaction(request),
      );
      if (field !== null) return field;
    }
    const errors = [ours, theirs].map(({ result }) => (result.success ? '' : result.error));
    return `ours: ${a} ${errors[0]}\n  reference: ${b} ${errors[1]}`;
  }
}
