import { InputError } from './input-error';

export type JsonObject = Readonly<Record<string, unknown>>;

export function wrong(value: unknown, wanted: string): InputError {
  const found = JSON.stringify(value)?.replace(/^(.{40}).{4,}$/s, '$1…');
  const message = found === undefined ? `it is missing; expected ${wanted}` : `expected ${wanted}, found ${found}`;
  return new InputError({ code: 'bad-field', message });
}

/** Parses one field, and puts its path in front of any fault. */
export function field<T>(path: string, value: unknown, parse: (value: unknown) => T): T {
  try {
    return parse(value);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(error.problems.map((problem) => ({ ...problem, message: `${path}: ${problem.message}` })));
  }
}

export function optional<T>(path: string, value: unknown, parse: (value: unknown) => T): T | undefined {
  return value === undefined || value === null ? undefined : field(path, value, parse);
}

export function asObject(value: unknown): JsonObject {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw wrong(value, 'an object');
  return value as JsonObject;
}

export function asList(value: unknown): unknown[] {
  if (!Array.isArray(value)) throw wrong(value, 'a list');
  return value;
}

export function asText(value: unknown): string {
  if (typeof value !== 'string') throw wrong(value, 'a string');
  return value;
}

export function asFlag(value: unknown): boolean {
  if (typeof value !== 'boolean') throw wrong(value, 'true or false');
  return value;
}

export function integerIn(min: bigint, max: bigint): (value: unknown) => bigint {
  return (value) => {
    const exact = Number.isSafeInteger(value) || (typeof value === 'string' && /^\s*-?\d{1,30}\s*$/.test(value));
    const integer = exact ? BigInt(value as number | string) : null;
    if (integer !== null && integer >= min && integer <= max) return integer;
    throw wrong(value, `an integer from ${min} to ${max}, as a string where it is past 2^53`);
  };
}
