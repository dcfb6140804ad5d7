// Most branches need one or two variables of the current model changed. Finding those by working back through the
// condition is many times faster than Z3. It can only ever answer "satisfiable", with a model that was checked.
import { bitLength } from '../../cells/bits';
import { type Bool, type Int, type Model, type Variable, variablesOf } from '../terms';
import { floorDivide, floorModulo, greatest, least } from '../terms/interval';

type Change = readonly [variable: Variable, value: bigint];

/** Which values other than the target itself will do. */
type Slack = 'exact' | 'below' | 'above';

const OPPOSITE: Readonly<Record<Slack, Slack>> = { exact: 'exact', below: 'above', above: 'below' };
const MAX_MODELS = 120;
/** In terms evaluated, over all the models that are tried. On large terms a few models cost what Z3 would. */
const MAX_WORK = 15_000;
const MAX_VISITS = 4000;
const MAX_CHANGES = 24;

class Search {
  private models = 0;
  private work = 0;
  private visits = 0;

  constructor(private readonly constraints: readonly Bool[]) {}

  /** `changed` holds the changes on the way here. None is made twice, which keeps the search from going in circles. */
  repair(model: Model, changed: readonly Change[], failing: readonly Bool[]): Model | undefined {
    const broken = failing.at(-1);
    if (broken === undefined) return model;
    if (changed.length === MAX_CHANGES) return undefined;
    const options: Change[] = [];
    this.makeBool(model, broken, true, options);
    const seen = (list: readonly Change[], [variable, value]: Change): boolean =>
      list.some((change) => change[0] === variable && change[1] === value);
    const tried: { change: Change; model: Model; failing: Bool[] }[] = [];
    const wasFailing = new Set(failing);
    for (const change of options.filter((option, i) => !seen(changed, option) && !seen(options.slice(0, i), option))) {
      if (changed.filter(([variable]) => variable === change[0]).length >= 2) continue;
      if (this.isSpent) return undefined;
      const next = model.with([[change[0].name, change[1]]]);
      const still = this.constraints.filter((constraint) =>
        variablesOf(constraint).includes(change[0]) ? !next.holds(constraint) : wasFailing.has(constraint),
      );
      this.models++;
      this.work += next.work;
      if (still.length === 0) return next;
      if (tried.push({ change, model: next, failing: still }) === 8) break;
    }
    for (const { change, model: next, failing: still } of tried.sort((a, b) => a.failing.length - b.failing.length)) {
      const repaired = this.repair(next, [...changed, change], still);
      if (repaired !== undefined || this.isSpent) return repaired;
    }
    return undefined;
  }

  private get isSpent(): boolean {
    return this.models >= MAX_MODELS || this.work >= MAX_WORK;
  }

  /** Collects single changes that bring `term` nearer to being `wanted`. */
  private makeBool(model: Model, term: Bool, wanted: boolean, into: Change[]): void {
    if (++this.visits > MAX_VISITS || model.holds(term) === wanted) return;
    if (term.kind === 'not') {
      this.makeBool(model, term.operand, !wanted, into);
    } else if (term.kind === 'all') {
      const operands = wanted ? term.operands.filter((operand) => !model.holds(operand)).slice(0, 1) : term.operands;
      for (const operand of operands) this.makeBool(model, operand, wanted, into);
    } else if (term.kind === 'atMost') {
      this.makeInt(model, term.form, wanted ? term.value : term.value + 1n, wanted ? 'below' : 'above', into);
    } else if (term.kind === 'equals' && wanted) {
      this.makeInt(model, term.form, term.value, 'exact', into);
    } else if (term.kind === 'equals') {
      this.makeInt(model, term.form, term.value + 1n, 'above', into);
      this.makeInt(model, term.form, term.value - 1n, 'below', into);
    }
  }

  private makeInt(model: Model, term: Int, target: bigint, slack: Slack, into: Change[]): void {
    if (++this.visits > MAX_VISITS || target < term.lo || target > term.hi) return;
    const current = model.value(term);
    if (current === target) return;
    switch (term.kind) {
      case 'variable':
        into.push([term, target]);
        break;
      case 'sum':
        for (const [atom, factor] of [...term.parts].sort((a, b) => a[0].depth - b[0].depth)) {
          this.makeFactor(model, atom, factor, target - current + factor * model.value(atom), slack, into);
        }
        break;
      case 'product':
        term.factors.forEach((atom, i) => {
          const rest = term.factors.reduce((value, other, j) => (i === j ? value : value * model.value(other)), 1n);
          if (rest !== 0n) this.makeFactor(model, atom, rest, target, slack, into);
          else if (model.value(atom) === 0n) this.makeInt(model, atom, 1n, 'above', into);
        });
        break;
      case 'quotient':
      case 'remainder': {
        const [a, b] = [model.value(term.a), model.value(term.b)];
        if (b <= 0n) break;
        if (term.kind === 'remainder') this.makeInt(model, term.a, a - current + target, 'exact', into);
        else if (slack === 'exact') this.makeInt(model, term.a, target * b + floorModulo(a, b), slack, into);
        else this.makeInt(model, term.a, slack === 'above' ? target * b : target * b + b - 1n, slack, into);
        break;
      }
      case 'choice': {
        const taken = model.holds(term.condition);
        const other = taken ? term.no : term.yes;
        this.makeInt(model, taken ? term.yes : term.no, target, slack, into);
        if ((slack === 'above' || other.lo <= target) && (slack === 'below' || other.hi >= target)) {
          this.makeBool(model, term.condition, !taken, into);
        }
        break;
      }
      case 'digits': {
        const unit = BigInt(term.unit);
        const value = target > current ? 1n << ((target - 1n) * unit) : (1n << (target * unit)) - 1n;
        this.makeInt(model, term.a, value, slack, into);
        break;
      }
      case 'power':
        this.makeInt(model, term.a, BigInt(bitLength(slack === 'above' ? 2n * target - 1n : target) - 1), slack, into);
        break;
      case 'bitAnd':
        for (const side of [term.a, term.b]) {
          this.makeInt(model, side, (model.value(side) & ~current) | target, 'exact', into);
        }
        break;
    }
  }

  /** Aims `factor * atom` at `target`, going as far as the atom can where it cannot get there alone. */
  private makeFactor(model: Model, atom: Int, factor: bigint, target: bigint, slack: Slack, into: Change[]): void {
    const own = factor > 0n ? slack : OPPOSITE[slack];
    const value = own === 'above' ? -floorDivide(-target, factor) : floorDivide(target, factor);
    this.makeInt(model, atom, least(greatest(value, atom.lo), atom.hi) as bigint, own, into);
  }
}

/** Values for the variables of `constraints` that satisfy them all, found near `model`; or undefined. */
export function repair(constraints: readonly Bool[], model: Model): Map<string, bigint> | undefined {
  const repaired = new Search(constraints).repair(
    model,
    [],
    constraints.filter((constraint) => !model.holds(constraint)),
  );
  if (repaired === undefined) return undefined;
  return new Map(constraints.flatMap(variablesOf).map((variable) => [variable.name, repaired.value(variable)]));
}

/** `model`, with each variable put back to its value in `near` where `constraints` allow it. */
export function stayNear(constraints: readonly Bool[], model: Model, near: Model): Model {
  let current = model;
  for (const variable of new Set(constraints.flatMap(variablesOf))) {
    const wanted = near.value(variable);
    if (current.value(variable) === wanted) continue;
    const next = current.with([[variable.name, wanted]]);
    if (constraints.every((constraint) => !variablesOf(constraint).includes(variable) || next.holds(constraint)))
      current = next;
  }
  return current;
}
