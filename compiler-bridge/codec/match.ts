// Compares a value with what a person expects of it. What the expectation leaves out may be anything.
import { Slice } from '../../cells/slice';
import { formatCoins, parseInteger } from '../../chain/network/amounts';
import { decodeBody } from './bodies';
import { decodeStruct } from './cells';
import { type Datum, type DatumOf, identityOf, NULL_DATUM } from './datum';
import type { Input } from './input';
import { readAddress, readCell, readEnum, readPlain, readSlice, type Scope } from './plain';
import { fieldPath, type Namer, showDatum } from './show';

export interface Difference {
  readonly at: Input;
  /** Such as `storage.total: expected 2 TON, found 1 TON`. */
  readonly message: string;
}

const COMPARISONS: Readonly<Record<string, (a: bigint, b: bigint) => boolean>> = {
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
};

/** `expected` is a number, a comparison such as `<= 5`, or a range such as `1 TON .. 2 TON`, ends included. */
export function integerMeets(value: bigint, expected: Input): boolean {
  if (typeof expected.content === 'boolean') return expected.content === (value !== 0n);
  const text = expected.text('a number').trim();
  const read = (part: string): bigint => expected.blame(() => parseInteger(part));
  const operator = Object.keys(COMPARISONS).find((sign) => text.startsWith(sign));
  if (operator !== undefined) return COMPARISONS[operator](value, read(text.slice(operator.length)));
  const ends = text.split('..');
  if (ends.length !== 2) return value === expected.integer();
  if (/[a-z]$/i.test(ends[1]) && /^[1-9][\d_]*$/.test(ends[0].trim()) && !/0x/i.test(ends[1])) {
    throw expected.fault(
      'ambiguous-amount',
      `\`${text}\` is ambiguous: only one end has a unit`,
      'give both their unit',
    );
  }
  const [least, most] = ends.map(read);
  return value >= least && value <= most;
}

function written(input: Input): string {
  if (input.isList) return `[${input.list().map(written).join(', ')}]`;
  if (!input.isObject) return String(input.content);
  const members = input.members().map(({ key, value }) => `${key.text()}: ${written(value)}`);
  return members.length === 0 ? '{}' : `{ ${members.join(', ')} }`;
}

export class Matcher {
  constructor(
    private readonly scope: Scope,
    private readonly name: Namer,
  ) {}

  private differs(path: string, actual: Datum, expected: Input): Difference[] {
    const inCoins = actual.kind === 'int' && / (ton|gram)/i.test(written(expected));
    const found = inCoins ? formatCoins(actual.value) : showDatum(actual, this.name);
    return [{ at: expected, message: `${path}: expected ${written(expected)}, found ${found}` }];
  }

  private entries(path: string, actual: DatumOf<'map'>, expected: Input): Difference[] {
    if (expected.members().length === 0) return actual.entries.length === 0 ? [] : this.differs(path, actual, expected);
    const held = new Map(actual.entries.map(([key, value]) => [identityOf(key), value]));
    return expected.members().flatMap(({ key, value }) => {
      const found = held.get(identityOf(readPlain(actual.key, key, this.scope))) ?? NULL_DATUM;
      return this.compare(`${path}[${key.text()}]`, found, value);
    });
  }

  private content(path: string, actual: DatumOf<'cell' | 'slice'>, expected: Input): Difference[] {
    const tag = expected.isObject ? expected.tagged('a cell') : undefined;
    const struct = this.scope.structs.find(({ name }) => name === tag?.key.text());
    const decoded = struct && decodeStruct(struct, actual.value);
    if (tag !== undefined && decoded) return tag.value.content === null ? [] : this.compare(path, decoded, tag.value);
    const read = actual.kind === 'cell' ? readCell : readSlice;
    if (struct === undefined && read(expected, this.scope).equals(actual.value)) return [];
    const shown = actual.value.exotic ? actual : decodeBody(new Slice(actual.value), false, []);
    return this.differs(path, shown, expected);
  }

  /** Throws an `InputError` where `expected` cannot be a value of this kind at all. */
  compare(path: string, actual: Datum, expected: Input): Difference[] {
    const unless = (same: boolean): Difference[] => (same ? [] : this.differs(path, actual, expected));
    if (actual.kind === 'null' || expected.content === null) {
      return unless(actual.kind === 'null' && expected.content === null);
    }
    switch (actual.kind) {
      case 'int':
        return unless(integerMeets(actual.value, expected));
      case 'bool':
        return unless(actual.value === expected.flag());
      case 'text':
        return unless(actual.value === expected.text());
      case 'enum':
        return unless(actual.value === readEnum(actual.members, expected).value);
      case 'address':
        return unless(identityOf(actual) === identityOf({ kind: 'address', value: readAddress(expected, this.scope) }));
      case 'struct':
        return Object.entries(expected.record([...actual.fields.keys()], `field of ${actual.name}:`)).flatMap(
          ([field, value]) => this.compare(fieldPath(path, field), actual.fields.get(field) as Datum, value as Input),
        );
      case 'map':
        return this.entries(path, actual, expected);
      case 'list':
        if (expected.list().length !== actual.items.length) return unless(false);
        return actual.items.flatMap((item, i) => this.compare(`${path}[${i}]`, item, expected.list()[i]));
      default:
        return this.content(path, actual, expected);
    }
  }
}
