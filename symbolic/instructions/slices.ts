import { MAX_BITS, MAX_REFS } from '../../cells/cell';
import { Exit, TvmException } from '../../vm/errors';
import type { Content } from '../cells/content';
import { Reader } from '../cells/reader';
import { and, atMost, type Bool, FALSE, type Int, int, is, lessThan, TRUE, ZERO } from '../terms';
import { on, type SymbolicHandler } from './handler';
import type { SymbolicOperands } from './operands';

/** Moves `reader` past as many bits as `prefix` has, where it has them. */
export function startsWith(vm: SymbolicOperands, reader: Reader, prefix: Content): Bool {
  return reader.has(prefix.length) ? vm.world.equalities.bits(reader.content(prefix.length), prefix) : FALSE;
}

function isPrefix(vm: SymbolicOperands, a: Content, b: Content): Bool {
  return startsWith(vm, new Reader(vm.path, b), a);
}

function isSuffix(vm: SymbolicOperands, a: Content, b: Content): Bool {
  const reader = new Reader(vm.path, b);
  return reader.has(a.length) ? vm.world.equalities.bits(reader.splitLast(a.length).last, a) : FALSE;
}

type Test = (vm: SymbolicOperands, a: Content, b: Content) => Bool;

function comparisons(name: string, test: Test, proper: boolean): SymbolicHandler[] {
  return [false, true].map((reversed) =>
    on(reversed ? `${name}REV` : name, 2, (vm) => {
      const [top, under] = [vm.popContent(), vm.popContent()];
      const [a, b] = reversed ? [top, under] : [under, top];
      vm.pushFlag(and(proper ? lessThan(a.length, b.length) : TRUE, test(vm, a, b)));
    }),
  );
}

type Cut = (reader: Reader, bits: Int, refs: number) => Content;

const keepFirst: Cut = (reader, bits, refs) => reader.content(bits, refs);
const keepLast: Cut = (reader, bits, refs) => reader.splitLast(bits, refs).last;
const skipLast: Cut = (reader, bits, refs) => reader.splitLast(bits, refs).first;
const skipFirst: Cut = (reader, bits, refs) => {
  reader.content(bits, refs);
  return reader.rest();
};

type Size = readonly [bits: Int, refs: number];

function popSize(vm: SymbolicOperands, takesRefs: boolean): Size {
  const refs = takesRefs ? vm.popSmallInt(MAX_REFS) : 0;
  return [vm.popBounded(MAX_BITS), refs];
}

function apply(vm: SymbolicOperands, cut: Cut, content: Content, [bits, refs]: Size): Content {
  const reader = new Reader(vm.path, content, Exit.cellUnderflow);
  if (!reader.has(bits, refs)) throw new TvmException(Exit.cellUnderflow);
  return cut(reader, bits, refs);
}

function cuts(suffix: string, cut: Cut): SymbolicHandler[] {
  return [false, true].map((takesRefs) =>
    on(`${takesRefs ? 'S' : 'SD'}${suffix}`, takesRefs ? 3 : 2, (vm) => {
      const size = popSize(vm, takesRefs);
      vm.pushContent(apply(vm, cut, vm.popContent(), size));
    }),
  );
}

function cutMiddle(vm: SymbolicOperands, takesRefs: boolean): void {
  const [kept, skipped] = [popSize(vm, takesRefs), popSize(vm, takesRefs)];
  vm.pushContent(apply(vm, keepFirst, apply(vm, skipFirst, vm.popContent(), skipped), kept));
}

function sizeChecks(takesBits: boolean, takesRefs: boolean): SymbolicHandler[] {
  return ['', 'Q'].map((quiet) =>
    on(`SCHK${takesBits ? 'BIT' : ''}${takesRefs ? 'REF' : ''}S${quiet}`, takesBits && takesRefs ? 3 : 2, (vm) => {
      const refs = takesRefs ? vm.popBounded(takesBits ? MAX_REFS : MAX_BITS) : ZERO;
      const bits = takesBits ? vm.popBounded(MAX_BITS) : ZERO;
      const { length, refCount } = vm.popContent();
      const enough = and(takesBits ? atMost(bits, length) : TRUE, takesRefs ? atMost(refs, refCount) : TRUE);
      if (quiet) vm.pushFlag(enough);
      else vm.require(enough, Exit.cellUnderflow);
    }),
  );
}

export const SLICE_HANDLERS: readonly SymbolicHandler[] = [
  on('SEMPTY', 1, (vm) => vm.pushFlag(vm.popReader().isEmpty)),
  on('SDEMPTY', 1, (vm) => vm.pushFlag(atMost(vm.popContent().length, ZERO))),
  on('SREMPTY', 1, (vm) => vm.pushFlag(atMost(vm.popContent().refCount, ZERO))),
  on('SDFIRST', 1, (vm) => {
    const reader = vm.popReader();
    vm.pushFlag(reader.has(int(1)) ? is(reader.peekUint(1), 1) : FALSE);
  }),
  on('SDEQ', 2, (vm) => vm.pushFlag(vm.world.equalities.bits(vm.popContent(), vm.popContent()))),
  ...comparisons('SDPFX', isPrefix, false),
  ...comparisons('SDPPFX', isPrefix, true),
  ...comparisons('SDSFX', isSuffix, false),
  ...comparisons('SDPSFX', isSuffix, true),
  ...cuts('CUTFIRST', keepFirst),
  ...cuts('SKIPFIRST', skipFirst),
  ...cuts('CUTLAST', keepLast),
  ...cuts('SKIPLAST', skipLast),
  on('SDSUBSTR', 3, (vm) => cutMiddle(vm, false)),
  on('SUBSLICE', 5, (vm) => cutMiddle(vm, true)),
  ...sizeChecks(true, false),
  ...sizeChecks(false, true),
  ...sizeChecks(true, true),
  on('SBITS', 1, (vm) => vm.pushTerm(vm.popContent().length)),
  on('SREFS', 1, (vm) => vm.pushTerm(vm.popContent().refCount)),
  on('SBITREFS', 1, (vm) => {
    const { length, refCount } = vm.popContent();
    vm.pushTerm(length);
    vm.pushTerm(refCount);
  }),
];
