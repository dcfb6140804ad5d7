// Opening cells, exotic ones too, and their depths, levels and hashes.
import { type Cell, CellType, MAX_LEVEL } from '../../cells/cell';
import { hashToInt } from '../../cells/sha256';
import { Slice } from '../../cells/slice';
import { Exit, TvmException } from '../errors';
import { type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import { withArgument } from './declarations';

/** Pops a cell and pays for it. Gives itself, the library that it names, or the reason why there is neither. */
function popResolved(vm: Machine): Cell | TvmException {
  const cell = vm.popCell();
  vm.chargeLoad(cell);
  if (!cell.exotic) return cell;
  if (cell.type !== CellType.library) return new TvmException(Exit.cellUnderflow, 'unexpected special cell');
  return vm.loadLibrary(cell) ?? new TvmException(Exit.cellUnderflow, 'failed to load library cell');
}

const pushHash = (vm: Machine, level: number): void => vm.push(hashToInt(vm.popCell().hashAtLevel(level)));
const pushDepth = (vm: Machine, level: number): void => vm.pushNumber(vm.popCell().depthAtLevel(level));

export const CELL_INSTRUCTIONS: readonly Instruction[] = [
  instruction('D0', 'CTOS', (vm) => vm.push(vm.loadCell(vm.popCell()))),
  instruction('D739', 'XCTOS', (vm) => {
    const cell = vm.popCell();
    vm.chargeLoad(cell);
    vm.push(new Slice(cell));
    vm.pushBool(cell.exotic);
  }),
  instruction('D73A', 'XLOAD', (vm) => {
    const result = popResolved(vm);
    if (result instanceof TvmException) throw result;
    vm.push(result);
  }),
  instruction('D73B', 'XLOADQ', (vm) => {
    const result = popResolved(vm);
    if (!(result instanceof TvmException)) vm.push(result);
    vm.pushBool(!(result instanceof TvmException));
  }),
  instruction('D765', 'CDEPTH', (vm) => vm.pushNumber(vm.popMaybeCell()?.depth ?? 0)),
  instruction('D766', 'CLEVEL', (vm) => vm.pushNumber(vm.popCell().level)),
  instruction('D767', 'CLEVELMASK', (vm) => vm.pushNumber(vm.popCell().levelMask)),
  instruction('D768/14:2', 'CHASHI', pushHash, withArgument('CHASHI')),
  instruction('D76C/14:2', 'CDEPTHI', pushDepth, withArgument('CDEPTHI')),
  instruction('D770', 'CHASHIX', (vm) => pushHash(vm, vm.popSmallInt(MAX_LEVEL))),
  instruction('D771', 'CDEPTHIX', (vm) => pushDepth(vm, vm.popSmallInt(MAX_LEVEL))),
];
