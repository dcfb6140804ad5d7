// What a user would notice between two outcomes of one message, apart from gas.
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import { explainActionResult } from '../../vm/exit-codes';
import { type Message, parseMessage } from '../state/message';
import { EMPTY_STATE, type StateInit } from '../state/state-init';
import type { Executed, TransactionResult } from '../transaction/transaction';
import { addressText, cellText, computeText, outcomeText } from './difference';

const SHOWN_BITS = 64;

export interface Change {
  readonly kind: 'exit' | 'message' | 'storage' | 'account';
  /** Such as `exit code`, `message 1, value` or `storage, ref 0, from bit 264`. */
  readonly what: string;
  readonly before: string;
  readonly after: string;
}

type Pair<T> = readonly [before: T, after: T];

function changed<T>(kind: Change['kind'], what: string, pair: Pair<T>, text: (item: T) => string): Change[] {
  const [before, after] = pair.map(text);
  return before === after ? [] : [{ kind, what, before, after }];
}

function both<T, Part>([before, after]: Pair<T>, part: (item: T) => Part): Pair<Part> {
  return [part(before), part(after)];
}

function excerpt(cell: Cell, from: number): string {
  const rest = new Slice(cell).skip(from);
  return `x{${rest.peekSlice(Math.min(rest.bits, SHOWN_BITS)).toHex()}${rest.bits > SHOWN_BITS ? '…' : ''}}`;
}

/** The first place where two trees part. */
function treeChanges(kind: Change['kind'], what: string, trees: Pair<Cell | null>): Change[] {
  const [before, after] = trees;
  if (before === null || after === null || before.exotic || after.exotic) return changed(kind, what, trees, cellText);
  if (before.equals(after)) return [];
  const common = new Slice(before).commonPrefix(new Slice(after));
  if (common < Math.max(before.bits, after.bits)) {
    const from = common - (common % 8);
    return changed(kind, `${what}, from bit ${from}`, [before, after], (cell) => excerpt(cell, from));
  }
  if (before.refs.length !== after.refs.length) {
    return changed(kind, `${what}, references`, [before, after], ({ refs }) => `${refs.length}`);
  }
  const index = before.refs.findIndex((ref, i) => !ref.equals(after.refs[i]));
  return treeChanges(kind, `${what}, ref ${index}`, [before.refs[index], after.refs[index]]);
}

function messageText(message: Message | undefined): string {
  if (message === undefined) return 'none';
  if (message.kind !== 'internal') return 'an external message';
  return `${message.bounced ? 'a bounce of ' : ''}${message.value.coins} nanotons to ${addressText(message.destination)}`;
}

/** A message that carries what is left of a value or a balance differs by `gasFeeRise`, and that is no change. */
function messageChanges(name: string, pair: Pair<Message | undefined>, gasFeeRise: bigint): Change[] {
  const [before, after] = pair;
  if (before === undefined || before.kind !== after?.kind || before.bounced !== after.bounced) {
    return changed('message', name, pair, messageText);
  }
  const messages = [before, after] as const;
  const part = (what: string, text: (message: Message) => string): Change[] =>
    changed('message', `${name}, ${what}`, messages, text);
  const bodies = both(messages, ({ body }) => new Builder().storeSlice(body).toCell());
  return [
    ...part('destination', ({ destination }) => addressText(destination)),
    ...(before.value.coins - after.value.coins === gasFeeRise ? [] : part('value', ({ value }) => `${value.coins}`)),
    ...part('extra currencies', ({ value }) => cellText(value.extra)),
    ...part('bounce', ({ bounce }) => `${bounce}`),
    ...part('extra flags', ({ extraFlags }) => `${extraFlags}`),
    ...treeChanges('message', `${name}, state init`, [before.initCell, after.initCell]),
    ...treeChanges('message', `${name}, body`, bodies),
  ];
}

function stateOf({ account: { account } }: Executed): StateInit {
  return account?.storage.state.status === 'active' ? account.storage.state.init : EMPTY_STATE;
}

function gasFeesOf({ transaction: { compute } }: Executed): bigint {
  return compute.type === 'vm' ? compute.gasFees : 0n;
}

function actionText({ transaction: { action } }: Executed): string {
  return action === null ? 'not run' : `${action.resultCode} (${explainActionResult(action.resultCode)})`;
}

export function changesBetween(before: TransactionResult, after: TransactionResult): Change[] {
  if (before.outcome === 'rejected' || after.outcome === 'rejected') {
    return changed<TransactionResult>('exit', 'outcome', [before, after], outcomeText);
  }
  const pair = [before, after] as const;
  const exits = changed('exit', 'compute phase', pair, ({ transaction }) => computeText(transaction.compute));
  const sent = both(pair, ({ transaction }) => transaction.outMessages.map(parseMessage));
  const gasFeeRise = gasFeesOf(after) - gasFeesOf(before);
  const [old, fresh] = both(pair, stateOf);
  const actedInBoth = before.transaction.action !== null && after.transaction.action !== null;
  return [
    ...exits,
    ...(exits.length === 0 || actedInBoth ? changed('exit', 'action phase', pair, actionText) : []),
    ...Array.from({ length: Math.max(sent[0].length, sent[1].length) }, (_, index) =>
      messageChanges(`message ${index + 1}`, [sent[0][index], sent[1][index]], gasFeeRise),
    ).flat(),
    ...treeChanges('storage', 'storage', [old.data, fresh.data]),
    ...changed('account', 'status', pair, ({ transaction }) => transaction.endStatus),
    ...changed('account', 'code', [old.code, fresh.code], cellText),
    ...changed('account', 'libraries', [old.libraries, fresh.libraries], cellText),
  ];
}
