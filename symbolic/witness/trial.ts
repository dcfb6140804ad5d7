import type { Path } from '../path';
import { stayNear } from '../solver/repair';
import type { Effort } from '../solver/solver';
import { atMost, type Bool, type Int, int, is, Model, type Variable, variablesOf } from '../terms';

/** Conditions tried on top of a path, and a model of both. The path itself is left as it is. */
export class Trial {
  private readonly conditions: Bool[];

  /** `model` must satisfy `conditions`. */
  constructor(
    readonly path: Path,
    public model: Model = path.model,
    conditions: readonly Bool[] = [],
  ) {
    this.conditions = [...conditions];
  }

  copy(): Trial {
    return new Trial(this.path, this.model, this.conditions);
  }

  /** Goes on from where a copy has got to. */
  adopt(copy: Trial): void {
    this.model = copy.model;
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

  /** Adds as many as fit together, the earlier ones first. */
  prefer(conditions: readonly Bool[]): void {
    if (conditions.length > 1 && this.add(conditions)) return;
    for (const condition of conditions) this.add([condition]);
  }

  /** Puts each variable back to its hint where it can be. */
  tidy(): void {
    this.model = stayNear([...this.path.constraints, ...this.conditions], this.model, new Model());
  }

  /** Brings `term` under the first of `limits` that it can get under. */
  shrink(term: Int, limits: readonly bigint[]): void {
    limits.some((limit) => this.add([atMost(term, int(limit))]));
  }

  /** The variables that the path or these conditions mention. */
  get variables(): Set<Variable> {
    return new Set([...this.path.constraints, ...this.conditions].flatMap(variablesOf));
  }

  /** Conditions that hold each variable at its present value. */
  pins(variables: Iterable<Variable>): Bool[] {
    return [...variables].map((variable) => is(variable, this.model.value(variable)));
  }
}
