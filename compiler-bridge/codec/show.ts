// Values as text for people, and as JSON.
import { bocToBase64 } from '../../cells/boc';
import type { Cell } from '../../cells/cell';
import { hashToHex } from '../../cells/sha256';
import { Slice } from '../../cells/slice';
import { formatCoins } from '../../chain/network/amounts';
import { type AccountAddress, formatAddress } from '../../chain/state/addresses';
import { type Datum, identityOf, NULL_DATUM } from './datum';

/** How to spell an address. */
export type Namer = (address: AccountAddress) => string;

export type Plain = string | boolean | null | readonly Plain[] | { readonly [key: string]: Plain };

const SHOWN_ITEMS = 8;
const SHOWN_BITS = 256;
const LARGE = 1n << 128n;

function showCell(cell: Cell): string {
  if (cell.bits <= SHOWN_BITS && cell.refs.length === 0 && !cell.exotic) return `x{${new Slice(cell).toHex()}}`;
  return `cell #${hashToHex(cell.hash()).slice(0, 8)}`;
}

function some<T>(items: readonly T[], show: (item: T) => string): string {
  const rest = items.length > SHOWN_ITEMS ? [`… ${items.length - SHOWN_ITEMS} more`] : [];
  return [...items.slice(0, SHOWN_ITEMS).map(show), ...rest].join(', ');
}

function braces(inner: string): string {
  return inner === '' ? '{}' : `{ ${inner} }`;
}

/** One line, much as a scenario would write it. Long collections and large cells are cut short. */
export function showDatum(datum: Datum, name: Namer = formatAddress): string {
  const show = (part: Datum): string => showDatum(part, name);
  switch (datum.kind) {
    case 'int':
      if (datum.coins && datum.value >= 1_000_000n) return formatCoins(datum.value);
      return datum.value >= LARGE ? `0x${datum.value.toString(16)}` : String(datum.value);
    case 'cell':
    case 'slice':
      return showCell(datum.value);
    case 'text':
      return JSON.stringify(datum.value);
    case 'struct':
      return braces([...datum.fields].map(([field, value]) => `${field}: ${show(value)}`).join(', '));
    case 'map':
      return braces(some(datum.entries, (entry) => entry.map(show).join(': ')));
    case 'list':
      return `[${some(datum.items, show)}]`;
    default:
      return String(toPlain(datum, name));
  }
}

/** Whole, and in a form that `readPlain` takes back: integers as decimal strings, cells as base64 BoCs. */
export function toPlain(datum: Datum, name: Namer = formatAddress): Plain {
  switch (datum.kind) {
    case 'int':
      return datum.value.toString();
    case 'null':
      return null;
    case 'address':
      return name(datum.value);
    case 'enum':
      return datum.members[datum.value];
    case 'cell':
    case 'slice':
      return bocToBase64(datum.value);
    case 'struct':
      return Object.fromEntries([...datum.fields].map(([field, value]) => [field, toPlain(value, name)]));
    case 'map':
      return Object.fromEntries(datum.entries.map((entry) => entry.map((part) => toPlain(part, name))));
    case 'list':
      return datum.items.map((item) => toPlain(item, name));
    default:
      return datum.value;
  }
}

export interface Change {
  /** Such as `accounts[$bob].debt`; empty for the whole value. */
  readonly path: string;
  readonly before: Datum;
  readonly after: Datum;
}

export function fieldPath(path: string, field: string): string {
  return path === '' ? field : `${path}.${field}`;
}

/** The parts of a value, by an identity of theirs. */
function partsOf(datum: Datum, path: string, name: Namer): Map<string, readonly [path: string, part: Datum]> | null {
  if (datum.kind === 'struct')
    return new Map([...datum.fields].map(([key, part]) => [key, [fieldPath(path, key), part]]));
  if (datum.kind === 'list') return new Map(datum.items.map((part, i) => [String(i), [`${path}[${i}]`, part]]));
  if (datum.kind !== 'map') return null;
  return new Map(datum.entries.map(([key, part]) => [identityOf(key), [`${path}[${showDatum(key, name)}]`, part]]));
}

/** The smallest parts that differ. An entry that is absent on one side is null there. */
export function changesBetween(before: Datum, after: Datum, name: Namer = formatAddress, path = ''): Change[] {
  const [old, current] = [partsOf(before, path, name), partsOf(after, path, name)];
  if (old === null || current === null || before.kind !== after.kind) {
    return identityOf(before) === identityOf(after) ? [] : [{ path, before, after }];
  }
  return [...new Map([...old, ...current])].flatMap(([key, [inner]]) =>
    changesBetween(old.get(key)?.[1] ?? NULL_DATUM, current.get(key)?.[1] ?? NULL_DATUM, name, inner),
  );
}
