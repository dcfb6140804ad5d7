// Random programs over the whole instruction table. They are built a step at a time: a step that ends the run is
// mostly tried again, so programs run deep, and later steps use what earlier ones left on the stack.
import { bocFromBase64 } from '../../cells/boc';
import { Builder } from '../../cells/builder';
import { Cell, MAX_BITS } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import { Environment } from '../../vm/environment';
import { type Instruction, OPCODE_BITS } from '../../vm/instruction';
import { instructionTable } from '../../vm/instructions';
import { Machine, type MachineSetup } from '../../vm/machine';
import { Operands } from '../../vm/operands';
import { assemble, piece, pushing } from '../../vm/testing/assemble';
import { Dice } from '../../vm/testing/dice';
import { probeOperands } from '../../vm/testing/probe';
import { RandomValues } from '../../vm/testing/random-values';
import { fromVector, VECTORS, type VectorCase } from '../../vm/testing/vectors';
import type { Value } from '../../vm/values';
import { stackCell } from '../state/stack-codec';
import { orNull } from '../state/tlb';
import { buildC7 } from '../transaction/c7';
import { getMethodContext } from '../transaction/get-method';
import { callOf, type Program } from './programs';

const GAS_LIMIT = 60_000;
/** ACCEPT lifts the limit, so a program that needs more than this might never end. */
const GAS_CEILING = 400_000;
/** The reference overflows its own stack when it writes out a deeper result, and aborts on some that cannot be written. */
const MAX_RESULT_DEPTH = 280;
const TRIES = 5;
const MAX_NESTING = 2;
const SLOW_INSTRUCTIONS = /^(BLS|RIST|P256|ECRECOVER|SECP)/;
const OPERANDS = new Operands();

/** Control flow is a small part of the table and most of the machine, so it is drawn more often. */
const isControl = ({ first }: Instruction): boolean => first >= 0xd80000 && first < 0xf40000;

/** The reference crashes when it prints such a list of actions. */
function hasExoticLink(actions: Cell | undefined): boolean {
  return actions !== undefined && (actions.exotic || hasExoticLink(actions.refs[0]));
}

/** The instruction with random arguments. */
export function encodeRandomly(
  dice: Dice,
  { first, end, bits, argumentBits, payload }: Instruction,
  ref: () => Cell,
): Builder {
  const [low, high] = [first >> (OPCODE_BITS - bits), (end >> (OPCODE_BITS - bits)) - 1];
  // Arguments with small digits mostly name stack entries that exist.
  const any = dice.between(low, high);
  const modest = any & ~(0xccc & ((1 << argumentBits) - 1));
  const opcode = modest >= low && dice.chance(0.5) ? modest : any;
  const encoded = new Builder().storeNumber(opcode, bits);
  const [payloadBits, refs] = payload?.size(opcode & ((1 << argumentBits) - 1)) ?? [0, 0];
  // A payload that cannot fit is cut short, which takes in the code that follows or is an invalid opcode.
  const width = Math.min(payloadBits, MAX_BITS - bits);
  encoded.storeLowBits(dice.bits(width), width);
  for (let i = 0; i < Math.min(refs, 3); i++) encoded.storeRef(ref());
  return encoded;
}

class ProgramBuilder {
  private readonly table = instructionTable().instructions;
  private readonly control = this.table.filter(isControl);
  private readonly setup: Omit<MachineSetup, 'environment' | 'code' | 'stack'>;
  private readonly call;
  private nesting = 0;

  constructor(
    private readonly dice: Dice,
    private readonly version: number,
  ) {
    this.call = callOf({ code: Cell.EMPTY, version, gasLimit: GAS_LIMIT });
    const gas = { limit: GAS_LIMIT, max: GAS_CEILING, credit: 0 };
    this.setup = { gas, data: this.call.data, c7: buildC7(version, getMethodContext(this.call)) };
  }

  build(): Program {
    const { dice } = this;
    const values = this.values();
    let pieces = Array.from({ length: dice.between(0, 8) }, () => pushing(values.any())).flat();
    let machine = this.run(pieces);
    for (let steps = dice.between(1, 12); steps > 0 && machine.exitCode === 0; steps--) {
      const next = dice.chance(0.2) ? this.vector() : this.instruction();
      for (let tries = 0; tries < TRIES; tries++) {
        const longer = [...pieces, ...('code' in next ? this.vectorStep(next) : this.step(next, machine.stack))];
        const outcome = this.run(longer);
        if (outcome.gasUsed >= GAS_CEILING / 2 || (outcome.exitCode !== 0 && dice.chance(0.96))) continue;
        pieces = longer;
        machine = outcome;
        break;
      }
    }
    if (dice.chance(0.3)) pieces.push(...['ED40', 'ED41', 'ED42', 'ED44', 'ED45'].map((hex) => piece(hex)));
    if (machine.stack.length > 100) pieces.push(piece('8040'), piece('6A'));
    const gasLimit = dice.chance(0.08) ? dice.between(1, Math.min(machine.gasUsed + 1, GAS_LIMIT)) : GAS_LIMIT;
    const { gasUsed, stack, committed } = this.run(pieces, gasLimit);
    const comparable =
      gasUsed < GAS_CEILING / 2 &&
      (orNull(() => stackCell(stack))?.depth ?? Number.POSITIVE_INFINITY) <= MAX_RESULT_DEPTH;
    return comparable && !hasExoticLink(committed?.actions as Cell | undefined)
      ? { code: assemble(pieces), version: this.version, gasLimit }
      : this.build();
  }

