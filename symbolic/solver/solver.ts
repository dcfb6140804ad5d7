import type { Deadline } from '../limits';
import type { Bool, Model } from '../terms';
import { repair, stayNear } from './repair';
import { readValues, type Script, toScript } from './smtlib';
import { Z3 } from './z3';

export type Answer = Model | 'unsatisfiable' | 'unknown';
type Outcome = Map<string, bigint> | 'unsatisfiable' | 'unknown';

/** How hard to try: a branch that stays undecided is followed anyway, while a proof has no such way out. */
export type Effort = 'branch' | 'proof';

export interface SolverStatistics {
  /** Questions asked, however they were answered. */
  questions: number;
  /** Those that went to Z3, and the time that it took. */
  queries: number;
  milliseconds: number;
}

interface Attempt {
  readonly tactic: string;
  /** Z3's own count of work, which unlike time does not depend on the machine's load. */
  readonly work: number;
}

const PLAIN = 'smt';
const SIMPLIFYING = '(then simplify propagate-values solve-eqs (using-params smt :random_seed 1))';
const OLD_ARITHMETIC = '(then simplify solve-eqs (using-params smt :arith.solver 2))';
const POLYNOMIAL = '(then simplify propagate-values solve-eqs purify-arith elim-term-ite qfnra-nlsat)';

/** Z3's run time has a long tail that differs by strategy, so several short attempts beat one long one. */
function attemptsFor({ nonLinear }: Script, effort: Effort): Attempt[] {
  const tactics = nonLinear ? [PLAIN, POLYNOMIAL, SIMPLIFYING, OLD_ARITHMETIC] : [PLAIN, SIMPLIFYING, OLD_ARITHMETIC];
  if (effort === 'branch') return tactics.slice(0, 2).map((tactic) => ({ tactic, work: 150_000 }));
  return [200_000, 3_000_000].flatMap((work) => tactics.map((tactic) => ({ tactic, work })));
}

/** Some of Z3's procedures count no work, so each attempt has a generous limit of time too. */
const WORK_PER_MILLISECOND = 200;
const MAX_ATTEMPT_MILLISECONDS = 5000;
const CACHE_SIZE = 50_000;

export class Solver {
  readonly statistics: SolverStatistics = { questions: 0, queries: 0, milliseconds: 0 };
  private readonly cache = new Map<string, Outcome>();

  private constructor(
    private readonly z3: Z3 | undefined,
    readonly deadline: Deadline,
  ) {}

  static async create(deadline: Deadline): Promise<Solver> {
    return new Solver(await Z3.load(), deadline);
  }

  /** For constants alone. It answers `unknown` to anything that would need Z3. */
  static withoutZ3(deadline: Deadline): Solver {
    return new Solver(undefined, deadline);
  }

  /** `near`, changed in the variables of `constraints` alone so that it satisfies them. */
  solve(constraints: readonly Bool[], near: Model, effort: Effort): Answer {
    this.statistics.questions++;
    const key = constraints.map((constraint) => constraint.key).join();
    if (this.cache.get(key) === 'unsatisfiable') return 'unsatisfiable';
    const repaired = repair(constraints, near);
    if (repaired !== undefined) return near.with(repaired);
    const outcome = this.askOnce(key, constraints, near, effort);
    return typeof outcome === 'string' ? outcome : stayNear(constraints, near.with(outcome), near);
  }

  private askOnce(key: string, constraints: readonly Bool[], near: Model, effort: Effort): Outcome {
    let outcome = this.cache.get(`${effort} ${key}`);
    if (outcome === undefined) {
      outcome = this.ask(constraints, effort);
      if (outcome instanceof Map) {
        const model = near.with(outcome);
        if (!constraints.every((constraint) => model.holds(constraint))) outcome = 'unknown';
      }
      if (this.cache.size === CACHE_SIZE) this.cache.clear();
      this.cache.set(outcome === 'unsatisfiable' ? key : `${effort} ${key}`, outcome);
    }
    return outcome;
  }

  private ask(constraints: readonly Bool[], effort: Effort): Outcome {
    const { z3 } = this;
    if (z3 === undefined) return 'unknown';
    const started = performance.now();
    const script = toScript(constraints);
    this.statistics.queries++;
    try {
      return z3.scoped(script.text, () => this.attempt(z3, script, effort));
    } finally {
      this.statistics.milliseconds += performance.now() - started;
    }
  }

  private attempt(z3: Z3, script: Script, effort: Effort): Outcome {
    for (const { tactic, work } of attemptsFor(script, effort)) {
      this.deadline.check();
      const limit = Math.min(work / WORK_PER_MILLISECOND, MAX_ATTEMPT_MILLISECONDS, this.deadline.millisecondsLeft);
      const limits = `(set-option :rlimit ${work})(set-option :timeout ${Math.ceil(limit)})`;
      const answer = z3.run(`${limits}(check-sat-using ${tactic})(set-option :rlimit 0)`).trim();
      if (answer === 'unsat') return 'unsatisfiable';
      if (answer === 'sat') {
        const names = script.variables.map((_, i) => `v${i}`).join(' ');
        return readValues(z3.run(`(get-value (${names}))`), script.variables);
      }
    }
    this.deadline.check();
    return 'unknown';
  }
}
