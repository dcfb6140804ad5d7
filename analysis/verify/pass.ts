import type { FunctionDeclaration, Loop } from '../../compiler-bridge/language/program';
import { isShipped } from '../../compiler-bridge/language/shipped';
import { type Claim, claimsOf, implicitClaim, ownerOf } from '../../symbolic/clauses/claims';
import { type Facts, NO_FACTS } from '../../symbolic/clauses/compiled/judges';
import { type Account, Ledger } from './ledger';

/** What has been proved of functions so far. */
export type Knowledge = Map<FunctionDeclaration, Facts>;

function trustedFacts(callee: FunctionDeclaration): Facts {
  const owner = ownerOf(callee, undefined);
  const implicit = [implicitClaim('shape', callee, owner), implicitClaim('defined', callee, owner)];
  return { ...NO_FACTS, claims: new Set([...claimsOf(undefined, callee), ...implicit]) };
}

const HUNTED_ROUNDS = 40;
const HUNTED_WORK = 200_000;
/** Products of unknowns are slow however few they are, so the solver's time is limited too. */
const HUNTED_MILLISECONDS = { claims: 8000, gas: 1500 };

export interface PassPlan {
  readonly claims: readonly Claim[];
  /** Those that get a verdict, and so a counterexample. */
  readonly reported: ReadonlySet<Claim>;
  /** The functions under proof, which may call each other. */
  readonly members: ReadonlySet<FunctionDeclaration>;
  readonly knowledge: Knowledge;
  /** Without these the pass assumes nothing of code: it unrolls every loop and enters every call. */
  readonly roundCosts?: Facts['roundCosts'];
  /** It only looks for counterexamples: deeper than the user's bound, with less effort, and not for long. */
  readonly hunts?: boolean;
}

/**
 * One attempt at some claims. Each of them is assumed wherever a path has gone past its check, so the attempt stands
 * only if every one that was `used` in this way comes out true.
 */
export class Pass {
  readonly ledger: Ledger = new Ledger();
  readonly hypotheses: Facts;
  readonly used: Set<Claim> = new Set();
  /** Infinite where a round has no bound. */
  readonly measuredCosts: Map<Loop, number> = new Map();
  /** Some path went through states that no run need reach. */
  approximate = false;
  /** Some path leapt by an inferred invariant or joined branches, so that plain paths may decide more. */
  tookShortcuts = false;
  /** The sum of the squares of the paths' numbers of constraints. It grows as time does, on any machine. */
  work = 0;
  solverMilliseconds = 0;

  constructor(readonly plan: PassPlan) {
    const { claims, roundCosts } = plan;
    this.ledger.open(claims);
    this.hypotheses = roundCosts ? { claims: new Set(claims), roundCosts } : NO_FACTS;
  }

  get exhausted(): boolean {
    const { hunts, claims } = this.plan;
    const time = HUNTED_MILLISECONDS[claims.length > 0 ? 'claims' : 'gas'];
    return hunts === true && (this.work >= HUNTED_WORK || this.solverMilliseconds >= time);
  }

  boundFor(asked: number): number {
    return this.plan.hunts && this.plan.claims.length > 0 ? Math.max(asked, HUNTED_ROUNDS) : asked;
  }

  accountsOf(claims: readonly Claim[]): Account[] {
    return [...new Set(claims)].flatMap((claim) => this.ledger.find(claim) ?? []);
  }

  factsOf(callee: FunctionDeclaration): Facts {
    if (this.plan.roundCosts === undefined && callee.kind !== 'logic') return NO_FACTS;
    if (callee.trusted || isShipped(callee.span)) return trustedFacts(callee);
    return this.plan.members.has(callee) ? this.hypotheses : (this.plan.knowledge.get(callee) ?? NO_FACTS);
  }

  /** Whether a proof may rest on `claim`. */
  relies(facts: Facts, claim: Claim): boolean {
    if (facts === this.hypotheses && facts.claims.has(claim)) this.used.add(claim);
    return facts.claims.has(claim);
  }
}
