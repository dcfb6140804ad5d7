import { Census } from '../../state/census';
import { countPublicLibraries } from '../../state/libraries';
import { MAX_MERKLE_DEPTH } from '../../state/message-size';
import { EMPTY_STATE, type StateInit, stateRoots } from '../../state/state-init';
import { sameCell } from '../../state/tlb';
import type { Draft } from './draft';

/** Whether the account may hold `state`. One that it held before the transaction always passes. */
export function fitsStateLimits(draft: Draft, state: StateInit, maxPublicLibraries: number): boolean {
  const held = draft.before?.storage.state;
  const old = held?.status === 'active' ? held.init : EMPTY_STATE;
  const sameLibraries = sameCell(old.libraries, state.libraries);
  if (sameLibraries && sameCell(old.data, state.data) && sameCell(old.code, state.code)) return true;

  const { limits } = draft.config;
  const maxCells = draft.masterchain && draft.version >= 12 ? limits.masterchainAccountCells : limits.accountCells;
  const census = (draft.census ?? Census.ofCode(state.code)).withRoots(stateRoots(state));
  if (census.cells > maxCells || census.merkleDepth > MAX_MERKLE_DEPTH) return false;
  draft.census = census;
  return (
    !draft.masterchain || sameLibraries || countPublicLibraries(state.libraries, 2 * maxCells) <= maxPublicLibraries
  );
}
