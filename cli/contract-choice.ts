// The options that say which of the recorded contracts a command is about.
import { existsSync } from 'node:fs';
import type { ContractChoice } from '../chain/replay/selection';

export const ACCOUNT_OPTION = {
  type: 'string',
  array: true,
  requiresArg: true,
  describe: 'Only the transactions of this account; may be repeated',
} as const;

export const OLD_CODE_OPTION = {
  type: 'string',
  requiresArg: true,
  describe: 'Only the transactions that ran this code: a file, or the start of its hash',
} as const;

interface ChoiceOptions {
  readonly account?: string[];
  readonly oldCode?: string;
  readonly contract?: string;
}

/** A raw masterchain address starts with a dash, like an option. */
export function respellAddress(word: string): string {
  return /^-1:[\da-f]{64}$/i.test(word) ? ` ${word}` : word;
}

export async function contractChoice({ account, oldCode, contract }: ChoiceOptions): Promise<ContractChoice> {
  if (oldCode === undefined || !existsSync(oldCode)) return { accounts: account, oldCode };
  const { compile } = require('../compiler-bridge/compile') as typeof import('../compiler-bridge/compile');
  return { accounts: account, oldCode: (await compile(oldCode, { contract })).code };
}
