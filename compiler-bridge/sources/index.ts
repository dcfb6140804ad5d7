import { extname } from 'node:path';
import type { Cell } from '../../cells/cell';
import { readText } from '../../io/files';
import { InputError } from '../../io/input-error';
import { assemble, disassembleCell } from './assembly';
import { readBuiltCode } from './built';
import { compileFunc } from './func';
import type { LoadedCode } from './loaded-code';
import { compileTact } from './tact';
import { compileTolk } from './tolk';
import { compileTvx } from './tvx';

export type { LoadedCode };

type Compile = (file: string, contract: string | undefined) => LoadedCode | Promise<LoadedCode>;

const COMPILERS: ReadonlyMap<string, Compile> = new Map<string, Compile>([
  ['.tvx', compileTvx],
  ['.tolk', compileTolk],
  ['.fc', compileFunc],
  ['.func', compileFunc],
  ['.tact', compileTact],
  ['.tasm', (file) => ({ code: assemble(file, readText(file)) })],
]);

const BUILT_EXTENSIONS = /^(\.(boc|cell|hex|b64|base64|json|pkg))?$/;

/** The code of a source file, a BoC or a build artifact. `contract` chooses where a file has several. */
export async function loadCode(file: string, contract?: string): Promise<LoadedCode> {
  const extension = extname(file).toLowerCase();
  const compile = COMPILERS.get(extension);
  if (compile !== undefined) {
    // A file that cannot be read is told of in our words, and before a compiler is looked for.
    if (readText(file).trim() === '') throw new InputError({ file, code: 'empty-file', message: 'the file is empty' });
    return compile(file, contract);
  }
  try {
    return { code: readBuiltCode(file) };
  } catch (error) {
    if (!(error instanceof InputError) || error.problems[0].code !== 'bad-boc' || BUILT_EXTENSIONS.test(extension)) {
      throw error;
    }
    const help = `a source file must end in one of ${[...COMPILERS.keys()].join(', ')}`;
    throw new InputError({ ...error.problems[0], help });
  }
}

/** The code from `file` as TASM text. */
export function listingOf(code: Cell, file: string): string {
  try {
    return disassembleCell(code);
  } catch (error) {
    throw error instanceof InputError ? error.inFile(file) : error;
  }
}
