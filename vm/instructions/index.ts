import { InstructionTable } from '../instruction';

let table: InstructionTable | undefined;

/** Codepage 0. Built on first use, since the families and the decoder import each other. */
export function instructionTable(): InstructionTable {
  table ??= new InstructionTable([
    // One line for each family.
  ]);
  return table;
}
