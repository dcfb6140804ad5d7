// Unknown storage can be made to hold any sender. A stranger is therefore chosen after the storage is.
import { type AnyCell, SymbolicCell } from '../../../symbolic/cells/content';
import type { MessageRun } from '../../../symbolic/run/run';
import { USUAL } from '../../../symbolic/run/situation';
import {
  atMost,
  type Bool,
  type Int,
  int,
  is,
  lowBits,
  not,
  ONE,
  type Variable,
  variablesOf,
} from '../../../symbolic/terms';
import { signer } from '../../../symbolic/witness/realize';
import type { Trial } from '../../../symbolic/witness/trial';
import type { TransactionWitness } from '../../../symbolic/witness/witness';
import { piecesBelow } from '../fields';
import { isSent, isStored, sourcesOf } from '../origins';
import { confirmed } from '../witnesses';
import type { Suspect } from './rule';
import { accountWith, dataBefore, mentions, messageWith, rerun, stateAfter } from './transactions';

/** A stranger's account hash is also their public key, so that one value serves for either kind of field. */
export const stranger = (): bigint => signer(0).key;
export const otherStranger = (): bigint => signer(1).key;

/** Narrower fields are flags and states, for which zero is as likely as any other value. */
const COUNTER_BITS = 16;

/**
 * Narrows a copy of the trial to storage that a contract in use might have: every address is a real one, and where
 * the path allows it, no number is below `floor` and every amount accounts for the balance.
 */
export function inUse(suspect: Suspect, goal: readonly Bool[], floor = 1): Trial | undefined {
  const { data } = suspect.run;
  const pieces = data instanceof SymbolicCell ? piecesBelow(data.content) : [];
  const real = pieces.flatMap((piece) => (piece.kind === 'address' ? [piece.isStandard, atMost(ONE, piece.hash)] : []));
  if (real.some((condition) => suspect.run.world.path.facts.truth(condition) === false)) return undefined;
  const trial = suspect.trial()?.copy();
  if (!trial?.add([...real, ...goal])) return undefined;
  const usual = pieces.flatMap((piece) => {
    if (piece.kind === 'bytes') return [is(piece.value, USUAL.savings)];
    return piece.kind === 'fixed' && piece.width >= COUNTER_BITS ? [atMost(int(floor), piece.value)] : [];
  });
  if (!trial.add(usual, 'glance')) for (const condition of usual) trial.add([condition], 'glance');
  return trial;
}

/** False where the path plainly wants a known sender or a known key. It asks no solver. */
export function mayBeStranger({ world, inbound }: MessageRun): boolean {
  const { path } = world;
  const isKnown = (term: Int): boolean => !variablesOf(term).some(({ name }) => isSent(name));
  if (world.signatures.some(({ valid, key }) => path.facts.truth(valid) && isKnown(key))) return false;
  const sender = inbound.sender?.hash as Variable | undefined;
  return !path.constraints.some((constraint) => {
    const variables = constraint.kind === 'equals' ? variablesOf(constraint) : [];
    return variables.includes(sender as Variable) && !variables.some(({ name }) => /^body/.test(name));
  });
}

export interface Attempt {
  /** What the stranger wants to be so. */
  readonly goal?: readonly Bool[];
  /** Values from the message that are to be the stranger's own account hash, or key. */
  readonly named?: readonly Int[];
  readonly chosen?: ReadonlyMap<SymbolicCell, AnyCell>;
  readonly identity?: bigint;
}

/** A transaction on this path from someone whom the storage does not know, as an address, a map's key or a signer. */
export function strangerWitness(suspect: Suspect, attempt: Attempt): TransactionWitness | undefined {
  const { run } = suspect;
  const { world, inbound } = run;
  const { goal, named = [], chosen, identity = stranger() } = attempt;
  const own = inbound.sender === undefined ? named : [inbound.sender.hash, ...named];
  const keys = world.signatures.filter(({ valid }) => world.path.facts.truth(valid) !== false).map(({ key }) => key);
  const marks = new Set([...own, ...keys].flatMap(variablesOf).filter(({ name }) => isSent(name)));
  if (suspect.trial() === undefined) return undefined;
  const entries = world.dictionaries.flatMap((base) => (isSent(base.name) ? [] : base.entries));
  const unlisted = entries
    .filter(({ key }) => [...sourcesOf(world, key)].some((source) => marks.has(source)))
    .map(({ present }) => not(present));
  const trial = inUse(suspect, [...(goal ?? []), ...unlisted]);
  if (trial === undefined) return undefined;
  const variables = [...trial.variables];
  const fixed = variables.filter(({ name }) => isStored(name) || name.startsWith('myAddress'));
  const hashes = variables.filter((variable) => world.observations.some(({ result }) => result === variable));
  const conditions = [...trial.pins(fixed), ...own.map((term) => is(lowBits(term, 256), identity))];
  // A hash is free in a model. Held still, it cannot be made to equal the stranger.
  const probe = trial.copy();
  if (!probe.add([...conditions, ...trial.pins(hashes.filter(({ hi }) => hi >= 1n << 255n))])) return undefined;
  trial.model = probe.model;
  trial.add(conditions);
  const listed = entries.some(
    ({ key, present }) => trial.model.holds(present) && BigInt.asUintN(256, trial.model.value(key)) === identity,
  );
  const witness = listed ? undefined : confirmed(run, trial, chosen);
  if (witness === undefined || witness.request.ignoreSignatures) return undefined;
  return mentions(dataBefore(witness), identity) ? undefined : witness;
}

/** The same message from `to` in place of `from`, to the storage that the witness leaves. */
export function repeatedBy(witness: TransactionWitness, from: bigint, to: bigint): TransactionWitness | undefined {
  const data = stateAfter(witness)?.data;
  if (!data) return undefined;
  return rerun(witness, { account: accountWith(witness, data), trigger: messageWith(witness, from, to) });
}

/**
 * Whether the witness may be no more than the deployment of the contract: it puts its sender on record, after which
 * the next stranger gets nowhere. With storage that the user gave, that is a flaw all the same.
 */
export function isDeployment(
  { run }: Suspect,
  witness: TransactionWitness,
  harms: (next: TransactionWitness, identity: bigint) => boolean,
): boolean {
  const after = stateAfter(witness);
  if (!(run.data instanceof SymbolicCell) || !after?.data || !mentions(after.data, stranger())) return false;
  const next = repeatedBy(witness, stranger(), otherStranger());
  return next === undefined || !harms(next, otherStranger());
}
