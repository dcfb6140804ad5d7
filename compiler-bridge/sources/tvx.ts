import { loadProgram } from '../language/load';
import type { Contract, Program } from '../language/program';
import { compileContract, contractToCompile } from '../lowering/compile';
import type { LoadedCode } from './loaded-code';

export function compiledCode(program: Program, contract: Contract): LoadedCode {
  const compiled = compileContract(program, contract);
  return { code: compiled.root, name: contract.name, abi: compiled.abi, tvx: { program, compiled } };
}

export function compileTvx(file: string, contract: string | undefined): LoadedCode {
  const program = loadProgram(file);
  return compiledCode(program, contractToCompile(program, contract));
}
