// Which of the recorded transactions a new build of a contract is meant for.
import { type Cell, CellType } from '../../../cells/cell';
import { InputError } from '../../../cells/input-error';
import { type Hash, hashToHex } from '../../../cells/sha256';
import { type AccountAddress, formatAddress } from '../addresses';
import { destinationOf, type TransactionRequest } from '../transaction';

const LISTED_CODES = 8;

/** The share of its bits that a build must have in common with a recorded code to be taken for a build of it. */
const MIN_LIKENESS = 0.25;

/** A transaction is chosen where it fits every part that is given. */
export interface Selection {
  readonly accounts?: readonly AccountAddress[];
  /** The hash of the old code in hex, or the start of it. */
  readonly oldCode?: string;
}

export interface Subject {
  readonly address: AccountAddress;
  /** The code that the transaction runs or deploys; for a library cell, the library. */
  readonly code: Cell | null;
}

export interface Chosen {
  readonly includes: (subject: Subject) => boolean;
  /** In hex. */
  readonly oldCodes: readonly string[];
  /** Whether the old code was chosen for being like the new. */
  readonly guessed: boolean;
}

export function subjectOf({ account: { account }, trigger, findLibrary }: TransactionRequest): Subject {
  const message = typeof trigger === 'string' ? null : trigger;
  const state = account?.storage.state;
  const code = (state?.status === 'active' ? state.init : message?.init)?.code ?? null;
  if (account === null && message === null) return { address: { workchain: -1, hash: '' }, code };
  return {
    address: account?.address ?? destinationOf(message as NonNullable<typeof message>),
    code: (code?.type === CellType.library ? findLibrary?.(code.libraryHash()) : undefined) ?? code,
  };
}

interface Usage {
  readonly code: Cell;
  readonly example: AccountAddress;
  count: number;
}

/** The most used first. */
function usagesOf(subjects: readonly Subject[]): Usage[] {
  const usages = new Map<Hash, Usage>();
  for (const { address, code } of subjects) {
    if (code === null) continue;
    const usage = usages.get(code.hash()) ?? { code, example: address, count: 0 };
    usages.set(code.hash(), usage);
    usage.count++;
  }
  return [...usages.values()].sort((a, b) => b.count - a.count);
}

/** The bits of each cell in a tree. References are left out, as one edit changes the hash of every cell above it. */
function contentsOf(root: Cell): Map<string, number> {
  const contents = new Map<string, number>();
  const cells = new Set([root]);
  for (const { bytes, offset, bits, refs } of cells) {
    contents.set(Buffer.from(bytes.subarray(offset, offset + (bits >>> 3))).toString('latin1'), bits);
    for (const ref of refs) cells.add(ref);
  }
  return contents;
}

function likeness(a: Cell, b: Cell): number {
  const [first, second] = [contentsOf(a), contentsOf(b)];
  const total = (entries: [string, number][]): number => entries.reduce((sum, [, bits]) => sum + bits, 0);
  const shared = total([...first].filter(([content]) => second.has(content)));
  return shared / Math.max(total([...first]), total([...second]), 1);
}

function mostLike(usages: readonly Usage[], build: Cell): Usage | undefined {
  const [best, next] = usages
    .map((usage) => ({ usage, score: usage.code.equals(build) ? 2 : likeness(usage.code, build) }))
    .sort((a, b) => b.score - a.score);
  return best.score >= MIN_LIKENESS && best.score > next.score ? best.usage : undefined;
}

function unclear(message: string, usages: readonly Usage[]): InputError {
  if (usages.length === 0) return new InputError({ code: 'which-code', message: 'no transaction here runs any code' });
  const lines = usages.slice(0, LISTED_CODES).map(({ code, count, example }) => {
    return `  ${hashToHex(code.hash()).slice(0, 12)}  runs ${count}×, as in ${formatAddress(example)}`;
  });
  if (usages.length > LISTED_CODES) lines.push(`  and ${usages.length - LISTED_CODES} more`);
  const help = ['choose with --account <address> or --old-code <file or hash>; the codes here are', ...lines];
  return new InputError({ code: 'which-code', message, help: help.join('\n') });
}

function fitting({ accounts = [], oldCode = '' }: Selection): (subject: Subject) => boolean {
  const addresses = new Set(accounts.map(formatAddress));
  return ({ address, code }) =>
    code !== null &&
    hashToHex(code.hash()).startsWith(oldCode) &&
    (addresses.size === 0 || addresses.has(formatAddress(address)));
}

/** With an empty selection, this takes the only code that there is, or else the one that is most like `build`. */
export function choose(subjects: readonly Subject[], selection: Selection, build: Cell): Chosen {
  const usages = usagesOf(subjects);
  const { accounts = [], oldCode } = selection;
  const open = accounts.length === 0 && oldCode === undefined;
  const guess = open && usages.length > 1 ? mostLike(usages, build) : undefined;
  if (open && usages.length !== 1 && guess === undefined) {
    throw unclear(
      `the transactions run ${usages.length} different codes, and none is clearly like the new one`,
      usages,
    );
  }
  const includes = fitting(guess === undefined ? selection : { oldCode: hashToHex(guess.code.hash()) });
  const absent = accounts.find((account) => !subjects.some(fitting({ accounts: [account], oldCode })));
  const what = oldCode === undefined ? 'code' : `the code ${oldCode}`;
  if (absent !== undefined) throw unclear(`no transaction of ${formatAddress(absent)} runs ${what}`, usages);
  const oldCodes = usagesOf(subjects.filter(includes)).map(({ code }) => hashToHex(code.hash()));
  if (oldCodes.length === 0) throw unclear(`no transaction runs ${what}`, usages);
  return { includes, oldCodes, guessed: guess !== undefined };
}

/** `request`, with `build` running in place of the account's code. */
export function withBuild(request: TransactionRequest, build: Cell): TransactionRequest {
  // The recorded code may have a fixed price in the config, which it keeps only where nothing stands in for it.
  return subjectOf(request).code?.equals(build) ? request : { ...request, substituteCode: build };
}
