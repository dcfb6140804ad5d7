import { readBocFile } from '../../cells/boc';
import type { Cell } from '../../cells/cell';

export interface LoadedCode {
  readonly code: Cell;
}

/** The code in a BoC file. */
export async function loadCode(file: string): Promise<LoadedCode> {
  return { code: readBocFile(file) };
}
