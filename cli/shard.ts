import type { Options } from 'yargs';
import type { Shard } from '../chain/replay/replay';

function parseShard(text: string): Shard {
  const [, index, count] = (/^(\d{1,9})\/(\d{1,9})$/.exec(String(text).trim()) ?? []).map(Number);
  // yargs turns what is thrown here into a usage error.
  if (!(index >= 1 && index <= count))
    throw new Error(`--shard takes i/n with i from 1 to n, such as 2/4, not "${text}"`);
  return { index, count };
}

export const SHARD_OPTION = {
  type: 'string',
  requiresArg: true,
  describe: 'Do only part i of n of the work, such as 2/4',
  coerce: parseShard,
} as const satisfies Options;
