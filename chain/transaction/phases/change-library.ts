// Adding or removing a library of the account. From version 15 only special accounts may, and only public ones.
import { Builder } from '../../../cells/builder';
import { hashToInt } from '../../../cells/sha256';
import { ActionCode, BOUNCE_ON_FAILURE, type LibraryAction } from '../../state/action-list';
import { LIBRARY_KEY_BITS } from '../../state/libraries';
import { findInMap, withEntry } from '../../state/maps';
import { MAX_MERKLE_DEPTH, MessageSize } from '../../state/message-size';
import { orNull } from '../../state/tlb';
import type { Draft } from './draft';

const LibraryMode = { remove: 0, addPrivate: 1, addPublic: 2 } as const;

function apply(draft: Draft, mode: number, action: LibraryAction): ActionCode {
  const { state } = draft;
  const key = hashToInt(action.hash);
  let entry: Builder | null = null;
  if (mode !== LibraryMode.remove) {
    const isPublic = mode === LibraryMode.addPublic;
    const held = findInMap(state.libraries, LIBRARY_KEY_BITS, key);
    let { library } = action;
    if (held !== null && held.peekRef().hash() === action.hash) {
      if (held.loadBit() === isPublic) return ActionCode.ok;
      library = held.peekRef();
    }
    if (library === null) return ActionCode.libraryNotFound;
    const maxCells = draft.config.limits.libraryCells;
    const size = new MessageSize(maxCells).add(library);
    if (size.cells > maxCells || size.merkleDepth > MAX_MERKLE_DEPTH) return ActionCode.libraryTooLarge;
    entry = new Builder().storeBit(isPublic).storeRef(library);
  }
  draft.state = { ...state, libraries: withEntry(state.libraries, LIBRARY_KEY_BITS, key, entry) };
  return ActionCode.ok;
}

export function changeLibrary(draft: Draft, action: LibraryAction): ActionCode {
  const mode = action.mode & ~BOUNCE_ON_FAILURE;
  if (mode > LibraryMode.addPublic) return ActionCode.invalidAction;
  if (draft.version >= 15 && (mode === LibraryMode.addPrivate || !draft.special)) return ActionCode.libraryForbidden;
  return orNull(() => apply(draft, mode, action)) ?? ActionCode.libraryDictionary;
}
