import { loadProgram } from '../language/load';
import { compileContract, contractToCompile } from '../lowering/compile';
import type { LoadedCode } from './loaded-code';

export function compileTvx(file: string, contract: string | undefined): LoadedCode {
  const program = loadProgram(file);
  const compiled = compileContract(program, contractToCompile(program, contract));
  return { code: compiled.root, name: compiled.contract.name, abi: compiled.abi, tvx: { program, compiled } };
}
