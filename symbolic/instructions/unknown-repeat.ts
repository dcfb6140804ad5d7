import { Continuation, returningTo } from '../../vm/continuations';
import type { Machine } from '../../vm/machine';
import type { Path } from '../path';
import { type Int, lessThan, offset, ZERO } from '../terms';

/** A REPEAT whose count is unknown. It decides before each round whether there is another. */
export class UnknownRepeat extends Continuation {
  constructor(
    readonly path: Path,
    readonly body: Continuation,
    readonly after: Continuation,
    readonly count: Int,
  ) {
    super();
  }

  enter(vm: Machine): Continuation {
    if (!this.path.decide(lessThan(ZERO, this.count))) return this.after;
    return returningTo(vm, this.body, new UnknownRepeat(this.path, this.body, this.after, offset(this.count, -1)));
  }
}
