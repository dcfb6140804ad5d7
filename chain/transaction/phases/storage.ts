// The storage phase. An account that cannot pay runs up a debt, and past a limit it is frozen or deleted.
import { storageRate, toNanotons } from '../../../vm/fees';
import type { Account } from '../../state/account';
import { MASTERCHAIN } from '../../state/addresses';
import type { Config } from '../../state/config';
import { minCoins } from '../../state/currency';
import type { StatusChange, StoragePhase } from '../transaction-record';
import { type Draft, impossible } from './draft';

/** The rent from when it was last paid until `now`, each period at its own prices. */
function storageFee(config: Config, { address, usage, lastPaid }: Account, now: number): bigint {
  if (lastPaid === 0) return 0n;
  const periods = config.storagePrices;
  const masterchain = address.workchain === MASTERCHAIN;
  let total = 0n;
  for (let i = 0; i < periods.length; i++) {
    const prices = periods[i];
    const seconds =
      (i + 1 < periods.length ? Math.min(now, periods[i + 1].since) : now) - Math.max(lastPaid, prices.since);
    if (seconds > 0)
      total += storageRate(prices, masterchain, BigInt(usage.cells), BigInt(usage.bits)) * BigInt(seconds);
  }
  return toNanotons(total);
}

function punishDebt(draft: Draft, due: bigint): StatusChange {
  const { freezeDueLimit, deleteDueLimit } = draft.config.tariff(draft.masterchain).gas;
  if (draft.status === 'active') {
    if (due <= freezeDueLimit) return 'unchanged';
    draft.status = 'frozen';
    return 'frozen';
  }
  if (due <= deleteDueLimit || draft.balance.extra !== null) return 'unchanged';
  draft.status = 'deleted';
  draft.destroyed = draft.version >= 13;
  return 'deleted';
}

export function storagePhase(draft: Draft): StoragePhase {
  const { before, now, special } = draft;
  if (before !== null && now < before.lastPaid) {
    throw impossible(`the time ${now} is before ${before.lastPaid}, when the account last paid for storage`);
  }
  const owed = draft.duePayment + (before === null || special ? 0n : storageFee(draft.config, before, now));
  const feesCollected = minCoins(owed, draft.balance.coins);
  const feesDue = owed - feesCollected;
  draft.pay(feesCollected);
  if (feesDue === 0n || !special) draft.duePayment = feesDue;
  return { feesCollected, feesDue, statusChange: feesDue === 0n || special ? 'unchanged' : punishDebt(draft, feesDue) };
}
