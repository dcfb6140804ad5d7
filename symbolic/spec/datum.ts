// The values of specification expressions. Concrete runs use the same ones, with constant terms.

import type { Type } from '../../compiler-bridge/language/program';
import type { AnyCell, Content } from '../cells/content';
import type { Dictionary } from '../cells/dictionary';
import type { ToolLimit } from '../limits';
import { type Bool, choose, chooseBool, FALSE, type Int, TRUE, ZERO } from '../terms';
import type { Actions } from './actions';

/** A value that stays packed in cells. It can be read on even where they do not parse, which is then a fault. */
interface Packed {
  /** Where those cells are a value of its layout. True where absent. */
  readonly parses?: Bool;
}

export interface MapDatum extends Packed {
  readonly kind: 'map';
  readonly root: AnyCell | null;
  readonly dictionary: Dictionary;
  readonly key: Type;
  readonly value: Type;
}

export interface SeqDatum extends Packed {
  readonly kind: 'seq';
  readonly size: Int;
  readonly items: MapDatum;
}

/** A struct, a `Ref` or a bounced message. */
export interface StructDatum extends Packed {
  readonly kind: 'struct';
  readonly count: number;
  /** Undefined for a field that does not parse. */
  field(index: number): Datum | undefined;
  /** The cell that a `Ref` was read from. */
  readonly cell?: AnyCell;
}

export type PlainDatum =
  /** An enum too. */
  | { readonly kind: 'int'; readonly term: Int }
  | { readonly kind: 'bool'; readonly holds: Bool }
  /** Its 267 bits. */
  | { readonly kind: 'address'; readonly bits: Int }
  | { readonly kind: 'cell'; readonly cell: AnyCell }
  | { readonly kind: 'slice'; readonly content: Content }
  | { readonly kind: 'optional'; readonly present: Bool; readonly value: Datum }
  /** For `out`, `actions` may have more items, which a path has leapt over. */
  | { readonly kind: 'list'; readonly items: readonly Datum[]; readonly actions?: Actions }
  | StructDatum
  | MapDatum
  | SeqDatum;

export type Datum =
  | PlainDatum
  | { readonly kind: 'either'; readonly condition: Bool; readonly yes: Datum; readonly no: Datum }
  /** Stands where a value is absent or undefined. Whatever is computed from it is never used. */
  | {
      readonly kind: 'nothing';
      /** For a variable whose value could not be computed: what reading it throws. */
      readonly limit?: ToolLimit;
    };

export type DatumOf<Kind extends PlainDatum['kind']> = Extract<PlainDatum, { kind: Kind }>;

export const NOTHING: Datum = { kind: 'nothing' };
export const NULL: Datum = { kind: 'optional', present: FALSE, value: NOTHING };

export const intDatum = (term: Int): Datum => ({ kind: 'int', term });
export const boolDatum = (holds: Bool): Datum => ({ kind: 'bool', holds });
export const optionalDatum = (value: Datum, present: Bool = TRUE): Datum => ({ kind: 'optional', present, value });

export function structDatum(fields: readonly Datum[], cell?: AnyCell): StructDatum {
  return { kind: 'struct', count: fields.length, field: (index) => fields[index], cell };
}

export function termOf(datum: Datum): Int {
  return datum.kind === 'int' ? datum.term : datum.kind === 'address' ? datum.bits : ZERO;
}

export function truthOf(datum: Datum): Bool {
  return datum.kind === 'bool' ? datum.holds : FALSE;
}

export function select(condition: Bool, yes: Datum, no: Datum): Datum {
  if (condition === TRUE || yes === no || no.kind === 'nothing') return yes;
  if (condition === FALSE || yes.kind === 'nothing') return no;
  if (yes.kind === 'int' || yes.kind === 'address') {
    const term = choose(condition, termOf(yes), termOf(no));
    return yes.kind === 'int' ? intDatum(term) : { kind: 'address', bits: term };
  }
  if (yes.kind === 'bool') return boolDatum(chooseBool(condition, yes.holds, truthOf(no)));
  if (yes.kind === 'optional' && no.kind === 'optional') {
    return optionalDatum(select(condition, yes.value, no.value), chooseBool(condition, yes.present, no.present));
  }
  return { kind: 'either', condition, yes, no };
}
