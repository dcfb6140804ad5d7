// Random types, as source, and cells that are values of them or nearly so.
import { Builder } from '../../cells/builder';
import { Cell, CellType } from '../../cells/cell';
import { Hashmap, integerKey } from '../../cells/dictionary';
import { Slice } from '../../cells/slice';
import { keyBits, SEQ_INDEX_BITS } from '../../compiler-bridge/language/layout';
import type { Type } from '../../compiler-bridge/language/program';
import { structType } from '../../compiler-bridge/language/types';
import type { Dice } from '../../vm/testing/dice';

/** Each refinement has a way to be undefined, or looks into a cell or a collection. None overflows. */
const DECLARATIONS = `
enum Three { A, B, C }
enum Four { A, B, C, D }
struct Byte { n: Int as uint8 }
logic fun half(x: Int): Int requires x % 2 == 0; = x / 2;
type Small = Int as uint8 where it < 7;
type Even = Int as uint3 where half(it) < 3;
type Divisor = Int as uint2 where exists (i in 0..3) 6 / (it - i) > 0;
type Base = Address where it.workchain == 0;
type Filled = Cell where it.beginParse().bits() > 0;
type Boxed = Cell where Byte.fromCell(it).n < 7;
type Owners = map<Address, Three>;
type Positive = map<Slice as bits4, Int as int3> where allPositive(it);
type Spread = seq<Int as uint2, 3> where !(forall (x in it) 4 / x == 4);
type Rising = seq<Int as uint8, 3> where sorted(it);
`;

const KEYS = ['Int as uint8', 'Int as int5', 'Address', 'Three', 'Four', 'Slice as bits4', 'Small', 'Even', 'Base'];
const LEAVES = [
  ...KEYS,
  'Int as coins',
  'Bool',
  'Cell',
  'Divisor',
  'Filled',
  'Boxed',
  'Owners',
  'Positive',
  'Spread',
  'Rising',
];

/** A program whose struct `Top` is random. It may be too big for a cell. */
export function randomTypes(dice: Dice): string {
  const structs: string[] = [];
  const struct = (depth: number, whole: boolean, name = `S${depth}x${dice.bits(24)}`): string => {
    const fields = Array.from({ length: dice.between(1, 3) }, (_, i) => `f${i}: ${optional(depth)};`);
    if (whole && dice.chance(0.2)) fields.push('rest: Slice as remaining;');
    if (dice.chance(0.15)) fields.unshift('low: Int as uint2; high: Int as uint2; invariant low <= high;');
    structs.push(`${dice.chance(0.2) ? 'message(7)' : 'struct'} ${name} { ${fields.join(' ')} }`);
    return name;
  };
  const optional = (depth: number): string => `${plain(depth)}${dice.chance(0.25) ? '?' : ''}`;
  const plain = (depth: number): string =>
    depth === 0 || dice.chance(0.4)
      ? dice.pick(LEAVES)
      : dice.oneOf(
          () => struct(depth - 1, false),
          () => `Ref<${struct(depth - 1, true)}>`,
          () => `map<${dice.pick(KEYS)}, ${plain(depth - 1)}>`,
          () => `seq<${optional(depth - 1)}, 2>`,
        );
  struct(2, true, 'Top');
  return DECLARATIONS + structs.join('\n');
}

export class RandomCells {
  /** What the library cells stand for, by hash. */
  readonly libraries: Map<string, Cell> = new Map();

  /** `damage` is the chance of each fault. */
  constructor(
    private readonly dice: Dice,
    private readonly damage: number,
  ) {}

  /** An ordinary cell. Throws a `CellError` where the value does not fit. */
  cell(type: Type): Cell {
    return this.whole(type).toCell();
  }

  private fault(): boolean {
    return this.dice.chance(this.damage);
  }

  private whole(type: Type): Builder {
    const builder = new Builder();
    this.write(builder, type);
    if (this.fault()) return this.dice.chance(0.5) ? builder.storeZeros(1) : builder.storeRef(Cell.EMPTY);
    return builder;
  }

