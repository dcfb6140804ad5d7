import { existsSync, realpathSync } from 'node:fs';
import { writeAtomically } from '../cells/files';
import { InputError } from '../cells/input-error';

/** Writes what a command made of the file `input`, anywhere but over that file. */
export function writeOutput(file: string, content: string | Uint8Array, input: string): void {
  if (existsSync(file) && realpathSync(file) === realpathSync(input)) {
    throw new InputError({ file, code: 'cannot-write', message: 'the output would replace the input' });
  }
  writeAtomically(file, content);
}
