// The calls of Toncenter's API that a capture needs: version 3 finds transactions and blocks, version 2 gives cells.
import type { Cell } from '../../cells/cell';
import { asCell } from '../../cells/json-cell';
import { type Hash, hashFromHex, hashFromText } from '../../cells/sha256';
import { InputError } from '../../io/input-error';
import { asFlag, asList, asText, field, integerIn, wrong } from '../../io/json-fields';
import { NO_ACCOUNT, parseShardAccount, type ShardAccount } from '../state/account';
import { type AccountAddress, formatAddress, MASTERCHAIN } from '../state/addresses';
import { Config } from '../state/config';
import { parseTransaction } from '../transaction/transaction-reader';
import type { Transaction } from '../transaction/transaction-record';
import type { HttpClient } from './http';

/** The most that every implementation of `getTransactions` gives at once. */
const PAGE = 100;

const MASTERCHAIN_SHARD = '8000000000000000';

export interface BlockId {
  readonly workchain: number;
  /** 16 hex digits. */
  readonly shard: string;
  readonly seqno: number;
}

export interface Block extends BlockId {
  readonly rootHash: Hash;
  readonly fileHash: Hash;
  readonly randomSeed: Hash;
  readonly startLt: bigint;
  /** The masterchain block whose state gave this block its config and its previous blocks. */
  readonly builtOn: number;
  /** The first masterchain block whose state includes this block. */
  readonly committedIn: number;
  /** This block itself, if it is a key block. */
  readonly lastKeyBlock: number;
}

export interface Location {
  readonly address: AccountAddress;
  readonly lt: bigint;
  readonly block: BlockId;
}

export interface Recorded {
  readonly cell: Cell;
  readonly transaction: Transaction;
}

const asLt = integerIn(0n, 2n ** 64n - 1n);

function asInt32(value: unknown): number {
  return Number(integerIn(-(2n ** 31n), 2n ** 31n - 1n)(value));
}

function asHash(value: unknown): Hash {
  const hash = hashFromText(asText(value));
  if (hash === null) throw wrong(value, 'a hash of 32 bytes');
  return hash;
}

function asAddress(value: unknown): AccountAddress {
  const parts = /^(-?\d{1,3}):([\da-f]{64})$/i.exec(asText(value));
  if (parts === null) throw wrong(value, 'a raw address');
  return { workchain: Number(parts[1]), hash: hashFromHex(parts[2]) };
}

function asShard(value: unknown): string {
  if (!/^[\da-f]{16}$/i.test(asText(value))) throw wrong(value, '16 hex digits');
  return value as string;
}

/** Parses what is at a dotted path, such as `blocks.0.seqno`. */
function at<T>(json: unknown, path: string, parse: (value: unknown) => T): T {
  const value = path.split('.').reduce((inner, key) => (inner as Record<string, unknown> | undefined)?.[key], json);
  return field(path, value, parse);
}

function blockIdAt(json: unknown, path: string): BlockId {
  return {
    workchain: at(json, `${path}.workchain`, asInt32),
    shard: at(json, `${path}.shard`, asShard),
    seqno: at(json, `${path}.seqno`, asInt32),
  };
}

function untrue(message: string): InputError {
  return new InputError({ code: 'bad-answer', message });
}

function base64(hash: Hash): string {
  return Buffer.from(hash, 'latin1').toString('base64');
}

function readBlock(json: unknown, id: BlockId): Block {
  const name = `(${id.workchain},${id.shard},${id.seqno})`;
  if (at(json, 'blocks', asList).length === 0) throw untrue(`it lacks the block ${name}`);
  const { workchain, seqno } = blockIdAt(json, 'blocks.0');
  if (workchain !== id.workchain || seqno !== id.seqno) throw untrue(`it gives another block than ${name}`);
  const get = <T>(key: string, parse: (value: unknown) => T): T => at(json, `blocks.0.${key}`, parse);
  const master = workchain === MASTERCHAIN;
  return {
    ...id,
    rootHash: get('root_hash', asHash),
    fileHash: get('file_hash', asHash),
    randomSeed: get('rand_seed', asHash),
    startLt: get('start_lt', asLt),
    builtOn: master ? seqno - 1 : get('master_ref_seqno', asInt32),
    committedIn: master ? seqno : get('masterchain_block_ref.seqno', asInt32),
    lastKeyBlock: get('key_block', asFlag) ? seqno : get('prev_key_block_seqno', asInt32),
  };
}

