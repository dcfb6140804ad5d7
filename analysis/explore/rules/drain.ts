import { Builder } from '../../../cells/builder';
import type { Cell } from '../../../cells/cell';
import { parseActionList, SendMode } from '../../../chain/state/action-list';
import type { SymbolicCell } from '../../../symbolic/cells/content';
import { TON } from '../../../symbolic/run/situation';
import type { Send } from '../../../symbolic/spec/actions';
import { and, atMost, type Bool, bitField, int, is, lessThan, offset, or } from '../../../symbolic/terms';
import { isUntouched } from '../../../symbolic/witness/realize';
import type { TransactionWitness } from '../../../symbolic/witness/witness';
import { ActionTag } from '../../../vm/action-tags';
import { isForeign, paymentOf, sendsOf } from '../describe';
import { isChosenBySender, isFromStorage, isSent } from '../origins';
import type { Evidence, Suspect } from './rule';
import { type Attempt, isDeployment, mayBeStranger, stranger, strangerWitness } from './stranger';
import { messageOf, paidTo, tonText } from './transactions';

const LOOT = 100n * TON;

/** A message that pays the stranger. */
function payment(): Cell {
  return new Builder()
    .storeNumber(0b010000_100, 9)
    .storeZeros(8)
    .storeLowBits(stranger(), 256)
    .storeCoins(LOOT)
    .storeZeros(1 + 4 + 4 + 64 + 32 + 2)
    .toCell();
}

/** An action list that sends it. */
function paymentList(): Cell {
  const list = new Builder().storeRef(new Builder().toCell()).storeNumber(ActionTag.send, 32);
  return list
    .storeNumber(SendMode.payFees | SendMode.ignoreErrors, 8)
    .storeRef(payment())
    .toCell();
}

const isFreeCell = (cell: unknown): cell is SymbolicCell => isForeign(cell) && isSent(cell.name) && isUntouched(cell);

function attemptsOn({ run }: Suspect, send: Send): Attempt[] {
  const { mode, message } = send;
  const { inbound, situation, world } = run;
  const plainMode = mode.kind === 'constant' ? [] : [atMost(mode, int(3))];
  if (isFreeCell(message)) {
    const chosen = new Map([[message, payment()]]);
    return [{ chosen, goal: plainMode }, ...(plainMode.length > 0 ? [{ chosen }] : [])];
  }
  const paid = paymentOf(send);
  if (paid === undefined || !isChosenBySender(paid.to)) return [];
  const { to, value } = paid;
  const has = (bit: number): Bool => is(bitField(mode, bit, 1), 1);
  const above = (margin: bigint): Bool =>
    and(
      or(lessThan(offset(inbound.value, margin), value), and(has(6), lessThan(int(margin), value))),
      atMost(offset(value, TON), situation.savings),
    );
  const goals = [[above(TON), ...plainMode], [above(TON / 100n)], [mode.kind === 'constant' ? has(7) : is(mode, 128)]];
  return goals
    .filter((goal) => goal.every((condition) => world.path.facts.truth(condition) !== false))
    .map((goal) => ({ goal: [...goal, atMost(int(10n * TON), situation.savings)], named: [to] }));
}

const profits = (witness: TransactionWitness, identity: bigint): boolean =>
  paidTo(identity, witness) > messageOf(witness).value.coins;

/** Two kinds of payment may be meant for anyone, and only the contract's author can say whether they are. */
function caveatOf({ run }: Suspect, witness: TransactionWitness): string {
  const amounts = sendsOf(run).flatMap((send) => paymentOf(send) ?? []);
  if (amounts.some(({ to, value }) => isChosenBySender(to) && isFromStorage(value))) {
    return ', an amount that the storage sets; that is no flaw if it is a reward for whoever calls';
  }
  const actions = parseActionList(witness.result.run?.committed?.actions as Cell);
  const sweeps =
    Array.isArray(actions) && actions.some((each) => each.type === 'send' && each.mode & SendMode.carryBalance);
  if (!sweeps) return '';
  const part = actions.some(({ type }) => type === 'reserve') ? 'all that is above a reserve' : 'the whole balance';
  return `, which is ${part}; that is no flaw if the contract is never meant to hold more`;
}

export function checkDrain(suspect: Suspect): Evidence | undefined {
  const { run } = suspect;
  const actions = run.machine.commits.at(-1)?.actions;
  if (actions === undefined || !mayBeStranger(run)) return undefined;
  const attempts: Attempt[] = isFreeCell(actions)
    ? [{ chosen: new Map([[actions, paymentList()]]) }]
    : sendsOf(run).flatMap((send) => attemptsOn(suspect, send));
  for (const attempt of attempts) {
    const witness = strangerWitness(suspect, attempt);
    if (witness === undefined || !profits(witness, stranger()) || isDeployment(suspect, witness, profits)) continue;
    const [attached, paid] = [messageOf(witness).value.coins, paidTo(stranger(), witness)].map(tonText);
    return { message: `a stranger attaches ${attached} and is sent ${paid}${caveatOf(suspect, witness)}`, witness };
  }
  return undefined;
}
