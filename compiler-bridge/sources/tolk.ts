import { resolve } from 'node:path';
import { bocFromBase64 } from '../../cells/boc';
import { readText } from '../../io/files';
import type { TolkAbi, TolkSymbols } from '../starter/tolk-abi';
import { tolkOutline } from '../starter/tolk-layouts';
import { type LoadedCode, nameOfFile } from './loaded-code';
import { compilerError, requireCompiler, runCompiler } from './peers';

export async function compileTolk(file: string): Promise<LoadedCode> {
  const { runTolkCompiler } = requireCompiler<typeof import('@ton/tolk-js')>('Tolk', file);
  // The compiler adds `.tolk` to any path that does not end in exactly that.
  const entry = resolve(file).replace(/\.tolk$/i, '.tolk');
  const result = await runCompiler('Tolk', file, () =>
    runTolkCompiler({ entrypointFileName: entry, fsReadCallback: (path) => readText(path === entry ? file : path) }),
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
