// Finds out what an instruction wants by running it on blanks, each of which is filled in when it is looked at.
import type { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import type { Slice } from '../../cells/slice';
import { decodeCell } from '../code';
import { type Continuation, Ordinary } from '../continuations';
import { asTvmException, OutOfGas } from '../errors';
import { Machine, type MachineSetup } from '../machine';
import { type HeldCell, MAX_TUPLE_LENGTH, type Nan, Symbolic, type Tuple, type Value, type ValueType } from '../values';
import type { Dice } from './dice';
import type { RandomValues } from './random-values';

const BLANKS = 12;

class Blank extends Symbolic {
  readonly kind = 'int';
  value: Value | undefined;
}

export interface OperandSource {
  dice: Dice;
  values: RandomValues;
  code(): Cell;
}

class Probe extends Machine {
  constructor(
    setup: MachineSetup,
    private readonly source: OperandSource,
  ) {
    super(setup);
  }

  stepOnce(): void {
    try {
      this.step(this.pc);
    } catch (error) {
      if (!(error instanceof OutOfGas)) asTvmException(error);
    }
  }

  private fill(value: Value, make: (values: RandomValues) => Value): Value {
    if (!(value instanceof Blank)) return value;
    if (value.value === undefined) value.value = make(this.source.values);
    return value.value;
  }

  private continuation(): Continuation {
    return new Ordinary(decodeCell(this.source.code(), this.version));
  }

  protected override concrete(value: Symbolic): Value {
    const { dice } = this.source;
    return this.fill(value, (values) =>
      dice.oneOf<Value>(
        () => values.slice(),
        () => values.builder(),
        () => values.any(),
      ),
    );
  }

  protected override decideFlag(value: Symbolic): boolean {
    return this.asInt(this.fill(value, (values) => this.source.dice.pick([0n, 0n, -1n, values.int()]))) !== 0n;
  }

  protected override enumerate(value: Symbolic, max: number, min: number): Value {
    return this.fill(value, (values) => values.smallInt(max, min));
  }

  override isNull(value: Value): boolean {
    if (value instanceof Blank && this.source.dice.chance(0.15)) this.fill(value, () => null);
    return (value instanceof Blank ? value.value : value) === null;
  }

  override isTuple(value: Value): value is Tuple {
    this.fill(value, (values) => values.any());
    return super.isTuple(value);
  }

  override typeOf(value: Value): ValueType {
    return super.typeOf(this.fill(value, (values) => values.any()));
  }

  override asRegisterValue(index: number, value: Value): Value {
    return index < 4 ? this.asContinuation(value) : index < 6 ? this.asCell(value) : this.asTuple(value);
  }

  override asIntOrNan(value: Value): bigint | Nan {
    return super.asIntOrNan(this.fill(value, (values) => values.int()));
  }

  override asHeldCell(value: Value): HeldCell {
    return super.asHeldCell(this.fill(value, (values) => values.cell()));
  }

  override asCell(value: Value): Cell {
    return this.asHeldCell(value) as Cell;
  }

  override asSlice(value: Value): Slice {
    return super.asSlice(this.fill(value, (values) => values.slice()));
  }

  override asBuilder(value: Value): Builder {
    return super.asBuilder(this.fill(value, (values) => values.builder()));
  }

  override asContinuation(value: Value): Continuation {
    return super.asContinuation(this.fill(value, () => this.continuation()));
  }

  override asTuple(value: Value, maxLength = MAX_TUPLE_LENGTH, minLength = 0): Tuple {
    const length = Math.min(maxLength, minLength + this.source.dice.between(0, 6));
    const filled = this.fill(value, (values) => values.tuple(length > 6 ? 3 : 0, length));
    return super.asTuple(filled, maxLength, minLength);
  }

  override asAnyTuple(value: Value): Tuple {
    return this.asTuple(value);
  }
}

/** Operands for the first instruction of `setup.code`, deepest first, down to the last one that it looks at. */
export function probeOperands(setup: Omit<MachineSetup, 'stack'>, source: OperandSource): Value[] {
  const blanks = Array.from({ length: BLANKS }, () => new Blank());
  new Probe({ ...setup, stack: [...blanks] }, source).stepOnce();
  const deepest = blanks.findIndex((blank) => blank.value !== undefined);
  if (deepest < 0) return [];
  return blanks.slice(deepest).map(({ value }) => (value === undefined ? source.values.any() : value));
}
