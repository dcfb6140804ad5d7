// Code that is built already: a BoC, or the JSON file in which a build tool leaves one.
import { bocFromBytes, bocFromText } from '../../cells/boc';
import type { Cell } from '../../cells/cell';
import { decodeText, readBytes } from '../../io/files';
import { InputError } from '../../io/input-error';
import { parseJson } from '../../io/json';

/** As Blueprint, tolk-js, func-js, Acton and Tact name it. */
const CODE_FIELDS: readonly string[] = ['hex', 'codeBoc64', 'codeBoc', 'code_boc64', 'code'];

/** An opening brace, after any byte-order mark and white space, in UTF-8 or UTF-16. */
function startsLikeJson(bytes: Buffer): boolean {
  return /^[\xef\xbb\xbf\xfe\xff\0\s]*\{/.test(bytes.toString('latin1', 0, 1024));
}

function codeOfArtifact(text: string): Cell {
  const artifact = parseJson(text) as Record<string, unknown>;
  const boc = CODE_FIELDS.map((field) => artifact[field]).find((value) => typeof value === 'string');
  if (typeof boc === 'string') return bocFromText(boc);
  throw new InputError({
    code: 'no-code',
    message: 'this JSON file holds no code',
    help: `a build artifact has a BoC in one of the fields ${CODE_FIELDS.join(', ')}`,
  });
}

export function readBuiltCode(file: string): Cell {
  try {
    const bytes = readBytes(file);
    return startsLikeJson(bytes) ? codeOfArtifact(decodeText(bytes)) : bocFromBytes(bytes);
  } catch (error) {
    throw error instanceof InputError ? error.inFile(file) : error;
  }
}
