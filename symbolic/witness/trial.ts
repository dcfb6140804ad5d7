import type { Path } from '../path';
import { stayNear } from '../solver/repair';
import type { Effort } from '../solver/solver';
import { atMost, type Bool, type Int, int, is, Model, type Variable, variablesOf } from '../terms';
import { leftToSolve } from './held';

/** Conditions tried on top of a path, and a model of both. The path itself is left as it is. */
export class Trial {
  private readonly conditions: Bool[];
  /** The variables that `hold` has pinned. */
  private held: ReadonlySet<Variable> = new Set();

  /** `model` must satisfy `conditions`. */
  constructor(
    readonly path: Path,
    public model: Model = path.model,
    conditions: readonly Bool[] = [],
  ) {
    this.conditions = [...conditions];
  }

  copy(): Trial {
    const copy = new Trial(this.path, this.model, this.conditions);
    copy.held = this.held;
    return copy;
  }

  /** Goes on from where a copy has got to. */
  adopt(copy: Trial): void {
    this.model = copy.model;
    this.held = copy.held;
    this.conditions.push(...copy.conditions.slice(this.conditions.length));
  }

  /** Adds the conditions if a model with them is found, and otherwise nothing. */
  add(conditions: readonly Bool[], effort: Effort = 'branch'): boolean {
    const { path, model } = this;
    // The path may have gained constraints since this model was found.
    const stale = path.constraints.filter((constraint) => !model.holds(constraint));
    const answer = path.solve([...this.conditions, ...stale, ...conditions], effort, model);
    if (!(answer instanceof Model)) return false;
    this.conditions.push(...conditions);
    this.model = answer;
    return true;
  }

  /** As `add`, with pins for `variables`, which the solver is then spared. */
  hold(variables: Iterable<Variable>, condition: Bool): boolean {
    const pinned = [...variables].filter((variable) => !this.held.has(variable));
    const held = new Set([...this.held, ...pinned]);
    const constraints = [...this.constraints, condition];
    const broken = constraints.filter((constraint) => !this.model.holds(constraint));
    const left = leftToSolve(constraints, broken, held, this.model);
    const answer = left?.length === 0 ? this.model : left && this.path.solver.solve(left, this.model, 'branch');
    if (!(answer instanceof Model)) return false;
    this.conditions.push(...this.pins(pinned), condition);
    [this.model, this.held] = [answer, held];
    return true;
  }

  /** Adds as many as fit together, the earlier ones first. */
  prefer(conditions: readonly Bool[]): void {
    if (conditions.length > 1 && this.add(conditions)) return;
    for (const condition of conditions) this.add([condition]);
  }

  /** Puts each variable back to its hint where it can be. */
  tidy(): void {
    this.model = stayNear(this.constraints, this.model, new Model());
  }

  /** Brings `term` under the first of `limits` that it can get under. */
  shrink(term: Int, limits: readonly bigint[]): void {
    limits.some((limit) => this.add([atMost(term, int(limit))]));
  }

  get constraints(): Bool[] {
    return [...this.path.constraints, ...this.conditions];
  }

  /** The variables that the path or these conditions mention. */
  get variables(): Set<Variable> {
    return new Set(this.constraints.flatMap(variablesOf));
  }

  /** Conditions that hold each variable at its present value. */
  pins(variables: Iterable<Variable>): Bool[] {
    return [...variables].map((variable) => is(variable, this.model.value(variable)));
  }
}
