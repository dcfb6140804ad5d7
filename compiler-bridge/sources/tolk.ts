import { resolve } from 'node:path';
import { bocFromBase64 } from '../../cells/boc';
import { readText } from '../../cells/files';
import type { TolkAbi, TolkSymbols } from '../starter/tolk-abi';
import { tolkOutline } from '../starter/tolk-layouts';
import { type LoadedCode, nameOfFile } from './loaded-code';
import { compilerError, requireCompiler, runCompiler } from './peers';

export async function compileTolk(file: string): Promise<LoadedCode> {
  const { runTolkCompiler } = requireCompiler<typeof import('@ton/tolk-js')>('Tolk', file);
  const result = await runCompiler('Tolk', file, () =>
    runTolkCompiler({ entrypointFileName: resolve(file), fsReadCallback: readText }),
  );
  if (result.status === 'error') throw compilerError(file, result.message);
  // Compilers before 1.4 write no ABI.
  const abi = result.abiJson as TolkAbi | undefined;
  const symbols = (result as { symbolTypesJson?: TolkSymbols }).symbolTypesJson;
  return {
    code: bocFromBase64(result.codeBoc64),
    name: abi?.contract_name || undefined,
    abi,
    outline: abi?.unique_types === undefined ? undefined : () => tolkOutline(abi, symbols, nameOfFile(file)),
    warnings: result.stderr || undefined,
  };
}
