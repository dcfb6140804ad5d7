import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import type { Slice } from '../../cells/slice';

export interface StateInit {
  /** How many leading bits of the address need not match the hash. */
  readonly fixedPrefixLength: number;
  readonly tick: boolean;
  readonly tock: boolean;
  readonly code: Cell | null;
  readonly data: Cell | null;
  /** The root of the account's own library dictionary. */
  readonly libraries: Cell | null;
}

export const EMPTY_STATE: StateInit = {
  fixedPrefixLength: 0,
  tick: false,
  tock: false,
  code: null,
  data: null,
  libraries: null,
};

export function loadStateInit(slice: Slice): StateInit {
  const fixedPrefixLength = slice.loadBit() ? slice.loadNumber(5) : 0;
  const special = slice.loadBit() ? slice.loadNumber(2) : 0;
  return {
    fixedPrefixLength,
    tick: special >= 2,
    tock: special % 2 === 1,
    code: slice.loadMaybeRef(),
    data: slice.loadMaybeRef(),
    libraries: slice.loadMaybeRef(),
  };
}

export function storeStateInit(builder: Builder, state: StateInit): Builder {
  const { fixedPrefixLength, tick, tock } = state;
  builder.storeBit(fixedPrefixLength !== 0);
  if (fixedPrefixLength !== 0) builder.storeNumber(fixedPrefixLength, 5);
  builder.storeBit(tick || tock);
  if (tick || tock) builder.storeBit(tick).storeBit(tock);
  return builder.storeMaybeRef(state.code).storeMaybeRef(state.data).storeMaybeRef(state.libraries);
}

export function stateInitCell(state: StateInit): Cell {
  return storeStateInit(new Builder(), state).toCell();
}

export function stateRoots({ code, data, libraries }: StateInit): Cell[] {
  const roots: Cell[] = [];
  if (code !== null) roots.push(code);
  if (data !== null) roots.push(data);
  if (libraries !== null) roots.push(libraries);
  return roots;
}
