// A contract's code, with whatever layouts and clauses its file gives.
import { extname } from 'node:path';
import { checkSource, loadProgram } from '../../compiler-bridge/language/load';
import type { Contract, Program, Struct } from '../../compiler-bridge/language/program';
import { type LoadedCode, loadCode } from '../../compiler-bridge/sources';
import { chooseContract, nameOfFile } from '../../compiler-bridge/sources/loaded-code';
import { compiledCode } from '../../compiler-bridge/sources/tvx';
import { specText } from '../../compiler-bridge/starter/spec-text';
import { InputError } from '../../io/input-error';

export interface Source {
  readonly file: string;
  /** The contract's name in its source, or else one made from the file's. */
  readonly name: string;
  readonly loaded: LoadedCode;
  /** Its storage, handlers and get-methods, from a `.tvx` file or from the compiler's ABI. */
  readonly layouts?: Contract;
  /** The same, where a person wrote it, so that its clauses are to be checked. */
  readonly spec?: Contract;
  readonly structs: readonly Struct[];
}

/** An ABI that the language cannot express leaves the contract without layouts, which is no fault of the user's. */
function programOfAbi({ outline }: LoadedCode, file: string): Program | undefined {
  try {
    return outline && checkSource(specText(outline(), file));
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** `wanted` chooses where the file has several contracts. */
export async function loadSource(file: string, wanted?: string): Promise<Source> {
  if (extname(file).toLowerCase() !== '.tvx') {
    const loaded = await loadCode(file, wanted);
    const program = programOfAbi(loaded, file);
    const name = loaded.name ?? nameOfFile(file);
    return { file, name, loaded, layouts: program?.contracts[0], structs: program?.structs ?? [] };
  }
  const program = loadProgram(file);
  const { contracts, structs } = program;
  const own = contracts.filter(({ span }) => span.source.file === file);
  const candidates = wanted === undefined && own.length > 0 ? own : contracts;
  const names = candidates.map((contract) => contract.name);
  const name = chooseContract(file, names, wanted);
  const spec = candidates[names.indexOf(name)];
  const loaded = spec.from ? await loadCode(spec.from.path, name) : compiledCode(program, spec);
  return { file, name, loaded, layouts: spec, spec, structs };
}
