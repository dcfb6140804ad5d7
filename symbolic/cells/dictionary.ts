import type { Cell } from '../../cells/cell';
import { ToolLimit } from '../limits';
import type { Path } from '../path';
import {
  add,
  all,
  and,
  any,
  atMost,
  type Bool,
  bitOf,
  bool,
  choose,
  equal,
  FALSE,
  fitsWidth,
  type Int,
  implies,
  int,
  is,
  lessThan,
  maximum,
  negate,
  not,
  ONE,
  or,
  signedBits,
  subtract,
  TRUE,
  total,
  ZERO,
} from '../terms';
import { Content, SymbolicCell } from './content';
import { type Depth, depthFrom, depthThroughLibraries } from './depth';
import { unsignedRange } from './pieces';

/** A key that the path has looked at, and what the dictionary held for it at the start. */
export interface Entry {
  /** The key's bits, unsigned. */
  readonly key: Int;
  /** Where false, the entry stands for nothing. Real entries have distinct keys. */
  readonly real: Bool;
  /** Implies `real`. */
  readonly present: Bool;
  readonly value: Content;
}

/** What is known beforehand about the keys and values of an unknown dictionary. */
export interface EntryShape {
  freshKey(): Int;
  /** `present` is for whatever must be assumed about the value. */
  freshValue(present: Bool): Content;
}

export class MalformedDictionary extends ToolLimit {
  constructor() {
    super('unsupported', 'a concrete dictionary is malformed');
  }
}

/** An order in which to walk the keys. */
export interface KeyOrder {
  readonly signed: boolean;
  readonly descending: boolean;
}

/** A dictionary as the run found it: the entries touched so far, over an unknown rest. */
export class DictionaryBase {
  readonly entries: Entry[] = [];
  /** How many keys it holds besides those of `entries`. */
  restSize: Int;
  /** Whether it is known to be a well-formed dictionary. */
  wellFormed: boolean;
  /** Where none of its own cells is exotic. The machine reads through a library cell, until the library is taken away. */
  ordinary: Bool = TRUE;
  /** Whether a value may be too long for the longer label that a deletion can give it. */
  crowded = false;
  /** Where the path has decided that it is malformed: a root that fails in that way. */
  malformedAs: Cell | undefined;
  /** Told of each entry whose value is taken. */
  onRead: ((entry: Entry) => void) | undefined;
  private readonly rules: ((entry: Entry) => void)[] = [];
  private readonly covered = new Set<string>();
  /** By order: a rank that every key of the rest is above. */
  private readonly frontiers = new Map<string, Int>();
  readonly shape: EntryShape;

  constructor(
    private readonly path: Path,
    readonly name: string,
    readonly keyBits: number,
    readonly size: Int,
    /** Of its root. */
    readonly depth: Depth,
    shape?: EntryShape,
  ) {
    this.restSize = size;
    this.wellFormed = shape !== undefined;
    this.shape = shape ?? {
      freshKey: () => path.fresh(`${name}.key`, unsignedRange(keyBits)),
      freshValue: () => Content.unknown(path, path.uniqueName(`${name}.value`), depthThroughLibraries(depth)),
    };
  }

  /** A dictionary with exactly these entries. */
  static known(
    path: Path,
    keyBits: number,
    entries: readonly (readonly [bigint, Content])[],
    depth: Depth,
  ): DictionaryBase {
    const base = new DictionaryBase(path, 'dictionary', keyBits, int(entries.length), depth);
    for (const [key, value] of entries) base.entries.push({ key: int(key), real: TRUE, present: TRUE, value });
    base.restSize = ZERO;
    base.wellFormed = true;
    return base;
  }

  /** Runs `rule` on each entry that is taken out of the rest from here on. */
  forRest(rule: (entry: Entry) => void): void {
    this.rules.push(rule);
  }

  /** Decides which entry `key` is, adding one where it is none of them. */
  entryFor(key: Int): Entry {
    const certain = this.entries.find((entry) => this.path.facts.truth(matches(entry, key)));
    return certain ?? this.entries.find((entry) => this.path.decide(matches(entry, key))) ?? this.add(key, TRUE);
  }

  /** Without a fork: the entries that `key` may be, and when. Where it fits the width, exactly one of the conditions holds. */
  candidatesFor(key: Int): [Bool, Entry][] {
    const found: [Bool, Entry][] = [];
    for (const entry of this.entries) {
      const condition = matches(entry, key);
      const known = this.path.facts.truth(condition);
      if (known) return [[TRUE, entry]];
      if (known === undefined) found.push([condition, entry]);
    }
    if (this.covered.has(key.key)) return found;
    this.covered.add(key.key);
    const real = and(fitsWidth(key, this.keyBits, false), not(any(found.map(([condition]) => condition))));
    return [...found, [real, this.add(key, real)]];
  }

  /** Takes some entry out of the rest, where `exists` holds. */
  takeFromRest(exists: Bool): Entry {
    const key = this.shape.freshKey();
    this.path.define(implies(exists, not(any(this.entries.map((entry) => matches(entry, key))))));
    return this.add(key, exists, exists);
  }

  /** Takes out of the rest its first key whose rank is above `floor`, if it has one. */
  revealNext(order: KeyOrder, floor: Int): void {
    const { path } = this;
    if (path.known(this.restSize) === 0n) return;
    const exists = path.freshBool(`${this.name}.hasNext`);
    const id = `${order.signed} ${order.descending}`;
    const frontier = this.frontiers.get(id) ?? lowestRank(this.keyBits);
    const coversRest = atMost(floor, frontier);
    const rank = rankOf(this.takeFromRest(exists).key, this.keyBits, order);
    path.tighten(
      and(implies(exists, lessThan(floor, rank)), implies(and(coversRest, not(exists)), is(this.restSize, 0))),
    );
    this.frontiers.set(id, choose(and(coversRest, exists), maximum(rank, frontier), frontier));
    this.forRest((later) => {
      const own = rankOf(later.key, this.keyBits, order);
      path.tighten(implies(and(later.present, lessThan(floor, own)), and(exists, lessThan(rank, own))));
    });
  }

