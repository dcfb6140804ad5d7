// What becomes of a check: a proof forks off a path for it, and a concrete run evaluates it.
import type { FunctionDeclaration } from '../../../compiler-bridge/language/program';
import { unlessLimited } from '../../limits';
import { grantIn } from '../../spec/calls';
import type { Frame } from '../../spec/frame';
import { type Bool, bool, FALSE, implies, TRUE } from '../../terms';
import type { World } from '../../world';
import { type Claim, claimOf, implicitClaim, ownerOf } from '../claims';
import type { Breach } from '../explanation';
import { type Facts, NO_FACTS, type Pass } from '../pass';
import type { Check } from './checks';

/** How the claims inside one call are treated. */
export interface Standing {
  readonly checked: boolean;
  readonly facts: Facts;
}

/** Inside a call that may not meet the function's requirements, its clauses mean nothing. */
export const UNCOVERED: Standing = { checked: false, facts: NO_FACTS };

export interface Judge {
  readonly world: World;
  /** That of the routine with which the run begins. */
  readonly outermost: Standing;
  demand(standing: Standing, checks: readonly Check[]): void;
  /** Goes on with those of the checks that may be taken as true, `where` given. */
  assume(standing: Standing, checks: readonly Check[], where?: Bool): void;
  /** The standing inside a call, by what is known of the checks on it. */
  enter(caller: Standing, callee: FunctionDeclaration, checks: readonly Check[]): Standing;
}

/** Ends a path that was forked off to test one check. */
export class Checkpoint {
  constructor(readonly check: Check) {}
}

export class SymbolicJudge implements Judge {
  readonly outermost: Standing;

  /** `isSmaller` says of which calls the logic functions under proof may be assumed to keep their promises. */
  constructor(
    readonly world: World,
    readonly pass: Pass,
    isSmaller: (callee: FunctionDeclaration, frame: Frame) => Bool = () => FALSE,
  ) {
    this.outermost = { checked: true, facts: pass.hypotheses };
    grantIn(world, (callee, clause, frame) => {
      // Trust covers what is stated. Where there is a definition, that says whether a call has a value.
      if (clause === undefined && (callee.definition === undefined || callee.trusted))
        return bool(callee.definition === undefined);
      const owner = ownerOf(callee, undefined);
      const facts = pass.factsOf(callee);
      const known = pass.relies(facts, clause ? claimOf(clause, owner) : implicitClaim('defined', callee, owner));
      return known && facts === pass.hypotheses ? isSmaller(callee, frame) : bool(known);
    });
  }

  /** A path for each check keeps the unknowns of one out of the proofs of the others. */
  demand({ checked }: Standing, checks: readonly Check[]): void {
    const open = checks.filter(({ claim }) => checked && this.pass.ledger.find(claim) !== undefined);
    const chosen = open.length === 0 ? 0 : this.world.path.choose('check', open.length + 1);
    if (chosen > 0) throw new Checkpoint(open[chosen - 1]);
  }

  assume({ facts }: Standing, checks: readonly Check[], where: Bool = TRUE): void {
    for (const check of checks.filter(({ claim }) => this.pass.relies(facts, claim)))
      this.world.path.tighten(implies(where, unlessLimited(() => check.test(1)) ?? TRUE));
  }

  enter({ facts }: Standing, callee: FunctionDeclaration, checks: readonly Check[]): Standing {
    const met = checks.every(({ claim }) => facts.claims.has(claim));
    if (!met) return UNCOVERED;
    for (const { claim } of checks) this.pass.relies(facts, claim);
    return { checked: false, facts: this.pass.factsOf(callee) };
  }
}

/** A claim counts as broken only where its terms fold to that. */
export class ConcreteJudge implements Judge {
  readonly outermost: Standing = { checked: true, facts: NO_FACTS };
  readonly exercised: Set<Claim> = new Set();
  readonly breaches: Map<Claim, Breach> = new Map();

  constructor(readonly world: World) {}

  demand({ checked }: Standing, checks: readonly Check[]): void {
    for (const check of checks.filter(({ claim }) => checked && !this.breaches.has(claim))) {
      this.exercised.add(check.claim);
      unlessLimited(
        () => check.test(-1) === FALSE && this.breaches.set(check.claim, { claim: check.claim, ...check.explain() }),
      );
    }
  }

  assume(): void {}

  enter(caller: Standing, callee: FunctionDeclaration, checks: readonly Check[]): Standing {
    const met = caller.checked && checks.every((check) => unlessLimited(() => check.test(-1)) === TRUE);
    return met && !callee.trusted ? this.outermost : UNCOVERED;
  }
}
