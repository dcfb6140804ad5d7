import { checkUint256 } from '../crypto/bytes';
import { ristretto } from '../crypto/lazy';
import { Exit, TvmException } from '../errors';
import { type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import type { Nan } from '../values';

/** From this global version on, multiplying checks the point always, and takes the zero point. */
const STRICT_MULTIPLY_SINCE = 14;

/** Gives a point to push, true to push none, or null where an operand is not valid. */
type Operation = (operands: readonly (bigint | Nan)[], vm: Machine) => bigint | true | null;

const FAILURES: Readonly<Record<string, string>> = {
  VALIDATE: 'x is not a valid encoded element',
  ADD: 'x and/or y are not valid encoded elements',
  SUB: 'x and/or y are not valid encoded elements',
  MUL: 'invalid x or n',
  MULBASE: 'invalid n',
};

export const RISTRETTO_PRICES = { FROMHASH: 600, VALIDATE: 200, ADD: 600, SUB: 600, MUL: 2000, MULBASE: 750 } as const;

function popOperands(vm: Machine, count: number, gas: number): (bigint | Nan)[] {
  vm.needDepth(count);
  const operands = Array.from({ length: count }, () => vm.popIntOrNan()).reverse();
  vm.charge(gas);
  return operands;
}

/** An instruction and its quiet twin, which the VM log does not tell apart. */
function withQuiet(
  encoding: string,
  name: keyof typeof RISTRETTO_PRICES,
  count: number,
  operation: Operation,
): Instruction[] {
  const run = (vm: Machine): boolean => {
    const result = operation(popOperands(vm, count, RISTRETTO_PRICES[name]), vm);
    if (result !== null && result !== true) vm.push(result);
    return result !== null;
  };
  return [
    instruction(encoding, `RIST255_${name}`, (vm) => {
      if (!run(vm)) throw new TvmException(Exit.rangeCheck, FAILURES[name]);
    }),
    instruction(`B7${encoding}`, `RIST255_Q${name}`, (vm) => vm.pushBool(run(vm)), {
      logText: () => `RIST255_${name}`,
    }),
  ];
}

export const RISTRETTO_INSTRUCTIONS: readonly Instruction[] = [
  instruction('F920', 'RIST255_FROMHASH', (vm) => {
    const [high, low] = popOperands(vm, 2, RISTRETTO_PRICES.FROMHASH);
    vm.push(ristretto().fromHash(checkUint256(high, 'x1'), checkUint256(low, 'x2')));
  }),
  ...withQuiet('F921', 'VALIDATE', 1, ([x]) => ristretto().isValid(x) || null),
  ...withQuiet('F922', 'ADD', 2, ([x, y]) => ristretto().add(x, y, false)),
  ...withQuiet('F923', 'SUB', 2, ([x, y]) => ristretto().add(x, y, true)),
  ...withQuiet('F924', 'MUL', 2, ([x, n], vm) => ristretto().multiply(x, n, vm.version >= STRICT_MULTIPLY_SINCE)),
  ...withQuiet('F925', 'MULBASE', 1, ([n]) => ristretto().multiplyBase(n)),
  instruction('F926', 'RIST255_PUSHL', (vm) => vm.push(ristretto().ORDER)),
];
