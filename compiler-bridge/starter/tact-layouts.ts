// An outline from the ABI that Tact writes. The ABI does not tell where fields spill into another cell, so that is
// worked out here by Tact's own rule.
import type { ABIField, ABIReceiver, ABITypeRef, ContractABI } from '@ton/core';
import { methodId as methodIdOf } from '../../chain/transaction/get-method';
import { allFields, type Field, inexpressible, type Layout, Outline, REST } from './outline';

/** What Tact keeps in the storage ahead of the contract's fields. */
export interface StorageHeader {
  /** A reference to the code of the contracts that this one deploys. */
  readonly codes: boolean;
  /** A bit that is 0 until `init` has run. */
  readonly deployedBit: boolean;
}

interface Size {
  readonly bits: number;
  readonly refs: number;
}

/** A layout, and the room that Tact sets aside for it. */
interface Sized extends Size {
  readonly layout: Layout;
}

type SizedField = Sized & Field;
type Format = string | number | boolean | null | undefined;

/** Tact keeps one bit and one reference of a first cell free. */
const FIRST_CELL: Size = { bits: 1022, refs: 3 };
const LATER_CELL: Size = { bits: 1023, refs: 4 };

const ON_THE_STACK: ReadonlyMap<string, string> = new Map(
  Object.entries({
    int: 'Int',
    uint: 'Int',
    bool: 'Bool',
    address: 'Address',
    cell: 'Cell',
    slice: 'Slice',
    string: 'Slice',
  }),
);

function total(sizes: readonly Size[]): Size {
  return sizes.reduce((sum, { bits, refs }) => ({ bits: sum.bits + bits, refs: sum.refs + refs }), {
    bits: 0,
    refs: 0,
  });
}

function integer(type: string, format: Format): Sized {
  if (format === 'coins' || format === 'varuint16')
    return { layout: { type: 'Int', format: 'coins' }, bits: 124, refs: 0 };
  if (typeof format === 'string')
    return { layout: inexpressible(format), bits: format.endsWith('16') ? 124 : 253, refs: 0 };
  const bits = typeof format === 'number' ? format : type === 'int' ? 257 : 256;
  return { layout: { type: 'Int', format: bits === 257 ? undefined : `${type}${bits}` }, bits, refs: 0 };
}

class TactLayouts {
  private readonly known = new Map<string, Sized>();

  constructor(
    private readonly abi: ContractABI,
    private readonly outline: Outline,
  ) {}

  fieldsOf(name: string): readonly ABIField[] | undefined {
    return this.abi.types?.find((type) => type.name === name)?.fields;
  }

  /** The fields of the cell that has `room`; the last of them may lead to those that do not fit. */
  private spill(name: string, fields: readonly SizedField[], room: Size): SizedField[] {
    const fits = (some: readonly Size[], refs: number): boolean =>
      total(some).bits <= room.bits && total(some).refs <= refs;
    if (fits(fields, room.refs)) return [...fields];
    const count = fields.findIndex((_, i) => !fits(fields.slice(0, i + 1), room.refs - 1));
    const later = this.outline.struct(`${name}More`, this.spill(name, fields.slice(count), LATER_CELL));
    return [...fields.slice(0, count), { name: 'more', layout: this.outline.reference(later), bits: 0, refs: 1 }];
  }

  cellFields(name: string, fields: readonly ABIField[], taken: Size): SizedField[] {
    const sized = fields.map((field) => ({ name: field.name, ...this.inCell(field.type) }));
    return this.spill(name, sized, { bits: FIRST_CELL.bits - taken.bits, refs: FIRST_CELL.refs - taken.refs });
  }

  private struct(name: string): Sized {
    const known = this.known.get(name);
    if (known !== undefined) return known;
    // A struct can hold itself only in a map.
    this.known.set(name, { layout: { ...REST, note: `${name} again` }, bits: 0, refs: 0 });
    const opcode = this.abi.types?.find((type) => type.name === name)?.header ?? undefined;
    const header = { bits: opcode === undefined ? 0 : 32, refs: 0 };
    const fields = this.cellFields(name, this.fieldsOf(name) ?? [], header);
    const sized = { layout: this.outline.struct(name, fields, opcode), ...total([header, ...fields]) };
    this.known.set(name, sized);
    return sized;
  }

