import { Slice } from '../../cells/slice';
import { TreeSize } from '../../cells/tree-size';
import { Exit, TvmException } from '../errors';
import { type Handler, type Instruction, instruction } from '../instruction';
import { NAN } from '../values';

function measure(ofSlice: boolean, quiet: boolean): Handler {
  return (vm) => {
    vm.needDepth(2);
    const maxCells = vm.popIntOrNan();
    const root = ofSlice ? vm.popSlice() : vm.popMaybeCell();
    if (maxCells === NAN || maxCells < 0n)
      throw new TvmException(Exit.rangeCheck, 'finite non-negative integer expected');
    const size = new TreeSize(Number(maxCells), (cell) => vm.chargeLoad(cell));
    const fits = root === null || (root instanceof Slice ? size.addSlice(root) : size.addCell(root));
    if (fits) vm.stack.push(BigInt(size.cells), BigInt(size.bits), BigInt(size.refs));
    else if (!quiet) throw new TvmException(Exit.cellOverflow, 'scanned too many cells');
    if (quiet) vm.pushBool(fits);
  };
}

export const DATA_SIZE_INSTRUCTIONS: readonly Instruction[] = [
  instruction('F940', 'CDATASIZEQ', measure(false, true)),
  instruction('F941', 'CDATASIZE', measure(false, false)),
  instruction('F942', 'SDATASIZEQ', measure(true, true)),
  instruction('F943', 'SDATASIZE', measure(true, false)),
];
