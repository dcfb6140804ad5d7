import { basename } from 'node:path';
import type { Cell } from '../../cells/cell';
import { InputError } from '../../io/input-error';
import type { Program } from '../language/program';
import type { CompiledContract } from '../lowering/compile';
import type { Outline } from '../starter/outline';

export interface LoadedCode {
  readonly code: Cell;
  /** The contract's name, where its source has one. */
  readonly name?: string;
  /** As its compiler writes it in JSON. */
  readonly abi?: unknown;
  /** The layouts and handlers that the ABI tells of. */
  readonly outline?: () => Outline;
  /** For a `.tvx` source. `compiled.debug` maps the code back to it. */
  readonly tvx?: { readonly program: Program; readonly compiled: CompiledContract };
  /** What the compiler printed although it succeeded. */
  readonly warnings?: string;
}

/** The texts of the receivers in a Tact ABI. The code holds only their hashes. */
export function textsOf({ abi }: LoadedCode): string[] {
  const receivers = (abi as { receivers?: unknown } | null | undefined)?.receivers;
  const texts: unknown[] = Array.isArray(receivers) ? receivers.map((receiver) => receiver?.message?.text) : [];
  return texts.filter((text) => typeof text === 'string');
}

/** A name for a contract that has none: `jetton-wallet.boc` gives `JettonWallet`. */
export function nameOfFile(file: string): string {
  const stem = basename(file).split('.')[0].normalize('NFD').replace(/\p{M}/gu, '');
  return (stem.match(/[a-z\d]+/gi) ?? ['Contract']).map((word) => word[0].toUpperCase() + word.slice(1)).join('');
}

/** The only contract, or else the one that is `wanted`. */
export function chooseContract(file: string, names: readonly string[], wanted: string | undefined): string {
  if (names.length === 1) return names[0];
  if (wanted !== undefined && names.includes(wanted)) return wanted;
  if (names.length === 0) throw new InputError({ file, code: 'no-contract', message: 'the file declares no contract' });
  throw new InputError({
    file,
    code: 'which-contract',
    message: wanted === undefined ? 'the file has several contracts' : `the file has no contract named ${wanted}`,
    help: `name one of ${names.join(', ')}`,
  });
}
