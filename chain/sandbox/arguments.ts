// The executor's arguments in our own types.
import { randomBytes } from 'node:crypto';
import type { Cell as CoreCell } from '@ton/core';
import { bocFromBase64 } from '../../cells/boc';
import type { Cell } from '../../cells/cell';
import { type Hash, hashToInt } from '../../cells/sha256';
import { fromCoreCell } from '../../cells/ton-core';
import { InputError } from '../../io/input-error';
import type { Tuple } from '../../vm/values';
import { ZERO_HASH } from '../state/account';
import { Config } from '../state/config';
import { withExtraAmount } from '../state/currency';
import { findLibraryIn, type LibraryFinder } from '../state/libraries';
import { parseInput } from '../state/tlb';
import type { BlockId, PrevBlocksInfo } from './types';

const KEPT_CONFIGS = 8;
/** Newest first. A list, since the same string compares at once while hashing a long one does not. */
let configs: { text: string; readonly config: Config }[] = [];

export function configOf(text: string): Config {
  for (const known of configs) {
    if (known.text !== text) continue;
    // An equal string may be another copy; keeping the caller's makes the next comparison one of pointers.
    known.text = text;
    return known.config;
  }
  const config = new Config(bocFromBase64(text));
  configs = [{ text, config }, ...configs.slice(0, KEPT_CONFIGS - 1)];
  return config;
}

const converted = new WeakMap<CoreCell, Cell>();

/** For code and libraries, which come as the same immutable object in call after call. */
export function lastingCellOf(cell: CoreCell): Cell {
  let ours = converted.get(cell);
  if (ours === undefined) {
    ours = fromCoreCell(cell);
    converted.set(cell, ours);
  }
  return ours;
}

/** The dictionary is converted on the first look into it. */
export function librariesOf(libs: CoreCell | null | undefined): LibraryFinder | undefined {
  return libs === null || libs === undefined ? undefined : (hash) => findLibraryIn(lastingCellOf(libs), hash);
}

export function hashOf(bytes: Buffer, what: string): Hash {
  if (bytes.length === 32) return bytes.toString('latin1');
  throw new InputError({ code: 'bad-argument', message: `${what} has ${bytes.length} bytes, not 32` });
}

export function blockSeedOf(seed: Buffer | null): Hash {
  const given = seed === null ? ZERO_HASH : hashOf(seed, 'the random seed');
  return given === ZERO_HASH ? randomBytes(32).toString('latin1') : given;
}

function blockTuple({ workchain, shard, seqno, rootHash, fileHash }: BlockId): Tuple {
  const hashes = [rootHash, fileHash].map((hash) => hashToInt(hashOf(hash, 'a block hash')));
  return [BigInt(workchain), shard, BigInt(seqno), ...hashes];
}

export function previousBlocksOf(info: PrevBlocksInfo | undefined): Tuple | null {
  if (info === undefined) return null;
  const tuple = [info.lastMcBlocks.map(blockTuple), blockTuple(info.prevKeyBlock)];
  return info.lastMcBlocks100 ? [...tuple, info.lastMcBlocks100.map(blockTuple)] : tuple;
}

export function extraBalanceOf(amounts: Record<number, bigint> | undefined): Cell | null {
  return parseInput('set of extra currencies', () => {
    let extra: Cell | null = null;
    for (const [id, amount] of Object.entries(amounts ?? {})) extra = withExtraAmount(extra, BigInt(id), amount);
    return extra;
  });
}
