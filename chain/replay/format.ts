// A replay file as JSON, and as the records that the emulator takes.
import { bocToBase64 } from '../../cells/boc';
import type { Cell } from '../../cells/cell';
import { asCell } from '../../cells/json-cell';
import { type Hash, hashFromHex, hashToHex } from '../../cells/sha256';
import { InputError } from '../../io/input-error';
import {
  asFlag,
  asList,
  asObject,
  asText,
  field,
  integerIn,
  type JsonObject,
  optional,
  wrong,
} from '../../io/json-fields';
import type { Tuple } from '../../vm/values';
import { parseShardAccount, type ShardAccount, shardAccountCell } from '../state/account';
import { Config } from '../state/config';
import type { Message } from '../state/message';
import { parseValue, valueCell } from '../state/stack-codec';
import { malformed, parseInput } from '../state/tlb';
import { parseInbound, type TransactionRequest, type TransactionResult } from '../transaction/transaction';
import { parseTransaction } from '../transaction/transaction-reader';
import type { Transaction } from '../transaction/transaction-record';

export const FORMAT_FAMILY = 'tvmx-replay/';
const FORMAT = 'tvmx-replay/1';

export type Expectation =
  | { readonly outcome: 'executed'; readonly cell: Cell; readonly transaction: Transaction }
  | { readonly outcome: 'rejected'; readonly exitCode: number };

export interface ReplayCase {
  readonly name: string;
  readonly account: ShardAccount;
  readonly trigger: Message | 'tick' | 'tock';
  readonly now: number;
  readonly lt: bigint;
  /** In place of the file's. */
  readonly randomSeed?: Hash;
  readonly ignoreSignatures: boolean;
  readonly expected: Expectation;
}

export interface Replay {
  readonly config: Config;
  readonly randomSeed: Hash;
  readonly previousBlocks?: Tuple | null;
  readonly libraries: readonly Cell[];
  readonly cases: readonly ReplayCase[];
}

export interface ReplayCaseJson {
  name: string;
  account: string;
  transaction?: string;
  message?: string;
  now?: number;
  lt?: string;
  rejected?: number;
  randomSeed?: string;
  ignoreSignatures?: boolean;
}

export interface ReplayJson {
  format: string;
  config: string;
  randomSeed: string;
  prevBlocks?: string;
  libraries?: string[];
  cases: ReplayCaseJson[];
}

export function asSeed(value: unknown): Hash {
  const digits = typeof value === 'string' ? /^(?:0x)?([\da-f]{64})$/i.exec(value.trim()) : null;
  if (digits === null) throw wrong(value, '64 hex digits');
  return hashFromHex(digits[1]);
}

export function asTuple(value: unknown): Tuple | null {
  const cell = asCell(value);
  return parseInput('previous-blocks tuple', () => {
    const parsed = parseValue(cell);
    if (parsed !== null && !Array.isArray(parsed)) throw malformed('it is not a tuple');
    return parsed;
  });
}

type Run = Pick<ReplayCase, 'trigger' | 'now' | 'lt' | 'expected'>;

/** The part of a case that a recorded transaction gives. */
export function recordedRun(cell: Cell, transaction: Transaction = parseTransaction(cell)): Run {
  const { kind, inMessage, now, lt } = transaction;
  const trigger = kind === 'ordinary' ? parseInbound(inMessage as Cell) : kind;
  return { trigger, now, lt, expected: { outcome: 'executed', cell, transaction } };
}

function parseRejectedRun(path: string, item: JsonObject): Run {
  const exitCode = Number(field(`${path}.rejected`, item.rejected, integerIn(-(2n ** 31n), 2n ** 31n - 1n)));
  return {
    trigger: field(`${path}.message`, item.message, (value) => parseInbound(asCell(value))),
    now: Number(field(`${path}.now`, item.now, integerIn(0n, 2n ** 32n - 1n))),
    lt: field(`${path}.lt`, item.lt, integerIn(0n, 2n ** 64n - 1n)),
    expected: { outcome: 'rejected', exitCode },
  };
}

