// Functions and loops are proved for c3 and c7 as compiled code keeps them. Assembly can put anything there.
import type { Contract } from '../../../compiler-bridge/language/program';
import type { Continuation } from '../../../vm/continuations';
import type { Machine } from '../../../vm/machine';
import { Parameter } from '../../../vm/parameters';
import type { Value } from '../../../vm/values';
import { ToolLimit } from '../../limits';
import type { Path } from '../../path';
import { fitsWidth, int } from '../../terms';
import { SymbolicInt } from '../../values';

export class Registers {
  /** Assembly has changed more of c7 than the fields. */
  disturbed = false;
  private readonly methods: Continuation;
  /** Null in `init`, which has none. */
  private readonly environment: Value;
  /** Setting a global costs by the length of c7. */
  private readonly mostEntries: number;
  private methodsReplaced = false;

  constructor(
    private readonly path: Path,
    start: Machine,
    contract: Contract | undefined,
  ) {
    this.methods = start.c3;
    this.environment = start.c7[0] ?? null;
    this.mostEntries = 1 + (contract?.storage.fields.length ?? 0);
  }

  /** Call at each mark. With other methods in c3 nothing is known of what a call does, which ends the path. */
  note({ c3, c7 }: Machine): void {
    this.methodsReplaced ||= c3 !== this.methods;
    if (this.methodsReplaced) throw new ToolLimit('unsupported', 'assembly replaces c3');
    this.disturbed = c7.length > this.mostEntries || !this.isEnvironment(c7[0] ?? null);
  }

  private isEnvironment(now: Value): boolean {
    const { environment } = this;
    if (now === environment) return true;
    if (!Array.isArray(environment) || !Array.isArray(now) || now.length !== environment.length) return false;
    return now.every((value, i) => value === environment[i] || (i === Parameter.randomSeed && this.isSeed(value)));
  }

  private isSeed(value: Value): boolean {
    const term = value instanceof SymbolicInt ? value.term : typeof value === 'bigint' ? int(value) : undefined;
    return term !== undefined && this.path.facts.truth(fitsWidth(term, 256, false)) === true;
  }
}
