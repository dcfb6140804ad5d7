// Compiling and disassembling for the library, in the types of @ton/core.
import type { Cell, TupleItem } from '@ton/core';
import { fromCoreCell, toCoreCell } from '../cells/ton-core';
import { initialData } from './lowering/initial-data';
import { loadCode } from './sources';
import { disassembleCell } from './sources/assembly';

export interface CompileOptions {
  /** Chooses where the file has several contracts. */
  readonly contract?: string;
}

export interface Compiled {
  readonly code: Cell;
  /** The contract's name, where its source has one. */
  readonly name?: string;
  /** As the language's compiler writes it in JSON. FunC and TASM have none. */
  readonly abi?: unknown;
  readonly warnings?: string;
  /** For a `.tvx` contract: runs `init` on arguments given as to a get-method, and gives the storage to deploy with. */
  readonly initialData?: (args?: readonly TupleItem[]) => Cell;
}

/** Compiles a `.tvx`, `.tolk`, `.fc`, `.tact` or `.tasm` file, or reads a BoC. Bad input is an `InputError`. */
export async function compile(file: string, { contract }: CompileOptions = {}): Promise<Compiled> {
  const { code, name, abi, warnings, tvx } = await loadCode(file, contract);
  return {
    code: toCoreCell(code),
    name,
    abi,
    warnings,
    initialData: tvx && ((args) => initialData(tvx.compiled, args)),
  };
}

/** The code as TASM text. */
export function disassemble(code: Cell): string {
  return disassembleCell(fromCoreCell(code));
}