  required(type: string, format?: Format): Sized {
    if (type === 'int' || type === 'uint') return integer(type, format);
    if (type === 'bool') return { layout: { type: 'Bool' }, bits: 1, refs: 0 };
    if (type === 'address') return { layout: { type: 'Address' }, bits: 267, refs: 0 };
    if (format === 'remainder') return { layout: REST, bits: 0, refs: 0 };
    if (type === 'fixed-bytes') {
      const bits = Number(format) * 8;
      return { layout: { type: 'Slice', format: `bits${bits}` }, bits, refs: 0 };
    }
    if (this.fieldsOf(type) === undefined) {
      return { layout: { type: 'Cell', note: type === 'cell' ? undefined : `a ${type}` }, bits: 0, refs: 1 };
    }
    const struct = this.struct(type);
    return format === 'ref' ? { layout: this.outline.reference(struct.layout), bits: 0, refs: 1 } : struct;
  }

  private inCell(type: ABITypeRef): Sized {
    if (type.kind === 'dict') {
      const [key, value] = [this.required(type.key, type.keyFormat), this.required(type.value, type.valueFormat)];
      return { layout: this.outline.map(key.layout, value.layout), bits: 1, refs: 1 };
    }
    const sized = this.required(type.type, type.format);
    if (!type.optional) return sized;
    if (type.type === 'address') return { ...sized, layout: { type: 'Address?' } };
    return { ...sized, layout: this.outline.optional(sized.layout), bits: sized.bits + 1 };
  }

  /** A struct is several values as a get-method's whole result, and a tuple anywhere else. */
  onStack(type: ABITypeRef | null | undefined, isResult: boolean): Layout | null {
    if (type === null || type === undefined) return null;
    if (type.kind === 'dict') return { type: 'Cell?' };
    const simple = ON_THE_STACK.get(type.type === 'fixed-bytes' ? 'slice' : type.type);
    if (simple !== undefined) return { type: type.optional ? `${simple}?` : simple };
    const members = isResult && !type.optional ? this.fieldsOf(type.type) : undefined;
    const fields = members === undefined ? null : this.stackFields(members);
    return fields && this.outline.struct(type.type, fields);
  }

  stackFields(members: readonly ABIField[]): readonly Field[] | null {
    return allFields(members.map(({ name, type }) => ({ name, layout: this.onStack(type, false) })));
  }

  parameterOf({ message }: ABIReceiver): string {
    if (message.kind === 'typed') return `msg: ${this.struct(message.type).layout.type}`;
    if (message.kind === 'empty') return '';
    return message.kind === 'text' && typeof message.text === 'string' ? JSON.stringify(message.text) : 'body: Slice';
  }
}

export function tactOutline(abi: ContractABI, header: StorageHeader): Outline {
  const name = abi.name ?? 'Contract';
  const outline = new Outline(name);
  const layouts = new TactLayouts(abi, outline);
  const fields = layouts.fieldsOf(`${name}$Data`);
  if (fields !== undefined) {
    const deployed = { type: 'Bool', note: 'false until the first message; the arguments of init follow it till then' };
    outline.storage = [
      ...(header.codes ? [{ name: 'contractCodes', layout: { type: 'Cell' } }] : []),
      ...(header.deployedBit ? [{ name: 'deployed', layout: deployed }] : []),
      ...layouts.cellFields(name, fields, { bits: 0, refs: 1 }),
    ];
    if (header.deployedBit) outline.invariants.push('self.deployed');
  }
  const heads = (abi.receivers ?? []).map(
    (entry) => `${entry.receiver === 'internal' ? 'receive' : 'external'}(${layouts.parameterOf(entry)})`,
  );
  for (const head of new Set(heads)) outline.handlers.push({ head });
  for (const getter of abi.getters ?? []) {
    const id = getter.methodId ?? methodIdOf(getter.name);
    outline.addGetter(
      getter.name,
      id,
      layouts.stackFields(getter.arguments ?? []),
      layouts.onStack(getter.returnType, true),
    );
  }
  return outline;
}
