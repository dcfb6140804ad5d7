// The JSON that the Tolk compiler writes, in which types refer to each other by their index in one table.

interface TolkType {
  readonly kind: string;
  readonly n?: number;
  readonly inner_ty_idx: number;
  readonly key_ty_idx: number;
  readonly value_ty_idx: number;
  readonly items_ty_idx: readonly number[];
  readonly variants?: readonly { readonly variant_ty_idx: number }[];
  readonly struct_name?: string;
  readonly alias_name?: string;
  readonly enum_name?: string;
}

export interface Typed {
  readonly name: string;
  readonly ty_idx: number;
}

export interface TolkDeclaration extends Typed {
  readonly kind: string;
  /** Among the symbols only; the first number is the file's. */
  readonly ident_loc?: readonly number[];
  readonly custom_pack_unpack?: unknown;
  readonly fields: readonly Typed[];
  readonly prefix?: { readonly prefix_num: number; readonly prefix_len: number };
  readonly target_ty_idx: number;
  readonly encoded_as_ty_idx: number;
  readonly members: readonly { readonly name: string; readonly value: string }[];
}

export interface TolkTypes {
  readonly unique_types: readonly TolkType[];
  readonly declarations: readonly TolkDeclaration[];
  readonly struct_instantiations: readonly {
    ty_idx: number;
    struct_name: string;
    monomorphic_fields_ty_idx: number[];
  }[];
  readonly alias_instantiations: readonly { ty_idx: number; monomorphic_target_ty_idx: number }[];
}

/** Which types are the storage and the messages. */
export interface TolkRoles {
  readonly storage?: { readonly storage_ty_idx?: number };
  readonly incoming_messages: readonly { readonly body_ty_idx: number }[];
  readonly incoming_external: readonly { readonly body_ty_idx: number }[];
  readonly outgoing_messages: readonly { readonly body_ty_idx: number }[];
}

export interface TolkAbi extends TolkTypes, TolkRoles {
  readonly contract_name?: string;
  readonly get_methods: readonly { name: string; tvm_method_id: number; parameters: Typed[]; return_ty_idx: number }[];
}

/** Every type that the code uses. */
export interface TolkSymbols extends TolkTypes {
  readonly files: readonly { readonly file_id: number; readonly file_name: string }[];
}

/**
 * For a source that states no roles, those of the usual style: the storage is a struct with that word in its name, and
 * the messages that come in are the structs with opcodes that some union lists.
 */
export function guessRoles({ files, declarations, unique_types }: TolkSymbols): TolkRoles {
  const library = files.filter(({ file_name }) => file_name.startsWith('@stdlib/')).map(({ file_id }) => file_id);
  const own = declarations.filter(({ ident_loc }) => !library.includes(ident_loc?.[0] ?? -1));
  const stores = own.filter(({ kind, name }) => kind === 'struct' && name.endsWith('Storage'));
  const prefixed = own.filter(({ prefix }) => prefix !== undefined).map(({ ty_idx }) => ty_idx);
  const listed = (external: boolean): number[] =>
    own
      .filter(({ kind, name }) => kind === 'alias' && /external/i.test(name) === external)
      .map(({ target_ty_idx }) => unique_types[target_ty_idx].variants?.map((variant) => variant.variant_ty_idx) ?? [])
      .filter((variants) => variants.every((variant) => prefixed.includes(variant)))
      .flat();
  const bodies = (indexes: number[]): { body_ty_idx: number }[] =>
    [...new Set(indexes)].map((body_ty_idx) => ({ body_ty_idx }));
  return {
    storage: {
      storage_ty_idx: stores.length === 1 ? stores[0].ty_idx : stores.find(({ name }) => name === 'Storage')?.ty_idx,
    },
    incoming_messages: bodies(listed(false)),
    incoming_external: bodies(listed(true)),
    outgoing_messages: bodies(prefixed),
  };
}
