import { Builder } from '../../../cells/builder';
import { Cell } from '../../../cells/cell';
import { type AnyCell, flattenRefs, isOpenRefs, SymbolicCell } from '../../../symbolic/cells/content';
import { flatten } from '../../../symbolic/cells/pieces';
import type { MessageRun } from '../../../symbolic/run/run';
import { is, variablesOf } from '../../../symbolic/terms';
import { isUntouched } from '../../../symbolic/witness/realize';
import { ActionTag } from '../../../vm/action-tags';
import { isForeign } from '../describe';
import { isFromStorage, isSent } from '../origins';
import type { Evidence, Suspect } from './rule';
import { type Attempt, isDeployment, mayBeStranger, strangerWitness } from './stranger';
import { dataBefore, stateAfter, stateOf } from './transactions';

/** What the stranger chooses. As code, it throws 42. */
const MARK = 0xf22a;
const markedCell = (): Cell => new Builder().storeNumber(MARK, 16).toCell();

const isFree = (cell: SymbolicCell): boolean => isSent(cell.name) && isUntouched(cell);

/** The cell of the last SETCODE, where the sender supplied it. */
function newCode(actions: AnyCell): AnyCell | undefined {
  for (let list = actions; list instanceof SymbolicCell && !isForeign(list); ) {
    const [tag] = list.content.pieces;
    const [earlier, code] = list.content.refs as AnyCell[];
    if (tag?.kind === 'fixed' && tag.width === 32 && tag.value.lo === BigInt(ActionTag.setCode)) return code;
    list = earlier;
  }
  return undefined;
}

/** How the stranger makes `cell` the marked one, where it is a cell of the message or all the rest of one. */
function choosing(cell: AnyCell | undefined): Attempt | undefined {
  if (cell === undefined || cell instanceof Cell) return undefined;
  if (isFree(cell)) return { chosen: new Map([[cell, markedCell()]]) };
  const [bits, ...otherBits] = flatten(cell.content.pieces);
  const [refs, ...otherRefs] = flattenRefs(cell.content.refs);
  if (bits?.kind !== 'open' || !isSent(bits.name) || otherBits.length + otherRefs.length > 0) return undefined;
  if (refs !== undefined && !isOpenRefs(refs)) return undefined;
  return { goal: [is(bits.length, 16), is(bits.value, MARK), is(cell.content.refCount, 0)] };
}

/** Storage that is set from a message is how many contracts are deployed: they check for a flag, or for no storage. */
function asksForFreshStorage({ world }: MessageRun, before: Cell): boolean {
  const checks = world.path.branches.filter(isFromStorage);
  const onFlag = checks.some((check) => variablesOf(check).every(({ hi, name }) => hi === 1n && !name.includes('.')));
  return onFlag || (checks.length > 0 && before.bits <= 1 && before.refs.length === 0);
}

export function checkUpgrade(suspect: Suspect): Evidence | undefined {
  const { run } = suspect;
  const commit = run.machine.commits.at(-1);
  if (commit === undefined) return undefined;
  for (const part of ['code', 'data'] as const) {
    const attempt = choosing(part === 'code' ? newCode(commit.actions) : commit.data);
    const witness = attempt && mayBeStranger(run) ? strangerWitness(suspect, attempt) : undefined;
    if (witness === undefined || !stateAfter(witness)?.[part]?.equals(markedCell())) continue;
    if (stateOf(witness.request.account)?.[part]?.equals(markedCell())) continue;
    if (
      asksForFreshStorage(run, dataBefore(witness)) &&
      stateAfter(witness)?.data?.equals(dataBefore(witness)) !== true
    )
      continue;
    if (isDeployment(suspect, witness, (next) => stateAfter(next)?.[part]?.equals(markedCell()) === true)) continue;
    return { message: `a stranger replaces the ${part === 'code' ? 'code' : 'whole storage'} with their own`, witness };
  }
  return undefined;
}
