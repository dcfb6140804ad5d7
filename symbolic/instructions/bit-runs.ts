// Runs of one bit, and the order of slices.
import { MAX_BITS } from '../../cells/cell';
import type { Content } from '../cells/content';
import { Reader } from '../cells/reader';
import {
  atMost,
  bitOf,
  choose,
  digits,
  type Int,
  int,
  is,
  lessThan,
  lowBits,
  ONE,
  subtract,
  total,
  ZERO,
} from '../terms';
import { on, type SymbolicHandler } from './handler';
import type { SymbolicOperands } from './operands';
import { rehearse } from './rehearsal';

/** A count in a longer slice is an unknown, as its term would be too big to solve. */
const MAX_COUNTED_BITS = 64;
/** A run that is loaded takes each length on a path of its own, up to this one. */
const MAX_LOADED_RUN = 32;

function count(name: string, bit: boolean, leading: boolean): SymbolicHandler {
  return on(name, 1, (vm) => {
    const rehearsal = rehearse(vm, 1);
    const reader = vm.popReader();
    const width = Number(vm.path.known(reader.length) ?? Infinity);
    if (width > MAX_COUNTED_BITS) {
      const result = rehearsal.result(0, { lo: 0n, hi: BigInt(MAX_BITS) }, BigInt(bit ? 0 : MAX_BITS));
      vm.path.define(atMost(result, reader.length));
      vm.pushTerm(result);
      return;
    }
    const value = reader.uint(width);
    const zeroed = bit ? subtract(int((1n << BigInt(width)) - 1n), value) : value;
    if (leading) vm.pushTerm(subtract(int(width), digits(zeroed, 1, width)));
    else vm.pushTerm(total(Array.from({ length: width }, (_, i) => bitOf(is(lowBits(zeroed, i + 1), 0)))));
  });
}

function loadRun(vm: SymbolicOperands, bit: number): void {
  const reader = vm.popReader();
  const forks = vm.path.branches.length;
  let length = 0;
  for (; reader.has(1); length++) {
    const next = reader.peekUint(1);
    if (vm.path.branches.length - forks > 2 * MAX_LOADED_RUN)
      vm.path.pin(next, 'a run of equal bits is too long to follow');
    if (!vm.path.decide(is(next, bit))) break;
    reader.take(1);
  }
  vm.pushNumber(length);
  vm.pushContent(reader.rest());
}

/** Where `a` comes before `b`, given that they differ; undefined unless both lengths are known. */
function precedes(vm: SymbolicOperands, a: Content, b: Content): Int | undefined {
  const [left, right] = [vm.path.known(a.length), vm.path.known(b.length)];
  if (left === undefined || right === undefined) return undefined;
  const [x, y] = [a, b].map((content) => new Reader(vm.path, content).uint(Math.min(Number(left), Number(right))));
  return bitOf(left < right ? atMost(x, y) : lessThan(x, y));
}

function compare(vm: SymbolicOperands): void {
  const rehearsal = rehearse(vm, 2);
  const [b, a] = [vm.popContent(), vm.popContent()];
  const before = precedes(vm, a, b) ?? bitOf(rehearsal.holds('before', ({ stack }) => stack[0] === -1n, false));
  vm.pushTerm(choose(vm.world.equalities.bits(a, b), ZERO, choose(is(before, 1), int(-1), ONE)));
}

export const BIT_RUN_HANDLERS: readonly SymbolicHandler[] = [
  on('SDLEXCMP', 2, compare),
  count('SDCNTLEAD0', false, true),
  count('SDCNTLEAD1', true, true),
  count('SDCNTTRAIL0', false, false),
  count('SDCNTTRAIL1', true, false),
  on('LDZEROES', 1, (vm) => loadRun(vm, 0)),
  on('LDONES', 1, (vm) => loadRun(vm, 1)),
  on('LDSAME', 2, (vm) => loadRun(vm, vm.popSmallInt(1))),
];
