// The file that keeps a profile's figures, for later runs to be held against.
import { readText, writeAtomically } from '../../io/files';
import { InputError } from '../../io/input-error';
import { parseJson } from '../../io/json';
import { asList, asObject, asText, field, integerIn } from '../../io/json-fields';
import type { GasFigures } from './profile';

const FORMAT_FAMILY = 'tvmx-gas/';
const FORMAT = 'tvmx-gas/1';

export interface GasBaseline {
  readonly messages: readonly GasFigures[];
}

function asCount(value: unknown): number {
  return Number(integerIn(0n, BigInt(Number.MAX_SAFE_INTEGER))(value));
}

function parseFigures(value: unknown, index: number): GasFigures {
  const path = `messages[${index}]`;
  const item = field(path, value, asObject);
  const [runs, min, max, total] = ['runs', 'min', 'max', 'total'].map((key) =>
    field(`${path}.${key}`, item[key], asCount),
  );
  const figures = { name: field(`${path}.name`, item.name, asText).trim(), runs, min, max, total };
  if (item.bound === undefined) return figures;
  return { ...figures, bound: item.bound === null ? null : field(`${path}.bound`, item.bound, asCount) };
}

function emptyBaseline(): InputError {
  return new InputError({ code: 'bad-baseline', message: 'a baseline with no messages could catch no regression' });
}

function parseBaseline(json: unknown): GasBaseline {
  const { format, messages } = (json ?? {}) as Record<string, unknown>;
  if (typeof format !== 'string' || !format.startsWith(FORMAT_FAMILY)) {
    const message = `not a gas baseline: it lacks "format": "${FORMAT}"`;
    throw new InputError({ code: 'bad-baseline', message, help: 'make one with `tvmx gas --save`' });
  }
  if (format !== FORMAT) {
    const message = `the format is ${JSON.stringify(format)}, and this tvmx reads "${FORMAT}"`;
    throw new InputError({ code: 'unsupported-format', message, help: 'a newer tvmx may read it' });
  }
  const rows = field('messages', messages, asList).map(parseFigures);
  if (rows.length === 0) throw emptyBaseline();
  const names = new Set<string>();
  for (const { name } of rows) {
    if (names.has(name)) throw new InputError({ code: 'bad-baseline', message: `"${name}" is listed twice` });
    names.add(name);
  }
  return { messages: rows };
}

export function readGasBaseline(file: string): GasBaseline {
  try {
    return parseBaseline(parseJson(readText(file)));
  } catch (error) {
    throw error instanceof InputError ? error.inFile(file) : error;
  }
}

/** One message a line and sorted by name, so that a change of gas is a short diff. */
export function writeGasBaseline(file: string, { messages }: GasBaseline): void {
  if (messages.length === 0) throw emptyBaseline().inFile(file);
  const rows = messages
    .toSorted((a, b) => (a.name < b.name ? -1 : 1))
    .map(({ name, runs, min, max, total, bound }) => `    ${JSON.stringify({ name, runs, min, max, total, bound })}`);
  writeAtomically(file, `{\n  "format": "${FORMAT}",\n  "messages": [\n${rows.join(',\n')}\n  ]\n}\n`);
}
