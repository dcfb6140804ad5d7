// c5: the list of actions that a run leaves for the action phase.
import { openOrdinary } from '../../cells/access';
import type { Cell } from '../../cells/cell';
import type { Hash } from '../../cells/sha256';
import { Slice } from '../../cells/slice';
import { ActionTag } from '../../vm/action-tags';
import { type Currency, checkExtra, loadCurrency } from './currency';
import { type Message, parseMessage } from './message';
import { expectEnd, isPadded, malformed, orNull, VALIDATION_CELLS } from './tlb';

export const MAX_ACTIONS = 255;

/** The result codes of the action phase. */
export const ActionCode = {
  ok: 0,
  invalidList: 32,
  tooManyActions: 33,
  invalidAction: 34,
  invalidSource: 35,
  invalidDestination: 36,
  notEnoughCoins: 37,
  notEnoughExtra: 38,
  messageDoesNotFit: 39,
  messageTooLarge: 40,
  libraryNotFound: 41,
  libraryDictionary: 42,
  libraryTooLarge: 43,
  tooManyCurrencies: 44,
  invalidExtraFlags: 45,
  libraryForbidden: 46,
  messagesTooLarge: 47,
  stateTooLarge: 50,
} as const;
export type ActionCode = (typeof ActionCode)[keyof typeof ActionCode];

/** In the mode of a send, a reservation or a library change. */
export const BOUNCE_ON_FAILURE = 16;

export const SendMode = { payFees: 1, ignoreErrors: 2, destroy: 32, carryInbound: 64, carryBalance: 128 } as const;

export interface SendAction {
  readonly type: 'send';
  readonly mode: number;
  readonly message: Message;
  /** Whether its extra currencies are all above zero and unpadded. */
  readonly canonicalExtra: boolean;
}

export interface ReserveAction {
  readonly type: 'reserve';
  readonly mode: number;
  readonly amount: Currency;
  readonly canonical: boolean;
}

export interface LibraryAction {
  readonly type: 'change-library';
  readonly mode: number;
  readonly hash: Hash;
  readonly library: Cell | null;
}

export type Action =
  | SendAction
  | ReserveAction
  | LibraryAction
  | { readonly type: 'set-code'; readonly code: Cell }
  /** `sendMode` is the mode where it starts like a send, and otherwise 0. */
  | { readonly type: 'malformed'; readonly sendMode: number };

export interface ListFault {
  readonly code: ActionCode;
  /** How many entries precede the fault, from the last action back. */
  readonly position: number;
}

function loadSend(slice: Slice): SendAction {
  const mode = slice.loadNumber(8);
  const message = parseMessage(slice.loadRef());
  if (message.kind === 'external-in') throw malformed('an inbound message cannot be sent');
  const { value, initField, bodyField } = message;
  if (value.extra === null) return { type: 'send', mode, message, canonicalExtra: true };
  // The entry, the message, and any cells of their own for its StateInit and body count against the same limit.
  const otherCells = 2 + (initField.bits === 2 ? 1 : 0) + bodyField.peekNumber(1);
  return { type: 'send', mode, message, canonicalExtra: checkExtra(value.extra, VALIDATION_CELLS - otherCells) };
}

function loadAction(slice: Slice): Action {
  switch (slice.loadNumber(32)) {
    case ActionTag.send:
      return loadSend(slice);
    case ActionTag.setCode:
      return { type: 'set-code', code: slice.loadRef() };
    case ActionTag.reserve: {
      const mode = slice.loadNumber(8);
      const padded = isPadded(slice, 4);
      const amount = loadCurrency(slice);
      return { type: 'reserve', mode, amount, canonical: checkExtra(amount.extra, VALIDATION_CELLS - 1) && !padded };
    }
    case ActionTag.changeLibrary: {
      const mode = slice.loadNumber(7);
      const library = slice.loadMaybeRef();
      return { type: 'change-library', mode, hash: library?.hash() ?? slice.loadHash(), library };
    }
    default:
      throw malformed('an action has an unknown tag');
  }
}

function parseEntry(entry: Cell): Action {
  const action = orNull(() => {
    const slice = openOrdinary(entry).skip(0, 1);
    const loaded = loadAction(slice);
    expectEnd(slice);
    return loaded;
  });
  if (action !== null) return action;
  const head = new Slice(entry);
  return {
    type: 'malformed',
    sendMode: head.has(40) && head.loadNumber(32) === ActionTag.send ? head.loadNumber(8) : 0,
  };
}

/** The actions in the order in which they run, or why the cell is no list. */
export function parseActionList(list: Cell): Action[] | ListFault {
  const entries: Cell[] = [];
  for (let entry = list; entry.bits > 0 || entry.refs.length > 0; entry = entry.refs[0]) {
    if (entry.exotic || entry.refs.length === 0) return { code: ActionCode.invalidList, position: entries.length };
    if (entries.push(entry) > MAX_ACTIONS) return { code: ActionCode.tooManyActions, position: entries.length };
  }
  return entries.reverse().map(parseEntry);
}
