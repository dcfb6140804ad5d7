// How a delivery ended, in numbers and in words.
import { hashToHex } from '../../cells/sha256';
import type { Delivery } from '../../chain/network/network';
import { type AccountAddress, accountAddressOf } from '../../chain/state/addresses';
import type { CodeRun } from '../../chain/transaction/run-code';
import type { SkipReason } from '../../chain/transaction/transaction-record';
import { explainActionResult, explainExitCode } from '../../vm/exit-codes';

export interface Outcome {
  /** Null where no code ran. */
  readonly exitCode: number | null;
  /** Null where there was no action phase. */
  readonly actionCode: number | null;
  /** An external message that was not accepted, and so made no transaction. */
  readonly rejected: boolean;
  /** The compute and the action phase both succeeded. */
  readonly success: boolean;
  readonly gasUsed: number;
  /** All of the above in words. */
  readonly summary: string;
}

const SKIPPED: Readonly<Record<SkipReason, string>> = {
  'no-state': 'the account has no code',
  'bad-state': 'the StateInit does not fit the account',
  'no-gas': 'the value buys no gas',
  suspended: 'the address is suspended',
};

export function exitText({ exitCode, missingLibrary }: Pick<CodeRun, 'exitCode' | 'missingLibrary'>): string {
  if (exitCode === 0) return 'exit 0';
  const missing = missingLibrary === null ? '' : `; the library ${hashToHex(missingLibrary)} is missing`;
  return `exit ${exitCode} (${explainExitCode(exitCode)}${missing})`;
}

export function outcomeOf({ result }: Delivery): Outcome {
  const { run } = result;
  if (result.outcome === 'rejected') {
    const summary = `rejected: ${result.reason}${run === null ? '' : `, ${exitText(run)}`}`;
    const exitCode = run?.exitCode ?? null;
    return { exitCode, actionCode: null, rejected: true, success: false, gasUsed: run?.gasUsed ?? 0, summary };
  }
  const { compute, action, aborted } = result.transaction;
  const common = { actionCode: action?.resultCode ?? null, rejected: false, success: !aborted };
  if (compute.type === 'skipped') {
    return { ...common, exitCode: null, gasUsed: 0, summary: `no code ran (${SKIPPED[compute.reason]})` };
  }
  const { exitCode, gasUsed } = compute;
  const failed =
    action?.success === false
      ? `, then action code ${action.resultCode} (${explainActionResult(action.resultCode)})`
      : '';
  const summary = exitText({ exitCode, missingLibrary: run?.missingLibrary ?? null }) + failed;
  return { ...common, exitCode, gasUsed, summary };
}

/** Null for an external message. */
export function senderOf({ message }: Delivery): AccountAddress | null {
  return message.kind === 'internal' ? accountAddressOf(message.source) : null;
}
