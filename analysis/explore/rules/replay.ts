// External messages that anyone can send again, each time at the contract's cost.
import { type MessageRun, succeeded } from '../../../symbolic/run/run';
import { type Bool, not } from '../../../symbolic/terms';
import type { TransactionWitness } from '../../../symbolic/witness/witness';
import { isFromStorage } from '../origins';
import { confirmed } from '../witnesses';
import type { Evidence, Suspect } from './rule';
import { inUse } from './stranger';
import { dataBefore, rerun, stateOf } from './transactions';

/** A message that changes the storage each time is taken for endless after this many. */
const REPEATS = 20;
/** A small number may be a period that has always passed, and a large one a count that has not yet run out. */
const LARGE_NUMBER = 3600;

function sentAgain(witness: TransactionWitness): TransactionWitness | undefined {
  const { result } = witness;
  if (result.outcome !== 'executed' || stateOf(result.account) === undefined) return undefined;
  const again = rerun(witness, { account: result.account, lt: result.transaction.lt + 1000n });
  return again?.result.outcome === 'executed' ? again : undefined;
}

/** The signatures that were checked before the message was accepted. */
function checkedFirst({ world, machine }: MessageRun): Bool[] {
  return world.signatures.slice(0, machine.accepted?.signatures).map(({ valid }) => valid);
}

/** A run that fails for its storage alone says nothing about a contract whose storage is sound. */
function failsOnStorage(run: MessageRun): boolean {
  const last = run.world.path.branches.at(-1);
  return !succeeded(run) && last !== undefined && isFromStorage(last);
}

function acceptedWitness(suspect: Suspect, goal: readonly Bool[], floor?: number): TransactionWitness | undefined {
  const { run, kind } = suspect;
  const possible = goal.every((condition) => run.world.path.facts.truth(condition) !== false);
  if (kind !== 'external' || suspect.repeated || !run.accepted || !possible || failsOnStorage(run)) return undefined;
  const trial = inUse(suspect, goal, floor);
  return trial && confirmed(run, trial);
}

/** Whether the storage was kept only because an action failed, which made-up amounts and addresses often cause. */
function wasUndone(witness: TransactionWitness): boolean {
  const { result } = witness;
  if (result.outcome !== 'executed' || result.transaction.action?.success !== false) return false;
  return result.run?.committed?.data.equals(dataBefore(witness)) === false;
}

function endlessWitness(suspect: Suspect, floor?: number): TransactionWitness | undefined {
  const witness = acceptedWitness(suspect, checkedFirst(suspect.run).map(not), floor);
  let last = witness?.request.ignoreSignatures ? undefined : witness;
  for (let count = 1; last !== undefined && count < REPEATS; count++)
    last = wasUndone(last) ? undefined : sentAgain(last);
  return last && witness;
}

export function checkEarlyAccept(suspect: Suspect): Evidence | undefined {
  const witness = endlessWitness(suspect) && endlessWitness(suspect, LARGE_NUMBER);
  const message = `an external message is accepted with no valid signature checked first, ${REPEATS} times in a row`;
  return witness && { message, witness, followUp: sentAgain(witness) };
}

export function checkSignedReplay(suspect: Suspect): Evidence | undefined {
  const { run } = suspect;
  const signed = checkedFirst(run).filter((valid) => run.world.path.model.holds(valid));
  const witness = signed.length > 0 ? acceptedWitness(suspect, signed) : undefined;
  const followUp = witness && sentAgain(witness);
  if (witness === undefined || !followUp || !dataBefore(followUp).equals(dataBefore(witness))) return undefined;
  const how = wasUndone(witness) ? 'fails in an action' : succeeded(run) ? 'succeeds' : `exits with ${run.exitCode}`;
  const message = `a signed external message is accepted, ${how} with the storage unchanged, and is accepted again`;
  return { message, witness, followUp };
}
