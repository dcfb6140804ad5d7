// The credit phase, which cannot fail. Debts are left to the storage phase.
import { add } from '../../state/currency';
import type { CreditPhase } from '../transaction-record';
import type { Draft } from './draft';

export function creditPhase(draft: Draft): CreditPhase {
  draft.balance = add(draft.balance, draft.inboundValue);
  return { dueFeesCollected: 0n, credit: draft.inboundValue };
}
