/** A contract's interface as JSON. Types are written as in the language. */
import type { Contract, Enum, Field, Routine, Struct, Type, Variable } from '../language/program';
import { textOf } from '../language/source';
import { partsOf, refinementsOf, showType, structType } from '../language/types';
import { calleesOf, codeIn } from '../language/walk';
import { opcodeBits } from './cells';

export interface AbiField {
  readonly name: string;
  readonly type: string;
  /** Its refinements, as written. */
  readonly where?: readonly string[];
}

export interface Abi {
  readonly format: 'tvmx-abi/1';
  readonly name: string;
  readonly storage: readonly AbiField[];
  readonly init?: readonly AbiField[];
  readonly structs: readonly {
    name: string;
    opcode?: string;
    fields: readonly AbiField[];
    invariants: readonly string[];
  }[];
  readonly enums: readonly Pick<Enum, 'name' | 'bits' | 'members'>[];
  readonly receivers: readonly {
    kind: 'internal' | 'bounced' | 'external';
    body: string;
    type?: string;
    text?: string;
  }[];
  readonly getters: readonly { name: string; methodId: number; parameters: readonly AbiField[]; returns: string }[];
  /** The exit codes of `require`, with their texts. */
  readonly errors: Readonly<Record<string, string>>;
}

function describeField({ name, type }: Field | Variable): AbiField {
  const where = [type, ...(type.kind === 'optional' ? [type.inner] : [])].flatMap((each) => each.refinements ?? []);
  return { name, type: showType(type), ...(where.length > 0 && { where: where.map(({ span }) => textOf(span)) }) };
}

export function abiOf(contract: Contract, declared: readonly Struct[]): Abi {
  const { name, storage, handlers } = contract;
  const routines = new Set<Routine>(handlers);
  for (const routine of routines)
    for (const callee of calleesOf(routine)) if (callee.kind === 'code') routines.add(callee);
  const code = [...routines].flatMap(({ body }) => codeIn(body ?? []));
  const structs = new Set<Struct>();
  const enums = new Set<Enum>();
  const visit = (type: Type): void => {
    if (type.kind === 'enum') enums.add(type.enum);
    if (type.kind === 'struct' && structs.has(type.struct)) return;
    if (type.kind === 'struct') structs.add(type.struct);
    for (const part of type.kind === 'bounced' ? [structType(type.struct)] : partsOf(type)) visit(part);
  };
  for (const { type } of [...storage.fields, ...handlers.flatMap(({ parameters }) => parameters)]) visit(type);
  for (const { returns } of handlers) visit(returns);
  for (const { type } of code) if (type.kind === 'struct' && declared.includes(type.struct)) visit(type);
  const errors = code.flatMap((node) => {
    const [exitCode] = node.kind === 'builtin' && node.name === 'throwUnless' ? node.args : [];
    const text = exitCode && textOf(exitCode.span);
    return exitCode?.kind === 'int' && text.startsWith('"') ? [[String(exitCode.value), text.slice(1, -1)]] : [];
  });
  return {
    format: 'tvmx-abi/1',
    name,
    storage: storage.fields.map(describeField),
    init: handlers.find(({ kind }) => kind === 'init')?.parameters.map(describeField),
    structs: [...structs].map((struct) => ({
      name: struct.name,
      ...(struct.opcode !== undefined && { opcode: `0x${opcodeBits(struct.opcode)}` }),
      fields: struct.fields.map(describeField),
      invariants: refinementsOf(structType(struct)).map(({ span }) => textOf(span)),
    })),
    enums: [...enums].map(({ name, bits, members }) => ({ name, bits, members })),
    receivers: handlers.flatMap((handler) => {
      if (handler.kind === 'getter' || handler.kind === 'init') return [];
      const { kind, pattern } = handler;
      const detail =
        pattern.kind === 'struct' ? { type: pattern.struct.name } : pattern.kind === 'text' && { text: pattern.text };
      return [{ kind: kind === 'receive' ? 'internal' : kind, body: pattern.kind, ...detail }];
    }),
    getters: handlers.flatMap((handler) => {
      if (handler.kind !== 'getter') return [];
      const { name, methodId, parameters, returns } = handler;
      return [{ name, methodId, parameters: parameters.map(describeField), returns: showType(returns) }];
    }),
    errors: Object.fromEntries(errors),
  };
}