  private environment(): Environment {
    return new Environment({ version: this.version, findLibrary: this.call.findLibrary });
  }

  private run(pieces: readonly Builder[], limit = GAS_LIMIT): Machine {
    const stack = [BigInt(this.call.methodId)];
    const gas = { ...this.setup.gas, limit };
    const machine = new Machine({ ...this.setup, gas, environment: this.environment(), code: assemble(pieces), stack });
    machine.run();
    return machine;
  }

  private values(): RandomValues {
    return new RandomValues(this.dice, () => this.body());
  }

  private instruction(): Instruction {
    const chosen = this.dice.pick(this.dice.chance(0.2) ? this.control : this.table);
    return SLOW_INSTRUCTIONS.test(chosen.name) && this.dice.chance(0.95) ? this.instruction() : chosen;
  }

  private vector(): VectorCase {
    const chosen = this.dice.pick(VECTORS.cases);
    const slow = SLOW_INSTRUCTIONS.test(chosen.instruction) || chosen.gasUsed > 10_000;
    return slow && this.dice.chance(0.95) ? this.vector() : chosen;
  }

  /** The code of a continuation. It often ends with a flag, as the conditions of loops must. */
  private body(): Cell {
    const { dice } = this;
    this.nesting++;
    const steps = this.nesting > MAX_NESTING ? 0 : dice.between(0, 3);
    const pieces = Array.from({ length: steps }, () => this.step(this.instruction(), [])).flat();
    this.nesting--;
    if (dice.chance(0.5))
      pieces.push(piece(dice.pick(['70', '7F', 'F226', 'DB31', '6877B9', '6877BC', 'ED40', 'ED41'])));
    return assemble(pieces);
  }

  /** An instruction after code that pushes its operands, some of which are copied from `stack`. */
  private step(instruction: Instruction, stack: readonly Value[]): Builder[] {
    const { dice } = this;
    if (dice.chance(0.003)) return [new Builder().storeLowBits(dice.bits(24), dice.between(1, 24))];
    const encoded = encodeRandomly(dice, instruction, () => (dice.chance(0.7) ? this.body() : this.values().cell()));
    const values = this.values();
    const setup = { ...this.setup, environment: this.environment(), code: encoded.toCell() };
    const operands = probeOperands(setup, { dice, values, code: () => this.body() });
    const pushes = operands.flatMap((operand, pushed) => {
      if (dice.chance(0.01)) return pushing(values.any());
      const type = OPERANDS.typeOf(operand);
      if (type === 'continuation' && dice.chance(0.15)) return [piece(`ED4${dice.between(0, 3)}`)];
      const position = stack.length - 1 - stack.findLastIndex((value) => OPERANDS.typeOf(value) === type);
      const reusable = position < Math.min(stack.length, 200) && dice.chance(type === 'int' ? 0.15 : 0.4);
      return reusable ? [piece('56').storeNumber(position + pushed, 8)] : pushing(operand);
    });
    return [...pushes, encoded];
  }

  /** A vector brings what chance does not, such as curve points and messages. Some of its operands are changed. */
  private vectorStep({ code, stack }: VectorCase): Builder[] {
    const values = this.values();
    const operands = stack
      .map(fromVector)
      .map((value) => (this.dice.chance(0.2) ? this.similar(value, values) : value));
    const body = bocFromBase64(code);
    // The vector's code begins by dropping a method id.
    return [...operands.flatMap(pushing), piece('70'), piece('DB3C', body)];
  }

  private similar(value: Value, values: RandomValues): Value {
    const { dice } = this;
    if (typeof value === 'bigint') return dice.pick([values.int(), value ^ (1n << BigInt(dice.between(0, 10)))]);
    if (value instanceof Cell) return this.withFlippedBit(value);
    return value instanceof Slice ? new Slice(this.withFlippedBit(value.cell)) : values.any();
  }

  private withFlippedBit(cell: Cell): Cell {
    if (cell.exotic || cell.bits === 0) return cell;
    const bytes = cell.bytes.subarray(cell.offset, cell.offset + Math.ceil(cell.bits / 8));
    const bit = this.dice.between(0, Math.min(cell.bits - 1, this.dice.pick([12, MAX_BITS])));
    const flipped = Uint8Array.from(bytes);
    flipped[bit >> 3] ^= 0x80 >> (bit & 7);
    return new Cell(flipped, 0, cell.bits, cell.refs);
  }
}

/** The same seed gives the same program, for a version from 9 to `newestVersion`. */
export function randomProgram(seed: number, newestVersion: number): Program {
  const dice = new Dice(seed);
  return new ProgramBuilder(dice, dice.between(9, newestVersion)).build();
}
