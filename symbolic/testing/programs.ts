// Random operands for one instruction, and short programs whose steps work on each other's results.
import type { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { encodeRandomly } from '../../chain/testing/random-programs';
import { Environment } from '../../vm/environment';
import type { Instruction } from '../../vm/instruction';
import { Operands } from '../../vm/operands';
import { assemble, piece, pushing } from '../../vm/testing/assemble';
import type { Dice } from '../../vm/testing/dice';
import { probeOperands } from '../../vm/testing/probe';
import { RandomValues } from '../../vm/testing/random-values';
import type { Value } from '../../vm/values';
import { concreteRun, setupOf } from './soundness';

const OPERANDS = new Operands();
const BODIES: readonly Cell[] = ['77', '7172', 'F226', 'DB31'].map((hex) => piece(hex).toCell());

export function randomValues(dice: Dice): RandomValues {
  return new RandomValues(dice, () => dice.pick(BODIES));
}

export function randomStep(
  dice: Dice,
  instruction: Instruction,
  values = randomValues(dice),
): { encoded: Builder; operands: Value[] } {
  const code = () => dice.pick(BODIES);
  const encoded = encodeRandomly(dice, instruction, () => (dice.chance(0.5) ? code() : values.cell()));
  const setup = setupOf(encoded.toCell(), []);
  return {
    encoded,
    operands: probeOperands({ ...setup, environment: new Environment(setup.options) }, { dice, values, code }),
  };
}

/** Code that goes on from `stack`, and mostly copies its operands from there. A step that throws is mostly left out. */
export function randomCode(
  dice: Dice,
  stack: readonly Value[],
  instructions: readonly Instruction[],
  steps: number,
  values = randomValues(dice),
): Cell {
  const pieces: Builder[] = [];
  let current = stack;
  for (let tries = 0, done = 0; done < steps && tries < steps * 8; tries++) {
    const { encoded, operands } = randomStep(dice, dice.pick(instructions), values);
    const pushes = operands.flatMap((operand, pushed) => {
      const type = OPERANDS.typeOf(operand);
      const positions = current
        .toReversed()
        .flatMap((value, i) => (OPERANDS.typeOf(value) === type && i < 200 ? [i] : []));
      if (positions.length === 0 || dice.chance(type === 'int' ? 0.5 : 0.1)) return pushing(operand);
      return [piece('56').storeNumber((dice.chance(0.6) ? positions[0] : dice.pick(positions)) + pushed, 8)];
    });
    const run = concreteRun(setupOf(assemble([...pushes, encoded]), current));
    if (run.exitCode !== 0 && dice.chance(0.97)) continue;
    pieces.push(...pushes, encoded);
    if (run.exitCode !== 0) break;
    current = run.stack;
    done++;
  }
  return assemble(pieces);
}
