import {
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from './input-error';

export const MAX_FILE_BYTES = 256 << 20;

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file',
  ENOTDIR: 'a part of the path is not a folder',
  EISDIR: 'this is a folder, not a file',
  EACCES: 'permission denied',
  ENOSPC: 'the disk is full',
};

function fileError(file: string, verb: 'read' | 'write', error: unknown): unknown {
  const { code, syscall, message } = error as NodeJS.ErrnoException;
  if (code === undefined || syscall === undefined) return error;
  return new InputError({ file, code: `cannot-${verb}`, message: `cannot ${verb} it: ${CAUSES[code] ?? message}` });
}

export function readBytes(file: string): Buffer {
  try {
    if (statSync(file).size > MAX_FILE_BYTES) {
      throw new InputError({ file, code: 'too-large', message: `the file is over ${MAX_FILE_BYTES >> 20} MiB` });
    }
    return readFileSync(file);
  } catch (error) {
    throw fileError(file, 'read', error);
  }
}

/** UTF-16 shows by its byte-order mark, or by the zero half of a leading ASCII character. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return 'utf-8';
}

/** Text as people save it, with any byte-order mark dropped, lines ending in `\n` and accents composed. */
export function decodeText(bytes: Uint8Array, file?: string): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n').normalize('NFC');
  } catch {
    const line = new TextDecoder(encoding).decode(bytes).split('\ufffd', 1)[0].split('\n').length;
    const message = `this is not valid ${encoding.toUpperCase()} text`;
    throw new InputError({ file, line, code: 'bad-encoding', message, help: 'save the file as UTF-8' });
  }
}

export function readText(file: string): string {
  return decodeText(readBytes(file), file);
}

/** Leaves the old file or the new one, whole, wherever the process stops. */
export function writeAtomically(file: string, content: string | Uint8Array): void {
  const scratch = join(dirname(file), `.${basename(file)}.${process.pid}.tmp`);
  let opened = false;
  try {
    mkdirSync(dirname(file), { recursive: true });
    const descriptor = openSync(scratch, 'w');
    opened = true;
    try {
      writeFileSync(descriptor, content);
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(scratch, file);
  } catch (error) {
    if (opened) rmSync(scratch, { force: true });
    throw fileError(file, 'write', error);
  }
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch (error) {
    throw fileError(path, 'read', error);
  }
}

/** The files in a folder and below it, by name. Hidden entries, `node_modules` and links to folders are left out. */
export function filesIn(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter(({ name }) => !name.startsWith('.') && name !== 'node_modules')
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .flatMap((entry) => {
        const path = join(folder, entry.name);
        if (entry.isDirectory()) return filesIn(path);
        return statSync(path, { throwIfNoEntry: false })?.isFile() ? [path] : [];
      });
  } catch (error) {
    throw fileError(folder, 'read', error);
  }
}
