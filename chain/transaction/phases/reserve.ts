// Setting coins aside from later sends. It fails on a bad mode, a negative amount, or a balance that is too small.
import { ActionCode, BOUNCE_ON_FAILURE, type ReserveAction } from '../../state/action-list';
import { add, type Currency, clamp, subtract, withCoins } from '../../state/currency';
import type { Draft } from './draft';
import type { Ledger } from './ledger';

const ReserveMode = { allBut: 1, atMost: 2, addOriginal: 4, negate: 8 } as const;
const KNOWN_MODES = 15 | BOUNCE_ON_FAILURE;

/** Null where the action is invalid. From version 10, extra currencies take no part. */
function wantedAmount({ mode, amount }: ReserveAction, original: Currency | null, version: number): Currency | null {
  if (version >= 10 && amount.extra !== null) return null;
  if (!(mode & ReserveMode.addOriginal)) return mode & ReserveMode.negate ? null : amount;
  if (original === null) return null;
  const base = version >= 10 ? { coins: original.coins, extra: null } : original;
  return mode & ReserveMode.negate ? subtract(base, amount) : add(base, amount);
}

export function reserve({ version }: Draft, ledger: Ledger, action: ReserveAction): ActionCode {
  const { mode } = action;
  const wanted =
    mode & ~KNOWN_MODES || !action.canonical ? null : wantedAmount(action, ledger.originalBalance, version);
  if (wanted === null) return ActionCode.invalidAction;
  let taken = mode & ReserveMode.atMost ? clamp(wanted, ledger.remaining) : wanted;
  if (taken.coins > ledger.remaining.coins) return ActionCode.notEnoughCoins;
  let left = subtract(ledger.remaining, taken);
  if (left === null) return ActionCode.notEnoughExtra;
  if (mode & ReserveMode.allBut) {
    [taken, left] = version >= 10 ? [withCoins(taken, left.coins), withCoins(left, taken.coins)] : [left, taken];
  }
  ledger.remaining = left;
  ledger.reserved = add(ledger.reserved, taken);
  return ActionCode.ok;
}
