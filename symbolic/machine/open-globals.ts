// Setting a global past the end of c7 makes c7 longer, unless the value is null. Most contracts do that with the root of
// a map, and no instruction looks at the length, so it is left open until one does.
import { MAX_TUPLE_LENGTH, type Value } from '../../vm/values';
import { SymbolicCell } from '../cells/content';
import { atMost, bool, choose, type Int, int, maximum, or, ZERO } from '../terms';
import type { SymbolicMachine } from './symbolic-machine';

export class OpenGlobals {
  /** How long c7 really is, where that is unknown. Its items from there on are null. */
  private length: Int | undefined;

  constructor(private readonly vm: SymbolicMachine) {}

  /** Runs SETGLOB, where it needs this. */
  set(index: number): boolean {
    const { vm } = this;
    const top = vm.stack.at(-1);
    const isOpen =
      top instanceof SymbolicCell && index >= vm.c7.length && vm.path.facts.truth(top.present) === undefined;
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
