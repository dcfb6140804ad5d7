// What becomes of a check: a proof forks off a path for it, and a concrete run evaluates it.
import type { FunctionDeclaration, Loop } from '../../../compiler-bridge/language/program';
import { unlessLimited } from '../../limits';
import { type Bool, FALSE, TRUE } from '../../terms';
import type { World } from '../../world';
import type { Claim } from '../claims';
import type { Breach } from '../explanation';
import type { Check } from './checks';

/** What may be taken as true inside one routine, once its own requirements are met. */
export interface Facts {
  readonly claims: ReadonlySet<Claim>;
  /** The most gas that one round of a loop can use. */
  readonly roundCosts: ReadonlyMap<Loop, number>;
}

export const NO_FACTS: Facts = { claims: new Set(), roundCosts: new Map() };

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
