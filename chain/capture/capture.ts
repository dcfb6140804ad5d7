// Builds the replay file of one transaction on a chain. An API has accounts only as masterchain blocks left them, so
// the transactions since then are run again, and every run has to give the hash that the chain recorded.
import type { Cell } from '../../cells/cell';
import { type Hash, hashFromText, hashToHex } from '../../cells/sha256';
import { InputError } from '../../io/input-error';
import type { Tuple } from '../../vm/values';
import { writeReplayFile } from '../replay/files';
import { type Replay, type ReplayCase, recordedRun } from '../replay/format';
import { type Replayed, replayCase } from '../replay/replay';
import { NO_ACCOUNT, type ShardAccount } from '../state/account';
import { type AccountAddress, formatAddress } from '../state/addresses';
import type { Executed } from '../transaction/transaction';
import { baseOf, type EndpointChoice } from './endpoint';
import { HttpClient } from './http';
import { previousBlocksAt } from './previous-blocks';
import { type Block, type Location, type Recorded, Toncenter } from './toncenter';

const MAX_EARLIER_TRANSACTIONS = 10_000;
const MAX_LIBRARIES = 256;

/** Toncenter's limits on its free plans. */
const RATE_WITHOUT_KEY = 1;
const RATE_WITH_KEY = 10;

export interface CaptureOptions extends EndpointChoice {
  /** The file to write, packed where it ends in `.gz`. By default, it is named after the hash. */
  readonly out?: string;
  readonly apiKey?: string;
  /** By default 1, or 10 with a key. */
  readonly requestsPerSecond?: number;
  readonly onProgress?: (text: string) => void;
}

interface Attempted {
  /** In hex. */
  readonly hash: string;
  /** In the raw form. */
  readonly account: string;
  readonly requests: number;
}

export type CaptureReport =
  | (Attempted & {
      readonly matched: true;
      readonly file: string;
      /** How many transactions of the account were run first. */
      readonly earlierTransactions: number;
      readonly libraries: number;
      readonly previousBlocks: boolean;
    })
  | (Attempted & { readonly matched: false; readonly difference: string });

interface History {
  readonly start: ShardAccount;
  /** Oldest first. */
  readonly transactions: readonly Recorded[];
}

function inconsistent(message: string): InputError {
  return new InputError({ code: 'bad-answer', message: `the API contradicts itself: ${message}` });
}

async function historyOf(api: Toncenter, { address, lt }: Location, hash: Hash, block: Block): Promise<History> {
  const [target] = await api.history(address, lt, hash, lt - 1n);
  const transactions = [target];
  let known: ShardAccount | undefined;
  let page: Recorded[] = [];
  for (;;) {
    const { originalStatus, previousHash, previousLt } = transactions[transactions.length - 1].transaction;
    if (originalStatus === 'nonexistent') {
      // An account that was deleted earlier in its block still knows its last transaction.
      const start = { ...NO_ACCOUNT, lastTransactionHash: previousHash, lastTransactionLt: previousLt };
      return { start, transactions: transactions.reverse() };
    }
    known ??= await api.account(address, block.committedIn - 1);
    if (previousHash === known.lastTransactionHash) return { start: known, transactions: transactions.reverse() };
    if (previousLt <= known.lastTransactionLt) {
      throw inconsistent(`the account in masterchain block ${block.committedIn - 1} does not lead to the transaction`);
    }
    if (transactions.length > MAX_EARLIER_TRANSACTIONS) {
      const message = `the account has over ${MAX_EARLIER_TRANSACTIONS} transactions since the last masterchain state`;
      throw new InputError({ code: 'too-large', message });
    }
    if (page.length === 0) page = await api.history(address, previousLt, previousHash, known.lastTransactionLt);
    transactions.push(page.shift() as Recorded);
  }
}

/** The block of each transaction. The last is in `last`, and each earlier block has a seed of its own. */
async function blocksOf(api: Toncenter, transactions: readonly Recorded[], last: Block): Promise<Block[]> {
  const blocks: Block[] = [];
  let block = last;
  for (const { cell, transaction } of transactions.toReversed()) {
    if (transaction.lt < block.startLt) {
      const location = await api.locate(cell.hash());
      if (location === null) throw inconsistent(`it cannot find the earlier transaction ${hashToHex(cell.hash())}`);
      block = await api.block(location.block);
    }
    blocks.push(block);
  }
  return blocks.reverse();
}

