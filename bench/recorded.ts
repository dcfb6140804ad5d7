// Recorded transactions from ../shared, which is no part of the project, as calls of an executor.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { ExecutorRunTransactionArgs } from '@ton/sandbox';
import { bocToBase64 } from '../dist/cells/boc';
import { type Cell, CellType } from '../dist/cells/cell';
import { hashToInt } from '../dist/cells/sha256';
import { toCoreCell } from '../dist/cells/ton-core';
import { TreeSize } from '../dist/cells/tree-size';
import { readReplayFile } from '../dist/chain/replay/files';
import { shardAccountCell } from '../dist/chain/state/account';
import { LIBRARY_KEY_BITS } from '../dist/chain/state/libraries';
import { withEntry } from '../dist/chain/state/maps';

const MOST_CASES = 200;
/** @ton/sandbox cannot read today's form of this config parameter. */
const SIZE_LIMITS = 43n;

/** The dictionary of the libraries that `roots` name, directly or through other libraries. */
function librariesFor(roots: readonly Cell[], libraries: readonly Cell[]): Cell | null {
  let dictionary: Cell | null = null;
  const pending = [...roots];
  const walk = new TreeSize(undefined, (cell) => {
    const library = cell.type === CellType.library && libraries.find((each) => each.hash() === cell.libraryHash());
    if (!library) return;
    dictionary = withEntry(dictionary, LIBRARY_KEY_BITS, hashToInt(library.hash()), library);
    pending.push(library);
  });
  for (const root of pending) walk.addCell(root);
  return dictionary;
}

/** Cases spread evenly over the file, or null where it is absent. */
export function recordedCalls(file: string): ExecutorRunTransactionArgs[] | null {
  const path = join(__dirname, '../../shared', file);
  if (!existsSync(path)) return null;
  const replay = readReplayFile(path);
  const config = bocToBase64(withEntry(replay.config.root, 32, SIZE_LIMITS, null) as Cell);
  const stride = Math.ceil(replay.cases.length / MOST_CASES);
  return replay.cases.flatMap(({ account, trigger, now, lt, randomSeed, ignoreSignatures }, i) => {
    if (i % stride !== 0 || typeof trigger === 'string') return [];
    const libs = librariesFor([account.cell, trigger.cell], replay.libraries);
    return {
      config,
      libs: libs && toCoreCell(libs),
      verbosity: 'short',
      shardAccount: bocToBase64(shardAccountCell(account)),
      message: toCoreCell(trigger.cell),
      now,
      lt,
      randomSeed: Buffer.from(randomSeed ?? replay.randomSeed, 'latin1'),
      ignoreChksig: ignoreSignatures,
      debugEnabled: false,
    };
  });
}
