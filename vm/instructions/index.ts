import { InstructionTable } from '../instruction';
import { ARITHMETIC_INSTRUCTIONS } from './arithmetic';
import { BRANCH_INSTRUCTIONS } from './branches';
import { CALL_INSTRUCTIONS } from './calls';
import { CELL_INSTRUCTIONS } from './cells';
import { CHILD_MACHINE_INSTRUCTIONS } from './child-machines';
import { CLOSURE_INSTRUCTIONS } from './closures';
import { COMPARISON_INSTRUCTIONS } from './comparisons';
import { CONSTANT_INSTRUCTIONS } from './constants';
import { DEBUG_INSTRUCTIONS } from './debug';
import { DIVISION_INSTRUCTIONS } from './division';
import { EXCEPTION_INSTRUCTIONS } from './exceptions';
import { LOAD_INSTRUCTIONS } from './loads';
import { LOOP_INSTRUCTIONS } from './loops';
import { REGISTER_INSTRUCTIONS } from './registers';
import { SLICE_COMPARISON_INSTRUCTIONS } from './slice-comparisons';
import { SLICE_INSTRUCTIONS } from './slices';
import { STACK_INSTRUCTIONS } from './stack';
import { STORE_INSTRUCTIONS } from './stores';
import { TUPLE_INSTRUCTIONS } from './tuples';

let table: InstructionTable | undefined;

/** Codepage 0. Built on first use, since the families and the decoder import each other. */
export function instructionTable(): InstructionTable {
  table ??= new InstructionTable([
    ...ARITHMETIC_INSTRUCTIONS,
    ...BRANCH_INSTRUCTIONS,
    ...CALL_INSTRUCTIONS,
    ...CELL_INSTRUCTIONS,
    ...CHILD_MACHINE_INSTRUCTIONS,
    ...CLOSURE_INSTRUCTIONS,
    ...COMPARISON_INSTRUCTIONS,
    ...CONSTANT_INSTRUCTIONS,
    ...DEBUG_INSTRUCTIONS,
    ...DIVISION_INSTRUCTIONS,
    ...EXCEPTION_INSTRUCTIONS,
    ...LOAD_INSTRUCTIONS,
    ...LOOP_INSTRUCTIONS,
    ...REGISTER_INSTRUCTIONS,
    ...SLICE_COMPARISON_INSTRUCTIONS,
    ...SLICE_INSTRUCTIONS,
    ...STACK_INSTRUCTIONS,
    ...STORE_INSTRUCTIONS,
    ...TUPLE_INSTRUCTIONS,
  ]);
  return table;
}
