import { type Bool, clampedPower, countDigits, type Int, type Interval } from '../terms';
import {
  floorDivide,
  hull,
  overlap,
  productInterval,
  quotientInterval,
  remainderInterval,
  sumInterval,
  UNBOUNDED,
} from '../terms/interval';
import { fromLinear } from '../terms/linear';

/** What follows from a path's constraints by intervals alone. It settles most conditions without a solver. */
export class Facts {
  private readonly truths = new Map<Bool, boolean>();
  private readonly learned = new Map<Int, Interval>();
  private readonly ranges = new Map<Int, Interval>();
  private readonly derived = new Map<Bool, boolean | undefined>();

  learn(condition: Bool, value = true): void {
    if (condition.kind === 'not') {
      this.learn(condition.operand, !value);
      return;
    }
    if (condition.kind === 'all') {
      const open = value ? condition.operands : condition.operands.filter((operand) => this.truth(operand) !== true);
      if (value || open.length === 1) for (const operand of open) this.learn(operand, value);
    } else if (condition.kind === 'atMost') {
      this.narrow(
        condition.form,
        value ? { lo: -Infinity, hi: condition.value } : { lo: condition.value + 1n, hi: Infinity },
      );
    } else if (condition.kind === 'equals') {
      const { lo, hi } = this.range(condition.form);
      if (value) this.narrow(condition.form, { lo: condition.value, hi: condition.value });
      else if (lo === condition.value) this.narrow(condition.form, { lo: lo + 1n, hi });
      else if (hi === condition.value) this.narrow(condition.form, { lo, hi: hi - 1n });
    }
    this.truths.set(condition, value);
    this.forgetDerived();
  }

  /** Undefined where intervals do not settle it. */
  truth(condition: Bool): boolean | undefined {
    if (condition.kind === 'truth') return condition.value;
    if (condition.kind === 'not') {
      const inner = this.truth(condition.operand);
      return inner === undefined ? undefined : !inner;
    }
    const known = this.truths.get(condition);
    if (known !== undefined) return known;
    if (condition.kind === 'all') {
      if (!this.derived.has(condition)) {
        const values = condition.operands.map((operand) => this.truth(operand));
        this.derived.set(condition, values.includes(false) ? false : values.includes(undefined) ? undefined : true);
      }
      return this.derived.get(condition);
    }
    const { lo, hi } = this.range(condition.form);
    if (lo > condition.value) return false;
    if (condition.kind === 'atMost') return hi <= condition.value ? true : undefined;
    return hi < condition.value ? false : lo === hi ? true : undefined;
  }

  range(term: Int): Interval {
    if (term.kind === 'constant') return term;
    let range = this.ranges.get(term);
    if (range === undefined) {
      range = overlap(overlap(this.derive(term), term), this.learned.get(term) ?? UNBOUNDED);
      this.ranges.set(term, range);
    }
    return range;
  }

  private forgetDerived(): void {
    if (this.ranges.size > 0) this.ranges.clear();
    if (this.derived.size > 0) this.derived.clear();
  }

  private narrow(form: Int, range: Interval): void {
    this.learned.set(form, overlap(range, this.learned.get(form) ?? UNBOUNDED));
    this.forgetDerived();
    if (form.kind !== 'sum' || form.parts.length > 4) return;
    // A bound on a sum bounds each of its atoms by what the others leave.
    const rests = form.parts.map((part) => {
      const others = form.parts
        .filter((other) => other !== part)
        .map(([atom, factor]) => [this.range(atom), -factor] as const);
      return sumInterval(0n, [[range, 1n], ...others], (item) => item);
    });
    form.parts.forEach(([atom, factor], i) => {
      const [low, high] = factor > 0n ? [rests[i].lo, rests[i].hi] : [rests[i].hi, rests[i].lo];
      this.narrow(atom, {
        lo: typeof low === 'bigint' ? -floorDivide(-low, factor) : -Infinity,
        hi: typeof high === 'bigint' ? floorDivide(high, factor) : Infinity,
      });
    });
  }

  private derive(term: Int): Interval {
    switch (term.kind) {
      case 'sum': {
        const byParts = sumInterval(term.constant, term.parts, (atom) => this.range(atom));
        if (term.parts.length === 1) return byParts;
        const sign = term.parts[0][1] > 0n ? 1n : -1n;
        const form = fromLinear(sign > 0n ? term.parts : term.parts.map(([atom, factor]) => [atom, -factor]), 0n);
        const whole = this.learned.get(form);
        return whole
          ? overlap(
              byParts,
              sumInterval(term.constant, [[whole, sign]], (item) => item),
            )
          : byParts;
      }
      case 'product':
        return term.factors.map((factor) => this.range(factor)).reduce(productInterval);
      case 'quotient':
        return quotientInterval(this.range(term.a), this.range(term.b));
      case 'remainder':
        return remainderInterval(this.range(term.a), this.range(term.b));
      case 'choice': {
        const taken = this.truth(term.condition);
        return taken === undefined
          ? hull(this.range(term.yes), this.range(term.no))
          : this.range(taken ? term.yes : term.no);
      }
      case 'digits': {
        const { lo, hi } = this.range(term.a);
        return { lo: countDigits(lo, term.unit, term.cap), hi: countDigits(hi, term.unit, term.cap) };
      }
      case 'power': {
        const { lo, hi } = this.range(term.a);
        return { lo: clampedPower(lo, term.cap), hi: clampedPower(hi, term.cap) };
      }
      default:
        return term;
    }
  }
}
