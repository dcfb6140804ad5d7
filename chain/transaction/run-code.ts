import type { Cell } from '../../cells/cell';
import type { Hash } from '../../cells/sha256';
import { Environment, type EnvironmentOptions, type Tracer } from '../../vm/environment';
import { Exit } from '../../vm/errors';
import type { GasLimits } from '../../vm/gas';
import { Machine } from '../../vm/machine';
import type { Tuple, Value } from '../../vm/values';

/** Ways to watch or bend a run, which transactions and get-methods share. */
export interface RunOptions {
  /** Takes every Ed25519 signature for valid. */
  readonly ignoreSignatures?: boolean;
  readonly tracer?: Tracer;
  /** Takes the output of the debug instructions. */
  readonly debug?: (line: string) => void;
}

/** How one run of the machine ended. */
export interface CodeRun {
  readonly exitCode: number;
  /** Above `gasLimit` where the run ran out. */
  readonly gasUsed: number;
  /** The limit at the end, which ACCEPT may have raised. */
  readonly gasLimit: number;
  readonly steps: number;
  /** False where gas that was lent is still owed. */
  readonly accepted: boolean;
  /** Bottom first. */
  readonly stack: readonly Value[];
  /** c4 and c5 as last committed. */
  readonly committed: { readonly data: Cell; readonly actions: Cell } | null;
  readonly missingLibrary: Hash | null;
}

interface Program {
  readonly code: Cell | null;
  readonly data: Cell | null;
  readonly stack: Value[];
  readonly gas: GasLimits;
  readonly c7: Tuple;
}

export function runCode({ code, data, stack, gas, c7 }: Program, options: EnvironmentOptions): CodeRun {
  if (code === null) {
    const unused = { gasUsed: 0, gasLimit: gas.limit, steps: 0, accepted: gas.credit === 0 };
    return { exitCode: ~Exit.fatal, ...unused, stack, committed: null, missingLibrary: null };
  }
  const environment = new Environment(options);
  const machine = new Machine({ environment, code, stack, gas, data: data ?? undefined, c7 });
  return {
    exitCode: machine.run(),
    gasUsed: machine.gasUsed,
    gasLimit: machine.gasLimit,
    steps: machine.steps,
    accepted: machine.gasCredit === 0,
    stack: machine.stack,
    // A concrete machine holds only concrete cells.
    committed: machine.committed as CodeRun['committed'],
    missingLibrary: environment.missingLibrary,
  };
}
