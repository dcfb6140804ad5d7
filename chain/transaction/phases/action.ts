// The action phase. One action that fails undoes all the others and the new data, apart from changes to libraries.
import type { Cell } from '../../../cells/cell';
import { type Action, ActionCode, BOUNCE_ON_FAILURE, parseActionList, SendMode } from '../../state/action-list';
import { add, type Currency, isZero, minCoins } from '../../state/currency';
import type { StateInit } from '../../state/state-init';
import type { ActionPhase } from '../transaction-record';
import { changeLibrary } from './change-library';
import type { Draft } from './draft';
import { Ledger } from './ledger';
import { reserve } from './reserve';
import { send } from './send';
import { fitsStateLimits } from './state-limits';

export interface Acted {
  readonly phase: ActionPhase;
  /** Whether the inbound message goes back, if it can. */
  readonly bounce: boolean;
}

interface Verdict {
  readonly code: ActionCode;
  readonly index: number;
  readonly valid: boolean;
  readonly noFunds: boolean;
  readonly bounce: boolean;
}

function invalidList(code: ActionCode, index: number, bounce: boolean): Verdict {
  return { code, index, valid: false, noFunds: false, bounce };
}

/** Malformed entries fail the list before anything runs, unless they are sends that ignore errors. */
function screen(actions: readonly Action[], ledger: Ledger): Verdict | null {
  for (let index = 0; index < actions.length; index++) {
    const action = actions[index];
    if (action.type !== 'malformed') continue;
    if (action.sendMode & SendMode.ignoreErrors) ledger.skippedActions++;
    else return invalidList(ActionCode.invalidAction, index, (action.sendMode & BOUNCE_ON_FAILURE) !== 0);
  }
  return null;
}

function fits(draft: Draft, state: StateInit): boolean {
  return draft.special || fitsStateLimits(draft, state, draft.config.limits.publicLibraries);
}

function collectFine(draft: Draft, ledger: Ledger): void {
  draft.actionFine = minCoins(ledger.fine + ledger.fineOnFailure, draft.balance.coins);
  ledger.actionFees = draft.actionFine;
  draft.pay(draft.actionFine);
}

function settle(draft: Draft, ledger: Ledger, state: StateInit): void {
  draft.state = state;
  draft.balance = add(ledger.remaining, ledger.reserved);
  draft.totalFees += ledger.actionFees;
  draft.outMessages = ledger.messages;
  draft.ltSpan = ledger.messages.length;
  if (!ledger.destroyAccount) return;
  draft.status = isZero(draft.balance) ? 'deleted' : 'uninit';
  draft.destroyed = true;
}

function perform(draft: Draft, ledger: Ledger, actions: readonly Action[], data: Cell): Verdict {
  const { state: stateBefore, inboundValue } = draft;
  let { code } = stateBefore;
  let result: ActionCode = ActionCode.ok;
  let bounce = false;
  let index = Math.max(actions.length - 1, 0);
  for (let i = 0; i < actions.length && result === ActionCode.ok; i++) {
    const action = actions[i];
    if (action.type === 'malformed') continue;
    index = i;
    if (action.type === 'set-code') code = action.code;
    else if (action.type === 'send') result = send(draft, ledger, action);
    else if (action.type === 'reserve') result = reserve(draft, ledger, action);
    else result = changeLibrary(draft, action);
    if (result !== ActionCode.ok) bounce = action.type !== 'set-code' && (action.mode & BOUNCE_ON_FAILURE) !== 0;
    else if (action.type !== 'send') ledger.specialActions++;
  }

  const allRan = result === ActionCode.ok;
  const noFunds = result === ActionCode.notEnoughCoins || result === ActionCode.notEnoughExtra;
  const state = allRan ? { ...draft.state, code, data } : draft.state;
  ledger.actionFees += ledger.fine;
  if (!fits(draft, state)) {
    draft.state = stateBefore;
    result = ActionCode.stateTooLarge;
    bounce = true;
  } else if (allRan) {
    settle(draft, ledger, state);
    return { code: result, index: 0, valid: true, noFunds, bounce };
  }
  if (draft.version >= 14) draft.inboundValue = inboundValue;
  if (allRan && draft.version < 10) {
    // Version 9 keeps the logical times of the lost messages, and takes the fine only out of the bounce.
    draft.ltSpan = ledger.messages.length;
    draft.actionFine = ledger.fine;
  } else {
    collectFine(draft, ledger);
  }
  return { code: result, index, valid: true, noFunds, bounce };
}

export function actionPhase(
  draft: Draft,
  committed: { readonly data: Cell; readonly actions: Cell },
  originalBalance: Currency | null,
): Acted {
  const ledger = new Ledger(draft.balance, originalBalance);
  const list = parseActionList(committed.actions);
  const verdict = Array.isArray(list)
    ? (screen(list, ledger) ?? perform(draft, ledger, list, committed.data))
    : invalidList(list.code, list.position, false);
  const success = verdict.code === ActionCode.ok;
  const phase: ActionPhase = {
    actionListHash: committed.actions.hash(),
    resultCode: verdict.code,
    resultArgument: verdict.index,
    success,
    valid: verdict.valid,
    noFunds: verdict.noFunds,
    statusChange: success && ledger.destroyAccount ? 'deleted' : 'unchanged',
    totalActions: Array.isArray(list) ? list.length : 0,
    specialActions: ledger.specialActions,
    skippedActions: ledger.skippedActions,
    messagesCreated: ledger.messages.length,
    messageCells: ledger.messageCells,
    messageBits: ledger.messageBits,
    totalForwardFees: ledger.forwardFees,
    totalActionFees: ledger.actionFees,
  };
  return { phase, bounce: verdict.bounce };
}
