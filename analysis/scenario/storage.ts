// The storage that a declared contract starts with.
import type { Cell } from '../../cells/cell';
import { fromCoreCell } from '../../cells/ton-core';
import { EMPTY_CELL } from '../../chain/network/letters';
import { toTupleItem } from '../../chain/state/core-values';
import type { Input } from '../../compiler-bridge/codec/input';
import { readCell, readPlain, readStruct, type Scope } from '../../compiler-bridge/codec/plain';
import { toStack } from '../../compiler-bridge/codec/stack';
import type { Variable } from '../../compiler-bridge/language/program';
import type { CompiledContract } from '../../compiler-bridge/lowering/compile';
import { initialData } from '../../compiler-bridge/lowering/initial-data';
import type { Source } from './source';

function initParameters({ contract }: CompiledContract): readonly Variable[] {
  return contract.handlers.find(({ kind }) => kind === 'init')?.parameters ?? [];
}

function runInit(compiled: CompiledContract, args: Input, scope: Scope): Cell {
  const parameters = initParameters(compiled);
  const names = parameters.map(({ name }) => name);
  const written = args.content === null ? undefined : args.record(names, 'parameter of `init`:');
  const stack = parameters.flatMap(({ name, type }) => {
    const input = written?.[name] ?? args.lacks(name, 'give the arguments under `init`, or the fields under `storage`');
    return input.blame(() => toStack(type, readPlain(type, input, scope)));
  });
  return fromCoreCell(initialData(compiled, stack.map(toTupleItem)));
}

/** Whether a mapping is one of the ways to write a cell, rather than the contract's fields. */
export function spellsCell(storage: Input, source: Source | undefined, scope: Scope): boolean {
  if (!storage.isObject) return true;
  const [only, other] = storage.members().map(({ key }) => key.text());
  if (other !== undefined || source?.layouts?.storage.fields.some(({ name }) => name === only)) return false;
  return only === 'cell' || only === 'file' || scope.structs.some(({ name }) => name === only);
}

/** `at` stands for the declaration where it says nothing of the storage. */
export function firstStorage(
  scope: Scope,
  source: Source | undefined,
  at: Input,
  { storage, init }: { readonly storage?: Input; readonly init?: Input },
): Cell {
  const [layout, compiled] = [source?.layouts?.storage, source?.loaded.tvx?.compiled];
  if (init && storage) throw init.fault('bad-value', '`init` makes the storage, so give one of the two');
  if (init && !compiled?.hasInit) throw init.fault('bad-value', 'this source has no `init` to run', 'give `storage`');
  if (storage === undefined) {
    if (compiled?.hasInit) return runInit(compiled, init ?? at.emptied(), scope);
    return layout === undefined ? EMPTY_CELL : readStruct(layout, at.emptied(), scope);
  }
  if (spellsCell(storage, source, scope)) return readCell(storage, scope);
  if (layout !== undefined) return readStruct(layout, storage, scope);
  const help = 'give a BoC or `{ cell: […] }`, or a .tvx file that describes the code as `source`';
  throw storage.fault('no-layout', 'this source declares no fields', help);
}
