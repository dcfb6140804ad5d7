// The other orders in which the network may deliver the messages of one run. TON keeps the order of the messages from
// one account to another, and promises nothing else. Two orders count as one where each account sees the same.
import { accountAddressOf } from '../state/addresses';
import { type Delivery, type DeliveryOptions, keyOf, type Pending } from './network';

/** Runs the same messages from the same state, in the order that `choose` gives. */
export type Rerun = (choose: NonNullable<DeliveryOptions['choose']>) => readonly Delivery[];

/** Null for an external message, which nothing orders. */
function senderOf({ parent, message }: Pending): string | null {
  if (parent === null) return message.kind === 'internal' ? keyOf(accountAddressOf(message.source)) : null;
  return keyOf(parent.address);
}

/** Numbers messages by their descent, which is the same in every run that has them. */
class Numbering {
  private readonly byDescent = new Map<string, number>();
  private readonly known = new WeakMap<Pending, number>();

  /** Ask for a parent before its children. */
  of(pending: Pending): number {
    let id = this.known.get(pending);
    if (id === undefined) {
      const descent = `${pending.parent === null ? '' : this.of(pending.parent)}/${pending.index}`;
      id = this.byDescent.get(descent) ?? this.byDescent.size;
      this.byDescent.set(descent, id);
      this.known.set(pending, id);
    }
    return id;
  }

  /** What each account saw, in its order. */
  signature(run: readonly Delivery[]): string {
    const seen = new Map<string, number[]>();
    for (const delivery of run) {
      const key = keyOf(delivery.address);
      if (!seen.has(key)) seen.set(key, []);
      seen.get(key)?.push(this.of(delivery));
    }
    return [...seen.values()].map(String).sort().join(' ');
  }
}

/** For each two neighbours at one account that could have come the other way round, the start of a run where they do. */
function* reversals(run: readonly Delivery[]): Generator<Delivery[]> {
  const accounts = run.map(({ address }) => keyOf(address));
  for (const [first, account] of accounts.entries()) {
    const second = accounts.indexOf(account, first + 1);
    if (second < 0) continue;
    const sender = senderOf(run[first]);
    if (sender !== null && sender === senderOf(run[second])) continue;
    const affected = new Set<Delivery | null>([run[first]]);
    const affectedAccounts = new Set<string>();
    const unaffected: Delivery[] = [];
    for (let i = first + 1; i < second; i++) {
      if (affected.has(run[i].parent) || affectedAccounts.has(accounts[i])) {
        affected.add(run[i]);
        affectedAccounts.add(accounts[i]);
      } else unaffected.push(run[i]);
    }
    if (!affected.has(run[second].parent)) yield [...run.slice(0, first), ...unaffected, run[second]];
  }
}

/** Each other order once, the nearest first. When one is given, `rerun` has just made it. */
export function* otherOrders(usual: readonly Delivery[], rerun: Rerun): Generator<readonly Delivery[]> {
  const numbering = new Numbering();
  const met = new Set([numbering.signature(usual)]);
  const started = new Set<string>();
  const runs = [usual];
  for (let run = runs.shift(); run !== undefined; run = runs.shift()) {
    for (const start of reversals(run)) {
      const startSignature = numbering.signature(start);
      if (started.has(startSignature)) continue;
      started.add(startSignature);
      const wanted = start.map((delivery) => numbering.of(delivery)).reverse();
      const other = rerun((waiting) => {
        const id = wanted.pop();
        // Logical times differ between orders, so a contract that reads them may not send the wanted message.
        const position = id === undefined ? -1 : waiting.findIndex((pending) => numbering.of(pending) === id);
        if (position >= 0) return position;
        wanted.length = 0;
        return 0;
      });
      const signature = numbering.signature(other);
      if (met.has(signature)) continue;
      met.add(signature);
      runs.push(other);
      yield other;
    }
  }
}
