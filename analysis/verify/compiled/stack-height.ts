// A `try` and an `asm fun` pay for the values on the stack, those of their callers too.
import type { Routine } from '../../../compiler-bridge/language/program';
import type { DebugMap, Mark } from '../../../compiler-bridge/lowering/debug-map';

/** The balance, the value and the message lie under a handler's own values. */
const UNDER_HANDLERS = 5;

type CallMark = Mark & { readonly kind: 'call' | 'returned' };

const heights = new WeakMap<DebugMap, Map<Routine, number>>();

/** The most values that its callers can have on the stack. Infinite where a recursion leads to it. */
export function stackUnder(routine: Routine, debug: DebugMap): number {
  const known = heights.get(debug) ?? new Map<Routine, number>();
  heights.set(debug, known);
  let height = known.get(routine);
  if (height === undefined) {
    // A call that leads back here meets this.
    known.set(routine, Infinity);
    const calls = debug.entries.flatMap(({ marks }) =>
      marks.filter((mark): mark is CallMark => mark.kind === 'call' && mark.callee === routine),
    );
    height = Math.max(UNDER_HANDLERS, ...calls.map((call) => call.height + stackUnder(call.routine, debug)));
    known.set(routine, height);
  }
  return height;
}
