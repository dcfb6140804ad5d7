import { InstructionTable } from '../instruction';
import { ACTION_INSTRUCTIONS } from './action';
import { ADDRESS_INSTRUCTIONS } from './address';
import { ARITHMETIC_INSTRUCTIONS } from './arithmetic';
import { BLS_INSTRUCTIONS } from './bls';
import { BRANCH_INSTRUCTIONS } from './branches';
import { CALL_INSTRUCTIONS } from './calls';
import { CELL_INSTRUCTIONS } from './cells';
import { CHILD_MACHINE_INSTRUCTIONS } from './child-machines';
import { CLOSURE_INSTRUCTIONS } from './closures';
import { COINS_INSTRUCTIONS } from './coins';
import { COMPARISON_INSTRUCTIONS } from './comparisons';
import { CONFIG_INSTRUCTIONS } from './config';
import { CONSTANT_INSTRUCTIONS } from './constants';
import { DATA_SIZE_INSTRUCTIONS } from './data-size';
import { DEBUG_INSTRUCTIONS } from './debug';
import { DICTIONARY_INSTRUCTIONS } from './dictionary';
import { DICTIONARY_JUMP_INSTRUCTIONS } from './dictionary-jump';
import { DICTIONARY_ROOT_INSTRUCTIONS } from './dictionary-root';
import { DIVISION_INSTRUCTIONS } from './division';
import { EXCEPTION_INSTRUCTIONS } from './exceptions';
import { FEE_INSTRUCTIONS } from './fee';
import { GAS_LIMIT_INSTRUCTIONS } from './gas-limit';
import { HASH_INSTRUCTIONS } from './hash';
import { LOAD_INSTRUCTIONS } from './loads';
import { LOOP_INSTRUCTIONS } from './loops';
import { PREFIX_DICTIONARY_INSTRUCTIONS } from './prefix-dictionary';
import { RANDOM_INSTRUCTIONS } from './random';
import { REGISTER_INSTRUCTIONS } from './registers';
import { RISTRETTO_INSTRUCTIONS } from './ristretto';
import { SHUFFLE_INSTRUCTIONS } from './shuffles';
import { SIGNATURE_INSTRUCTIONS } from './signature';
import { SLICE_COMPARISON_INSTRUCTIONS } from './slice-comparisons';
import { SLICE_INSTRUCTIONS } from './slices';
import { STACK_INSTRUCTIONS } from './stack';
import { STORE_INSTRUCTIONS } from './stores';
import { TUPLE_INSTRUCTIONS } from './tuples';

let table: InstructionTable | undefined;

/** Codepage 0. Built on first use, since the families and the decoder import each other. */
export function instructionTable(): InstructionTable {
  table ??= new InstructionTable([
    ...ACTION_INSTRUCTIONS,
    ...ADDRESS_INSTRUCTIONS,
    ...ARITHMETIC_INSTRUCTIONS,
    ...BLS_INSTRUCTIONS,
    ...BRANCH_INSTRUCTIONS,
    ...CALL_INSTRUCTIONS,
    ...CELL_INSTRUCTIONS,
    ...CHILD_MACHINE_INSTRUCTIONS,
    ...CLOSURE_INSTRUCTIONS,
    ...COINS_INSTRUCTIONS,
    ...COMPARISON_INSTRUCTIONS,
    ...CONFIG_INSTRUCTIONS,
    ...CONSTANT_INSTRUCTIONS,
    ...DATA_SIZE_INSTRUCTIONS,
    ...DEBUG_INSTRUCTIONS,
    ...DICTIONARY_INSTRUCTIONS,
    ...DICTIONARY_JUMP_INSTRUCTIONS,
    ...DICTIONARY_ROOT_INSTRUCTIONS,
    ...DIVISION_INSTRUCTIONS,
    ...EXCEPTION_INSTRUCTIONS,
    ...FEE_INSTRUCTIONS,
    ...GAS_LIMIT_INSTRUCTIONS,
    ...HASH_INSTRUCTIONS,
    ...LOAD_INSTRUCTIONS,
    ...LOOP_INSTRUCTIONS,
    ...PREFIX_DICTIONARY_INSTRUCTIONS,
    ...RANDOM_INSTRUCTIONS,
    ...REGISTER_INSTRUCTIONS,
    ...RISTRETTO_INSTRUCTIONS,
    ...SHUFFLE_INSTRUCTIONS,
    ...SIGNATURE_INSTRUCTIONS,
    ...SLICE_COMPARISON_INSTRUCTIONS,
    ...SLICE_INSTRUCTIONS,
    ...STACK_INSTRUCTIONS,
    ...STORE_INSTRUCTIONS,
    ...TUPLE_INSTRUCTIONS,
  ]);
  return table;
}
