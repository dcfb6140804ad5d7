// Recorded transactions against a new build of their contract.
import type { Address, Cell as CoreCell } from '@ton/core';
import type { Cell } from '../../../cells/cell';
import { InputError } from '../../../cells/input-error';
import { hashFromText, hashToHex } from '../../../cells/sha256';
import { fromCoreCell } from '../../../cells/ton-core';
import type { Tracer } from '../../environment';
import { formatAddress } from '../addresses';
import { fromCoreAddress } from '../core-values';
import { gasUsedIn, runTransaction } from '../transaction';
import { type Change, changesBetween } from './changes';
import type { Replay, ReplayCase } from './format';
import { type Mismatch, type ReplayOptions, replayCase, replaysAt, requestOf } from './replay';
import { choose, type Selection, type Subject, subjectOf, withBuild } from './selection';

/** Which transactions get the new code. By default, those of the only recorded code, or of the one most like it. */
export interface Replaced {
  readonly accounts?: readonly Address[];
  /** The old code, or its hash, or the first hex digits of that. */
  readonly oldCode?: CoreCell | string;
}

export interface UpgradeOptions extends ReplayOptions, Replaced {}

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
  /** How many cases belong to other contracts. */
  readonly others: number;
  /** Whether the new code ran MYCODE, which gives the recorded code. */
  readonly readsOwnCode: boolean;
  /** Files in a folder that are not replay files. */
  readonly skipped: readonly string[];
}

export function selectionOf({ accounts, oldCode }: Replaced): Selection {
  const selection = { accounts: accounts?.map(fromCoreAddress) };
  if (oldCode === undefined) return selection;
  if (typeof oldCode !== 'string') return { ...selection, oldCode: oldCode.hash().toString('hex') };
  const hash = hashFromText(oldCode);
  if (hash !== null) return { ...selection, oldCode: hashToHex(hash) };
  if (/^[\da-f]{6,64}$/i.test(oldCode)) return { ...selection, oldCode: oldCode.toLowerCase() };
  throw new InputError({ code: 'bad-hash', message: 'the old code needs at least 6 hex digits of its hash' });
}

class OwnCodeWatch implements Tracer {
  seen = false;

  before: Tracer['before'] = (_, op) => {
    this.seen ||= op.instruction.name === 'MYCODE';
  };

  after(): void {}

  note(): void {}
}

function* casesAt(paths: readonly string[], skipped: string[]): Generator<[string, Replay, ReplayCase, Subject]> {
  for (const [file, replay] of replaysAt(paths)) {
    if (replay === null) skipped.push(file);
    else for (const item of replay.cases) yield [file, replay, item, subjectOf(requestOf(replay, item))];
  }
}

export function compareWithBuild(paths: readonly string[], build: Cell, options: UpgradeOptions): UpgradeReport {
  const { shard } = options;
  const skipped: string[] = [];
  const recorded = [...casesAt(paths, skipped)];
  const subjects = recorded.map(([, , , subject]) => subject);
  const { includes, oldCodes, guessed } = choose(subjects, selectionOf(options), build);
  const chosen = recorded.filter(([, , , subject]) => includes(subject));
  const share = chosen.filter((_, index) => shard === undefined || index % shard.count === shard.index - 1);

  const tracer = new OwnCodeWatch();
  const cases: UpgradedCase[] = [];
  const mismatches: Mismatch[] = [];
  for (const [file, replay, item, { address }] of share) {
    const { result: before, difference } = replayCase(replay, item);
    if (difference !== null || before === null) {
      mismatches.push({ file, name: item.name, difference: `${difference}` });
      continue;
    }
    const after = runTransaction({ ...withBuild(requestOf(replay, item), build), tracer });
    const gas = { before: gasUsedIn(before), after: gasUsedIn(after) };
    cases.push({ file, name: item.name, account: formatAddress(address), gas, changes: changesBetween(before, after) });
  }
  return {
    newCode: hashToHex(build.hash()),
    oldCodes,
    guessed,
    total: share.length,
    matched: cases.filter(({ changes }) => changes.length === 0).length,
    cases,
    mismatches,
    others: recorded.length - chosen.length,
    readsOwnCode: tracer.seen,
    skipped,
  };
}

/** Runs the recorded transactions of one contract with `code` in place of its own, and tells what differs. */
export function replayWithCode(paths: readonly string[], code: CoreCell, options: UpgradeOptions = {}): UpgradeReport {
  return compareWithBuild(paths, fromCoreCell(code), options);
}
