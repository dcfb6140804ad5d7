// Storing and loading the root of a dictionary, which is any `Maybe ^Cell`.
import type { Slice } from '../../cells/slice';
import { Exit, TvmException } from '../errors';
import { type Handler, type Instruction, instruction } from '../instruction';

function hasRoot(slice: Slice): boolean {
  return slice.bits > 0 && slice.refs >= slice.peekNumber(1);
}

/** `take` moves a slice past the root, and pushes what it wants of it. */
function loader(take: 'nothing' | 'slice' | 'cell', preload: boolean, quiet: boolean): Handler {
  return (vm) => {
    const slice = vm.popSlice().clone();
    const found = hasRoot(slice);
    if (found) {
      const root = take === 'cell' ? slice.loadMaybeRef() : slice.loadSlice(1, slice.peekNumber(1));
      if (take !== 'nothing') vm.push(root);
    } else if (!quiet) throw new TvmException(Exit.cellUnderflow);
    if (!preload) vm.push(slice);
    if (quiet) vm.pushBool(found);
  };
}

export const DICTIONARY_ROOT_INSTRUCTIONS: readonly Instruction[] = [
  instruction('F400', 'STDICT', (vm) => {
    vm.needDepth(2);
    const builder = vm.popBuilder();
    const root = vm.popMaybeCell();
    vm.push(builder.fork().storeMaybeRef(root));
  }),
  instruction('F401', 'SKIPDICT', loader('nothing', false, false)),
  instruction('F402', 'LDDICTS', loader('slice', false, false)),
  instruction('F403', 'PLDDICTS', loader('slice', true, false)),
  instruction('F404', 'LDDICT', loader('cell', false, false)),
  instruction('F405', 'PLDDICT', loader('cell', true, false)),
  instruction('F406', 'LDDICTQ', loader('cell', false, true)),
  instruction('F407', 'PLDDICTQ', loader('cell', true, true)),
];
