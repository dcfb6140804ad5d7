// For results that have no exact term: they are unknowns, and a witness gets their true values from the concrete handler.
import { Cell } from '../../cells/cell';
import type { Op } from '../../vm/code';
import { Environment } from '../../vm/environment';
import { asTvmException } from '../../vm/errors';
import { UNLIMITED_GAS } from '../../vm/gas';
import { Machine } from '../../vm/machine';
import type { Tuple, Value } from '../../vm/values';
import type { Valuation } from '../cells/valuation';
import { type Bool, type Int, type Interval, is } from '../terms';
import type { SymbolicOperands } from './operands';

export interface Outcome {
  /** 0 where the instruction does not throw. */
  readonly exitCode: number;
  readonly stack: readonly Value[];
}

/** One instruction and its operands, to be run once they are concrete. */
export class Rehearsal {
  constructor(
    private readonly vm: SymbolicOperands,
    private readonly op: Op,
    private readonly operands: readonly Value[],
    private readonly c7: Tuple = [],
  ) {}

  int(label: string, range: Interval, read: (outcome: Outcome) => bigint, hint?: bigint): Int {
    return this.vm.world.observe(
      `${this.op.instruction.name}.${label}`,
      range,
      (values) => read(this.run(values)),
      hint,
    );
  }

  holds(label: string, read: (outcome: Outcome) => boolean, hint: boolean): Bool {
    return is(
      this.int(label, { lo: 0n, hi: 1n }, (outcome) => BigInt(read(outcome)), BigInt(hint)),
      1,
    );
  }

  /** The integer that the instruction leaves `index` places above its deepest operand. */
  result(index: number, range: Interval, hint?: bigint): Int {
    return this.int('result', range, ({ stack }) => (typeof stack[index] === 'bigint' ? stack[index] : 0n), hint);
  }

  run(values: Valuation): Outcome {
    const { options } = this.vm.environment;
    const machine = new Machine({
      environment: new Environment({
        version: options.version,
        findLibrary: (hash) => values.libraries.find((cell) => cell.hash() === hash) ?? options.findLibrary?.(hash),
      }),
      code: Cell.EMPTY,
      stack: this.operands.map((operand) => values.value(operand)),
      gas: { limit: UNLIMITED_GAS, max: UNLIMITED_GAS, credit: 0 },
      c7: values.value(this.c7) as Tuple,
    });
    try {
      this.op.run(machine, this.op.args, this.op);
      return { exitCode: 0, stack: machine.stack };
    } catch (error) {
      return { exitCode: asTvmException(error).code, stack: [] };
    }
  }
}

/** Call before the instruction pops its `count` operands. */
export function rehearse(vm: SymbolicOperands, count: number): Rehearsal {
  return new Rehearsal(vm, vm.op, vm.stack.slice(-count));
}

export const succeeds = ({ exitCode }: Outcome): boolean => exitCode === 0;
export const endsWithTrue = ({ stack }: Outcome): boolean => stack.at(-1) === -1n;
