import { gunzipSync, gzipSync } from 'node:zlib';
import { decodeText, MAX_FILE_BYTES, readBytes, writeAtomically } from '../../io/files';
import { InputError } from '../../io/input-error';
import { parseJson } from '../../io/json';
import { claimsReplay, FORMAT_FAMILY, parseReplay, type Replay, replayToJson } from './format';

function unpack(bytes: Buffer): Buffer {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_FILE_BYTES });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code?.startsWith('Z_')) throw new InputError({ code: 'bad-gzip', message: `cannot unpack it: ${message}` });
    if (code !== 'ERR_BUFFER_TOO_LARGE') throw error;
    throw new InputError({ code: 'too-large', message: `it unpacks to over ${MAX_FILE_BYTES >> 20} MiB` });
  }
}

function withContent<T>(file: string, use: (bytes: Buffer) => T): T {
  try {
    return use(unpack(readBytes(file)));
  } catch (error) {
    throw error instanceof InputError ? error.inFile(file) : error;
  }
}

/** Gzip shows by its first bytes, whatever the file's name. */
export function readReplayFile(file: string): Replay {
  return withContent(file, (bytes) => parseReplay(parseJson(decodeText(bytes))));
}

/** Null for a file of another kind. One that looks like a replay file and is damaged is an `InputError`. */
export function readIfReplayFile(file: string): Replay | null {
  if (!/\.json(\.gz)?$/i.test(file)) return null;
  return withContent(file, (bytes) => {
    // Dropping zero bytes lets the name show through UTF-16 too.
    if (!bytes.toString('latin1').replaceAll('\0', '').includes(FORMAT_FAMILY.slice(0, -1))) return null;
    const json = parseJson(decodeText(bytes));
    return claimsReplay(json) ? parseReplay(json) : null;
  });
}

/** Packed where the name ends in `.gz`. */
export function writeReplayFile(file: string, replay: Replay): void {
  const text = `${JSON.stringify(replayToJson(replay), null, 2)}\n`;
  writeAtomically(file, /\.gz$/i.test(file) ? gzipSync(text) : text);
}
