import { Cell } from '../cells/cell';
import { hashToInt, sha256 } from '../cells/sha256';
import { HASH_FUNCTIONS } from '../vm/instructions/hash';
import { WEAK_KEYS } from '../vm/instructions/signature';
import { type AnyCell, Content } from './cells/content';
import type { Depth } from './cells/depth';
import { DictionaryBase, type EntryShape } from './cells/dictionary';
import { Equalities } from './cells/equality';
import { constantBytes, unsignedRange } from './cells/pieces';
import type { Valuation } from './cells/valuation';
import type { Fixed } from './fixed';
import type { Path } from './path';
import { all, and, type Bool, equal, type Int, type Interval, iff, implies, int, is, not, same, TRUE } from './terms';

/** An unknown that is really a function of other values. A witness has to give it its true value. */
export interface Observation {
  readonly result: Int;
  compute(values: Valuation): bigint;
  /** Conditions, any one of which brings the true value near to `wanted`. */
  readonly steer?: (wanted: bigint) => readonly Bool[];
}

export interface SignatureCheck {
  /** The signed bytes. */
  readonly message: Content;
  readonly signature: Int;
  readonly key: Int;
  readonly valid: Bool;
}

/** `id` is as in HASHEXT. */
export function digestOf(bytes: Buffer, id: number): bigint {
  return BigInt(`0x${Buffer.from(HASH_FUNCTIONS[id].digest(bytes)).toString('hex')}`);
}

/** What one path knows beyond its constraints: which values are equal, and which are hashes or signatures of what. */
export class World {
  readonly equalities: Equalities;
  readonly observations: Observation[] = [];
  readonly signatures: SignatureCheck[] = [];
  /** Those with an unknown rest. */
  readonly dictionaries: DictionaryBase[] = [];
  /** Each adds what has become worth stating since it last ran, such as new instances of a quantifier. */
  readonly refiners: (() => void)[] = [];
  /** What is likely true of a real run, though no proof may rest on it. A witness tries these first. */
  readonly likely: Bool[] = [];
  /** Signature checks of a kind that no witness can make valid. */
  readonly forgeries: Pick<SignatureCheck, 'key' | 'valid'>[] = [];
  /** The modes of the messages whose `value` a clause has read, and where it needed that. */
  readonly valuesRead: { readonly mode: Int; readonly where: Bool }[] = [];
  /** What the run met of the parts of the world that are held fixed. */
  readonly fixed: Set<Fixed> = new Set();
  /** What has been hashed, each with its hash. The data is by hash function. */
  readonly cellHashes: [AnyCell, Int][] = [];
  readonly dataHashes: [Content, Int][][] = HASH_FUNCTIONS.map(() => []);

  /** A `concrete` world holds constants alone. */
  constructor(
    readonly path: Path,
    readonly concrete = false,
  ) {
    this.equalities = new Equalities(path);
  }

  /** Call before asking the solver about a goal. It may fork. */
  refine(): void {
    for (const refiner of this.refiners) refiner();
    this.equalities.refresh();
  }

  unknownDictionary(name: string, keyBits: number, size: Int, depth: Depth, shape?: EntryShape): DictionaryBase {
    const base = new DictionaryBase(this.path, name, keyBits, size, depth, shape);
    this.dictionaries.push(base);
    return base;
  }

  observe(
    label: string,
    range: Interval,
    compute: Observation['compute'],
    hint?: bigint,
    steer?: Observation['steer'],
  ): Int {
    const result = this.path.fresh(label, range, hint);
    this.observations.push({ result, compute, steer });
    return result;
  }

  /** A value that looks like a hash until a witness computes the real one. */
  observeHash(label: string, compute: Observation['compute'], width = 256): Int {
    const hint = hashToInt(sha256(Buffer.from(`${label} ${this.observations.length}`)));
    return this.observe(label, unsignedRange(width), compute, width === 256 ? hint : (hint << 256n) | hint);
  }

  cellHash(cell: AnyCell): Int {
    return this.injective(
      this.cellHashes,
      cell,
      (other) => this.equalities.cells(cell, other),
      () =>
        cell instanceof Cell
          ? int(hashToInt(cell.hash()))
          : this.observeHash('hash', (values) => hashToInt(values.cell(cell).hash())),
    );
  }

  /** A cell whose hash is this very term. */
  cellWithHash(hash: Int): AnyCell | undefined {
    return this.cellHashes.find(([, result]) => same(result, hash))?.[0];
  }

  /**
   * A hash of the bits, which on this path are whole bytes. `id` is as in HASHEXT, where 0 is SHA-256. `term` is for a
   * hash that is known to equal it.
   */
  dataHash(content: Content, id = 0, term?: Int): Int {
    const bits = new Content(content.pieces, [], content.length);
    const known = constantBytes(bits.pieces);
    const compute = (values: Valuation): bigint => digestOf(values.bytes(bits), id);
    return this.injective(
      this.dataHashes[id],
      bits,
      (other) => this.equalities.bits(bits, other),
      () =>
        known
          ? int(digestOf(known, id))
          : (term ?? this.observeHash(id === 0 ? 'sha256' : 'digest', compute, HASH_FUNCTIONS[id].bits)),
    );
  }

  /** Valid or not as the sender likes, but the same for the same operands. */
  checkSignature(message: Content, signature: Int, key: Int): Bool {
    const { path } = this;
    const valid = and(path.freshBool('signature.valid', true), all(WEAK_KEYS.map((refused) => not(is(key, refused)))));
    for (const earlier of this.signatures) {
      const alike = and(equal(key, earlier.key), equal(signature, earlier.signature));
      path.tighten(implies(and(alike, this.equalities.bits(message, earlier.message)), iff(valid, earlier.valid)));
    }
    this.signatures.push({ message, signature, key, valid });
    return valid;
  }

  /** Two results are equal exactly where their inputs are. */
  private injective<T>(earlier: [T, Int][], input: T, sameInput: (other: T) => Bool, make: () => Int): Int {
    const comparisons = earlier.map(([other, result]) => ({ same: sameInput(other), result }));
    const repeated = comparisons.find(({ same }) => same === TRUE);
    if (repeated) return repeated.result;
    const result = make();
    for (const other of comparisons) this.path.tighten(iff(other.same, equal(result, other.result)));
    earlier.push([input, result]);
    return result;
  }
}
