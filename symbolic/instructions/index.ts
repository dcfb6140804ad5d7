import type { Instruction } from '../../vm/instruction';
import { instructionTable } from '../../vm/instructions';
import { ACTION_HANDLERS } from './actions';
import { ADDRESS_HANDLERS } from './addresses';
import { ARITHMETIC_HANDLERS } from './arithmetic';
import { BIT_RUN_HANDLERS } from './bit-runs';
import { CELL_HANDLERS } from './cells';
import { CONFIG_HANDLERS } from './config';
import { CONTROL_HANDLERS } from './control';
import { CURVE_HANDLERS } from './curves';
import { DATA_SIZE_HANDLERS } from './data-size';
import { DICTIONARY_HANDLERS } from './dictionaries';
import { DISPATCH_HANDLERS } from './dispatch';
import { EXOTIC_HANDLERS } from './exotic';
import { FEE_HANDLERS } from './fees';
import type { SymbolicHandler } from './handler';
import { HASH_HANDLERS } from './hashes';
import { LOAD_HANDLERS } from './loads';
import { RANDOM_HANDLERS } from './random';
import { SEND_ESTIMATE_HANDLERS } from './send-estimate';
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
    ...BIT_RUN_HANDLERS,
    ...CELL_HANDLERS,
    ...CONFIG_HANDLERS,
    ...CONTROL_HANDLERS,
    ...CURVE_HANDLERS,
    ...DATA_SIZE_HANDLERS,
    ...DICTIONARY_HANDLERS,
    ...DISPATCH_HANDLERS,
    ...EXOTIC_HANDLERS,
    ...FEE_HANDLERS,
    ...HASH_HANDLERS,
    ...LOAD_HANDLERS,
    ...RANDOM_HANDLERS,
    ...SEND_ESTIMATE_HANDLERS,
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