function parseCase(value: unknown, index: number): ReplayCase {
  const path = `cases[${index}]`;
  const item = field(path, value, asObject);
  const rejected = item.transaction === undefined && (item.message !== undefined || item.rejected !== undefined);
  return {
    name: optional(`${path}.name`, item.name, asText) ?? path,
    account: field(`${path}.account`, item.account, (text) => parseShardAccount(asCell(text))),
    ...(rejected
      ? parseRejectedRun(path, item)
      : field(`${path}.transaction`, item.transaction, (text) => recordedRun(asCell(text)))),
    randomSeed: optional(`${path}.randomSeed`, item.randomSeed, asSeed),
    ignoreSignatures: optional(`${path}.ignoreSignatures`, item.ignoreSignatures, asFlag) ?? false,
  };
}

/** Whether a JSON document says that it is a replay file, of whatever version. */
export function claimsReplay(json: unknown): boolean {
  const format = (json as JsonObject | null)?.format;
  return typeof format === 'string' && format.startsWith(FORMAT_FAMILY);
}

/** Throws an `InputError` that names the first field at fault. */
export function parseReplay(json: unknown): Replay {
  if (!claimsReplay(json)) {
    throw new InputError({ code: 'bad-replay', message: `not a replay file: it lacks "format": "${FORMAT}"` });
  }
  const file = json as JsonObject;
  if (file.format !== FORMAT) {
    const message = `the format is ${JSON.stringify(file.format)}, and this tvmx reads "${FORMAT}"`;
    throw new InputError({ code: 'unsupported-format', message, help: 'a newer tvmx may read it' });
  }
  const libraries = optional('libraries', file.libraries, asList) ?? [];
  return {
    config: field('config', file.config, (value) => new Config(asCell(value))),
    randomSeed: field('randomSeed', file.randomSeed, asSeed),
    previousBlocks: optional('prevBlocks', file.prevBlocks, asTuple),
    libraries: libraries.map((library, i) => field(`libraries[${i}]`, library, asCell)),
    cases: field('cases', file.cases, asList).map(parseCase),
  };
}

/** The case that expects `request` to end in `result`. */
export function replayCaseOf(name: string, request: TransactionRequest, result: TransactionResult): ReplayCase {
  const { account, trigger, now, randomSeed } = request;
  const lt = result.outcome === 'executed' ? result.transaction.lt : request.lt;
  const ignoreSignatures = request.ignoreSignatures === true;
  return { name, account, trigger, now, lt, randomSeed, ignoreSignatures, expected: result };
}

export function caseToJson(item: ReplayCase, fileSeed: Hash): ReplayCaseJson {
  const { name, trigger, expected, randomSeed = fileSeed } = item;
  const json: ReplayCaseJson = { name, account: bocToBase64(shardAccountCell(item.account)) };
  if (expected.outcome === 'executed') json.transaction = bocToBase64(expected.cell);
  else {
    json.message = bocToBase64((trigger as Message).cell);
    json.now = item.now;
    json.lt = item.lt.toString();
    json.rejected = expected.exitCode;
  }
  if (randomSeed !== fileSeed) json.randomSeed = hashToHex(randomSeed);
  if (item.ignoreSignatures) json.ignoreSignatures = true;
  return json;
}

export function replayToJson({ config, randomSeed, previousBlocks, libraries, cases }: Replay): ReplayJson {
  return {
    format: FORMAT,
    config: bocToBase64(config.root),
    randomSeed: hashToHex(randomSeed),
    ...(previousBlocks ? { prevBlocks: bocToBase64(valueCell(previousBlocks)) } : {}),
    ...(libraries.length > 0 ? { libraries: libraries.map((library) => bocToBase64(library)) } : {}),
    cases: cases.map((item) => caseToJson(item, randomSeed)),
  };
}
