// Random values of a layout, drawn towards those that a contract is likely to compare them with.

import { bitLength } from '../../cells/bits';
import { Builder } from '../../cells/builder';
import { Cell } from '../../cells/cell';
import { Hashmap, integerKey } from '../../cells/dictionary';
import { keyBits, SEQ_INDEX_BITS } from '../../compiler-bridge/language/layout';
import type { IntFormat, Type } from '../../compiler-bridge/language/program';
import { rangeOf, structType } from '../../compiler-bridge/language/types';
import { STANDARD_ADDRESS_BITS } from '../../symbolic/cells/pieces';
import type { Choices } from '../choices';

/** Values worth trying. Addresses are their 267 bits. */
export interface Hints {
  /** From the code and the specification. */
  readonly constants: readonly bigint[];
  /** From the storage and the surroundings. */
  readonly numbers: readonly bigint[];
  readonly addresses: readonly bigint[];
  /** The numbers in the storage by field name, since a message often has to repeat one, such as `seqno`. */
  readonly named?: ReadonlyMap<string, bigint>;
}

const MAX_ITEMS = 4;

export function addressOf(workchain: number, hash: bigint): bigint {
  return (0b100n << 264n) | (BigInt(workchain & 255) << 256n) | hash;
}

const STRANGERS: readonly bigint[] = [1n, 2n, 3n].map((digit) => addressOf(0, (((1n << 256n) - 1n) / 15n) * digit));

export class Generator {
  constructor(
    readonly choices: Choices,
    private readonly hints: Hints,
  ) {}

  integer(format: IntFormat): bigint {
    const { choices, hints } = this;
    const { min, max } = rangeOf(format);
    const near = (values: readonly bigint[]): bigint => choices.pick([0n, ...values]) + choices.pick([0n, 0n, 1n, -1n]);
    const width = bitLength(max);
    const value = choices.pick([
      () => choices.bits(3),
      () => near(hints.numbers),
      () => near(hints.numbers),
      () => near(hints.constants),
      () => choices.pick([max, min, max - 1n]) - choices.pick([0n, 0n, ...hints.numbers]),
      () => near([1n << BigInt(choices.below(width + 1))]),
      () => choices.bits(choices.below(width) + 1),
      () => choices.bits(width + 1),
    ])();
    return value >= min && value <= max
      ? value
      : min + ((((value - min) % (max - min + 1n)) + max - min + 1n) % (max - min + 1n));
  }

  address(): bigint {
    const { choices, hints } = this;
    const address = choices.pick([...hints.addresses, ...hints.addresses, ...STRANGERS]);
    return choices.oneIn(12) ? addressOf(-1, BigInt.asUintN(256, address)) : address;
  }

  isStored(name: string): boolean {
    return this.hints.named?.has(name) ?? false;
  }

  /** Some bits and references. */
  rest(builder: Builder): Builder {
    const { choices } = this;
    const width = choices.pick([0, 1, 8, 32, 64]);
    builder.storeLowBits(width === 0 ? 0n : this.integer({ kind: 'uint', bits: width }), width);
    return choices.oneIn(4) ? builder.storeRef(this.rest(new Builder()).toCell()) : builder;
  }

  /** Throws a `CellError` where the value does not fit the builder. */
  store(builder: Builder, type: Type, name = ''): Builder {
    const { choices } = this;
    switch (type.kind) {
      case 'int': {
        const stored = this.hints.named?.get(name);
        const repeats = stored !== undefined && stored >= 0n && stored <= rangeOf(type.format).max && !choices.oneIn(3);
        const value = repeats ? stored : this.integer(type.format);
        if (type.format.kind !== 'coins') return builder.storeLowBits(value, type.format.bits);
        const bytes = Math.min(15, Math.ceil(bitLength(value) / 8) + (choices.oneIn(8) ? 1 + choices.below(15) : 0));
        return builder.storeNumber(bytes, 4).storeLowBits(value, bytes * 8);
      }
      case 'bool':
        return builder.storeBit(choices.oneIn(2));
      case 'enum':
        return builder.storeLowBits(BigInt(choices.below(type.enum.members.length)), type.enum.bits);
      case 'address':
        return builder.storeLowBits(this.address(), STANDARD_ADDRESS_BITS);
      case 'slice':
        if (typeof type.format !== 'number') return this.rest(builder);
        return builder.storeLowBits(
          choices.oneIn(2) ? choices.bits(type.format) : BigInt.asUintN(type.format, this.address()),
          type.format,
        );
      case 'cell':
        return builder.storeRef(choices.oneIn(2) ? this.rest(new Builder()).toCell() : Cell.EMPTY);
      case 'ref':
        return builder.storeRef(this.cell(structType(type.struct)));
      case 'optional':
        if (!choices.oneIn(2)) return builder.storeZeros(type.inner.kind === 'address' ? 2 : 1);
        return this.store(type.inner.kind === 'address' ? builder : builder.storeBit(true), type.inner);
      case 'struct':
        if (type.struct.opcode !== undefined) builder.storeNumber(type.struct.opcode, 32);
        return type.struct.fields.reduce((into, field) => this.store(into, field.type, field.name), builder);
      case 'map': {
        const map = new Hashmap(null, keyBits(type.key));
        for (let count = choices.below(MAX_ITEMS); count > 0; count--) {
          map.set(this.store(new Builder(), type.key).toSlice(), this.store(new Builder(), type.value));
        }
        return builder.storeMaybeRef(map.root);
      }
      case 'seq': {
        const size = choices.below(Math.min(type.capacity, 2 * MAX_ITEMS) + 1);
        const map = new Hashmap(null, SEQ_INDEX_BITS);
        for (let i = 0; i < size; i++)
          map.set(integerKey(BigInt(i), SEQ_INDEX_BITS), this.store(new Builder(), type.item));
        return builder.storeNumber(size, SEQ_INDEX_BITS).storeMaybeRef(map.root);
      }
      default:
        return builder;
    }
  }

  cell(type: Type): Cell {
    return this.store(new Builder(), type).toCell();
  }
}
