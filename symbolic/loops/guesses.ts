// Invariants worth trying, from one round that assumed none.
import {
  add,
  addScaled,
  atMost,
  type Bool,
  equal,
  type Int,
  type Interval,
  implies,
  int,
  is,
  lessThan,
  linear,
  not,
  ONE,
  Substitution,
  scale,
  subtract,
  variablesOf,
  ZERO,
} from '../terms';
import { hull } from '../terms/interval';
import type { Leap } from './leap';
import { atLeap, isPlaceholder, type Measures, now, ofEntry, ROUNDS } from './summary';

/** What rounds have done to one measure. */
export interface Drift {
  readonly range: Interval;
  readonly step: Interval;
}

export interface Guesses {
  readonly drifts: ReadonlyMap<string, Drift>;
  readonly invariants: readonly Bool[];
  readonly universals: readonly Bool[];
}

/** Pairs of measures are related only among the first so many. */
const MAX_PAIRED = 10;

/** The conditions of the round that relate one or two measures to what was there before the loop. */
function conditionsOn(leap: Leap, measures: Measures, constraints: readonly Bool[]): Bool[] {
  const { world, shared } = leap.scope;
  const isOld = (term: Int): boolean =>
    variablesOf(term).every((each) => isPlaceholder(each) || world.path.isAmongFirst(each, shared));
  const moving = [...measures].filter(([name, term]) => name !== ROUNDS && !isOld(term));
  /** `form`, with up to `count` measures in place of what is new in it. */
  const rewritten = (form: Int, count: number): Int[] => {
    if (isOld(form)) return [form];
    const [atom, factor] = linear(form).parts.find(([each]) => !isOld(each)) ?? [];
    return count === 0
      ? []
      : moving.flatMap(([name, term]) => {
          const own = linear(term).parts.find(([each]) => each === atom)?.[1];
          if (own === undefined || factor === undefined || factor % own !== 0n) return [];
          return rewritten(addScaled(form, subtract(now(name), term), factor / own), count - 1);
        });
  };
  return constraints.flatMap((constraint) => {
    const test = constraint.kind === 'not' ? constraint.operand : constraint;
    if ((test.kind !== 'atMost' && test.kind !== 'equals') || isOld(test.form)) return [];
    return rewritten(test.form, 2).flatMap((form) => {
      if (test.kind === 'equals') return [test === constraint ? is(form, test.value) : not(is(form, test.value))];
      const bound = int(test.value);
      return test === constraint
        ? [atMost(form, bound), atMost(form, add(bound, ONE))]
        : [lessThan(bound, form), atMost(bound, form)];
    });
  });
}

/** What the round required of an entry that it came to, said of all the entries before the cursor. */
function conditionsOnEntries(leap: Leap, constraints: readonly Bool[]): Bool[] {
  const { walk, scope } = leap;
  const { path } = scope.world;
  const [rank, cursor] = [ofEntry('rank'), now('walk.rank')];
  return [leap.cursor, walk?.cursor].flatMap((entry) => {
    const attributes = new Map(
      entry && walk ? [...walk.attributes(entry)].map(([name, term]) => [term, ofEntry(name)] as const) : [],
    );
    const general = new Substitution((each) => attributes.get(each));
    const isAboutEntry = (constraint: Bool): boolean =>
      variablesOf(constraint).some((each) => attributes.has(each)) &&
      variablesOf(constraint).every((each) => attributes.has(each) || path.isAmongFirst(each, scope.shared));
    return constraints
      .filter(isAboutEntry)
      .flatMap((constraint) =>
        [lessThan, atMost].map((before) => implies(before(rank, cursor), general.bool(constraint))),
      );
  });
}

/** `next` has the measures at the start of the next round. */
export function guessesOf(leap: Leap, next: Measures): Guesses {
  const { scope } = leap;
  const { facts, constraints: all } = scope.world.path;
  const constraints = all.slice(leap.constraintsBefore);
  const drifts = new Map<string, Drift>();
  for (const name of new Set([...scope.now.keys(), ...next.keys()])) {
    const [first, before, after] = [scope.leap, scope.now, next].map((measures) => measures.get(name) ?? ZERO);
    drifts.set(name, {
      range: hull(facts.range(first), facts.range(after)),
      step: facts.range(subtract(after, before)),
    });
  }
  return {
    drifts,
    invariants: [next, scope.now].flatMap((measures) => conditionsOn(leap, measures, constraints)),
    universals: conditionsOnEntries(leap, constraints),
  };
}

const WIDE = 1n << 255n;
const isNarrow = (bound: Interval['lo']): bound is bigint => typeof bound === 'bigint' && -WIDE < bound && bound < WIDE;

const growth = (name: string): Int => subtract(now(name), atLeap(name));

/** Bounds on each measure: fixed ones, and ones by the count of rounds. Also on that count. */
export function boundsOf(drifts: ReadonlyMap<string, Drift>): Bool[] {
  const rounds = now(ROUNDS);
  return [...drifts].flatMap(([name, { range, step }]) => {
    const { lo, hi } = range;
    const least = step.lo > 0 ? step.lo : -step.hi;
    const bounds = [
      isNarrow(lo) && atMost(int(lo), now(name)),
      isNarrow(hi) && atMost(now(name), int(hi)),
      isNarrow(step.lo) && atMost(scale(rounds, step.lo), growth(name)),
      isNarrow(step.hi) && atMost(growth(name), scale(rounds, step.hi)),
      isNarrow(lo) && isNarrow(hi) && isNarrow(least) && least > 0n && atMost(rounds, int((hi - lo) / least)),
    ];
    return name === ROUNDS ? [] : bounds.filter((bound) => bound !== false);
  });
}

/** The sign of each measure, which way it moves, and linear relations between two. */
export function relationsOf(drifts: ReadonlyMap<string, Drift>): Bool[] {
  const named = [...drifts].filter(([name]) => name !== ROUNDS);
  const signs = named.flatMap(([name]) => [
    ...[ZERO, ONE, atLeap(name)].map((least) => atMost(least, now(name))),
    atMost(now(name), atLeap(name)),
  ]);
  const paired = named.filter(([, { step }]) => step.lo !== step.hi).slice(0, MAX_PAIRED);
  const relations = paired.flatMap(([a, x], i) =>
    paired.slice(0, i).flatMap(([b, y]) => [
      ...(x.step.hi > 0 && y.step.hi > 0 ? [equal(growth(a), growth(b))] : []),
      ...(x.step.lo < 0 !== y.step.lo < 0 ? [is(add(growth(a), growth(b)), 0)] : []),
      // One or the other, where one is a flag.
      ...([x, y].some(({ range }) => range.lo === 0n && range.hi === 1n) ? [atMost(ONE, add(now(a), now(b)))] : []),
    ]),
  );
  return [...signs, ...relations];
}
