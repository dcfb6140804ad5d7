// An outline from what the Tolk compiler tells of a contract.
import { allFields, type Field, inexpressible, type Layout, layoutText, Outline, REST } from './outline';
import {
  guessRoles,
  type TolkAbi,
  type TolkDeclaration,
  type TolkSymbols,
  type TolkTypes,
  type Typed,
} from './tolk-abi';

const IN_CELLS: ReadonlyMap<string, Layout> = new Map(
  Object.entries({
    coins: { type: 'Int', format: 'coins' },
    bool: { type: 'Bool' },
    cell: { type: 'Cell' },
    string: { type: 'Cell', note: 'a string' },
    address: { type: 'Address' },
    addressOpt: { type: 'Address?' },
    addressAny: { type: 'Address?', note: 'any_address, less the external addresses' },
    remaining: REST,
  }),
);

const ON_THE_STACK: Readonly<Record<string, readonly string[]>> = {
  Int: ['int', 'intN', 'uintN', 'varintN', 'varuintN', 'coins', 'EnumRef'],
  Bool: ['bool'],
  Address: ['address'],
  Cell: ['cell', 'cellOf', 'string'],
  'Cell?': ['mapKV'],
  Slice: ['slice', 'remaining', 'bitsN', 'addressAny', 'addressExt'],
  'Address?': ['addressOpt'],
};

class TolkLayouts {
  /** The structs on the way down, since one can hold itself behind a reference. */
  private readonly entered = new Set<number>();
  private readonly known = new Map<number, Layout>();

  constructor(
    private readonly abi: TolkTypes,
    private readonly outline: Outline,
  ) {}

  private declaration(index: number): TolkDeclaration | undefined {
    const type = this.abi.unique_types[index];
    const name = type.struct_name ?? type.alias_name ?? type.enum_name;
    return this.abi.declarations.find((declaration) => declaration.name === name);
  }

  private target(index: number, alias: TolkDeclaration): number {
    const instance = this.abi.alias_instantiations.find(({ ty_idx }) => ty_idx === index);
    return instance?.monomorphic_target_ty_idx ?? alias.target_ty_idx;
  }

  /** The name and the members of a struct or a tensor. */
  private members(index: number): [string, readonly Typed[]] {
    const struct = this.declaration(index);
    if (struct === undefined) {
      return ['Items', this.abi.unique_types[index].items_ty_idx.map((ty_idx, i) => ({ name: `item${i}`, ty_idx }))];
    }
    const instance = this.abi.struct_instantiations.find(({ ty_idx }) => ty_idx === index);
    const fields = struct.fields.map(({ name, ty_idx }, i) => ({
      name,
      ty_idx: instance?.monomorphic_fields_ty_idx[i] ?? ty_idx,
    }));
    return [instance?.struct_name ?? struct.name, fields];
  }

  private fields(index: number, withPrefix: boolean): Field[] {
    const prefix = withPrefix ? this.declaration(index)?.prefix : undefined;
    const fields: Field[] = [];
    if (prefix !== undefined) {
      const layout = { type: 'Int', format: `uint${prefix.prefix_len}`, note: `always ${prefix.prefix_num}` };
      fields.push({ name: 'prefix', layout });
    }
    this.entered.add(index);
    for (const { name, ty_idx } of this.members(index)[1]) {
      // What follows the rest of the cell is only named, so its types are not declared.
      fields.push({ name, layout: fields.at(-1)?.layout.isOpen ? REST : this.inCell(ty_idx) });
    }
    this.entered.delete(index);
    return fields;
  }

  private enumeration({ name, members, encoded_as_ty_idx }: TolkDeclaration): Layout {
    const { kind, n } = this.abi.unique_types[encoded_as_ty_idx];
    if (
      kind === 'uintN' &&
      n !== undefined &&
      members.length > 0 &&
      members.every(({ value }, i) => value === `${i}`)
    ) {
      const names = members.map((member) => member.name);
      return this.outline.enumeration(name, n, names);
    }
    const values = members.map((member) => `${member.name} = ${member.value}`);
    return { ...this.inCell(encoded_as_ty_idx), note: `${name}: ${values.join(', ')}` };
  }

  inCell(index: number): Layout {
    if (this.entered.has(index)) return { ...REST, note: `${this.members(index)[0]} again` };
    const layout = this.known.get(index) ?? this.describe(index);
    this.known.set(index, layout);
    return layout;
  }

