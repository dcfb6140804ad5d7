/** The signatures of the built-ins. */
import type { Builtin, MutatingBuiltin, Type } from '../program';
import { ADDRESS, BOOL, CELL, INT, optional, SLICE, VOID } from '../types';
import type { Capability } from './scope';

export interface Signature {
  readonly name: Builtin;
  /** A string is the name of a shipped struct. */
  readonly parameters: readonly (Type | string)[];
  readonly returns: Type;
  readonly needs?: Capability;
  readonly only?: 'code' | 'specification';
}

const MUTATING: Readonly<Record<MutatingBuiltin, true>> = {
  set: true,
  del: true,
  push: true,
  pop: true,
  loadUint: true,
  loadInt: true,
  loadBool: true,
  loadCoins: true,
  loadAddress: true,
  loadMaybeAddress: true,
  loadRef: true,
  loadMaybeRef: true,
  loadBits: true,
  skipBits: true,
};

export function isMutating(name: Builtin): name is MutatingBuiltin {
  return Object.hasOwn(MUTATING, name);
}

function pure(name: Builtin, parameters: Signature['parameters'], returns: Type, needs?: Capability): Signature {
  return { name, parameters, returns, needs };
}

function code(name: Builtin, parameters: Signature['parameters'], returns: Type = VOID): Signature {
  return { name, parameters, returns, only: 'code' };
}

export const BUILTINS: ReadonlyMap<string, Signature> = new Map(
  [
    pure('sender', [], ADDRESS, 'message'),
    pure('value', [], INT, 'message'),
    pure('isExternal', [], BOOL, 'message'),
    pure('isBounced', [], BOOL, 'message'),
    pure('myBalance', [], INT, 'environment'),
    pure('now', [], INT, 'environment'),
    pure('myAddress', [], ADDRESS, 'environment'),
    { ...pure('signedBy', [INT], BOOL, 'message'), only: 'specification' as const },
    { ...pure('codeChanged', [], BOOL, 'out'), only: 'specification' as const },
    pure('min', [INT, INT], INT),
    pure('max', [INT, INT], INT),
    pure('abs', [INT], INT),
    pure('pow', [INT, INT], INT),
    pure('sqrt', [INT], INT),
    pure('log2', [INT], INT),
    pure('sha256', [SLICE], INT),
    pure('contractAddress', ['StateInit'], ADDRESS),
    { ...code('send', ['SendParameters']), needs: 'out' as const },
    { ...code('commit', []), needs: 'out' as const },
    code('throw', [INT]),
    code('throwIf', [INT, BOOL]),
    code('throwUnless', [INT, BOOL]),
    { ...code('forwardFee', [], INT), needs: 'message' as const },
  ].map((signature) => [signature.name, signature]),
);

/** The built-in methods of a type. The receiver is not among the parameters. */
export function methodsOf(type: Type): readonly Signature[] {
  switch (type.kind) {
    case 'map':
      return [
        pure('get', [type.key], optional(type.value)),
        pure('exists', [type.key], BOOL),
        pure('size', [], INT),
        pure('isEmpty', [], BOOL),
        code('set', [type.key, optional(type.value)]),
        code('del', [type.key], BOOL),
      ];
    case 'seq':
      return [pure('size', [], INT), pure('isEmpty', [], BOOL), code('push', [type.item]), code('pop', [], type.item)];
    case 'struct':
      return [pure('toCell', [], CELL)];
    case 'cell':
      return [pure('hash', [], INT), pure('beginParse', [], SLICE)];
    case 'address':
      return [pure('workchain', [], INT)];
    case 'slice':
      return [
        pure('bits', [], INT),
        pure('refs', [], INT),
        code('loadUint', [INT], INT),
        code('loadInt', [INT], INT),
        code('loadBool', [], BOOL),
        code('loadCoins', [], INT),
        code('loadAddress', [], ADDRESS),
        code('loadMaybeAddress', [], optional(ADDRESS)),
        code('loadRef', [], CELL),
        code('loadMaybeRef', [], optional(CELL)),
        code('loadBits', [INT], SLICE),
        code('skipBits', [INT]),
      ];
    default:
      return [];
  }
}

/** Other spellings of methods. */
export const METHOD_ALIASES: ReadonlyMap<string, Builtin> = new Map([
  ['asSlice', 'beginParse'],
  ['loadBit', 'loadBool'],
]);
