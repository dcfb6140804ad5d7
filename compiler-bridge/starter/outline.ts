// What is known of a contract before anyone writes its specification: layouts, storage and handlers, in .tvx terms.
import { methodId as methodIdOf } from '../../chain/transaction/get-method';

/** A type as it is written in a field. */
export interface Layout {
  readonly type: string;
  /** What follows `as`. */
  readonly format?: string;
  readonly isStruct?: boolean;
  /** Whether it takes the rest of its cell, so that nothing can follow it. */
  readonly isOpen?: boolean;
  /** Where it says less than the source did. */
  readonly note?: string;
}

export interface Field {
  readonly name: string;
  readonly layout: Layout;
}

export type Declaration = { readonly name: string } & (
  | { readonly kind: 'struct'; readonly fields: readonly Field[]; readonly opcode?: number }
  | { readonly kind: 'enum'; readonly bits: number; readonly members: readonly string[] }
);

export interface HandlerOutline {
  /** Such as `receive(msg: Deposit)`; null for a handler that the language cannot describe. */
  readonly head: string | null;
  /** A condition that its messages meet. */
  readonly requires?: string;
  readonly note?: string;
}

export const REST: Layout = { type: 'Slice', format: 'remaining', isOpen: true };

/** Words that the language keeps for itself. */
const KEYWORDS: ReadonlySet<string> = new Set(
  `let return if else while repeat do until foreach try catch fun const true false null self as in result old out
   forall exists`.split(/\s+/),
);

const BUILT_IN_TYPES: readonly string[] =
  'Int Bool Address Cell Slice Builder String map seq Ref bounced StateInit SendParameters OutMessage RecoveredKey'.split(
    ' ',
  );

/** `wanted` as a name that the language takes, and that is not `taken`. */
function freeName(wanted: string, taken: Iterable<string> = []): string {
  const word = wanted.replace(/\W+$/, '').replace(/\W+/g, '_');
  const base = /^[a-z_]/i.test(word) && word !== '_' ? word : `x${word}`;
  const used = new Set(taken);
  let name = KEYWORDS.has(base) ? `${base}_` : base;
  for (let count = 2; used.has(name); count++) name = `${base}${count}`;
  return name;
}

export function layoutText({ type, format }: Layout): string {
  return format === undefined ? type : `${type} as ${format}`;
}

export function inexpressible(what: string): Layout {
  return { ...REST, note: `${what} has no .tvx layout` };
}

/** The fields under names that are free, up to the first that takes the rest of the cell. */
export function writable(fields: readonly Field[]): Field[] {
  const kept: Field[] = [];
  for (const [i, { name, layout }] of fields.entries()) {
    const lost = layout.isOpen ? fields.slice(i + 1).map((field) => field.name) : [];
    const notes = [layout.note, lost.length > 0 && `this also holds ${lost.join(', ')}`].filter(Boolean);
    const taken = kept.map((field) => field.name);
    kept.push({ name: freeName(name, taken), layout: { ...layout, note: notes.join('; ') || undefined } });
    if (layout.isOpen) break;
  }
  return kept;
}

export class Outline {
  readonly name: string;
  /** For the reader, above the contract. */
  note?: string;
  /** Each comes after those that it names. */
  readonly declarations: Declaration[] = [];
  storage: readonly Field[] = [
    { name: 'data', layout: { ...REST, note: 'replace this with the fields of the storage' } },
  ];
  /** What must hold for the storage to have those fields at all. */
  readonly invariants: string[] = [];
  readonly handlers: HandlerOutline[] = [];
  private readonly declared = new Map<string, string>();

  constructor(name: string) {
    this.name = freeName(name, BUILT_IN_TYPES);
  }

  /** Gives the name under which it is declared, once however often it is asked for. */
  private declare(declaration: Declaration): string {
    const key = JSON.stringify(declaration);
    let name = this.declared.get(key);
    if (name === undefined) {
      name = freeName(declaration.name, [...BUILT_IN_TYPES, this.name, ...this.declared.values()]);
      this.declared.set(key, name);
      this.declarations.push({ ...declaration, name });
    }
    return name;
  }

  /** With an opcode, a message. */
  struct(name: string, fields: readonly Field[], opcode?: number): Layout {
    const type = this.declare({ kind: 'struct', name, fields: writable(fields), opcode });
    return { type, isStruct: true, isOpen: fields.some(({ layout }) => layout.isOpen) };
  }

  enumeration(name: string, bits: number, members: readonly string[]): Layout {
    const names = members.reduce<string[]>((list, member) => list.concat(freeName(member, list)), []);
    return { type: this.declare({ kind: 'enum', name, bits, members: names }) };
  }

  /** A struct of one field has that field's layout, and can stand where the field's own type cannot. */
  private boxed(layout: Layout): Layout {
    return this.struct('Boxed', [{ name: 'value', layout }]);
  }

  /** A presence bit, then `inner`. */
  optional(inner: Layout): Layout {
    const plain = /^Address$|\?$|^map</.test(inner.type) ? this.boxed(inner) : inner;
    return { ...plain, type: `${plain.type}?`, isStruct: false };
  }

  reference(inner: Layout): Layout {
    return { type: `Ref<${(inner.isStruct ? inner : this.boxed(inner)).type}>` };
  }

  map(key: Layout, value: Layout): Layout {
    if (key.type !== 'Address' && !/^(Int( as u?int\d+)?|Slice as bits\d+)$/.test(layoutText(key))) {
      return { type: 'Cell?', note: `a map whose keys are ${layoutText(key)}` };
    }
    const item = value.type.endsWith('?') ? this.boxed(value) : value;
    return { type: `map<${layoutText(key)}, ${layoutText(item)}>`, note: item.note };
  }

  /** `parameters` and `result` are null where the language has no such value on the stack. */
  addGetter(name: string, id: number, parameters: readonly Field[] | null, result: Layout | null): void {
    if (parameters === null || result === null) {
      this.handlers.push({ head: null, note: `get-method ${name} takes or gives a value that .tvx has no type for` });
      return;
    }
    const written = freeName(name);
    const list = writable(parameters).map((field) => `${field.name}: ${layoutText(field.layout)}`);
    const get = methodIdOf(written) === id ? 'get' : `get(${id})`;
    this.handlers.push({ head: `${get} fun ${written}(${list.join(', ')}): ${layoutText(result)}` });
  }
}

/** The fields, unless one of them has no layout. */
export function allFields(fields: readonly { name: string; layout: Layout | null }[]): readonly Field[] | null {
  return fields.every((field): field is Field => field.layout !== null) ? fields : null;
}
