/**
 * A specification keeps the cells of a collection whatever layout it is passed as, and compiled code builds new ones.
 * `toCell` can tell the two apart, so the check of a refinement that does both would not be that refinement.
 */
import { InputError } from '../../io/input-error';
import type { Expression } from '../language/program';
import { reachOfExpressions } from '../language/reach';
import { problemAt, type Span } from '../language/source';

export class Repacking {
  readonly refinements = new Set<Expression>();
  /** Where a refinement, a `requires` or a logic function's body gives a collection another layout. */
  readonly places = new Map<Expression, Span>();

  /** Once all functions are lowered. */
  refuseWhereVisible(): void {
    for (const refinement of this.places.size > 0 ? this.refinements : []) {
      const { packs, expressions } = reachOfExpressions([refinement]);
      const place = packs && [...this.places].find(([root]) => expressions.has(root))?.[1];
      if (!place) continue;
      const message = 'a refinement that uses `toCell` cannot change the layout of a collection';
      const help = 'give the parameter or the field the layout that this collection has';
      throw new InputError(problemAt(place, 'not-compilable', message, help));
    }
  }
}
