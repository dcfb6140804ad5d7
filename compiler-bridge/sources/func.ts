import { resolve } from 'node:path';
import { bocFromBase64 } from '../../cells/boc';
import { readText } from '../../io/files';
import type { LoadedCode } from './loaded-code';
import { compilerError, requireCompiler, runCompiler } from './peers';

export async function compileFunc(file: string): Promise<LoadedCode> {
  const compiler = requireCompiler<typeof import('@ton-community/func-js')>('FunC', file);
  // FunC finds an included file by the last forward slash in the path of the one that includes it.
  const targets = [resolve(file).replaceAll('\\', '/')];
  const result = await runCompiler('FunC', file, () => compiler.compileFunc({ targets, sources: readText }));
  if (result.status === 'error') throw compilerError(file, result.message);
  return { code: bocFromBase64(result.codeBoc), warnings: result.warnings || undefined };
}
