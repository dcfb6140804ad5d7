import { digits, divide, modulo, multiply, powerOfTwo } from './arithmetic';
import { bitAnd } from './bitwise';
import { addScaled } from './linear';
import { all, atMost, choose, is, not } from './logic';
import { type Bool, bool, type Int, int, type Term, type Variable, variable } from './term';

/**
 * Builds terms anew with other terms for some of their variables. It also takes terms from before a trim of the table,
 * or from another thread, and gives their equals here.
 */
export class Substitution {
  private readonly done = new Map<Term, Term>();

  constructor(private readonly replace: (variable: Variable) => Int | undefined = () => undefined) {}

  /** One that puts `value` for each occurrence of a term of this thread's table. */
  static of(term: Int, value: Int): Substitution {
    const substitution = new Substitution((each) => each);
    substitution.done.set(term, value);
    return substitution;
  }

  int(term: Int): Int {
    if (!this.done.has(term)) this.done.set(term, this.buildInt(term));
    return this.done.get(term) as Int;
  }

  bool(term: Bool): Bool {
    if (!this.done.has(term)) this.done.set(term, this.buildBool(term));
    return this.done.get(term) as Bool;
  }

  private buildInt(term: Int): Int {
    switch (term.kind) {
      case 'constant':
        return int(term.value);
      case 'variable':
        return this.replace(term) ?? variable(term.name, term, term.hint);
      case 'sum':
        return term.parts.reduce<Int>(
          (sum, [atom, factor]) => addScaled(sum, this.int(atom), factor),
          int(term.constant),
        );
      case 'product':
        return term.factors.map((factor) => this.int(factor)).reduce(multiply);
      case 'quotient':
        return divide(this.int(term.a), this.int(term.b));
      case 'remainder':
        return modulo(this.int(term.a), this.int(term.b));
      case 'choice': {
        const condition = this.bool(term.condition);
        if (condition.kind === 'truth') return this.int(condition.value ? term.yes : term.no);
        return choose(condition, this.int(term.yes), this.int(term.no));
      }
      case 'digits':
        return digits(this.int(term.a), term.unit, term.cap);
      case 'power':
        return powerOfTwo(this.int(term.a), term.cap);
      case 'bitAnd':
        return bitAnd(this.int(term.a), this.int(term.b));
    }
  }

  private buildBool(term: Bool): Bool {
    switch (term.kind) {
      case 'truth':
        return bool(term.value);
      case 'atMost':
        return atMost(this.int(term.form), int(term.value));
      case 'equals':
        return is(this.int(term.form), term.value);
      case 'not':
        return not(this.bool(term.operand));
      case 'all':
        return all(term.operands.map((operand) => this.bool(operand)));
    }
  }
}
