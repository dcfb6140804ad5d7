// A network kept in a file between runs.
import { bocToBase64 } from '../../cells/boc';
import { asCell } from '../../cells/json-cell';
import { hashToHex } from '../../cells/sha256';
import { readText, writeAtomically } from '../../io/files';
import { InputError } from '../../io/input-error';
import { parseJson } from '../../io/json';
import { asList, asObject, asText, field, integerIn, optional } from '../../io/json-fields';
import { asSeed, asTuple } from '../replay/format';
import { parseShardAccount, type ShardAccount, shardAccountCell } from '../state/account';
import { type AccountAddress, formatAddress } from '../state/addresses';
import { Config } from '../state/config';
import { parseAddress } from '../state/core-values';
import { valueCell } from '../state/stack-codec';
import { keyOf, type NetworkState } from './network';

const FORMAT_FAMILY = 'tvmx-state/';
const FORMAT = 'tvmx-state/1';

export interface SavedChain {
  readonly state: NetworkState;
  /** What a scenario called the accounts. */
  readonly names: ReadonlyMap<string, AccountAddress>;
}

function parseAccount(value: unknown): [string, ShardAccount] {
  const shard = parseShardAccount(asCell(value));
  if (shard.account === null) throw new InputError({ code: 'bad-state', message: 'the account does not exist' });
  return [keyOf(shard.account.address), shard];
}

function parseSaved(json: unknown): SavedChain {
  const format = (json as { format?: unknown } | null)?.format;
  if (typeof format !== 'string' || !format.startsWith(FORMAT_FAMILY)) {
    throw new InputError({ code: 'bad-state', message: `not a chain state file: it lacks "format": "${FORMAT}"` });
  }
  if (format !== FORMAT) {
    const message = `the format is ${JSON.stringify(format)}, and this tvmx reads "${FORMAT}"`;
    throw new InputError({ code: 'unsupported-format', message, help: 'a newer tvmx may read it' });
  }
  const file = asObject(json);
  const each = <T>(key: string, parse: (value: unknown) => T): T[] =>
    field(key, file[key], asList).map((item, i) => field(`${key}[${i}]`, item, parse));
  const names = Object.entries(field('names', file.names, asObject)).map(
    ([name, address]) => [name, field(`names.${name}`, address, (text) => parseAddress(asText(text)))] as const,
  );
  const state: NetworkState = {
    config: field('config', file.config, (value) => new Config(asCell(value))),
    now: Number(field('now', file.now, integerIn(0n, 2n ** 32n - 1n))),
    lt: field('lt', file.lt, integerIn(0n, 2n ** 63n)),
    randomSeed: field('randomSeed', file.randomSeed, asSeed),
    previousBlocks: optional('prevBlocks', file.prevBlocks, asTuple) ?? null,
    libraries: new Map(each('libraries', asCell).map((library) => [library.hash(), library])),
    accounts: new Map(each('accounts', parseAccount)),
  };
  return { state, names: new Map(names) };
}

export function readStateFile(file: string): SavedChain {
  try {
    return parseSaved(parseJson(readText(file)));
  } catch (error) {
    throw error instanceof InputError ? error.inFile(file) : error;
  }
}

export function writeStateFile(file: string, { state, names }: SavedChain): void {
  const accounts = [...state.accounts.values()].filter(({ account }) => account !== null);
  const json = {
    format: FORMAT,
    now: state.now,
    lt: state.lt.toString(),
    randomSeed: hashToHex(state.randomSeed),
    names: Object.fromEntries([...names].map(([name, address]) => [name, formatAddress(address)])),
    accounts: accounts.map((account) => bocToBase64(shardAccountCell(account))),
    libraries: [...state.libraries.values()].map((library) => bocToBase64(library)),
    prevBlocks: state.previousBlocks === null ? undefined : bocToBase64(valueCell(state.previousBlocks)),
    config: bocToBase64(state.config.root),
  };
  writeAtomically(file, `${JSON.stringify(json, null, 2)}\n`);
}
