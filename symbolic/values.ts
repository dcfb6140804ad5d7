import { Symbolic, type Value } from '../vm/values';
import type { Content } from './cells/content';
import { type Bool, choose, type Int, int, ZERO } from './terms';

/** On its path it fits 257 bits. It is never NaN. */
export class SymbolicInt extends Symbolic {
  readonly kind = 'int';

  constructor(readonly term: Int) {
    super();
  }
}

export class SymbolicSlice extends Symbolic {
  readonly kind = 'slice';

  constructor(readonly content: Content) {
    super();
  }
}

export class SymbolicBuilder extends Symbolic {
  readonly kind = 'builder';

  constructor(readonly content: Content) {
    super();
  }
}

/** A part of the environment that has no symbolic model. It can be moved; looking at it ends the path with a gap. */
export class Unmodelled extends Symbolic {
  readonly kind = 'maybe-cell';

  constructor(readonly what: string) {
    super();
  }
}

// Each of these gives a concrete value where nothing is unknown, so that the concrete handlers take over again.

export function intValue(term: Int): Value {
  return term.kind === 'constant' ? term.value : new SymbolicInt(term);
}

export function flagValue(condition: Bool): Value {
  return intValue(choose(condition, int(-1), ZERO));
}

export function sliceValue(content: Content): Value {
  return content.toBuilder()?.toSlice() ?? new SymbolicSlice(content);
}

export function builderValue(content: Content): Value {
  return content.toBuilder() ?? new SymbolicBuilder(content);
}
