// Which of the recorded transactions a new build of a contract is meant for.
import type { Address, Cell as CoreCell } from '@ton/core';
import { type Cell, CellType } from '../../cells/cell';
import { type Hash, hashFromText, hashToHex } from '../../cells/sha256';
import { InputError } from '../../io/input-error';
import { type AccountAddress, formatAddress } from '../state/addresses';
import { fromCoreAddress, parseAddress } from '../state/core-values';
import type { Message } from '../state/message';
import { destinationOf, type TransactionRequest } from '../transaction/transaction';
import type { Replay, ReplayCase } from './format';
import { requestOf } from './replay';

const LISTED_CODES = 8;

/** The share of its bits that a build must have in common with a recorded code to be taken for a build of it. */
const MIN_LIKENESS = 0.25;

/** A transaction is chosen where it fits every part that is given. */
export interface Selection {
  readonly accounts?: readonly AccountAddress[];
  /** The hash of the old code in hex, or the start of it. */
  readonly oldCode?: string;
}

/** A `Selection` as users write it. */
export interface ContractChoice {
  /** Addresses in any spelling, or the names of a scenario's contracts. */
  readonly accounts?: readonly (Address | string)[];
  /** The code that was recorded, or its hash, or the first hex digits of that. */
  readonly oldCode?: CoreCell | string;
}

export interface Subject {
  readonly address: AccountAddress;
  /** The code that the account has, or that the message deploys. */
  readonly held: Cell;
  /** The same, or for a library cell the library. */
  readonly code: Cell;
}

export interface Chosen {
  readonly includes: (subject: Subject) => boolean;
  /** In hex. */
  readonly oldCodes: readonly string[];
  /** Whether the old code was chosen for being like the new. */
  readonly guessed: boolean;
}

function hashStartOf(code: CoreCell | string): string {
  if (typeof code !== 'string') return code.hash().toString('hex');
  const hash = hashFromText(code);
  if (hash !== null) return hashToHex(hash);
  if (/^[\da-f]{6,64}$/i.test(code)) return code.toLowerCase();
  throw new InputError({ code: 'bad-hash', message: 'the old code is no file, nor 6 or more hex digits of a hash' });
}

function accountOf(account: Address | string, names?: ReadonlyMap<string, AccountAddress>): AccountAddress {
  if (typeof account !== 'string') return fromCoreAddress(account);
  const named = names?.get(account.replace(/^\$/, '').normalize('NFC'));
  if (named !== undefined || names === undefined || /:|^[\w+/-]{48}$/.test(account))
    return named ?? parseAddress(account);
  const help = `it has ${[...names.keys()].join(', ')}`;
  throw new InputError({ code: 'bad-address', message: `the scenario has no account named \`${account}\``, help });
}

export function selectionOf(choice: ContractChoice, names?: ReadonlyMap<string, AccountAddress>): Selection {
  return {
    accounts: choice.accounts?.map((account) => accountOf(account, names)),
    oldCode: choice.oldCode === undefined ? undefined : hashStartOf(choice.oldCode),
  };
}

/** Null where the transaction has no code to run. */
export function subjectOf({ account: { account }, trigger, findLibrary }: TransactionRequest): Subject | null {
  const message = typeof trigger === 'string' ? null : trigger;
  const state = account?.storage.state;
  const held = (state?.status === 'active' ? state.init : message?.init)?.code;
  if (!held) return null;
  const library = held.type === CellType.library ? findLibrary?.(held.libraryHash()) : undefined;
  return { address: account?.address ?? destinationOf(message as Message), held, code: library ?? held };
}

/** Null also where the record says that the compute phase was skipped, since no build can make a difference there. */
export function recordedSubject(replay: Replay, item: ReplayCase): Subject | null {
  const skipped = item.expected.outcome === 'executed' && item.expected.transaction.compute.type === 'skipped';
  return skipped ? null : subjectOf(requestOf(replay, item));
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
  return ({ address, code, held }) =>
    [code, held].some((cell) => hashToHex(cell.hash()).startsWith(oldCode)) &&
    (addresses.size === 0 || addresses.has(formatAddress(address)));
}

export function isEmpty({ accounts = [], oldCode }: Selection): boolean {
  return accounts.length === 0 && oldCode === undefined;
}

/** With an empty selection, a `build` is for the only code that there is, or else for the one that is most like it. */
export function choose(subjects: readonly Subject[], selection: Selection, build?: Cell): Chosen {
  const usages = usagesOf(subjects);
  const { accounts = [], oldCode } = selection;
  const open = isEmpty(selection) && build !== undefined;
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
  return subjectOf(request)?.code.equals(build) ? request : { ...request, substituteCode: build };
}
