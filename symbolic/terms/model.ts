import { clampedPower, countDigits } from './arithmetic';
import { floorDivide, floorModulo } from './interval';
import type { Bool, Int, Variable } from './term';

let stamps = 0;

/** A value for every variable: the one assigned to its name, or else its hint. Immutable. */
export class Model {
  /** How many terms it has evaluated. */
  work = 0;
  private readonly stamp: number = ++stamps;

  constructor(readonly assigned: ReadonlyMap<string, bigint> = new Map()) {}

  with(changes: Iterable<readonly [name: string, value: bigint]>): Model {
    const assigned = new Map(this.assigned);
    for (const [name, value] of changes) assigned.set(name, value);
    return new Model(assigned);
  }

  value(term: Int): bigint {
    if (term.kind === 'constant') return term.value;
    if (term.stamp !== this.stamp) {
      this.work++;
      term.cached = this.compute(term);
      term.stamp = this.stamp;
    }
    return term.cached as bigint;
  }

  number(term: Int): number {
    return Number(this.value(term));
  }

  holds(term: Bool): boolean {
    switch (term.kind) {
      case 'truth':
        return term.value;
      case 'atMost':
        return this.value(term.form) <= term.value;
      case 'equals':
        return this.value(term.form) === term.value;
      case 'not':
        return !this.holds(term.operand);
      case 'all':
        if (term.stamp !== this.stamp) {
          term.cached = term.operands.every((operand) => this.holds(operand));
          term.stamp = this.stamp;
        }
        return term.cached as boolean;
    }
  }

  private lookUp({ name, lo, hi, hint }: Variable): bigint {
    const value = this.assigned.get(name);
    return value === undefined || value < lo || value > hi ? hint : value;
  }

  private compute(term: Exclude<Int, { kind: 'constant' }>): bigint {
    switch (term.kind) {
      case 'variable':
        return this.lookUp(term);
      case 'sum': {
        let sum = term.constant;
        for (const [atom, factor] of term.parts) sum += factor * this.value(atom);
        return sum;
      }
      case 'product':
        return term.factors.reduce((product, factor) => product * this.value(factor), 1n);
      case 'quotient':
      case 'remainder': {
        const divisor = this.value(term.b);
        if (divisor === 0n) return 0n;
        return (term.kind === 'quotient' ? floorDivide : floorModulo)(this.value(term.a), divisor);
      }
      case 'choice':
        return this.value(this.holds(term.condition) ? term.yes : term.no);
      case 'digits':
        return countDigits(this.value(term.a), term.unit, term.cap);
      case 'power':
        return clampedPower(this.value(term.a), term.cap);
      case 'bitAnd':
        return this.value(term.a) & this.value(term.b);
    }
  }
}
