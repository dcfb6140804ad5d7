import type { Deadline } from '../limits';
import { type Bool, type Int, Model } from '../terms';
import { casesOf, exponentIn } from './powers';
import { awayFromZero, degreeOf, isNonLinear } from './products';
import { repair, stayNear } from './repair';
import { readValues, type Script, toScript } from './smtlib';
import { Z3 } from './z3';

export type Answer = Model | 'unsatisfiable' | 'unknown';

/** Values that satisfy the constraints; or some of the constraints, which already cannot hold together. */
type Outcome = Map<string, bigint> | { readonly core: readonly Bool[] } | 'unknown';

/** How hard to try: a branch that stays undecided is followed anyway, while a proof has no such way out. */
export type Effort = 'glance' | 'branch' | 'proof';

export interface SolverStatistics {
  /** Questions asked, however they were answered. */
  questions: number;
  /** Those that went to Z3, and the time that it took. */
  queries: number;
  milliseconds: number;
}

interface Attempt {
  /** Absent for Z3's incremental core, which is the quickest and the only one that names a conflict. */
  readonly tactic?: string;
  /** Z3's own count of work, which unlike time does not depend on the machine's load. */
  readonly work: number;
}

const SIMPLIFYING = '(then simplify propagate-values solve-eqs smt)';
const OLD_ARITHMETIC = '(then simplify solve-eqs (using-params smt :arith.solver 2))';
const POLYNOMIAL = '(then simplify propagate-values solve-eqs purify-arith elim-term-ite qfnra-nlsat)';
const GLANCE_WORK = 12_000;
const BRANCH_WORK = 100_000;

/** Z3's run time has a long tail that differs by strategy, so several short attempts beat one long one. */
function attemptsFor({ nonLinear }: Script, effort: Effort): Attempt[] {
  const tactics = [undefined, ...(nonLinear ? [POLYNOMIAL] : []), SIMPLIFYING, OLD_ARITHMETIC];
  if (effort === 'glance') return [{ work: GLANCE_WORK }];
  if (effort === 'branch') return tactics.slice(0, 2).map((tactic) => ({ tactic, work: BRANCH_WORK }));
  return [BRANCH_WORK, 600_000, 4_000_000].flatMap((work) => tactics.map((tactic) => ({ tactic, work })));
}

/** Some of Z3's procedures count no work, so each attempt has a generous limit of time too. */
const WORK_PER_MILLISECOND = 100;
const MAX_ATTEMPT_MILLISECONDS = 4000;
/** On longer products, Z3 can run for minutes without looking at its limits. */
const MAX_DEGREE = 15;
const QUERIES_FOR_CASES: Readonly<Record<Effort, number>> = { glance: 4, branch: 40, proof: 4000 };
const CACHE_SIZE = 50_000;
const CORES_PER_CONSTRAINT = 64;

export class Solver {
  readonly statistics: SolverStatistics = { questions: 0, queries: 0, milliseconds: 0 };
  private readonly cache = new Map<string, Outcome>();
  /** Conflicts found so far, by their newest constraint. Other paths meet the same ones again and again. */
  private readonly cores = new Map<string, (readonly string[])[]>();

  private constructor(
    private readonly z3: Z3 | undefined,
    readonly deadline: Deadline,
    private readonly repeatable = false,
  ) {}

  /** The answers of a `repeatable` solver do not depend on the order of the questions, at some cost for each. */
  static async create(deadline: Deadline, { repeatable = false } = {}): Promise<Solver> {
    return new Solver(await Z3.load(), deadline, repeatable);
  }

  /** For constants alone. It answers `unknown` to anything that would need Z3. */
  static withoutZ3(deadline: Deadline): Solver {
    return new Solver(undefined, deadline);
  }

  /** `near`, changed in the variables of `constraints` alone so that it satisfies them. */
  solve(constraints: readonly Bool[], near: Model, effort: Effort): Answer {
    this.statistics.questions++;
    const keys = constraints.map((constraint) => constraint.key);
    if (this.holdsConflict(keys)) return 'unsatisfiable';
    const repaired = repair(constraints, near);
    if (repaired !== undefined) return near.with(repaired);
    const exponent = constraints.map(exponentIn).findLast(Boolean);
    if (exponent !== undefined) return this.solveByCases(constraints, exponent, near, effort);
    const isTooHard = effort === 'glance' ? isNonLinear : (constraint: Bool) => degreeOf(constraint) > MAX_DEGREE;
    if (constraints.some(isTooHard)) return this.solveAround(constraints, isTooHard, near, effort);
    const id = `${effort} ${keys.join()}`;
    const outcome = this.cache.get(id) ?? this.ask(constraints, effort);
    if (this.cache.size + this.cores.size >= CACHE_SIZE) for (const cache of [this.cache, this.cores]) cache.clear();
    if (outcome === 'unknown' || outcome instanceof Map) {
      this.cache.set(id, outcome);
      return outcome === 'unknown' ? outcome : stayNear(constraints, near.with(outcome), near);
    }
    return this.conflict(outcome.core.length > 0 ? outcome.core : constraints);
  }

