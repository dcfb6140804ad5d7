// Recorded transactions against a new build of their contract.
import type { Cell as CoreCell } from '@ton/core';
import { hashToHex } from '../../cells/sha256';
import { fromCoreCell } from '../../cells/ton-core';
import type { Tracer } from '../../vm/environment';
import { formatAddress } from '../state/addresses';
import { gasUsedIn, runTransaction } from '../transaction/transaction';
import { type Change, changesBetween } from './changes';
import type { Replay, ReplayCase } from './format';
import { type Mismatch, type ReplayOptions, replayCase, replaysAt, requestOf } from './replay';
import { type ContractChoice, choose, recordedSubject, type Subject, selectionOf, withBuild } from './selection';

/** With no choice, the new code replaces the only recorded code, or else the one that is most like it. */
export interface UpgradeOptions extends ReplayOptions, ContractChoice {}

export interface UpgradedCase {
  readonly file: string;
  readonly name: string;
  readonly account: string;
  readonly gas: { readonly before: number; readonly after: number };
  /** Empty where nothing but gas, and the fee for it, differs. */
  readonly changes: readonly Change[];
}

export interface UpgradeReport {
  /** Hashes in hex. */
  readonly newCode: string;
  readonly oldCodes: readonly string[];
  /** Whether the old code was chosen for being like the new. */
  readonly guessed: boolean;
  /** How many cases got the new code. */
  readonly total: number;
  /** How many of those have no changes. */
  readonly matched: number;
  readonly cases: readonly UpgradedCase[];
  /** Cases that do not replay with their own code, and so cannot be compared. */
  readonly mismatches: readonly Mismatch[];
  /** How many cases belong to other contracts, or run no code. */
  readonly others: number;
  /** Whether the new code ran MYCODE, which gives the recorded code. */
  readonly readsOwnCode: boolean;
  /** Files in a folder that are not replay files. */
  readonly skipped: readonly string[];
}

class OwnCodeWatch implements Tracer {
  seen = false;

  before: Tracer['before'] = (_, op) => {
    this.seen ||= op.instruction.name === 'MYCODE';
  };

  after(): void {}

  note(): void {}
}

interface Recorded {
  readonly file: string;
  readonly replay: Replay;
  readonly item: ReplayCase;
  readonly subject: Subject;
}

/** Runs the recorded transactions of one contract with `code` in place of its own, and tells what differs. */
export function replayWithCode(paths: readonly string[], code: CoreCell, options: UpgradeOptions = {}): UpgradeReport {
  const { shard } = options;
  const build = fromCoreCell(code);
  const skipped: string[] = [];
  const recorded: Recorded[] = [];
  let seen = 0;
  for (const [file, replay] of replaysAt(paths)) {
    if (replay === null) {
      skipped.push(file);
      continue;
    }
    seen += replay.cases.length;
    for (const item of replay.cases) {
      const subject = recordedSubject(replay, item);
      if (subject !== null) recorded.push({ file, replay, item, subject });
    }
  }
  const subjects = recorded.map(({ subject }) => subject);
  const { includes, oldCodes, guessed } = choose(subjects, selectionOf(options), build);
  const chosen = recorded.filter(({ subject }) => includes(subject));
  const share = chosen.filter((_, index) => shard === undefined || index % shard.count === shard.index - 1);

  const tracer = new OwnCodeWatch();
  const cases: UpgradedCase[] = [];
  const mismatches: Mismatch[] = [];
  for (const { file, replay, item, subject } of share) {
    const { result: before, difference } = replayCase(replay, item);
    if (difference !== null || before === null) {
      mismatches.push({ file, name: item.name, difference: `${difference}` });
      continue;
    }
    const after = runTransaction({ ...withBuild(requestOf(replay, item), build), tracer });
    const gas = { before: gasUsedIn(before), after: gasUsedIn(after) };
    cases.push({
      file,
      name: item.name,
      account: formatAddress(subject.address),
      gas,
      changes: changesBetween(before, after),
    });
  }
  return {
    newCode: hashToHex(build.hash()),
    oldCodes,
    guessed,
    total: share.length,
    matched: cases.filter(({ changes }) => changes.length === 0).length,
    cases,
    mismatches,
    others: seen - chosen.length,
    readsOwnCode: tracer.seen,
    skipped,
  };
}
