import type { Cell as CoreCell } from '@ton/core';
import { readBocFile } from '../../cells/boc';
import { fromCoreCell } from '../../cells/ton-core';
import { loadProgram } from '../../compiler-bridge/language/load';
import type { Contract, Program } from '../../compiler-bridge/language/program';
import { problemAt } from '../../compiler-bridge/language/source';
import type { CompiledContract } from '../../compiler-bridge/lowering/compile';
import { type LoadedCode, loadCode } from '../../compiler-bridge/sources';
import { textsOf } from '../../compiler-bridge/sources/loaded-code';
import { compiledCode } from '../../compiler-bridge/sources/tvx';
import { InputError } from '../../io/input-error';
import type { Subject } from '../../symbolic/run/situation';
import { givenConfig } from '../given-config';

export interface SubjectOptions {
  /** Replaces the `from` file: a code file of any kind, or the code itself. */
  readonly code?: string | CoreCell;
  /** Chooses one contract, where the file has several. */
  readonly contract?: string;
  /** The library cells that the code loads, or files that hold them. */
  readonly libraries?: readonly (string | CoreCell)[];
}

export interface StorageOptions {
  /** Real storage, or a BoC file with it. It has to parse as the contract's fields and meet the invariants. */
  readonly data?: string | CoreCell;
}

export interface ConfigOptions {
  /** A real config, or a BoC file with it. Without it, parameters that the built-in one lacks are unknown. */
  readonly config?: string | CoreCell;
}

export interface Specified {
  readonly contract: Contract;
  readonly loaded: LoadedCode;
  /** Set where the code is that of the contract's own bodies. */
  readonly compiled?: CompiledContract;
  readonly subject: Subject;
}

async function codeOf(source: string | CoreCell): Promise<LoadedCode> {
  return typeof source === 'string' ? loadCode(source) : { code: fromCoreCell(source) };
}

async function ownCode(program: Program, contract: Contract): Promise<LoadedCode> {
  const { from, name } = contract;
  if (from === undefined) return compiledCode(program, contract);
  try {
    return await loadCode(from.path, name);
  } catch (error) {
    // A file that cannot be had at all is the fault of the line that names it.
    if (!(error instanceof InputError) || error.problems[0].line !== undefined) throw error;
    const { code, message, help } = error.problems[0];
    throw new InputError(problemAt(from.span, code, `${from.path}: ${message}`, help));
  }
}

/** Reads a specification, and the code of each contract that is asked for. */
export async function loadSpecification(
  file: string,
  options: SubjectOptions & StorageOptions & ConfigOptions,
): Promise<{ program: Program; contracts: Specified[] }> {
  const program = loadProgram(file);
  const chosen = program.contracts.filter(({ name }) => name === (options.contract ?? name));
  const names = program.contracts.map(({ name }) => name).join(', ');
  if (options.contract !== undefined && chosen.length === 0) {
    throw new InputError({
      file,
      code: 'no-contract',
      message: `there is no contract ${options.contract}`,
      help: `it has: ${names}`,
    });
  }
  if ((options.code ?? options.data) !== undefined && chosen.length !== 1) {
    const message = `${options.code === undefined ? 'storage' : 'other code'} needs one contract to stand for, and the file has ${chosen.length}`;
    throw new InputError({
      file,
      code: 'ambiguous-contract',
      message,
      help: names ? `choose one with --contract: ${names}` : undefined,
    });
  }
  const libraries = (await Promise.all((options.libraries ?? []).map(codeOf))).map(({ code }) => code);
  const data =
    typeof options.data === 'string' ? readBocFile(options.data) : options.data && fromCoreCell(options.data);
  const config = givenConfig(options.config);
  const contracts: Specified[] = [];
  for (const contract of chosen) {
    const loaded = await (options.code === undefined ? ownCode(program, contract) : codeOf(options.code));
    const own = contract.from ? undefined : options.code === undefined ? loaded : compiledCode(program, contract);
    const compiled = own?.code.hash() === loaded.code.hash() ? own.tvx?.compiled : undefined;
    contracts.push({
      contract,
      loaded,
      compiled,
      subject: { code: loaded.code, libraries, data, texts: textsOf(loaded), config },
    });
  }
  return { program, contracts };
}