  private add(key: Int, real: Bool, given?: Bool): Entry {
    const { path } = this;
    const exhausted = path.known(this.restSize) === 0n;
    const present = given ?? (exhausted ? FALSE : and(real, path.freshBool(`${this.name}.has`)));
    const entry: Entry = {
      key,
      real,
      present,
      value: present === FALSE ? Content.EMPTY : this.shape.freshValue(present),
    };
    this.entries.push(entry);
    this.restSize = subtract(this.restSize, bitOf(present));
    path.define(atMost(ZERO, this.restSize));
    if (this.keyBits <= 16) {
      const taken = total(this.entries.map((each) => bitOf(each.real)));
      path.tighten(atMost(add(this.restSize, taken), int(2 ** this.keyBits)));
    }
    for (const rule of [...this.rules]) rule(entry);
    return entry;
  }
}

function matches(entry: Entry, key: Int): Bool {
  return and(entry.real, equal(entry.key, key));
}

/** The longest label that a leaf can have. */
export function maxLabelBits(keyBits: number): number {
  return 2 + (32 - Math.clz32(keyBits)) + keyBits;
}

/** Below the rank of every key. */
export function lowestRank(keyBits: number): Int {
  return int(-(1n << BigInt(keyBits)) - 1n);
}

/** A number that grows along the order. */
export function rankOf(key: Int, keyBits: number, { signed, descending }: KeyOrder): Int {
  const value = signed ? signedBits(key, keyBits) : key;
  return descending ? negate(value) : value;
}

/** A base with the changes that the run has made. Immutable. */
export class Dictionary {
  readonly size: Int;
  private rebuiltOrdinary: Bool | undefined;

  constructor(
    private readonly path: Path,
    readonly base: DictionaryBase,
    /** Null for a deleted key. The path has decided that each of these entries is real. */
    readonly changes: ReadonlyMap<Entry, Content | null> = new Map(),
  ) {
    const growth = [...changes].map(([entry, value]) => subtract(value === null ? ZERO : ONE, bitOf(entry.present)));
    this.size = add(base.size, total(growth));
  }

  /** Where none of its own cells is exotic. The changes may have replaced those of the base that were. */
  get ordinary(): Bool {
    const { base, path } = this;
    if (this.changes.size === 0 || base.ordinary === TRUE) return base.ordinary;
    this.rebuiltOrdinary ??= or(base.ordinary, is(this.size, 0), path.freshBool(`${base.name}.rebuilt`));
    return this.rebuiltOrdinary;
  }

  holds(entry: Entry): Bool {
    const changed = this.changes.get(entry);
    return changed === undefined ? entry.present : bool(changed !== null);
  }

  /** Meaningful where it holds the entry. */
  valueOf(entry: Entry): Content {
    this.base.onRead?.(entry);
    return this.changes.get(entry) ?? entry.value;
  }

  /** The very same changes to the same base. */
  isSameAs({ base, changes }: Dictionary): boolean {
    const same = ([entry, value]: [Entry, Content | null]): boolean => this.changes.get(entry) === value;
    return base === this.base && changes.size === this.changes.size && [...changes].every(same);
  }

  with(entry: Entry, value: Content | null): Dictionary {
    return new Dictionary(this.path, this.base, new Map(this.changes).set(entry, value));
  }

  /** Decides which entry comes first in `order` among those whose rank is above `floor`. */
  next(order: KeyOrder, floor: Int): Entry | undefined {
    const { base, path } = this;
    base.revealNext(order, floor);
    const candidates = base.entries
      .map((entry) => ({ entry, rank: rankOf(entry.key, base.keyBits, order) }))
      .map(({ entry, rank }) => ({ entry, rank, eligible: and(this.holds(entry), lessThan(floor, rank)) }))
      .filter(({ eligible }) => path.facts.truth(eligible) !== false);
    const first = candidates.find(({ rank, eligible }) =>
      path.decide(and(eligible, all(candidates.map((other) => implies(other.eligible, atMost(rank, other.rank)))))),
    );
    return first?.entry;
  }

  /** Each new key adds one fork at most, and no leaf lies under more forks than its key has bits. */
  get depth(): Depth {
    const values = [...this.changes.values()].flatMap((value) => value?.depth ?? []);
    const { depth, keyBits, wellFormed } = this.base;
    // A cell that is written anew may have been a library cell, whose tree then counts.
    if (!wellFormed)
      return depthFrom([depthThroughLibraries(depth), ...values], (...below) => keyBits + Math.max(...below));
    return depthFrom([depth, ...values], (before, ...leaves) => {
      const grown = before + this.changes.size;
      return Math.max(grown, Math.min(grown, keyBits) + Math.max(0, ...leaves));
    });
  }

  /** The root, which is null where the dictionary is empty. */
  toCell(): SymbolicCell | null {
    const { path, base } = this;
    const filled = [...this.changes.values()].some((value) => value !== null);
    const present = filled ? TRUE : lessThan(ZERO, this.size);
    if (present === FALSE) return null;
    const name = path.uniqueName(`${base.name}.root`);
    const { depth } = this;
    const cell = new SymbolicCell(() => Content.unknown(path, name, depth), { present, depth });
    cell.dictionaries.set(base.keyBits, this);
    return cell;
  }
}
