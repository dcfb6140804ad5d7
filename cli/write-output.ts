import { existsSync, realpathSync } from 'node:fs';
import { writeAtomically } from '../io/files';
import { InputError } from '../io/input-error';

export function checkOutput(file: string, input: string): void {
  if (existsSync(file) && existsSync(input) && realpathSync(file) === realpathSync(input)) {
    throw new InputError({ file, code: 'cannot-write', message: 'the output would replace the input' });
  }
}

/** Writes what a command made of the file `input`, anywhere but over that file. */
export function writeOutput(file: string, content: string | Uint8Array, input: string): void {
  checkOutput(file, input);
  writeAtomically(file, content);
}
