// Proofs take the layout and the invariants as given. This checks them on real storage.
import type { Cell } from '../../cells/cell';
import type { Clause, Contract } from '../../compiler-bridge/language/program';
import { reachOfExpressions } from '../../compiler-bridge/language/reach';
import { type Claim, claimsOf } from '../../symbolic/clauses/claims';
import { breachesOf, concreteWorld } from '../../symbolic/clauses/concrete';
import { describeRun } from '../../symbolic/clauses/counterexample';
import { type Behaviour, storageIn } from '../../symbolic/clauses/obligations';
import type { Frame } from '../../symbolic/spec/frame';
import { FALSE, TRUE, ZERO } from '../../symbolic/terms';
import { refutationByArguments } from './compiled/arguments';
import type { Refutation } from './ledger';

/** Whether it is an invariant that speaks of more than the storage, itself or through logic functions. */
export function readsEnvironment(clause: Clause | undefined): boolean {
  return clause?.kind === 'invariant' && reachOfExpressions([clause.condition]).environment;
}

export interface GivenStorage {
  readonly broken: ReadonlyMap<Claim, Refutation>;
  /** They speak of more than the storage, or it is too large to evaluate them on. */
  readonly unchecked: readonly Claim[];
}

export function checkGivenStorage(contract: Contract, code: Cell, data: Cell): GivenStorage {
  const world = concreteWorld();
  const surroundings = {
    now: ZERO,
    balance: ZERO,
    value: ZERO,
    ownAddress: ZERO,
    sender: undefined,
    external: false,
    bounced: FALSE,
    code,
  };
  const before: Frame = { surroundings, variables: new Map(), storage: storageIn(world, contract, data) };
  const behaviour: Behaviour = {
    world,
    before,
    endings: [{ frame: before, reached: TRUE }],
    gas: ZERO,
    canExceed: () => TRUE,
  };
  const claims = claimsOf(contract).filter(({ kind }) => kind !== 'always');
  const layout = breachesOf(
    claims.filter(({ kind }) => kind === 'layout'),
    behaviour,
  );
  const parses = layout.exercised.length > 0 && before.storage().valid === TRUE;
  const invariants = claims.filter(({ clause }) => parses && clause && !readsEnvironment(clause));
  const results = [layout, breachesOf(invariants, behaviour)];
  const broken = results
    .flatMap(({ breaches }) => breaches)
    .map(({ claim, reason, failure }) => {
      const counterexample = { ...describeRun('the first storage', contract, { behaviour, failure }), context: [] };
      const said = claim.clause
        ? `${reason} of the given storage`
        : reason.replace(/^the storage (.*) afterwards$/, 'the given storage $1');
      return [claim, refutationByArguments('data', said, counterexample)] as const;
    });
  const checked = new Set(results.flatMap(({ exercised }) => exercised));
  return {
    broken: new Map(broken),
    unchecked: layout.breaches.length > 0 ? [] : claims.filter((claim) => !checked.has(claim)),
  };
}