  private perhapsLibrary(cell: Cell): Cell {
    if (!this.fault()) return cell;
    this.libraries.set(cell.hash(), cell);
    return new Builder().storeNumber(CellType.library, 8).storeHash(cell.hash()).toCell(true);
  }

  private tree(node: Cell, entries: number): Cell {
    if (entries < 2) return this.perhapsLibrary(node);
    const fork = new Builder().storeSlice(new Slice(node).loadSlice(node.bits));
    if (this.fault()) fork.storeZeros(1);
    for (const branch of node.refs) fork.storeRef(this.perhapsLibrary(branch));
    return this.perhapsLibrary(fork.toCell());
  }

  private dictionary(builder: Builder, width: number, keys: readonly Slice[], value: Type): void {
    const map = new Hashmap(null, width);
    for (const key of keys) map.set(key, this.whole(value));
    builder.storeMaybeRef(map.root && this.tree(map.root, [...map.entries()].length));
  }

  private number(bits: number): bigint {
    return this.dice.chance(0.85) ? BigInt(this.dice.between(0, 4)) : this.dice.bits(bits);
  }

  private write(builder: Builder, type: Type): void {
    const { dice } = this;
    switch (type.kind) {
      case 'int': {
        const bytes = dice.pick([0, 1, 2, 15]);
        if (type.format.kind === 'coins') builder.storeNumber(bytes, 4);
        const bits = type.format.kind === 'coins' ? bytes * 8 : type.format.bits;
        builder.storeLowBits(this.number(bits), bits);
        break;
      }
      case 'bool':
        builder.storeLowBits(dice.bits(1), 1);
        break;
      case 'enum':
        builder.storeNumber(this.fault() ? 3 : dice.between(0, 2), type.enum.bits);
        break;
      case 'address':
        builder.storeNumber(this.fault() ? dice.between(0, 7) : 0b100, 3);
        builder.storeNumber(dice.chance(0.9) ? 0 : 255, 8).storeLowBits(dice.bits(256), 256);
        break;
      case 'slice': {
        const bits = typeof type.format === 'number' ? type.format : dice.between(0, 40);
        builder.storeLowBits(dice.bits(bits), bits);
        break;
      }
      case 'cell':
        builder.storeRef(
          this.perhapsLibrary(new Builder().storeLowBits(this.number(8), this.fault() ? 0 : 8).toCell()),
        );
        break;
      case 'ref':
        builder.storeRef(this.perhapsLibrary(this.cell(structType(type.struct))));
        break;
      case 'optional': {
        const present = dice.chance(0.7);
        if (type.inner.kind !== 'address') builder.storeNumber(Number(present), 1);
        else if (!present) builder.storeNumber(Number(this.fault()), 2);
        if (present) this.write(builder, type.inner);
        break;
      }
      case 'struct':
        if (type.struct.opcode !== undefined) builder.storeNumber(type.struct.opcode + Number(this.fault()), 32);
        for (const field of type.struct.fields) this.write(builder, field.type);
        break;
      case 'map': {
        const keys = Array.from({ length: dice.between(0, 3) }, () => new Builder());
        for (const key of keys) this.write(key, type.key);
        this.dictionary(
          builder,
          keyBits(type.key),
          keys.map((key) => key.toSlice()),
          type.value,
        );
        break;
      }
      case 'seq': {
        const size = this.fault() ? type.capacity + 1 : dice.between(0, type.capacity);
        const keys = Array.from({ length: size }, (_, i) =>
          integerKey(BigInt(i + Number(this.fault())), SEQ_INDEX_BITS),
        );
        builder.storeNumber(this.fault() ? dice.between(0, 2) : size, SEQ_INDEX_BITS);
        this.dictionary(builder, SEQ_INDEX_BITS, keys, type.item);
        break;
      }
    }
  }
}
