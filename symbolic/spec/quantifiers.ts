// Quantifiers without quantifiers in the solver. Each becomes a Boolean `q`, with facts that are true of it: where it
// holds, so does the body for each index or entry of interest; where it does not, some index or entry breaks the body.
// Too few instances can cost a proof, and never fake one.

import type { DictionaryBase, Entry } from '../cells/dictionary';
import {
  all,
  and,
  atMost,
  type Bool,
  type Int,
  implies,
  int,
  lessThan,
  linear,
  not,
  offset,
  scale,
  subtract,
  TRUE,
  UNBOUNDED,
  variablesOf,
} from '../terms';
import type { World } from '../world';
import { type Actions, everySkipped, type Send } from './actions';
import type { MapDatum } from './datum';
import { Evaluation } from './evaluation';

/** Whether the solver will try to make a condition true (1), false (-1) or either (0). */
export type Polarity = 1 | -1 | 0;

export const opposite = (polarity: Polarity): Polarity => (polarity === 0 ? 0 : polarity === 1 ? -1 : 1);

/** The body for one index or entry. Its faults must be part of the result, as nothing looks at the evaluation again. */
export type Body<T> = (evaluation: Evaluation, item: T, polarity: Polarity) => Bool;

/** A range this short is spelt out, or up to the second figure where both its ends are known. */
const UNROLLED = 8;
const UNROLLED_KNOWN = 70_000;
/** An instance can touch new entries, which ask for new instances. This many generations of entries get them. */
const GENERATIONS = 2;
const MAX_INSTANCES = 1500;

/** Gives the instances that have become due, each with the generation of what it stands for. */
type Universal = () => [generation: number, instantiate: () => void][];

const registries = new WeakMap<World, Quantifiers>();

export class Quantifiers {
  private readonly universals: Universal[] = [];
  private readonly counterexamples: Int[] = [];
  private readonly generations = new Map<Entry, number>();
  private instances = 0;

  private constructor(private readonly world: World) {
    world.refiners.push(() => this.instantiate());
  }

  static of(world: World): Quantifiers {
    const registry = registries.get(world) ?? new Quantifiers(world);
    registries.set(world, registry);
    return registry;
  }

  /** The body for every integer from `from` up to, but without, `to`. */
  overRange(outer: Evaluation, from: Int, to: Int, polarity: Polarity, body: Body<Int>): Bool {
    const { path } = this.world;
    if (outer.probe !== undefined) return body(outer, path.fresh('probe', UNBOUNDED), polarity);
    const inRange = (index: Int): Bool => and(atMost(from, index), lessThan(index, to));
    const at = (index: Int, wanted: Polarity): Bool => this.instance(outer, inRange(index), index, wanted, body);
    const [lo, hi] = [path.facts.range(from).lo, path.facts.range(to).hi];
    const known = path.known(from) !== undefined && path.known(to) !== undefined;
    if (typeof lo === 'bigint' && typeof hi === 'bigint' && hi - lo <= (known ? UNROLLED_KNOWN : UNROLLED)) {
      return all(Array.from({ length: Math.max(0, Number(hi - lo)) }, (_, i) => at(int(lo + BigInt(i)), polarity)));
    }
    const holds = path.freshBool('forall', true);
    if (polarity !== 1) {
      const index = path.fresh('index', { lo, hi: typeof hi === 'bigint' ? hi - 1n : hi });
      this.counterexamples.push(index);
      path.tighten(implies(and(outer.guard, not(holds)), not(at(index, -1))));
    }
    if (polarity !== -1) {
      const { guard } = outer;
      const indexes = this.indexesOfInterest(from, to, body);
      const done = new Set<string>();
      this.universals.push(() =>
        indexes()
          .filter(([, index]) => done.size !== done.add(index.key).size)
          .map(([generation, index]) => [
            generation,
            () => path.tighten(implies(holds, this.instance({ guard }, inRange(index), index, 1, body))),
          ]),
      );
    }
    return holds;
  }

