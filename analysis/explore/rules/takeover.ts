import type { Cell } from '../../../cells/cell';
import { Content, SymbolicCell } from '../../../symbolic/cells/content';
import { BODY_DEPTH } from '../../../symbolic/cells/depth';
import { Inbound } from '../../../symbolic/run/inbound';
import { runMessage, succeeded } from '../../../symbolic/run/run';
import { Search } from '../../../symbolic/search';
import { type Int, is } from '../../../symbolic/terms';
import type { TransactionWitness } from '../../../symbolic/witness/witness';
import { World } from '../../../symbolic/world';
import { isForeign } from '../describe';
import { opcodeIn, piecesBelow } from '../fields';
import { isChosenBySender, wantedEquations } from '../origins';
import { opcodeText, titleOf } from '../report';
import { confirmed, fundedTrial } from '../witnesses';
import type { Evidence, Suspect } from './rule';
import { mayBeStranger, otherStranger, repeatedBy, stranger, strangerWitness } from './stranger';
import { accountWith, dataBefore, mentions, rerun, stateAfter } from './transactions';

/** How many paths are searched for one that the overwritten field guards. */
const GUARD_PATHS = 300;

/** The addresses and 256-bit values that the path stores from the message, outside maps. */
function storedFromMessage({ run }: Suspect): Int[] {
  const data = run.machine.commits.at(-1)?.data;
  if (!(data instanceof SymbolicCell) || isForeign(data)) return [];
  const values = piecesBelow(data.content).flatMap((piece) => {
    if (piece.kind === 'address') return [piece.hash];
    return piece.kind === 'fixed' && piece.width >= 256 && piece.width <= 267 ? [piece.value] : [];
  });
  return [...new Set(values.filter(isChosenBySender))];
}

function hasEffect(witness: TransactionWitness | undefined): boolean {
  const { result } = witness ?? {};
  if (witness === undefined || result?.outcome !== 'executed' || result.run?.committed == null) return false;
  const { data, actions } = result.run.committed;
  return actions.refs.length > 0 || !data.equals(dataBefore(witness));
}

/** A message from the stranger that does something with the storage `after`, and nothing with `before`. */
function guardedPath({ run, bound }: Suspect, before: Cell, after: Cell): [string, TransactionWitness] | undefined {
  let found: [string, TransactionWitness] | undefined;
  const search = new Search(run.world.path.solver);
  for (const kind of ['internal', 'external'] as const) {
    search.add({
      isSettled: () => found !== undefined,
      leave: () => undefined,
      follow(path): void {
        const world = new World(path);
        const inbound = new Inbound(world, kind, Content.unknown(path, 'body', BODY_DEPTH));
        const next = runMessage(world, run.subject, after, inbound, { bound, trustsDictionaries: true });
        if (!succeeded(next) || !next.accepted) return;
        const { sender } = inbound;
        const named = sender && path.branches.some((branch) => wantedEquations(branch, sender.hash).length > 0);
        const signed = world.signatures.some(({ key, valid }) => key.lo === stranger() && path.model.holds(valid));
        if (!named && !signed) return;
        world.refine();
        path.seal();
        const trial = fundedTrial(next);
        if (trial === undefined || (sender !== undefined && !trial.add([is(sender.hash, stranger())]))) return;
        const witness = confirmed(next, trial);
        if (witness === undefined || witness.request.ignoreSignatures || !hasEffect(witness)) return;
        if (hasEffect(rerun(witness, { account: accountWith(witness, before) }))) return;
        const opcode = opcodeIn(path, inbound.body, 0);
        found = [titleOf({ kind, opcode: opcode === undefined ? null : opcodeText(opcode) }), witness];
      },
    });
  }
  search.advance(GUARD_PATHS);
  return found;
}

/**
 * With unknown storage, one stranger has to take the place of another. That shows a field that is overwritten while
 * it has a holder, where a first message that fills an empty one may be the contract's deployment.
 */
function overwriting(suspect: Suspect, field: Int): TransactionWitness | undefined {
  if (!(suspect.run.data instanceof SymbolicCell)) return strangerWitness(suspect, { named: [field] });
  const first = strangerWitness(suspect, { named: [field], identity: otherStranger() });
  const second = first && repeatedBy(first, otherStranger(), stranger());
  const after = second && stateAfter(second)?.data;
  return after && mentions(dataBefore(second), otherStranger()) && !mentions(after, otherStranger())
    ? second
    : undefined;
}

export function checkTakeover(suspect: Suspect): Evidence | 'cleared' | undefined {
  const fields = storedFromMessage(suspect);
  if (fields.length === 0 || !mayBeStranger(suspect.run)) return undefined;
  let searched = false;
  for (const field of fields) {
    const witness = overwriting(suspect, field);
    const after = witness && stateAfter(witness)?.data;
    if (!after || !mentions(after, stranger())) continue;
    searched = true;
    const guarded = guardedPath(suspect, dataBefore(witness), after);
    if (guarded === undefined) continue;
    const message = `a stranger overwrites a stored address or key with their own, which lets them into ${guarded[0]}`;
    return { message, witness, followUp: guarded[1] };
  }
  return searched ? 'cleared' : undefined;
}
