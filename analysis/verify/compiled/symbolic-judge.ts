// A proof forks off a path for each check, and goes on with what it may assume.
import type { FunctionDeclaration } from '../../../compiler-bridge/language/program';
import { claimOf, implicitClaim, ownerOf } from '../../../symbolic/clauses/claims';
import type { Check } from '../../../symbolic/clauses/compiled/checks';
import { type Judge, type Standing, UNCOVERED } from '../../../symbolic/clauses/compiled/judges';
import { unlessLimited } from '../../../symbolic/limits';
import { grantIn } from '../../../symbolic/spec/calls';
import type { Frame } from '../../../symbolic/spec/frame';
import { type Bool, bool, FALSE, implies, TRUE } from '../../../symbolic/terms';
import type { World } from '../../../symbolic/world';
import type { Pass } from '../pass';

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
    for (const check of checks.filter(({ claim }) => this.pass.relies(facts, claim))) {
      const fact = implies(where, unlessLimited(() => check.test(1)) ?? TRUE);
      // What was proved elsewhere and is plainly false here was read in another way there. Leaving it out is safe.
      if (fact !== FALSE || facts === this.pass.hypotheses) this.world.path.tighten(fact);
    }
  }

  enter({ facts }: Standing, callee: FunctionDeclaration, checks: readonly Check[]): Standing {
    const met = checks.every(({ claim }) => facts.claims.has(claim));
    if (!met) return UNCOVERED;
    for (const { claim } of checks) this.pass.relies(facts, claim);
    return { checked: false, facts: this.pass.factsOf(callee) };
  }
}
