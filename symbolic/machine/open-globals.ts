// Setting a global past the end of c7 makes c7 longer, unless the value is null. Most contracts do that with the root of
// a map, and no instruction looks at the length, so it is left open until one does. So is that of a c7 which a leap
// has filled, as setting a global costs gas by the length.
import { MAX_TUPLE_LENGTH, type Value } from '../../vm/values';
import { SymbolicCell } from '../cells/content';
import { atMost, bool, choose, type Int, int, maximum, or, ZERO } from '../terms';
import type { SymbolicMachine } from './symbolic-machine';

export class OpenGlobals {
  /** How long c7 really is, where that is unknown. Its items from there on are null. */
  private length: Int | undefined;

  /** Without `spares`, a path decides whether a value that would extend c7 is null. */
  constructor(
    private readonly vm: SymbolicMachine,
    private readonly spares: boolean,
  ) {}

  /** Runs SETGLOB, where it needs this. */
  set(index: number): boolean {
    const { vm } = this;
    const top = vm.stack.at(-1);
    const isOpen =
      this.spares &&
      top instanceof SymbolicCell &&
      index >= vm.c7.length &&
      vm.path.facts.truth(top.present) === undefined;
    if (!isOpen && this.length === undefined) return false;
    const value = vm.pop();
    const before = this.length ?? int(vm.c7.length);
    const writes = or(
      value instanceof SymbolicCell ? value.present : bool(!vm.isNull(value)),
      atMost(int(index + 1), before),
    );
    const after = choose(writes, maximum(before, int(index + 1)), before);
    const gas = choose(writes, after, ZERO);
    vm.chargeBetween(Number(gas.lo), gas);
    const c7: Value[] = [...vm.c7];
    while (c7.length < index) c7.push(null);
    c7[index] = value;
    vm.c7 = c7;
    this.length = after;
    if (after.kind === 'constant') this.settle();
    return true;
  }

  /** Call where c7 has been given items that a real run may never have set, beyond the first `least`. */
  mayBeShorter(least: number): void {
    const { c7, path } = this.vm;
    const before = this.length ?? int(least);
    if (before.lo >= c7.length) return;
    const needed = c7.map((value, i) =>
      choose(value instanceof SymbolicCell ? value.present : bool(value !== null), int(i + 1), ZERO),
    );
    const grown = path.fresh('globals', { lo: 0n, hi: BigInt(c7.length) });
    const length = [...needed.reverse(), before, grown].reduce(maximum);
    this.length = length.lo >= c7.length ? undefined : length;
  }

  /** Call before anything else reads c7 as a whole. */
  settle(): void {
    const { vm, length } = this;
    if (length === undefined) return;
    this.length = undefined;
    vm.c7 = vm.c7.slice(0, Number(vm.path.enumerate(length, MAX_TUPLE_LENGTH, 'the length of c7')));
  }

  /** Call where c7 is replaced. */
  forget(): void {
    this.length = undefined;
  }
}