/** Runs one case, fetching libraries and then the previous blocks for as long as it does not match without them. */
async function settle(api: Toncenter, item: ReplayCase, block: Block): Promise<Replayed & { replay: Replay }> {
  const config = await api.config(block.builtOn);
  const libraries: Cell[] = [];
  let previousBlocks: Tuple | undefined;
  for (;;) {
    const replay = { config, randomSeed: block.randomSeed, previousBlocks, libraries, cases: [item] };
    const replayed = replayCase(replay, item);
    if (replayed.difference === null) return { ...replayed, replay };
    const missing = replayed.result?.run?.missingLibrary;
    const library = missing && libraries.length < MAX_LIBRARIES ? await api.library(missing) : undefined;
    if (library !== undefined && !libraries.includes(library)) libraries.push(library);
    else if (previousBlocks === undefined && replayed.result?.run) {
      previousBlocks = await previousBlocksAt(api, block.builtOn);
    } else return { ...replayed, replay };
  }
}

function caseOf({ cell, transaction }: Recorded, address: AccountAddress, account: ShardAccount): ReplayCase {
  const name = `${hashToHex(cell.hash())} of ${formatAddress(address)}`;
  return { name, account, ignoreSignatures: false, ...recordedRun(cell, transaction) };
}

function clientOf(options: CaptureOptions): HttpClient {
  const apiKey = options.apiKey?.trim() || undefined;
  const { requestsPerSecond = apiKey === undefined ? RATE_WITHOUT_KEY : RATE_WITH_KEY, onProgress } = options;
  if (!(requestsPerSecond >= 0.01)) {
    throw new InputError({ code: 'usage', message: 'the rate must be at least 0.01 requests a second' });
  }
  return new HttpClient({ base: baseOf(options), apiKey, requestsPerSecond, onProgress });
}

/**
 * Writes the replay file of the transaction with the given hash, in hex, base64 or base64url. Nothing is written where
 * the emulated transaction differs. A fault of the API is an `InputError`.
 */
export async function captureTransaction(hashText: string, options: CaptureOptions = {}): Promise<CaptureReport> {
  const hash = hashFromText(hashText);
  if (hash === null) {
    const message = 'a transaction hash is 64 hex digits, or 44 characters of base64 or base64url';
    throw new InputError({ code: 'bad-hash', message });
  }
  const http = clientOf(options);
  const api = new Toncenter(http);
  const location = await api.locate(hash);
  if (location === null) {
    throw new InputError({
      code: 'no-such-transaction',
      message: `the API knows no transaction with the hash ${hashToHex(hash)}`,
      help: 'check the network (--testnet), and that this is the hash of a transaction, not of a message',
    });
  }
  const last = await api.block(location.block);
  const { start, transactions } = await historyOf(api, location, hash, last);
  const blocks = await blocksOf(api, transactions, last);
  const subject = { hash: hashToHex(hash), account: formatAddress(location.address) };

  let account = start;
  for (let index = 0; ; index++) {
    const recorded = transactions[index];
    const isTarget = index === transactions.length - 1;
    const { replay, result, difference } = await settle(
      api,
      caseOf(recorded, location.address, account),
      blocks[index],
    );
    const attempted = { ...subject, requests: http.requests };
    if (difference !== null) {
      const where = isTarget ? '' : `in the earlier transaction ${hashToHex(recorded.cell.hash())}, `;
      return { ...attempted, matched: false, difference: where + difference };
    }
    if (isTarget) {
      const file = options.out ?? `${subject.hash.slice(0, 16)}.replay.json`;
      writeReplayFile(file, replay);
      const needs = { libraries: replay.libraries.length, previousBlocks: replay.previousBlocks !== undefined };
      return { ...attempted, matched: true, file, earlierTransactions: index, ...needs };
    }
    account = (result as Executed).account;
  }
}
