// Gives observations their true values by computing them in order. What is compared with one follows it, and where a
// few bits of a hash matter, an input is changed until they come out right.
import { repair } from '../solver/repair';
import { type Bool, is, Model, type Variable, variablesOf } from '../terms';
import type { Observation } from '../world';
import type { Concretizer } from './concretizer';
import { leftToSolve } from './held';
import type { Trial } from './trial';

/** Counted in observations computed, which unlike time is the same on any machine. */
const MAX_WORK = 30_000;
const WORK_OF_A_REPAIR = 20;
const MAX_QUERIES = 8;
/** An input that gives so many hashes a second time has too few bits, or none that are hashed. */
const MAX_REPEATS = 3;
const PROBED_BITS: readonly bigint[] = [40n, 100n, 160n, 220n];

interface Step {
  readonly observation: Observation;
  /** The constraints that wait for no later observation, but for this one. */
  readonly due: Bool[];
  inputs: ReadonlySet<Variable>;
}

/** A step whose true value breaks constraints. */
interface Miss {
  readonly step: Step;
  readonly value: bigint;
  /** The constraints and the settled variables up to that step. */
  readonly active: readonly Bool[];
  readonly held: ReadonlySet<Variable>;
}

export class Miner {
  private readonly steps: Step[];
  /** The constraints that mention no observation. */
  private readonly plain: Bool[] = [];
  private readonly stepOf = new Map<Variable, Step>();
  /** For an input that has followed a true value, the step that gave it. */
  private readonly leaders = new Map<Variable, Step>();
  private readonly searchable = new Set<Step>();
  private readonly constrained: ReadonlySet<Variable>;
  private readonly repeats = new Map<Variable, number>();
  private readonly lastQuery: number;
  private work = 0;

  /** Each of `order` comes after those that it depends on. */
  constructor(
    private readonly trial: Trial,
    order: readonly Observation[],
    private readonly values: (model: Model) => Concretizer,
  ) {
    this.steps = order.map((observation) => ({ observation, due: [], inputs: new Set() }));
    for (const step of this.steps) for (const each of variablesOf(step.observation.result)) this.stepOf.set(each, step);
    for (const constraint of trial.constraints) {
      const mentioned = variablesOf(constraint).map((each) => this.stepOf.get(each));
      (this.steps.findLast((step) => mentioned.includes(step))?.due ?? this.plain).push(constraint);
    }
    this.constrained = trial.variables;
    this.lastQuery = trial.path.solver.statistics.queries + MAX_QUERIES;
  }

  /** Leaves the trial with every observation at its true value, or else as it was. */
  settle(): boolean {
    const seen = new Set<bigint>();
    let [model, input]: [Model, Variable?] = [this.trial.model];
    for (let round = 1n; this.work < MAX_WORK; round++) {
      this.trial.path.solver.deadline.check();
      const outcome = this.compute(model);
      if (outcome instanceof Model) return this.accept(outcome);
      if (!this.searchable.has(outcome.step) && !this.needsFewBits(outcome)) return false;
      this.searchable.add(outcome.step);
      if (input !== undefined && seen.has(outcome.value)) this.strike(input);
      seen.add(outcome.value);
      const change = this.vary(outcome.step, model, round);
      if (change === undefined) return false;
      [model, input] = change;
    }
    return false;
  }

  private compute(start: Model): Model | Miss {
    const held = new Set<Variable>();
    const active = [...this.plain];
    let model = start;
    for (const step of this.steps) {
      const { result, compute } = step.observation;
      const values = this.values(model);
      const value = compute(values);
      this.work++;
      step.inputs = values.used;
      for (const input of values.used) held.add(input);
      if (result.kind === 'variable') {
        model = model.with([[result.name, value]]);
        held.add(result);
      }
      const due = model.value(result) === value ? step.due : [...step.due, is(result, value)];
      const broken = due.filter((constraint) => !model.holds(constraint));
      active.push(...due);
      const mended = broken.length === 0 ? model : this.mend(leftToSolve(active, broken, held, model), model);
      if (mended === undefined) return { step, value, active, held };
      for (const each of broken.flatMap(variablesOf)) {
        if (mended.value(each) !== model.value(each)) this.leaders.set(each, step);
      }
      model = mended;
      for (const each of variablesOf(result)) held.add(each);
    }
    return model;
  }

  private mend(left: readonly Bool[] | undefined, model: Model): Model | undefined {
    if (left === undefined) return undefined;
    const { solver } = this.trial.path;
    this.work += WORK_OF_A_REPAIR;
    if (solver.statistics.queries < this.lastQuery) {
      const answer = solver.solve(left, model, 'branch');
      return answer instanceof Model ? answer : undefined;
    }
    const repaired = repair(left, model);
    return repaired && model.with(repaired);
  }

  /** The order was a guess, so an observation may have changed an input of an earlier one. */
  private accept(model: Model): boolean {
    const { trial, steps } = this;
    const isTrue = ({ observation }: Step): boolean =>
      observation.compute(this.values(model)) === model.value(observation.result);
    if (!steps.every(isTrue) || !trial.constraints.every((constraint) => model.holds(constraint))) return false;
    trial.model = model;
    const settled = steps.flatMap(({ observation, inputs }) => [...inputs, ...variablesOf(observation.result)]);
    return trial.add(trial.pins(new Set(settled)));
  }

  /** No search finds a hash that has to be just what the solver chose. */
  private needsFewBits({ step, active, held }: Miss): boolean {
    const { result } = step.observation;
    if (result.kind !== 'variable' || result.hi < 1n << 255n) return false;
    const { model } = this.trial;
    return PROBED_BITS.some((bit) => {
      const near = model.with([[result.name, model.value(result) ^ (1n << bit)]]);
      const broken = active.filter((constraint) => !near.holds(constraint));
      const left = leftToSolve(active, broken, held, near);
      return left !== undefined && repair(left, near) !== undefined;
    });
  }

  /** What goes into a step, also through others, as a seed does into a draw. The freest and widest come first. */
  private sourcesOf(step: Step): Variable[] {
    const inputs = new Set(step.inputs);
    const makerOf = (input: Variable): Step | undefined => this.stepOf.get(input) ?? this.leaders.get(input);
    for (const input of inputs) for (const further of makerOf(input)?.inputs ?? []) inputs.add(further);
    const isBound = (input: Variable): number => Number(this.constrained.has(input));
    return [...inputs]
      .filter((input) => !makerOf(input) && input.hi >= 0xff && (this.repeats.get(input) ?? 0) < MAX_REPEATS)
      .sort((a, b) => isBound(a) - isBound(b) || Number(b.hi > a.hi) - Number(b.hi < a.hi));
  }

  private vary(step: Step, model: Model, round: bigint): [Model, Variable] | undefined {
    for (const input of this.sourcesOf(step)) {
      const start = this.trial.model.value(input);
      for (const value of [start + round, start - round]) {
        const changed = model.with([[input.name, value]]);
        const keeps = (constraint: Bool): boolean =>
          !variablesOf(constraint).includes(input) || changed.holds(constraint);
        if (changed.value(input) === value && this.plain.every(keeps)) return [changed, input];
      }
      this.strike(input);
    }
    return undefined;
  }

  private strike(input: Variable): void {
    this.repeats.set(input, (this.repeats.get(input) ?? 0) + 1);
  }
}
