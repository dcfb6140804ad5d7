// What the integer families share. An instruction is quiet where it gives NaN in place of an overflow.

import type { Op } from '../code';
import { Exit, TvmException } from '../errors';
import { type Details, type Handler, type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import { NAN, type Nan } from '../values';

export type IntOrNan = bigint | Nan;

/** The second of two integers. The first has its type checked before a NaN in the second counts as an overflow. */
export function popSecond(vm: Machine): bigint {
  vm.needDepth(2);
  const second = vm.popIntOrNan();
  if (typeof second === 'bigint') return second;
  vm.popIntOrNan();
  throw new TvmException(Exit.integerOverflow);
}

/** A shift of up to `max` bits. Any other is a range error, or null where the instruction is `lenient`. */
export function popShift(vm: Machine, max: number, lenient: boolean): number | null {
  if (!lenient) return vm.popSmallInt(max);
  const shift = vm.popIntOrNan();
  return shift !== NAN && shift >= 0 && shift <= max ? Number(shift) : null;
}

export type QuietHandler = (vm: Machine, quiet: boolean, args: number, op: Op) => void;

export function unary(operation: (x: bigint, args: number, op: Op) => IntOrNan): QuietHandler {
  return (vm, quiet, args, op) => {
    const x = vm.popIntOrNan();
    vm.pushInt(x === NAN ? NAN : operation(x, args, op), quiet);
  };
}

export function binary(operation: (x: bigint, y: bigint) => bigint): QuietHandler {
  return (vm, quiet) => {
    vm.needDepth(2);
    const y = vm.popIntOrNan();
    const x = vm.popIntOrNan();
    vm.pushInt(x === NAN || y === NAN ? NAN : operation(x, y), quiet);
  };
}

interface Twins extends Details {
  /** The loud form written out, for those that compilers emit: closures of one factory are optimised as one. */
  readonly loud?: Handler;
  /** Whether the VM log tells the quiet form by its Q. */
  readonly logsQuiet?: boolean;
}

/** An instruction and its quiet twin, which has the prefix B7 and a Q before its name. */
export function loudAndQuiet(encoding: string, name: string, run: QuietHandler, twins: Twins = {}): Instruction[] {
  const { loud, logsQuiet, ...details } = twins;
  const text = details.text ?? ((): string => name);
  return [
    instruction(encoding, name, loud ?? ((vm, args, op) => run(vm, false, args, op)), details),
    instruction(`B7${encoding}`, `Q${name}`, (vm, args, op) => run(vm, true, args, op), {
      ...details,
      text: (args, op) => `Q${text(args, op)}`,
      logText: logsQuiet ? undefined : (details.logText ?? text),
    }),
  ];
}
