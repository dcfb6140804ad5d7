import type { Instruction } from '../../vm/instruction';
import { instructionTable } from '../../vm/instructions';
import { ACTION_HANDLERS } from './actions';
import { ADDRESS_HANDLERS } from './addresses';
import { ARITHMETIC_HANDLERS } from './arithmetic';
import { CELL_HANDLERS } from './cells';
import { CONTROL_HANDLERS } from './control';
import { DICTIONARY_HANDLERS } from './dictionaries';
import type { SymbolicHandler } from './handler';
import { HASH_HANDLERS } from './hashes';
import { LOAD_HANDLERS } from './loads';
import { SLICE_HANDLERS } from './slices';
import { STORE_HANDLERS } from './stores';

let handlers: Map<Instruction, SymbolicHandler> | undefined;

export function symbolicHandlers(): ReadonlyMap<Instruction, SymbolicHandler> {
  if (handlers !== undefined) return handlers;
  handlers = new Map();
  for (const handler of [
    ...ACTION_HANDLERS,
    ...ADDRESS_HANDLERS,
    ...ARITHMETIC_HANDLERS,
    ...CELL_HANDLERS,
    ...CONTROL_HANDLERS,
    ...DICTIONARY_HANDLERS,
    ...HASH_HANDLERS,
    ...LOAD_HANDLERS,
    ...SLICE_HANDLERS,
    ...STORE_HANDLERS,
  ]) {
    const instruction = instructionTable().named(handler.name);
    if (instruction === undefined || handlers.has(instruction))
      throw new Error(`cannot attach a handler to ${handler.name}`);
    handlers.set(instruction, handler);
  }
  return handlers;
}
