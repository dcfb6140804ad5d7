import { InputError } from '../../io/input-error';
import type { Claim } from '../../symbolic/clauses/claims';
import type { Gap } from '../../symbolic/limits';
import type { ClauseReport, Verdict } from './report';

export type Refutation = Pick<ClauseReport, 'reason' | 'witness' | 'counterexample'>;

const NEVER_REACHED: Readonly<Record<string, string>> = {
  aborts: 'its condition is never true',
  succeeds: 'its condition is never true',
  gas: 'no run meets the assumptions',
  requires: 'nothing calls the function',
};

/** All that is known of one claim. It reads `proved` only while nothing at all has been entered against it. */
export class Account {
  /** Whether some run was shown to reach it. */
  reached = false;
  refutation: Refutation | undefined;
  /** How many witnesses were built for it and came to nothing. */
  failedWitnesses = 0;
  private readonly doubts = new Set<string>();
  private readonly cuts = new Set<string>();

  constructor(readonly claim: Claim) {}

  /** The claim may be false, and no concrete run shows it. */
  doubt(reason: string): void {
    this.doubts.add(reason);
  }

  leave({ kind, reason }: Gap): void {
    (kind === 'bound' ? this.cuts : this.doubts).add(reason);
  }

  /** Enters what another account of the same claim holds. */
  absorb(other: Account): void {
    this.reached ||= other.reached;
    this.refutation ??= other.refutation;
    for (const reason of other.doubts) this.doubts.add(reason);
    for (const reason of other.cuts) this.cuts.add(reason);
  }

  get cutReasons(): string[] {
    return [...this.cuts];
  }

  /** Nothing is entered against it. */
  get holds(): boolean {
    return this.verdict === 'proved' || this.verdict === 'vacuous';
  }

  get verdict(): Verdict {
    if (this.refutation !== undefined) return 'refuted';
    if (this.doubts.size > 0) return 'unknown';
    if (this.cuts.size > 0) return 'bounded';
    return this.reached ? 'proved' : 'vacuous';
  }

  report(): ClauseReport {
    const { label, line, span, kind, contract, routine } = this.claim;
    const { verdict } = this;
    const reasons: Record<Verdict, string> = {
      refuted: '',
      proved: 'it holds on every path',
      vacuous: NEVER_REACHED[kind] ?? 'no run reaches it',
      bounded: `it holds on every path, but ${[...this.cuts].join(', and ')}`,
      unknown: [...this.doubts].slice(0, 3).join('; '),
    };
    const place = { file: span.source.file, line, kind, contract: contract?.name, routine: routine?.name };
    return { label, verdict, reason: reasons[verdict], ...place, ...this.refutation };
  }
}

/** The accounts of the claims that were asked for, in the order in which they were opened. */
export class Ledger {
  private readonly accounts = new Map<Claim, Account>();

  /** With `only`, claims of other labels get no account. */
  constructor(private readonly only?: ReadonlySet<string>) {}

  open(claims: readonly Claim[]): Account[] {
    return claims
      .filter((claim) => this.only?.has(claim.label) ?? true)
      .map((claim) => {
        const account = this.accounts.get(claim) ?? new Account(claim);
        this.accounts.set(claim, account);
        return account;
      });
  }

  find(claim: Claim): Account | undefined {
    return this.accounts.get(claim);
  }

  /** Call once every claim is open. */
  expectLabels(file: string): void {
    const labels = new Set(this.all.map(({ claim }) => claim.label));
    const missing = [...(this.only ?? [])].find((label) => !labels.has(label));
    if (missing !== undefined)
      throw new InputError({ file, code: 'no-clause', message: `no clause is labelled "${missing}"` });
  }

  get all(): Account[] {
    return [...this.accounts.values()];
  }
}
