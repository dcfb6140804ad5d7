import type { ArgumentsCamelCase, Argv } from 'yargs';

export const Status = {
  ok: 0,
  /** A mismatch, a refuted clause, a failed expectation or a finding. */
  failed: 1,
  badInput: 2,
  /** Nothing wrong was found, but the answer is incomplete. */
  incomplete: 3,
  /** A bug of tvmx itself. */
  bug: 70,
} as const;
export type Status = (typeof Status)[keyof typeof Status];

/** What a command found. One of its two forms goes to standard output, which nothing else may write to. */
export interface Report {
  readonly status: Status;
  /** Printed under `--json`. A `bigint` in it becomes a decimal string. */
  readonly json: unknown;
  readonly text: () => string;
}

export interface CommonOptions {
  readonly json: boolean;
}

/**
 * One command. Its file is loaded for every `--help`, so it imports only types at its top, and `require`s the code
 * that does the work inside `run`.
 */
export interface Command<Options> {
  /** In the syntax of yargs, such as `replay <paths..>`. */
  readonly usage: string;
  readonly summary: string;
  /** Each is a command line and what it does. */
  readonly examples: readonly [Example, ...Example[]];
  /** Rewrites a word of the command line that yargs would misread. */
  respell?(word: string): string;
  options(parser: Argv<CommonOptions>): Argv<Options>;
  /** Throws an `InputError` on bad input. */
  run(options: ArgumentsCamelCase<Options>): Report | Promise<Report>;
}

type Example = readonly [line: string, meaning: string];

/** Infers the options' type from `options`. */
export function defineCommand<Options>(command: Command<Options>): Command<Options> {
  return command;
}
