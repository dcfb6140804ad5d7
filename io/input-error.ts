/** One fault in a user's input. This is also the shape of an entry of `errors` in JSON output. */
export interface Problem {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
  /** How many characters the fault covers. */
  readonly length?: number;
  /** A stable kebab-case name for the kind of fault. */
  readonly code: string;
  readonly message: string;
  readonly help?: string;
  /** The text of `line`, for showing a caret under the fault. */
  readonly sourceLine?: string;
}

export function placeOf({ file, line, column }: Problem): string {
  return [file, line, column].filter((part) => part !== undefined).join(':');
}

/** The user's input is at fault. Commands show it without a stack trace and exit with status 2. */
export class InputError extends Error {
  readonly problems: readonly Problem[];

  constructor(problems: Problem | readonly Problem[]) {
    const list = ([] as Problem[]).concat(problems);
    super(list.map((problem) => [placeOf(problem), problem.message].filter(Boolean).join(': ')).join('\n'));
    this.name = 'InputError';
    this.problems = list;
  }

  /** The same faults, placed in `file` where they name no file yet. */
  inFile(file: string): InputError {
    return new InputError(this.problems.map((problem) => ({ ...problem, file: problem.file ?? file })));
  }
}
