// A `bounced` handler answers for a rich bounce only where the contract can ask for one.

import type { Claim } from '../../symbolic/clauses/claims';
import type { Gap } from '../../symbolic/limits';
import type { GasBound } from './gas-bound';
import type { Goal } from './goal';
import { type Account, Ledger, type Refutation } from './ledger';
import type { Target } from './target';

const UNSETTLED = 'it may not hold for a rich bounce (0xfffffffe), and the contract may ask for one';

/** The clauses of one handler, for bounces of one format. */
export class RichBounces {
  constructor(
    readonly goal: Goal,
    /** What the goal's own runs break. */
    private readonly found: ReadonlyMap<Claim, Refutation>,
    /** That the contract asks for no such bounce, and the goal that checks it. */
    private readonly neverAsked: Claim,
    private readonly general: Goal,
    private readonly target: Target,
  ) {}

  private premise(unfinished: Gap): Account {
    const ledger = new Ledger();
    const [account] = ledger.open([this.neverAsked]);
    this.general.enterInto(ledger, unfinished);
    account.refutation ??= this.target.found.get(this.neverAsked);
    return account;
  }

  enterInto(ledger: Ledger, unfinished: Gap): void {
    const { holds, verdict, cutReasons } = this.premise(unfinished);
    if (holds) return;
    const own = new Ledger();
    own.open([...this.goal.reported]);
    this.goal.enterInto(own, unfinished);
    for (const account of own.all) {
      const { claim } = account;
      const found = this.found.get(claim);
      if (verdict === 'refuted') {
        ledger.find(claim)?.absorb(account);
        if (found && !this.target.found.has(claim)) this.target.found.set(claim, found);
      } else if (!account.holds || found) {
        ledger
          .find(claim)
          ?.leave(
            verdict === 'bounded'
              ? { kind: 'bound', reason: cutReasons[0] }
              : { kind: 'unsupported', reason: UNSETTLED },
          );
      }
    }
  }

  gasBounds(unfinished: Gap): GasBound[] {
    return this.premise(unfinished).holds ? [] : this.goal.gasBounds;
  }
}
