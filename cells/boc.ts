// Bags of cells in the forms that users bring: binary, hex or base64, in a file or a string.

import { decodeText, readBytes } from '../io/files';
import { InputError } from '../io/input-error';
import { badBoc, readBoc, startsLikeBoc } from './boc-reader';
import type { Cell } from './cell';

export { readBoc, readBocRoots } from './boc-reader';
export { bocToBase64, writeBoc } from './boc-writer';

export function bocFromBase64(text: string): Cell {
  return readBoc(Buffer.from(text, 'base64'));
}

/** Hex or base64, in either alphabet, with any white space and with or without quotes. */
export function bocFromText(text: string): Cell {
  const bare = text.replace(/\s+/g, '').replace(/^(["'])(.*)\1$/, '$2');
  const digits = bare.replace(/^0x/i, '');
  if (!/[^\da-f]/i.test(digits)) {
    if (digits.length % 2 === 1) throw badBoc('it has an odd number of hex digits');
    return readBoc(Buffer.from(digits, 'hex'));
  }
  if (/[^\w+/=-]/.test(bare)) throw badBoc('it is not binary, hex or base64');
  return bocFromBase64(bare);
}

/** The content of a file that holds a BoC as binary, hex or base64. */
export function bocFromBytes(bytes: Uint8Array): Cell {
  if (bytes.length < 4 || startsLikeBoc(bytes)) return readBoc(bytes);
  let text: string;
  try {
    text = decodeText(bytes);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return readBoc(bytes);
  }
  return bocFromText(text);
}

export function readBocFile(file: string): Cell {
  try {
    return bocFromBytes(readBytes(file));
  } catch (error) {
    throw error instanceof InputError ? error.inFile(file) : error;
  }
}
