import { type Gap, Infeasible, ToolLimit } from '../../symbolic/limits';
import type { SymbolicRun } from '../../symbolic/run/run';
import type { Subject } from '../../symbolic/run/situation';
import { type Bool, int, lessThan, Model } from '../../symbolic/terms';
import { Trial } from '../../symbolic/witness/trial';
import { gasFee } from '../../vm/fees';
import type { GasReport } from './report';

export type Example = Pick<GasReport, 'costliest' | 'witness'>;

/** The worst case of one handler, over the paths seen so far. */
export class GasBound {
  private max = -1;
  proved = true;
  private example: (() => Example | undefined) | undefined;
  readonly dependsOn: Set<string> = new Set();

  constructor(
    private readonly subject: Subject,
    private readonly contract: string,
    private readonly routine: string,
  ) {}

  leave(gap: Gap, causes: Iterable<string> = []): void {
    for (const cause of causes) this.dependsOn.add(cause);
    this.proved = false;
    this.dependsOn.add(
      gap.kind === 'bound' ? 'the number of rounds of a loop or recursion' : `what was not explored: ${gap.reason}`,
    );
  }

  /** Call before any witness narrows the path. `example` is called at the end, for the costliest path alone. */
  note({ world, gas, machine }: SymbolicRun, example: () => Example | undefined): void {
    const { path } = world;
    for (const cause of machine.gasDependsOn) this.dependsOn.add(cause);
    const range = path.facts.range(gas.max);
    const exceeds = (limit: number): Bool => lessThan(int(limit), gas.max);
    let [low, high] = [Math.max(Number(range.lo), this.max), Number(range.hi)];
    // Intervals know nothing of a `requires` on a map's size, so a loose bound is tightened by halving.
    const ask = (limit: number): void => {
      const answer = path.solve([exceeds(limit)], 'branch');
      if (answer === 'unsatisfiable') high = limit;
      else low = Math.max(limit + 1, answer instanceof Model ? Math.min(answer.number(gas.max), high) : 0);
    };
    if (high > low) ask(low);
    if (high > low) ask(high - 1);
    // A figure that is not proved is only one that was seen.
    if (!this.proved && machine.hasLeapt) high = low;
    while (high > low) ask(Math.floor((low + high) / 2));
    if (high <= this.max) return;
    this.max = high;
    this.example = example;
  }

  /** An example is a courtesy, so a limit met while building one costs nothing else. */
  private builtExample(): Example | undefined {
    try {
      return this.example?.();
    } catch (error) {
      if (error instanceof Infeasible || error instanceof ToolLimit) return undefined;
      throw error;
    }
  }

  /** Undefined where no run was followed. */
  report(): GasReport | undefined {
    const { contract, routine, max, proved } = this;
    if (max < 0) return undefined;
    const fee = String(gasFee(this.subject.config.tariff(false).gas, BigInt(max)));
    return { contract, routine, max, proved, fee, dependsOn: [...this.dependsOn], ...this.builtExample() };
  }
}

/** A trial on the sealed path that takes the dearer arm of each branch that was joined, as far as they go together. */
export function costliestTrial({ world, machine }: SymbolicRun): Trial {
  world.path.seal();
  const trial = new Trial(world.path);
  trial.prefer(machine.joins.map(({ dearer }) => dearer));
  return trial;
}
