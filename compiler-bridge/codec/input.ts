// A plain value that knows its place in a document, so that a fault in it can be shown there.
import { CellError } from '../../cells/errors';
import { type Amount, toCoins, toInteger } from '../../chain/network/amounts';
import { InputError, type Problem } from '../../io/input-error';
import { didYouMean, quoted } from '../language/problems';

export type Place = Pick<Problem, 'file' | 'line' | 'column' | 'length' | 'sourceLine'>;

/** A number may be held as its text, which keeps it exact. */
export type Scalar = string | number | bigint | boolean | null;

export interface Member {
  readonly key: Input;
  readonly value: Input;
}

const NOWHERE = (): Place => ({});

export class Input {
  constructor(
    readonly content: Scalar | readonly Input[] | ReadonlyMap<string, Member>,
    readonly place: () => Place = NOWHERE,
  ) {}

  /** From what `JSON.parse` gives, with `bigint`s too. */
  static of(value: unknown): Input {
    if (typeof value !== 'object' || value === null) return new Input((value ?? null) as Scalar);
    if (Array.isArray(value)) return new Input(value.map(Input.of));
    const members = Object.entries(value).map(([key, item]) => [key, { key: new Input(key), value: Input.of(item) }]);
    return new Input(new Map(members as [string, Member][]));
  }

  get isList(): boolean {
    return Array.isArray(this.content);
  }

  get isObject(): boolean {
    return this.content instanceof Map;
  }

  /** Stands for a value that was left out here. */
  emptied(): Input {
    return new Input(null, this.place);
  }

  fault(code: string, message: string, help?: string): InputError {
    return new InputError({ ...this.place(), code, message, help });
  }

  expected(wanted: string, help?: string): InputError {
    const scalar = this.content === null ? 'nothing' : `\`${String(this.content).slice(0, 80)}\``;
    const found = this.isList ? 'a list' : this.isObject ? 'a mapping' : scalar;
    return this.fault('bad-value', `expected ${wanted}, found ${found}`, help);
  }

  /** Runs `work`, and places here any fault that has no place of its own. */
  blame<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw this.placed(error);
    }
  }

  placed(error: unknown): unknown {
    if (error instanceof CellError) {
      const overflow = error.message === 'cell overflow';
      return this.fault(
        'bad-value',
        overflow ? 'this does not fit the 1023 bits and 4 references of a cell' : error.message,
      );
    }
    if (!(error instanceof InputError)) return error;
    return new InputError(error.problems.map((problem) => this.adopt(problem)));
  }

  private adopt(problem: Problem): Problem {
    if (problem.line !== undefined) return problem;
    const message = problem.file === undefined ? problem.message : `${problem.file}: ${problem.message}`;
    return { ...problem, ...this.place(), message };
  }

  text(wanted = 'a text'): string {
    if (typeof this.content === 'object') throw this.expected(wanted);
    return String(this.content);
  }

  flag(): boolean {
    if (typeof this.content !== 'boolean') throw this.expected('true or false');
    return this.content;
  }

  private amount(): Amount {
    if (typeof this.content === 'object' || typeof this.content === 'boolean') throw this.expected('a number');
    return this.content;
  }

  integer(): bigint {
    return this.blame(() => toInteger(this.amount()));
  }

  coins(): bigint {
    return this.blame(() => toCoins(this.amount()));
  }

  number(min: number, max: number): number {
    const value = this.integer();
    if (value < min || value > max) throw this.expected(`an integer from ${min} to ${max}`);
    return Number(value);
  }

  list(): readonly Input[] {
    if (!Array.isArray(this.content)) throw this.expected('a list');
    return this.content;
  }

  members(wanted = 'a mapping'): Member[] {
    if (!(this.content instanceof Map)) throw this.expected(wanted);
    return [...this.content.values()];
  }

  /** This text is none of `known`. */
  unknown(what: string, known: readonly string[]): InputError {
    const word = this.text();
    const choices = known.length === 0 ? undefined : `expected one of ${quoted(known.slice(0, 30))}`;
    return this.fault('unknown-name', `unknown ${what} \`${word}\``, didYouMean(word, known) ?? choices);
  }

  /** A mapping that has no keys but `known`. */
  record<Key extends string>(known: readonly Key[], what = 'key'): Partial<Record<Key, Input>> {
    const record: Partial<Record<Key, Input>> = Object.create(null);
    for (const { key, value } of this.members()) {
      if (!known.includes(key.text() as Key)) throw key.unknown(what, known);
      record[key.text() as Key] = value;
    }
    return record;
  }

  /** For a key that this mapping must have. */
  lacks(key: string, help?: string): never {
    throw this.fault('missing-key', `\`${key}\` is missing`, help);
  }

  /** The one member of a mapping such as `{ Deposit: … }`. */
  tagged(wanted: string): Member {
    const members = this.members(wanted);
    if (members.length !== 1) throw this.fault('bad-value', `expected ${wanted}, found ${members.length} keys`);
    return members[0];
  }
}
