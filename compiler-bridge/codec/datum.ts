// A concrete value of a .tvx type. Cells, stack values and plain values are all converted through this form.
import type { Cell } from '../../cells/cell';
import type { AccountAddress } from '../../chain/state/addresses';
import type { Field, Type } from '../language/program';

export type Datum =
  | { readonly kind: 'int'; readonly value: bigint; readonly coins?: boolean }
  | { readonly kind: 'bool'; readonly value: boolean }
  | { readonly kind: 'null' }
  | { readonly kind: 'address'; readonly value: AccountAddress }
  | { readonly kind: 'enum'; readonly value: number; readonly members: readonly string[] }
  /** A slice is held as a cell of its content. */
  | { readonly kind: 'cell' | 'slice'; readonly value: Cell }
  | { readonly kind: 'text'; readonly value: string }
  /** Also a `Ref`, and the readable fields of a bounced message. */
  | { readonly kind: 'struct'; readonly name: string; readonly fields: ReadonlyMap<string, Datum> }
  | { readonly kind: 'map'; readonly key: Type; readonly entries: readonly (readonly [Datum, Datum])[] }
  | { readonly kind: 'list'; readonly items: readonly Datum[] };

export type DatumOf<Kind extends Datum['kind']> = Datum & { readonly kind: Kind };

export const NULL_DATUM: Datum = { kind: 'null' };

export function structDatum(name: string, fields: readonly Field[], read: (field: Field) => Datum): DatumOf<'struct'> {
  return { kind: 'struct', name, fields: new Map(fields.map((field) => [field.name, read(field)])) };
}

export function intDatum(type: Type, value: bigint): Datum {
  return { kind: 'int', value, coins: type.kind === 'int' && type.format.kind === 'coins' };
}

/** The same for two values of one type exactly where they are equal. */
export function identityOf(datum: Datum): string {
  switch (datum.kind) {
    case 'null':
      return 'null';
    case 'address':
      return `${datum.value.workchain}:${datum.value.hash}`;
    case 'cell':
    case 'slice':
      return datum.value.hash();
    case 'struct':
      return `{${[...datum.fields.values()].map(identityOf)}}`;
    case 'map':
      return `{${datum.entries.map((entry) => entry.map(identityOf))}}`;
    case 'list':
      return `[${datum.items.map(identityOf)}]`;
    default:
      return String(datum.value);
  }
}
