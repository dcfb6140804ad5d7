// Turns the obligations of one path into entries in the ledger.

import type { Matters } from '../../symbolic/clauses/counterexample';
import type { Obligation, Obligations } from '../../symbolic/clauses/obligations';
import { type Gap, Infeasible, ToolLimit } from '../../symbolic/limits';
import type { Effort } from '../../symbolic/solver/solver';
import { type Bool, FALSE, Model, variablesOf } from '../../symbolic/terms';
import { Trial } from '../../symbolic/witness/trial';
import type { World } from '../../symbolic/world';
import { Exit } from '../../vm/errors';
import type { Account, Refutation } from './ledger';

/** After this many witnesses that came to nothing, a claim stays unknown without further tries. */
const MAX_FAILED_WITNESSES = 12;

export const UNCONFIRMED = 'the solver found inputs that break it, and no concrete run confirmed them';

export interface Suspicion {
  readonly account: Account;
  readonly obligation: Obligation;
  /** Has a model in which the obligation is broken. */
  readonly trial: Trial;
  readonly matters: Matters;
}

/** Why a claim is in doubt where no concrete run bears the suspicion out. */
export function unconfirmed({ obligation: { finish } }: Suspicion): string {
  if (finish?.exitCode === Exit.outOfGas)
    return 'the bound on its gas passes the limit, and no concrete run was found that does';
  return finish?.exitCode === Exit.cellOverflow
    ? 'a cell may overflow or get too deep, and no concrete run confirmed that'
    : UNCONFIRMED;
}

/** Looks for a concrete run that breaks the claim. Where there is none, it gives the reason for the doubt, if that is new. */
export type Confirm = (suspicion: Suspicion) => Refutation | string | undefined;

/** A limit that one claim runs into leaves the others alone. */
function forAccount<T>(account: Account, work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ToolLimit) || error.gap.kind === 'time') throw error;
    account.leave(error.gap);
    return undefined;
  }
}

function mattersIn(conditions: readonly Bool[]): Matters {
  const names = conditions.flatMap(variablesOf).map(({ name }) => name.replace(/[#'].*/, ''));
  // A body that no handler declared has no field names on the path, so its fields show by not being zero.
  const readBody = names.some((own) => own.startsWith('body'));
  return (name, value) =>
    names.some((own) => own === name || own.startsWith(`${name}.`)) ||
    (readBody && value !== '0' && name.includes('.') && !name.startsWith('self.'));
}

/**
 * The last thing done on a path, which it seals. `cut` says why the run stopped early, if it did. An obligation is
 * dismissed only where the solver shows that it cannot be broken.
 */
export function settle(
  world: World,
  accounts: readonly Account[],
  oblige: (account: Account) => Obligations,
  confirm: Confirm,
  { cut, effort }: { readonly cut: Gap | undefined; readonly effort: Effort },
): void {
  const { path } = world;
  // Claims that are already refuted are evaluated too, since a replay must meet the same decisions.
  const open = accounts.map((account) => ({ account, own: forAccount(account, () => oblige(account)) }));
  world.refine();
  path.seal();
  const possible = (conditions: readonly Bool[]): boolean => path.solve(conditions, effort) !== 'unsatisfiable';
  const suspicions: Suspicion[] = [];
  for (const { account, own } of open) {
    if (own === undefined || account.refutation !== undefined) continue;
    account.reached ||= possible([own.applies]);
    if (cut !== undefined && possible([own.couldApply])) account.leave(cut);
    for (const obligation of own.obligations.filter(({ broken }) => broken !== FALSE)) {
      const conditions = [obligation.reached, obligation.broken];
      const answer = path.solve(conditions, effort);
      if (answer === 'unknown') account.doubt('the solver could not decide it on some path');
      if (!(answer instanceof Model)) continue;
      const trial = new Trial(path, answer, conditions);
      suspicions.push({ account, obligation, trial, matters: mattersIn([obligation.broken, ...path.branches]) });
    }
  }
  // Building a witness narrows the path, so no proof may come after this.
  for (const suspicion of suspicions) pursue(suspicion, confirm);
}

function pursue(suspicion: Suspicion, confirm: Confirm): void {
  const { account } = suspicion;
  if (account.refutation !== undefined) return;
  let outcome: ReturnType<Confirm> = UNCONFIRMED;
  try {
    if (account.failedWitnesses < MAX_FAILED_WITNESSES) outcome = confirm(suspicion);
    else if (account.verdict === 'unknown') return;
  } catch (error) {
    if (!(error instanceof Infeasible) && (!(error instanceof ToolLimit) || error.gap.kind === 'time')) throw error;
  }
  if (typeof outcome === 'object') {
    account.refutation = outcome;
    return;
  }
  account.failedWitnesses++;
  if (outcome !== undefined || account.verdict !== 'unknown') account.doubt(outcome ?? UNCONFIRMED);
}
