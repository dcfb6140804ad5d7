import type { Op } from '../../vm/code';
import type { SymbolicOperands } from './operands';

export type Run = (vm: SymbolicOperands, args: number, op: Op) => void;

/** Stands in for an instruction's concrete handler, and must fail in the same order as it does. */
export interface SymbolicHandler {
  /** The instruction's name in the table. */
  readonly name: string;
  /**
   * How many values it pops. It runs only where one of them is symbolic and none is NaN, and the stack is then known
   * to be that deep. With `always`, it runs in any case and checks the depth itself.
   */
  readonly operands: number | 'always' | ((args: number) => number);
  readonly run: Run;
}

export function on(name: string, operands: SymbolicHandler['operands'], run: Run): SymbolicHandler {
  return { name, operands, run };
}
