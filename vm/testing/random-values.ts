// Random operands, rich in the edges of their types and in the shapes that instructions parse.
import { powerOfTwo } from '../../cells/bits';
import { Builder } from '../../cells/builder';
import { Cell } from '../../cells/cell';
import { Hashmap, integerKey } from '../../cells/dictionary';
import { Slice } from '../../cells/slice';
import { fitsInt, NAN, type Nan, type Tuple, type Value } from '../values';
import type { Dice } from './dice';
import { LIBRARIES } from './vectors';

const EDGE_WIDTHS = [0, 1, 7, 8, 12, 13, 31, 32, 51, 52, 53, 63, 64, 104, 120, 127, 128, 208, 248, 255, 256];
const EDGE_COUNTS = [254, 255, 256, 257, 259, 260, 311, 312, 1022, 1023];

/** The operands of one instruction. They agree on a key length and a few keys, so that dictionaries get hits. */
export class RandomValues {
  private readonly keyBits: number;
  private readonly keys: bigint[];

  constructor(
    private readonly dice: Dice,
    /** Gives a cell of code that is likely to run. */
    private readonly code: () => Cell,
  ) {
    this.keyBits = dice.pick([0, 1, 4, 8, 8, 16, 32, 32, 64, 256, 257, 267]);
    this.keys = [0n, 1n, 2n, -1n, dice.bits(this.keyBits), dice.bits(this.keyBits)];
  }

  int(): bigint | Nan {
    const { dice } = this;
    if (dice.chance(0.03)) return NAN;
    const magnitude = dice.oneOf(
      () => BigInt(dice.between(0, 4)),
      () => BigInt(dice.between(0, 300)),
      () => dice.pick(this.keys),
      () => dice.bits(dice.between(1, 256)),
      () => dice.bits(dice.pick(EDGE_WIDTHS)),
      () => powerOfTwo(dice.pick(EDGE_WIDTHS)) + BigInt(dice.between(-2, 1)),
    );
    const value = dice.chance(0.25) ? -magnitude : magnitude;
    return fitsInt(value) ? value : BigInt.asIntN(257, value);
  }

  smallInt(max: number, min: number): bigint | Nan {
    const { dice } = this;
    if (dice.chance(0.04))
      return dice.oneOf(
        () => this.int(),
        () => BigInt(max + 1),
        () => BigInt(min - 1),
      );
    if (max >= 256 && max <= 1023 && dice.chance(0.5)) return BigInt(this.keyBits);
    const value = dice.oneOf(
      () => dice.between(-1, 3),
      () => dice.between(0, 8),
      () => dice.between(0, Math.min(max, 1023)),
      () => dice.pick([...EDGE_WIDTHS, ...EDGE_COUNTS]),
    );
    return BigInt(Math.max(min, Math.min(max, value)));
  }

  cell(depth = 0): Cell {
    const { dice } = this;
    if (dice.chance(0.1)) return this.exotic();
    if (depth > 0) return dice.chance(0.3) ? Cell.EMPTY : this.builder(depth).toCell();
    return dice.oneOf(
      () => this.builder().toCell(),
      () => this.dictionary(),
      () => this.dictionary(),
    );
  }

  slice(): Slice {
    const { dice } = this;
    if (dice.chance(0.15)) return new Slice(this.code());
    return dice.chance(0.3) ? integerKey(dice.pick(this.keys), this.keyBits) : this.builder().toSlice();
  }

  builder(depth = 0): Builder {
    const { dice } = this;
    const builder = dice.chance(0.25) ? this.address() : new Builder();
    const room = 1023 - builder.bits;
    const width = dice.pick([0, dice.between(0, 40), 8 * dice.between(1, 40), dice.between(0, room), room]);
    const noise = dice.bits(width);
    builder.storeLowBits(dice.pick([noise, noise, noise, 0n, -1n, noise >> 4n, 1n]), width);
    const refs = depth > 1 ? 0 : dice.pick([0, 0, 0, 1, 1, 2, 3, 4]);
    for (let i = 0; i < refs; i++) builder.storeRef(this.cell(depth + 1));
    return builder;
  }

  tuple(depth = 0, length = this.dice.between(0, 5)): Tuple {
    return Array.from({ length }, () => this.any(depth + 1));
  }

  any(depth = 0): Value {
    return this.dice.oneOf<Value>(
      () => this.int(),
      () => this.int(),
      () => null,
      () =>
        depth > 0
          ? Cell.EMPTY
          : this.dice.oneOf<Value>(
              () => this.cell(1),
              () => this.slice(),
              () => this.builder(1),
            ),
      () => (depth > 2 ? null : this.tuple(depth, this.dice.between(0, 3))),
    );
  }

  private address(): Builder {
    const { dice } = this;
    const tag = dice.pick([0, 1, 2, 2, 2, 3]);
    const builder = new Builder().storeNumber(tag, 2);
    const length = tag === 2 ? 256 : dice.pick([0, 5, 256, 300]);
    if (tag === 0) return builder;
    if (tag > 1) {
      const anycast = dice.chance(0.2) ? dice.between(0, 31) : null;
      builder.storeBit(anycast !== null);
      if (anycast !== null) builder.storeNumber(anycast, 5).storeLowBits(dice.bits(anycast), anycast);
    }
    if (tag !== 2) builder.storeNumber(length, 9);
    if (tag > 1) builder.storeLowBits(dice.pick([0n, -1n, 77n]), tag === 2 ? 8 : 32);
    return builder.storeLowBits(dice.bits(length), length);
  }

  dictionary(): Cell {
    const { dice } = this;
    const map = new Hashmap(null, this.keyBits);
    const value = dice.pick([
      () => this.cell(1),
      () => new Builder().storeLowBits(dice.bits(8), 8),
      () => new Builder(),
    ]);
    for (let i = dice.between(1, 6); i > 0; i--) map.set(integerKey(dice.pick(this.keys), this.keyBits), value());
    return map.root!;
  }

  /** A library that exists, one that does not, or a Merkle proof. */
  private exotic(): Cell {
    const target = this.dice.pick([...LIBRARIES, Cell.EMPTY]);
    if (this.dice.chance(0.7)) return new Builder().storeNumber(2, 8).storeHash(target.hash()).toCell(true);
    const proof = new Builder().storeNumber(3, 8).storeHash(target.hash()).storeNumber(target.depth, 16);
    return proof.storeRef(target).toCell(true);
  }
}
