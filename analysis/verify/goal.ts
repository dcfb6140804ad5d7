// Claims that are proved together, in as many passes as that takes.
import type { FunctionDeclaration, Loop } from '../../compiler-bridge/language/program';
import { type Claim, reportedAs } from '../../symbolic/clauses/claims';
import type { Gap } from '../../symbolic/limits';
import type { Entry, Search } from '../../symbolic/search';
import type { Duty } from './checked-entry';
import type { GasBound } from './gas-bound';
import type { Account, Ledger } from './ledger';
import { type Knowledge, Pass, type PassPlan } from './pass';

/** One way into the code, and what is claimed of it. */
export interface Part {
  readonly outer: readonly Claim[];
  readonly inner: readonly Claim[];
  readonly entry: (duty: Duty) => Entry;
  readonly gas?: () => GasBound;
}

/** Their proof by induction fails where gas has no bound, and unrolling then says more. */
const ENDING_KINDS: ReadonlySet<Claim['kind']> = new Set(['gas', 'succeeds', 'aborts']);

const claimsIn = (parts: readonly Part[]): Claim[] => parts.flatMap(({ outer, inner }) => [...outer, ...inner]);

/**
 * A pass assumes the claims that it checks. Where one that it has leant on fails, the failed ones are dropped and the
 * rest are tried again, so what holds in the last pass rests on nothing that does not.
 */
export class Goal {
  /** The latest word on each claim. */
  private readonly accounts = new Map<Claim, Account>();
  private readonly bounds = new Map<Part, GasBound>();
  private readonly roundCosts = new Map<Loop, number>();
  private readonly dropped = new Set<Claim>();
  private pass: Pass | undefined;
  private approximate = false;
  private tookShortcuts = false;
  private stage: 'attempts' | 'retries' | 'done' = 'attempts';
  private readonly retries: { readonly pass: Pass; readonly decisive: boolean }[] = [];

  constructor(
    private readonly parts: readonly Part[],
    /** The claims whose verdicts come from here. The others only serve the proof. */
    readonly reported: ReadonlySet<Claim>,
    private readonly knowledge: Knowledge,
    readonly members: ReadonlySet<FunctionDeclaration> = new Set(),
  ) {}

  /** Makes the attempts on `search`, and calls `proved` once later goals can use what they showed. */
  pursue(search: Search, proved: () => void): void {
    if (this.pass === undefined || this.learnFrom(this.pass)) {
      const claims = claimsIn(this.parts).filter((claim) => !this.dropped.has(claim));
      this.pass = this.newPass({ claims, roundCosts: new Map(this.roundCosts) });
      search.addAll(
        this.entriesOf(this.pass, () => true),
        () => this.pursue(search, proved),
      );
      return;
    }
    this.stage = 'retries';
    search.addAll(this.retry(), () => {
      this.stage = 'done';
    });
    proved();
  }

  /** Entries that follow real runs alone, for what induction or the bound has left open. */
  private retry(): Entry[] {
    const open = [...this.accounts.values()].filter(
      ({ claim, verdict }) =>
        this.reported.has(claim) &&
        claim.kind !== 'works' &&
        (verdict === 'bounded' || ((this.approximate || this.tookShortcuts) && verdict === 'unknown')),
    );
    const isDecidable = ({ claim, verdict }: Account): boolean =>
      this.tookShortcuts || (this.approximate && (verdict === 'bounded' || ENDING_KINDS.has(claim.kind)));
    const unrolled = this.newPass({ claims: open.filter(isDecidable).map(({ claim }) => claim) });
    const hunted = this.newPass({
      claims: open.map(({ claim }) => claim),
      hunts: true,
    });
    this.retries.push({ pass: unrolled, decisive: true }, { pass: hunted, decisive: false });
    return [
      ...this.entriesOf(unrolled, () => false),
      ...this.entriesOf(hunted, (part) => this.approximate && this.bounds.get(part)?.proved === false),
    ];
  }

  get gasBounds(): GasBound[] {
    return [...this.bounds.values()];
  }

