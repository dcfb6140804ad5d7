import { existsSync, realpathSync } from 'node:fs';
import { dirname, extname, isAbsolute, join, resolve } from 'node:path';
import { readText } from '../../io/files';
import { InputError } from '../../io/input-error';
import { checkProgram } from './check/program';
import { Problems } from './problems';
import type { Program } from './program';
import type { Source } from './source';
import { parseFile } from './syntax/declarations';
import type { DeclarationSyntax, Name } from './syntax/tree';

const MAX_SOURCE_LENGTH = 1 << 20;
const MAX_FILES = 200;

function readImport({ text, span }: Name, problems: Problems): Source | undefined {
  const name = extname(text) === '.tvx' ? text : `${text}.tvx`;
  const file = isAbsolute(name) ? name : join(dirname(span.source.file), name);
  let cause = 'this is not a file name';
  try {
    if (!text.includes('\0')) return { file, text: readText(file) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    cause = error.problems[0].message;
  }
  problems.report(span, 'bad-import', `${file}: ${cause}`);
  return undefined;
}

/** Checks the text of a `.tvx` file. `file` names it in messages, and is where its imports are looked for. */
export function checkSource(text: string, file = 'input.tvx'): Program {
  const problems = new Problems();
  const declarations: DeclarationSyntax[][] = [];
  const seen = new Set([existsSync(file) ? realpathSync(file) : resolve(file)]);
  const visit = (source: Source): void => {
    if (source.text.length > MAX_SOURCE_LENGTH || seen.size > MAX_FILES) {
      const message = `a program has at most ${MAX_FILES} files of ${MAX_SOURCE_LENGTH} characters`;
      throw new InputError({ file: source.file, code: 'too-large', message });
    }
    const syntax = parseFile(source, problems);
    for (const name of syntax.imports) {
      const imported = readImport(name, problems);
      if (imported === undefined || seen.has(realpathSync(imported.file))) continue;
      seen.add(realpathSync(imported.file));
      visit(imported);
    }
    declarations.push(syntax.declarations);
  };
  visit({ file, text: text.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n') });
  problems.throwIfAny();
  return checkProgram(file, declarations.flat(), problems);
}

/** Reads and checks a `.tvx` file with all that it imports. Faults come as one `InputError`. */
export function loadProgram(file: string): Program {
  return checkSource(readText(file), file);
}
