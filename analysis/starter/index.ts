import { dirname, relative } from 'node:path';
import { loadCode } from '../../compiler-bridge/sources';
import { nameOfFile } from '../../compiler-bridge/sources/loaded-code';
import { specText } from '../../compiler-bridge/starter/spec-text';
import { exploredOutline } from '../explore/outline';

export interface StarterOptions {
  /** Chooses where the file has several contracts. */
  readonly contract?: string;
  /** Where the specification will be kept, as it names the code by a relative path; else in the working directory. */
  readonly specFile?: string;
}

/** The text of a specification that describes the code in `file`, ready for clauses. */
export async function starterSpec(
  file: string,
  { contract, specFile = 'spec.tvx' }: StarterOptions = {},
): Promise<string> {
  const loaded = await loadCode(file, contract);
  const outline = loaded.outline?.() ?? (await exploredOutline(loaded.code, loaded.name ?? nameOfFile(file)));
  return specText(outline, relative(dirname(specFile), file).replaceAll('\\', '/'));
}