  /** Enters what is known by now. Until the attempts are over that is refutations alone, and `unfinished` for the rest. */
  enterInto(ledger: Ledger, unfinished: Gap): void {
    for (const claim of this.reported) {
      const account = ledger.find(reportedAs(claim));
      const latest = this.accounts.get(claim);
      const retried = this.retries.flatMap(({ pass, decisive }) => {
        const own = pass.ledger.find(claim);
        return own && (own.refutation || (decisive && this.stage === 'done')) ? [own] : [];
      });
      const word =
        this.stage === 'attempts'
          ? [latest, this.pass?.ledger.find(claim)].find((each) => each?.refutation)
          : (retried.find(({ refutation }) => refutation) ?? retried[0] ?? latest);
      if (word === undefined) account?.leave(unfinished);
      else account?.absorb(word);
    }
  }

  /** Whether it is shown that no run reaches the claim. */
  neverReaches(claim: Claim): boolean {
    return this.stage !== 'attempts' && this.accounts.get(claim)?.verdict === 'vacuous';
  }

  /** Whether a claim was checked here and did not hold. */
  failed(claim: Claim): boolean {
    return this.dropped.has(claim) || this.accounts.get(claim)?.verdict === 'unknown';
  }

  private newPass(plan: Omit<PassPlan, 'reported' | 'members' | 'knowledge'>): Pass {
    return new Pass({ ...plan, reported: this.reported, members: this.members, knowledge: this.knowledge });
  }

  private entriesOf(pass: Pass, boundsGas: (part: Part) => boolean): Entry[] {
    return this.parts.flatMap((part) => {
      const [outer, inner] = [pass.accountsOf(part.outer), pass.accountsOf(part.inner)];
      const gas = boundsGas(part) ? part.gas?.() : undefined;
      // A hunt unrolls, and so does not see what a round can cost.
      for (const cause of (pass.plan.hunts && this.bounds.get(part)?.dependsOn) || []) gas?.dependsOn.add(cause);
      if (gas !== undefined) this.bounds.set(part, gas);
      return outer.length + inner.length === 0 && gas === undefined ? [] : [part.entry({ pass, outer, inner, gas })];
    });
  }

  /** Gives whether another pass is due. */
  private learnFrom(pass: Pass): boolean {
    const accounts = pass.ledger.all;
    this.approximate ||= pass.approximate;
    this.tookShortcuts ||= pass.tookShortcuts;
    for (const account of accounts) this.accounts.set(account.claim, account);
    const failed = accounts.filter(({ verdict }) => verdict === 'refuted' || verdict === 'unknown');
    const misled = failed.some(({ claim }) => pass.used.has(claim));
    // A claim about gas may come out better once the rounds have their costs.
    const settled = failed.filter(
      ({ claim, refutation }) => refutation || !ENDING_KINDS.has(claim.kind) || pass.used.has(claim),
    );
    for (const { claim } of settled) this.dropped.add(claim);
    if (misled) return true;
    for (const bounded of accounts.filter(({ claim, verdict }) => verdict === 'bounded' && pass.used.has(claim)))
      for (const resting of [...accounts, ...this.bounds.values()])
        resting.leave({ kind: 'bound', reason: bounded.cutReasons[0] });
    if (this.learnCosts(pass)) return true;
    const claims = new Set(accounts.filter(({ holds }) => holds).map(({ claim }) => claim));
    for (const member of this.members) this.knowledge.set(member, { claims, roundCosts: this.roundCosts });
    return false;
  }

  /** Gives whether something here has yet to profit from the costs. */
  private learnCosts({ measuredCosts, ledger }: Pass): boolean {
    // The shape of a loop is checked in every round, so it holds only if every round was followed.
    const followed = (loop: Loop): boolean =>
      ledger.all.some(({ claim, holds }) => claim.kind === 'shape' && claim.span === loop.span && holds);
    const learnt = [...measuredCosts].filter(
      ([loop, cost]) => cost < Infinity && !this.roundCosts.has(loop) && followed(loop),
    );
    for (const [loop, cost] of learnt) this.roundCosts.set(loop, cost);
    const needed =
      this.parts.some(({ gas }) => gas !== undefined) ||
      ledger.all.some(({ claim, holds }) => !holds && ENDING_KINDS.has(claim.kind)) ||
      [...measuredCosts.values()].includes(Infinity);
    return learnt.length > 0 && needed;
  }
}