  private solveByCases(constraints: readonly Bool[], exponent: Int, near: Model, effort: Effort): Answer {
    const plain = constraints.filter((constraint) => exponentIn(constraint) === undefined);
    const start = plain.length === 0 ? near : this.solve(plain, near, effort);
    if (start === 'unsatisfiable') return start;
    const model = start === 'unknown' ? near : start;
    const cases = casesOf(constraints, exponent, (term) => model.value(term));
    if (cases === undefined) return 'unknown';
    const lastQuery = this.statistics.queries + QUERIES_FOR_CASES[effort];
    for (const fixed of cases) {
      this.deadline.check();
      const answer = this.statistics.queries < lastQuery ? this.solve(fixed, model, effort) : 'unknown';
      if (answer === 'unknown') return answer;
      if (answer !== 'unsatisfiable') return constraints.every((each) => answer.holds(each)) ? answer : 'unknown';
    }
    return this.conflict(constraints);
  }

  private conflict(constraints: readonly Bool[]): 'unsatisfiable' {
    const core = constraints.map((constraint) => constraint.key);
    const newest = core[core.length - 1];
    this.cores.set(newest, [core, ...(this.cores.get(newest) ?? []).slice(0, CORES_PER_CONSTRAINT)]);
    return 'unsatisfiable';
  }

  /** Z3 is slow on products even with little work allowed, so it is asked about the other constraints alone. */
  private solveAround(
    constraints: readonly Bool[],
    isTooHard: (constraint: Bool) => boolean,
    near: Model,
    effort: Effort,
  ): Answer {
    const roomy = awayFromZero(constraints, near);
    const repaired = repair(constraints, roomy);
    if (repaired !== undefined) return roomy.with(repaired);
    const linear = this.solve(
      constraints.filter((constraint) => !isTooHard(constraint)),
      near,
      effort,
    );
    if (!(linear instanceof Model)) return linear;
    const whole = repair(constraints, linear);
    return whole === undefined ? 'unknown' : linear.with(whole);
  }

  private holdsConflict(keys: readonly string[]): boolean {
    const candidates = keys.flatMap((key) => this.cores.get(key) ?? []);
    const present = new Set(candidates.length > 0 ? keys : []);
    return candidates.some((core) => core.every((key) => present.has(key)));
  }

  private ask(constraints: readonly Bool[], effort: Effort): Outcome {
    const { z3 } = this;
    if (z3 === undefined) return 'unknown';
    const started = performance.now();
    const script = toScript(constraints);
    this.statistics.queries++;
    if (this.repeatable) z3.forget();
    try {
      for (const attempt of attemptsFor(script, effort)) {
        const outcome = z3.scoped(script.text, () => {
          const withoutDetails = attempt.tactic === undefined && attempt.work <= BRANCH_WORK && script.details !== '';
          const rough = withoutDetails ? this.attempt(z3, script, constraints, attempt) : 'unknown';
          if (rough !== 'unknown') return rough;
          z3.declare(script.details);
          return this.attempt(z3, script, constraints, attempt);
        });
        if (outcome !== 'unknown') return outcome;
      }
      this.deadline.check();
      return 'unknown';
    } finally {
      this.statistics.milliseconds += performance.now() - started;
    }
  }

  /** Values count only once our own evaluator has found them to satisfy the constraints. */
  private attempt(z3: Z3, script: Script, constraints: readonly Bool[], { tactic, work }: Attempt): Outcome {
    this.deadline.check();
    const limit = Math.min(
      Math.max(work, BRANCH_WORK) / WORK_PER_MILLISECOND,
      MAX_ATTEMPT_MILLISECONDS,
      this.deadline.millisecondsLeft,
    );
    const switches = script.switches.join(' ');
    if (tactic !== undefined) z3.declare(`(assert (and true ${switches}))`);
    const answer = z3.check(tactic ? `(check-sat-using ${tactic})` : `(check-sat-assuming (${switches}))`, work, limit);
    if (answer === 'unsat') {
      const named = tactic === undefined ? z3.run('(get-unsat-core)') : '';
      const indexes = /^\([c\d\s]*\)\s*$/.test(named) ? (named.match(/\d+/g) ?? []).map(Number) : [];
      return { core: indexes.sort((a, b) => a - b).map((index) => constraints[index]) };
    }
    if (answer !== 'sat') return 'unknown';
    const names = script.variables.map((_, i) => `v${i}`).join(' ');
    return repair(constraints, new Model(readValues(z3.run(`(get-value (${names}))`), script.variables))) ?? 'unknown';
  }
}