  /** The body for every entry of a map. */
  overEntries(outer: Evaluation, { dictionary }: MapDatum, polarity: Polarity, body: Body<Entry>): Bool {
    const { path } = this.world;
    const { base } = dictionary;
    if (outer.probe !== undefined) return TRUE;
    const { guard } = outer;
    const at = (entry: Entry, wanted: Polarity): Bool =>
      this.instance({ guard }, dictionary.holds(entry), entry, wanted, body);
    const touched = [...base.entries];
    if (path.known(base.restSize) === 0n) return all(touched.map((entry) => at(entry, polarity)));
    const rest = path.freshBool('forall', true);
    if (polarity !== 1) path.tighten(implies(and(guard, not(rest)), not(at(base.takeFromRest(not(rest)), -1))));
    if (polarity !== -1) {
      let done = touched.length;
      this.universals.push(() => {
        const due = base.entries.slice(done);
        done = base.entries.length;
        return due.map((entry) => [this.generationOf(entry), () => path.tighten(implies(rest, at(entry, 1)))]);
      });
    }
    return and(rest, all(touched.map((entry) => at(entry, polarity))));
  }

  /** The body for every message of a list, some of which the path has leapt over. */
  overSends(outer: Evaluation, actions: Actions, polarity: Polarity, body: Body<Send>): Bool {
    if (outer.probe !== undefined) return TRUE;
    const seen = all(actions.sends.map((send) => this.instance(outer, TRUE, send, polarity, body)));
    if (polarity === 1) return seen;
    return and(
      seen,
      everySkipped(this.world.path, actions, (send) => this.instance(outer, TRUE, send, -1, body)),
    );
  }

  /** Meaningful where the outer guard holds, and true elsewhere. */
  private instance<T>(outer: { guard: Bool }, applies: Bool, item: T, polarity: Polarity, body: Body<T>): Bool {
    this.world.path.solver.deadline.check();
    const evaluation = new Evaluation(this.world);
    const guard = and(outer.guard, applies);
    const result = evaluation.under(guard, () => body(evaluation, item, polarity));
    return result === undefined ? TRUE : implies(guard, result);
  }

  private generationOf(entry: Entry): number {
    return this.generations.get(entry) ?? 0;
  }

  /** The indexes at which the body reads an entry that the path has touched; without any such read, a few guesses. */
  private indexesOfInterest(from: Int, to: Int, body: Body<Int>): () => [generation: number, index: Int][] {
    const evaluation = new Evaluation(this.world);
    const probe = this.world.path.fresh('probe', UNBOUNDED);
    const reads: { base: DictionaryBase; sign: bigint; shift: Int }[] = [];
    evaluation.probe = (base, key) => {
      const sign = linear(key).parts.find(([atom]) => atom === probe)?.[1];
      if (sign !== 1n && sign !== -1n) return;
      const shift = subtract(key, scale(probe, sign));
      if (!variablesOf(shift).some(({ name }) => name.startsWith('probe'))) reads.push({ base, sign, shift });
    };
    body(evaluation, probe, 1);
    if (reads.length === 0) return () => [from, offset(to, -1), ...this.counterexamples].map((index) => [0, index]);
    return () =>
      reads.flatMap(({ base, sign, shift }) =>
        base.entries.map((entry): [number, Int] => [this.generationOf(entry), scale(subtract(entry.key, shift), sign)]),
      );
  }

  private instantiate(): void {
    const { dictionaries, path } = this.world;
    for (let busy = true; busy; ) {
      const due = this.universals.flatMap((universal) => universal());
      busy = false;
      for (const [generation, run] of due.sort((a, b) => a[0] - b[0])) {
        if (generation >= GENERATIONS || ++this.instances > MAX_INSTANCES) continue;
        path.solver.deadline.check();
        busy = true;
        const before = dictionaries.map((base) => base.entries.length);
        run();
        dictionaries.forEach((base, i) => {
          for (const entry of base.entries.slice(before[i] ?? 0)) this.generations.set(entry, generation + 1);
        });
      }
    }
  }
}