  private describe(index: number): Layout {
    const type = this.abi.unique_types[index];
    const { kind, n } = type;
    const declaration = this.declaration(index);
    if (declaration?.custom_pack_unpack) return inexpressible(`${declaration.name}, with a serializer of its own,`);
    if (kind === 'intN' || kind === 'uintN') return { type: 'Int', format: `${kind.slice(0, -1)}${n}` };
    if (kind === 'varuintN' && n === 16) return { type: 'Int', format: 'coins' };
    if (kind === 'bitsN') return { type: 'Slice', format: `bits${n}` };
    if (kind === 'nullable') return this.outline.optional(this.inCell(type.inner_ty_idx));
    if (kind === 'mapKV') return this.outline.map(this.inCell(type.key_ty_idx), this.inCell(type.value_ty_idx));
    if (kind === 'cellOf') {
      const inner = this.inCell(type.inner_ty_idx);
      return layoutText(inner) === layoutText(REST)
        ? { type: 'Cell', note: inner.note }
        : this.outline.reference(inner);
    }
    if (kind === 'AliasRef' && declaration) return this.inCell(this.target(index, declaration));
    if (kind === 'EnumRef' && declaration) return this.enumeration(declaration);
    if (kind === 'StructRef' || kind === 'tensor') {
      const opcode = declaration?.prefix?.prefix_len === 32 ? declaration.prefix.prefix_num : undefined;
      return this.outline.struct(this.members(index)[0], this.fields(index, opcode === undefined), opcode);
    }
    return (
      IN_CELLS.get(kind) ??
      inexpressible(n === undefined ? `this ${kind.replace(/Of$/, '')}` : `${kind.slice(0, -1)}${n}`)
    );
  }

  /** Null for a type that the language cannot take from the stack. */
  onStack(index: number): Layout | null {
    const { kind, inner_ty_idx } = this.abi.unique_types[index];
    const declaration = this.declaration(index);
    if (kind === 'AliasRef' && declaration) return this.onStack(this.target(index, declaration));
    if (kind === 'StructRef' || kind === 'tensor') {
      const [name, members] = this.members(index);
      const fields = this.stackFields(members);
      return fields && this.outline.struct(name, fields);
    }
    if (kind === 'nullable') {
      // Tolk keeps a tag beside an optional that is not a single value.
      const inner = this.abi.unique_types[inner_ty_idx].kind === 'StructRef' ? null : this.onStack(inner_ty_idx);
      return inner === null || inner.isStruct || inner.type.endsWith('?') ? null : { type: `${inner.type}?` };
    }
    const type = Object.keys(ON_THE_STACK).find((name) => ON_THE_STACK[name].includes(kind));
    return type === undefined ? null : { type };
  }

  stackFields(members: readonly Typed[]): readonly Field[] | null {
    return allFields(members.map(({ name, ty_idx }) => ({ name, layout: this.onStack(ty_idx) })));
  }

  storage(index: number): Field[] {
    const isPlain = this.abi.unique_types[index].kind === 'StructRef' && !this.declaration(index)?.custom_pack_unpack;
    return isPlain ? this.fields(index, true) : [{ name: 'data', layout: this.inCell(index) }];
  }

  addReceiver(keyword: string, index: number): void {
    const body = this.inCell(index);
    const prefix = this.declaration(index)?.prefix;
    const requires =
      prefix === undefined || prefix.prefix_len === 32 ? undefined : `msg.prefix == ${prefix.prefix_num}`;
    this.outline.handlers.push(
      body.isStruct
        ? { head: `${keyword}(msg: ${body.type})`, requires }
        : { head: `${keyword}(body: Slice)`, note: body.note },
    );
  }
}

/** `name` stands in where the source does not name its contract. */
export function tolkOutline(abi: TolkAbi, symbols: TolkSymbols | undefined, name: string): Outline {
  const outline = new Outline(abi.contract_name || name);
  const stated = new TolkLayouts(abi, outline);
  const guessed = !abi.contract_name && symbols !== undefined;
  const [layouts, roles] = guessed ? [new TolkLayouts(symbols, outline), guessRoles(symbols)] : [stated, abi];
  const storage = roles.storage?.storage_ty_idx;
  if (storage !== undefined) outline.storage = layouts.storage(storage);
  for (const { body_ty_idx } of roles.incoming_messages) layouts.addReceiver('receive', body_ty_idx);
  for (const { body_ty_idx } of roles.incoming_external) layouts.addReceiver('external', body_ty_idx);
  // Clauses name these in `out[i].body is M`.
  for (const { body_ty_idx } of roles.outgoing_messages) layouts.inCell(body_ty_idx);
  if (guessed && (storage !== undefined || outline.handlers.length > 0)) {
    outline.note = 'The source has no `contract` declaration, so its storage and messages are guessed. Check them.';
  }
  for (const getter of abi.get_methods) {
    const parameters = stated.stackFields(getter.parameters);
    outline.addGetter(getter.name, getter.tvm_method_id, parameters, stated.onStack(getter.return_ty_idx));
  }
  return outline;
}
