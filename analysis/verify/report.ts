import type { ReplayJson } from '../../chain/replay/format';
import type { ArgumentsWitness, CallWitness, Counterexample } from '../../symbolic/clauses/evidence';
import type { SolverStatistics } from '../../symbolic/solver/solver';

export type Verdict = 'proved' | 'refuted' | 'bounded' | 'vacuous' | 'unknown';

export interface ClauseReport {
  readonly label: string;
  readonly verdict: Verdict;
  readonly reason: string;
  readonly file: string;
  readonly line: number;
  readonly kind: string;
  readonly contract?: string;
  /** The handler or function that it belongs to; absent for a clause of the whole contract. */
  readonly routine?: string;
  readonly witness?: ReplayJson | CallWitness | ArgumentsWitness;
  readonly counterexample?: Counterexample;
}

export interface GasReport {
  readonly contract: string;
  readonly routine: string;
  /** No run that was followed uses more. It holds for every run where `proved`. */
  readonly max: number;
  readonly proved: boolean;
  /** What `max` costs, in nanotons. */
  readonly fee: string;
  /** What the gas varies with beyond the path, such as the depth of a map or the rounds of a loop. */
  readonly dependsOn: readonly string[];
  /** A run on the costliest path. With a shallow map, it may use much less than `max`. */
  readonly costliest?: Counterexample;
  readonly witness?: ReplayJson | CallWitness;
}

/** A verdict that is true, and says less than it seems to. */
export interface Warning {
  readonly kind: 'never-succeeds' | 'always-true' | 'carried-value' | 'unchecked-data';
  readonly message: string;
  readonly file: string;
  readonly line: number;
  /** The label of the clause, or the name of the handler. */
  readonly subject: string;
}

export interface VerifyReport {
  readonly clauses: readonly ClauseReport[];
  readonly gas: readonly GasReport[];
  readonly warnings: readonly Warning[];
  /** What the verdicts rest on, such as invariants that are not proved. */
  readonly notes: readonly string[];
  readonly statistics: SolverStatistics & { readonly paths: number; readonly seconds: number };
}