/** Each transaction names the hash of the one before it, so a server cannot slip in a false one. */
function readHistory(json: unknown, newest: Hash): Recorded[] {
  const history: Recorded[] = [];
  let wanted = newest;
  for (const index of at(json, 'result', asList).keys()) {
    const cell = at(json, `result.${index}.data`, asCell);
    if (cell.hash() !== wanted) throw untrue(`result.${index}.data: this is not the transaction that was asked for`);
    const transaction = parseTransaction(cell);
    history.push({ cell, transaction });
    if (transaction.originalStatus === 'nonexistent') break;
    wanted = transaction.previousHash;
  }
  if (history.length === 0) throw untrue('it lacks a transaction of the account; the endpoint needs an archive node');
  return history;
}

function remembered<Key, T>(known: Map<Key, Promise<T>>, key: Key, ask: () => Promise<T>): Promise<T> {
  const answer = known.get(key) ?? ask();
  known.set(key, answer);
  return answer;
}

/** Asks for a block, a config or a library only once. */
export class Toncenter {
  private readonly blocks = new Map<string, Promise<Block>>();
  private readonly configs = new Map<number, Promise<Config>>();
  private readonly libraries = new Map<Hash, Promise<Cell | undefined>>();

  constructor(private readonly http: HttpClient) {}

  /** Null where the API knows no such transaction. */
  locate(hash: Hash): Promise<Location | null> {
    return this.http.get('api/v3/transactions', { hash: base64(hash), limit: 1 }, (json) => {
      if (at(json, 'transactions', asList).length === 0) return null;
      if (at(json, 'transactions.0.hash', asHash) !== hash) throw untrue('it gives a transaction with another hash');
      return {
        address: at(json, 'transactions.0.account', asAddress),
        lt: at(json, 'transactions.0.lt', asLt),
        block: blockIdAt(json, 'transactions.0.block_ref'),
      };
    });
  }

  block(id: BlockId): Promise<Block> {
    const { workchain, shard, seqno } = id;
    return remembered(this.blocks, `${workchain},${shard},${seqno}`, () =>
      this.http.get('api/v3/blocks', { workchain, shard, seqno }, (json) => readBlock(json, id)),
    );
  }

  masterchainBlock(seqno: number): Promise<Block> {
    return this.block({ workchain: MASTERCHAIN, shard: MASTERCHAIN_SHARD, seqno });
  }

  /** The given transaction and some before it, newest first. None is wanted at `afterLt` or earlier. */
  history(address: AccountAddress, lt: bigint, hash: Hash, afterLt: bigint): Promise<Recorded[]> {
    const limit = Math.min(Number(lt - afterLt), PAGE);
    const query = { address: formatAddress(address), lt, hash: base64(hash), to_lt: afterLt, limit, archival: true };
    return this.http.get('api/v2/getTransactions', query, (json) => readHistory(json, hash));
  }

  /** The account in the state of a masterchain block. */
  account(address: AccountAddress, seqno: number): Promise<ShardAccount> {
    return this.http.get('api/v2/getShardAccountCell', { address: formatAddress(address), seqno }, (json) =>
      at(json, 'result.bytes', (bytes) => (bytes === '' ? NO_ACCOUNT : parseShardAccount(asCell(bytes)))),
    );
  }

  config(seqno: number): Promise<Config> {
    return remembered(this.configs, seqno, async () => {
      const read = (json: unknown): Cell => at(json, 'result.config.bytes', asCell);
      // Parsed apart from the answer, since a version that we lack is no fault of the server.
      return new Config(await this.http.get('api/v2/getConfigAll', { seqno }, read));
    });
  }

  library(hash: Hash): Promise<Cell | undefined> {
    return remembered(this.libraries, hash, () =>
      this.http.get('api/v2/getLibraries', { libraries: base64(hash) }, (json) => {
        if (at(json, 'result.result', asList).length === 0) return undefined;
        const library = at(json, 'result.result.0.data', asCell);
        if (library.hash() !== hash) throw untrue('it gives a library with another hash');
        return library;
      }),
    );
  }
}
