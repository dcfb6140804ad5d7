import { Exit, OutOfGas, TvmException } from '../errors';
import { UNLIMITED_GAS } from '../gas';
import { type Instruction, instruction } from '../instruction';

export const GAS_LIMIT_INSTRUCTIONS: readonly Instruction[] = [
  instruction('F800', 'ACCEPT', (vm) => vm.setGasLimit(UNLIMITED_GAS)),
  instruction('F801', 'SETGASLIMIT', (vm) => {
    const limit = Math.min(Number(vm.popInt()), UNLIMITED_GAS);
    if (limit < vm.gasUsed) throw new OutOfGas();
    vm.setGasLimit(limit);
  }),
  instruction('F807', 'GASCONSUMED', (vm) => vm.pushNumber(vm.gasUsed)),
  instruction('F80F', 'COMMIT', (vm) => {
    if (!vm.commit()) throw new TvmException(Exit.cellOverflow, 'cannot commit too deep cells as new data/actions');
  }),
];
