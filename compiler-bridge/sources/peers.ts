// The compilers of other languages are the user's own, so that the code is the one that their project builds.
import { createRequire } from 'node:module';
import { join, relative, resolve } from 'node:path';
import { InputError, type Problem } from '../../io/input-error';

const PEERS = { Tolk: '@ton/tolk-js', FunC: '@ton-community/func-js', Tact: '@tact-lang/compiler' } as const;

export type Language = keyof typeof PEERS;

/** Looks from each of the files `places` in turn. */
export function requireCompiler<Compiler>(
  language: Language,
  file: string,
  places: readonly string[] = [resolve(file), join(process.cwd(), 'package.json'), __filename],
): Compiler {
  for (const place of places) {
    const load = createRequire(place);
    try {
      load.resolve(PEERS[language]);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND') continue;
      throw error;
    }
    return load(PEERS[language]);
  }
  throw new InputError({
    file,
    code: 'missing-compiler',
    message: `the ${language} compiler is not installed`,
    help: `run \`npm install --save-dev ${PEERS[language]}\``,
  });
}

/** Whatever is thrown from inside a compiler is a failure of that compiler on this file. */
export async function runCompiler<Result>(language: string, file: string, run: () => Promise<Result>): Promise<Result> {
  try {
    return await run();
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause = (error as Error | undefined)?.message ?? error;
    throw new InputError({ file, code: 'compiler-crashed', message: `the ${language} compiler crashed: ${cause}` });
  }
}

/** `path:line:column:`, then the message. FunC may put words of its own in front. */
const DIAGNOSTIC = /^(?:FunC compilation error: )?(\S.*?):(\d+):(\d+): (?:error: )?(.+)$/;

/** The line that Tolk and Tact quote, and the marks under it. */
const QUOTED_LINE = /^>? *(\d+) \| (.*)$/;
const MARKS = /^[ |]*([\^~]+)$/;

/** A compiler's printed diagnostics, each with its place. Paths are given the way that `file` is. */
export function compilerError(file: string, text: string): InputError {
  const problems: Problem[] = [];
  for (const row of text.split('\n')) {
    const last = problems.at(-1);
    const quoted = QUOTED_LINE.exec(row);
    const marks = MARKS.exec(row);
    const found = quoted === null && DIAGNOSTIC.exec(row);
    if (found) {
      const [, path, line, column, message] = found;
      const shown = resolve(path) === resolve(file) ? file : path.startsWith('@') ? path : relative('', path);
      problems.push({ file: shown, line: Number(line), column: Number(column), code: 'compile-error', message });
    } else if (last !== undefined) {
      const sourceLine = Number(quoted?.[1]) === last.line ? quoted?.[2] : undefined;
      const help = /^\s*hint: (.+)/.exec(row)?.[1];
      problems[problems.length - 1] = {
        ...(sourceLine !== undefined && { sourceLine }),
        ...(marks !== null && { length: marks[1].length }),
        ...(help !== undefined && { help }),
        ...last,
      };
    }
  }
  return new InputError(problems.length > 0 ? problems : { file, code: 'compile-error', message: text.trim() });
}
