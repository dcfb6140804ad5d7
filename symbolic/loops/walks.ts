// A walk through a declared map in the order of its keys, with the number and the sum of the entries that it has passed.
import { rangeOf } from '../../compiler-bridge/language/types';
import type { Value } from '../../vm/values';
import { Content } from '../cells/content';
import { type Dictionary, type Entry, type KeyOrder, rankOf } from '../cells/dictionary';
import { fixed, unsignedRange } from '../cells/pieces';
import { sumOf } from '../spec/collections';
import { termOf } from '../spec/datum';
import { Evaluation } from '../spec/evaluation';
import { type DeclaredEntries, declaredEntries } from '../spec/fresh';
import { parseContent } from '../spec/parse';
import { add, and, atMost, equal, type Int, offset, same, signedBits, subtract, UNBOUNDED, ZERO } from '../terms';
import { intValue, SymbolicInt, SymbolicSlice, sliceValue } from '../values';
import type { World } from '../world';
import type { CursorPart, Measures } from './summary';

/** Of the entries up to one, with that one. */
interface Tally {
  readonly count: Int;
  readonly sum: Int;
}

interface Step {
  readonly entry: Entry;
  /** The step whose key it went on from, or else whether it is the first of all. */
  readonly after: Step | boolean;
  tally?: Tally;
}

const walks = new WeakMap<World, Walk[]>();

export function walksIn(world: World): readonly Walk[] {
  return walks.get(world) ?? [];
}

export function stepsIn(world: World): number {
  return walksIn(world).reduce((sum, { steps }) => sum + steps.length, 0);
}

/** Call where an instruction has found the first entry whose rank is above `floor`, or that there is none. */
export function noteStep(
  world: World,
  dictionary: Dictionary,
  order: KeyOrder,
  floor: Int,
  entry: Entry | undefined,
): void {
  const declared = declaredEntries(dictionary.base);
  if (declared === undefined || dictionary.changes.size > 0) return;
  const known = walksIn(world).find((walk) => walk.goesThrough(dictionary, order));
  const walk = known ?? new Walk(world, dictionary, order, declared);
  if (known === undefined) walks.set(world, [...walksIn(world), walk]);
  walk.step(floor, entry);
}

export class Walk {
  readonly steps: Step[] = [];
  /** Tallies cost constraints, so they are kept only from a leap on. */
  private counts = false;

  constructor(
    private readonly world: World,
    readonly dictionary: Dictionary,
    private readonly order: KeyOrder,
    private readonly declared: DeclaredEntries,
  ) {}

  /** The entry that was found last. */
  get cursor(): Entry | undefined {
    return this.steps.at(-1)?.entry;
  }

  goesThrough({ base }: Dictionary, { signed, descending }: KeyOrder): boolean {
    return base === this.dictionary.base && signed === this.order.signed && descending === this.order.descending;
  }

  step(floor: Int, entry: Entry | undefined): void {
    const { path } = this.world;
    const lowest = this.rank(path.fresh('anyKey', unsignedRange(this.dictionary.base.keyBits))).lo;
    const after =
      this.steps.findLast((step) => path.facts.truth(equal(this.rank(step.entry.key), floor))) ??
      path.facts.range(floor).hi < lowest;
    if (entry !== undefined) this.steps.push({ entry, after });
    if (!this.counts) return;
    if (entry !== undefined) this.tallyOf(this.steps[this.steps.length - 1]);
    else if (typeof after === 'object') {
      const [passed, whole] = [this.tallyOf(after), this.whole()];
      path.tighten(and(equal(passed.count, whole.count), equal(passed.sum, whole.sum)));
    }
  }

  /** Moves the cursor to any entry at all. */
  forget(name: string): void {
    const { path } = this.world;
    const { base } = this.dictionary;
    const entry = base.entryFor(path.fresh(`${name}.key`, unsignedRange(base.keyBits)));
    path.tighten(entry.present);
    this.steps.push({ entry, after: false });
    this.counts = true;
  }

  measure(into: Measures): void {
    const step = this.steps[this.steps.length - 1];
    const { count, sum } = this.tallyOf(step);
    into.set('walk.rank', this.rank(step.entry.key)).set('walk.count', count);
    if (this.declared.value.kind === 'int')
      into.set('walk.sum', sum).set('walk.before', subtract(sum, this.amount(step.entry)));
  }

  /** The numbers of an entry that an invariant can speak of. They depend on its key and its content alone. */
  attributes({ key, value }: Entry): Measures {
    const numbers = value.pieces.flatMap((piece, i): [string, Int][] =>
      piece.kind === 'fixed' || piece.kind === 'bytes'
        ? [[`${i}`, (piece.kind === 'fixed' && piece.signed) || piece.value]]
        : [],
    );
    return new Map([['rank', this.rank(key)], ['key', key], ...numbers]);
  }

  /** What an instruction gives for the cursor. */
  part(part: CursorPart): Value {
    const { key, value } = this.cursor as Entry;
    const { keyBits } = this.dictionary.base;
    if (part === 'key') return intValue(this.order.signed ? signedBits(key, keyBits) : key);
    return sliceValue(part === 'value' ? value : new Content([fixed(keyBits, key)]));
  }

  isPart(value: Value, part: CursorPart): boolean {
    const own = this.cursor && this.part(part);
    if (own instanceof SymbolicInt) return value instanceof SymbolicInt && same(own.term, value.term);
    if (!(own instanceof SymbolicSlice && value instanceof SymbolicSlice)) return false;
    if (part === 'value') return own.content === value.content;
    const { pieces, refs, length } = value.content;
    const [piece] = pieces;
    return (
      pieces.length === 1 &&
      refs.length === 0 &&
      same(length, own.content.length) &&
      piece.kind === 'fixed' &&
      same(piece.value, own.content.pieces[0].value)
    );
  }

  private rank(key: Int): Int {
    return rankOf(key, this.dictionary.base.keyBits, this.order);
  }

  private amount({ value }: Entry): Int {
    const type = this.declared.value;
    return type.kind === 'int' ? termOf(parseContent(this.world, type, value).datum) : ZERO;
  }

  private whole(): Tally {
    const { dictionary, declared, world } = this;
    const { key, value } = declared;
    return {
      count: dictionary.size,
      sum: sumOf(new Evaluation(world), { kind: 'map', root: null, dictionary, key, value }),
    };
  }

  private tallyOf(step: Step): Tally {
    if (step.tally !== undefined) return step.tally;
    const { path } = this.world;
    const { after, entry } = step;
    const { value } = this.declared;
    const unsigned = value.kind === 'int' && rangeOf(value.format).min >= 0n;
    const whole = this.whole();
    const before: Tally =
      typeof after === 'object'
        ? this.tallyOf(after)
        : after
          ? { count: ZERO, sum: ZERO }
          : {
              count: path.fresh('any.visited', { lo: 0n, hi: whole.count.hi }),
              sum:
                value.kind === 'int'
                  ? path.fresh('any.sum', unsigned ? { lo: 0n, hi: UNBOUNDED.hi } : UNBOUNDED)
                  : ZERO,
            };
    step.tally = { count: offset(before.count, 1), sum: add(before.sum, this.amount(entry)) };
    path.tighten(atMost(step.tally.count, whole.count));
    if (unsigned) path.tighten(atMost(step.tally.sum, whole.sum));
    return step.tally;
  }
}
