import { Dice } from '../../vm/testing/dice';
import { ToolLimit } from '../limits';
import { Facts } from '../solver/facts';
import { toScript } from '../solver/smtlib';
import { Z3 } from '../solver/z3';
import { RandomTerms } from '../testing/random-terms';
import { FIRST_SEED, newSolver, SCALE } from '../testing/soundness';
import { type Bool, equal, type Int, is, Model, not, type Term, UNBOUNDED, variable } from '.';

/** `check` gives what went wrong, or undefined. */
function forSeeds(
  count: number,
  small: (seed: number) => boolean,
  check: (terms: RandomTerms) => string | undefined,
): void {
  const faults: string[] = [];
  for (let seed = FIRST_SEED; seed < FIRST_SEED + count * SCALE && faults.length < 5; seed++) {
    try {
      const fault = check(new RandomTerms(new Dice(seed), small(seed)));
      if (fault !== undefined) faults.push(`seed ${seed}: ${fault}`);
    } catch (error) {
      if (!(error instanceof ToolLimit)) throw error;
    }
  }
  expect(faults).toEqual([]);
}

const eitherSize = (seed: number) => seed % 2 === 0;

function partsOf(term: Term, found = new Set<Term>()): Set<Term> {
  if (!found.has(term)) for (const child of term.children) partsOf(child, found.add(term));
  return found.add(term);
}

test('a simplified term has the value of plain arithmetic, and each of its parts lies in its interval', () => {
  forSeeds(2500, eitherSize, (terms) => {
    const [number, condition] = [terms.int(4), terms.bool(3)];
    for (let i = 0; i < 8; i++) {
      const values = terms.values();
      const model = new Model(values);
      if (model.value(number.term) !== number.plain(values)) return 'the value differs';
      if (model.holds(condition.term) !== condition.plain(values)) return 'the truth differs';
      for (const part of partsOf(number.term)) {
        if ('lo' in part && (model.value(part) < part.lo || model.value(part) > part.hi))
          return `a ${part.kind} is out of range`;
      }
    }
    return undefined;
  });
});

test('what the facts derive from true conditions is true', () => {
  let settled = 0;
  forSeeds(1500, eitherSize, (terms) => {
    const model = new Model(terms.values());
    const facts = new Facts();
    const seen = new Set<Term>();
    for (let i = 0; i < 6; i++) {
      const { term } = terms.bool(i % 3);
      for (const part of partsOf(term, seen)) {
        if ('lo' in part) {
          const { lo, hi } = facts.range(part);
          if (model.value(part) < lo || model.value(part) > hi) return `a ${part.kind} is out of range`;
        } else if (facts.truth(part) === !model.holds(part)) return 'a truth is wrong';
      }
      if (term.kind !== 'truth' && facts.truth(term) !== undefined) settled++;
      facts.learn(model.holds(term) ? term : not(term));
    }
    return undefined;
  });
  expect(settled).toBeGreaterThan(50);
});

describe('against Z3', () => {
  let z3: Z3;
  beforeAll(async () => {
    z3 = await Z3.load();
  });

  function answer(text: string): string {
    return z3.scoped(text, () =>
      z3.run('(set-option :rlimit 300000)(set-option :timeout 2000)(check-sat-using smt)(set-option :rlimit 0)').trim(),
    );
  }

  const whole = ({ text, details, switches }) => `${text}${details}(assert (and true ${switches.join(' ')}))`;
  const result: Int = variable('result', UNBOUNDED);

  test('the SMT-LIB text of a term has its value, and no other', () => {
    let answered = 0;
    forSeeds(40, eitherSize, (terms) => {
      const [number, values] = [terms.int(3), terms.values()];
      const given: Bool[] = [
        ...terms.variables.map((each) => is(each, values.get(each.name)!)),
        equal(result, number.term),
      ];
      const right = is(result, number.plain(values));
      const answers = [right, not(right)].map((claim) => answer(whole(toScript([...given, claim]))));
      if (answers.join() === 'sat,unsat') answered++;
      return answers[0] === 'unsat' || answers[1] === 'sat' ? answers.join() : undefined;
    });
    expect(answered).toBeGreaterThan(30 * SCALE);
  });

  test('a simplified term equals the naive one for all values', () => {
    let proved = 0;
    forSeeds(
      150,
      (seed) => seed % 4 > 0,
      (terms) => {
        const { term, text } = terms.int(2);
        if (text === undefined) return undefined;
        const ends = terms.variables.map((each) => equal(variable(`copy of ${each.name}`, UNBOUNDED), each));
        const script = toScript([equal(result, term), ...ends]);
        const nameOf = (name: string) => `v${script.variables.findIndex((each) => each.name === name)}`;
        const bindings = terms.variables.map(({ name }) => `(${name} ${nameOf(name)})`).join(' ');
        const found = answer(`${whole(script)}(assert (distinct ${nameOf('result')} (let (${bindings}) ${text})))`);
        if (found === 'unsat') proved++;
        return found === 'sat' ? text : undefined;
      },
    );
    expect(proved).toBeGreaterThan(50 * SCALE);
  });

  test('the solver finds a model exactly where trying all values does', async () => {
    const solver = await newSolver();
    const answers = new Set<string>();
    forSeeds(
      120,
      () => true,
      (terms) => {
        const conditions = [terms.bool(2), terms.bool(1), terms.bool(2)];
        const open = conditions.map(({ term }) => term).filter(({ kind }) => kind !== 'truth');
        if (open.length === 0 || conditions.some(({ term }) => term.kind === 'truth' && !term.value)) return undefined;
        const satisfiable = terms.everyValues().some((values) => conditions.every(({ plain }) => plain(values)));
        const found = solver.solve(open, new Model(), 'branch');
        answers.add(found instanceof Model ? 'model' : found);
        if (found === 'unknown') return undefined;
        if (found === 'unsatisfiable') return satisfiable ? 'a model was missed' : undefined;
        const values = new Map(terms.variables.map((each) => [each.name, found.value(each)]));
        return conditions.every(({ plain }) => plain(values)) ? undefined : 'the model is none';
      },
    );
    expect([...answers]).toEqual(expect.arrayContaining(['model', 'unsatisfiable']));
  });
});
