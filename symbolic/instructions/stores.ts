import { MAX_BITS, MAX_REFS } from '../../cells/cell';
import { Exit, TvmException } from '../../vm/errors';
import { byteWidth } from '../../vm/instructions/declarations';
import {
  CONTENT_STORES,
  type ContentStore,
  type IntStoreMode,
  intStoreMode,
  littleEndianMode,
  type StoreOrder,
} from '../../vm/instructions/stores';
import { Content, fitsCell } from '../cells/content';
import { constantBits, fixed, signedFixed, span, varUint, weightOf } from '../cells/pieces';
import {
  add,
  type Bool,
  bitField,
  divide,
  fitsWidth,
  type Int,
  int,
  ONE,
  offset,
  subtract,
  TRUE,
  ZERO,
} from '../terms';
import { signedBitSize } from './arithmetic';
import { on, type SymbolicHandler } from './handler';
import type { SymbolicOperands } from './operands';

/** A limit that is not touched is not asked about, as every builder is within both. */
export function hasRoom(builder: Content, bits: Int, refs: Int = ZERO): Bool {
  return fitsCell(bits === ZERO ? ZERO : add(builder.length, bits), refs === ZERO ? ZERO : add(builder.refCount, refs));
}

export function pushAppended(vm: SymbolicOperands, builder: Content, added: Content): void {
  vm.require(hasRoom(builder, added.length, added.refCount), Exit.cellOverflow);
  vm.pushBuilderContent(builder.append(added));
}

/** What a store would add, before anything is paid for. */
interface Addition {
  readonly bits: Int;
  readonly refs: Int;
  readonly inRange: Bool;
  make(): Content;
}

function plain(content: Content, inRange: Bool = TRUE): Addition {
  return { bits: content.length, refs: content.refCount, inRange, make: () => content };
}

function store(vm: SymbolicOperands, order: StoreOrder, pop: () => Addition): void {
  const operands = vm.stack.slice(-2);
  let addition = order.reversed ? pop() : undefined;
  const builder = vm.popBuilderContent();
  addition ??= pop();
  const fits = vm.path.expect(
    hasRoom(builder, addition.bits, addition.refs),
    order.quiet ? undefined : Exit.cellOverflow,
  );
  if (fits && vm.path.expect(addition.inRange, order.quiet ? undefined : Exit.rangeCheck)) {
    vm.pushBuilderContent(builder.append(addition.make()));
    if (order.quiet) vm.push(0n);
  } else if (order.quiet) {
    vm.stack.push(...operands, fits ? 1n : -1n);
  } else {
    throw new TvmException(fits ? Exit.rangeCheck : Exit.cellOverflow);
  }
}

function storeInt(vm: SymbolicOperands, width: number, mode: IntStoreMode): void {
  store(vm, mode, () => {
    const x = vm.popTerm();
    const pieces = width === 0 ? [] : [mode.signed ? signedFixed(width, x) : fixed(width, x)];
    return { bits: int(width), refs: ZERO, inRange: fitsWidth(x, width, mode.signed), make: () => new Content(pieces) };
  });
}

function storeLittleEndian(vm: SymbolicOperands, args: number): void {
  const { signed, bytes } = littleEndianMode(args);
  store(vm, { reversed: false, quiet: false }, () => {
    const x = vm.popTerm();
    const pieces = Array.from({ length: bytes }, (_, i) => fixed(8, bitField(x, i * 8, 8)));
    return plain(new Content(pieces), fitsWidth(x, bytes * 8, signed));
  });
}

function popAddition(vm: SymbolicOperands, { content }: ContentStore): Addition {
  if (content === 'STREF') return plain(Content.ofRef(vm.popAnyCell()));
  if (content === 'STSLICE') return plain(vm.popContent());
  const builder = vm.popBuilderContent();
  if (content === 'STB') return plain(builder);
  return { bits: ZERO, refs: ONE, inRange: TRUE, make: () => Content.ofRef(vm.createAnyCell(builder)) };
}

function variableLength(name: string, lengthBits: number, signed: boolean): SymbolicHandler {
  return on(name, 2, (vm) => {
    const value = vm.popTerm();
    const builder = vm.popBuilderContent();
    vm.require(fitsWidth(value, (2 ** lengthBits - 1) * 8, signed), Exit.rangeCheck);
    if (!signed) {
      pushAppended(vm, builder, new Content(varUint(value, lengthBits)));
      return;
    }
    const bytes = divide(offset(signedBitSize(value), 7), int(8));
    const count = Number(vm.path.enumerate(bytes, 2 ** lengthBits + 1, 'the length of an integer'));
    pushAppended(vm, builder, new Content([constantBits(lengthBits, count), signedFixed(count * 8, value)]));
  });
}

function storeRun(vm: SymbolicOperands, bit: boolean): void {
  const width = vm.popBounded(MAX_BITS);
  pushAppended(vm, vm.popBuilderContent(), new Content([span(width, bit ? offset(weightOf(width), -1) : ZERO)]));
}

function roomChecks(quiet: boolean): SymbolicHandler[] {
  const suffix = quiet ? 'Q' : '';
  const check = (vm: SymbolicOperands, refs: Int, bits: Int): void => {
    const room = hasRoom(vm.popBuilderContent(), bits, refs);
    if (quiet) vm.pushFlag(room);
    else vm.require(room, Exit.cellOverflow);
  };
  return [
    on(`BCHKBITS${suffix}`, 1, (vm, args) => check(vm, ZERO, int(byteWidth(args)))),
    on(`BCHKBITS${suffix}_VAR`, 2, (vm) => check(vm, ZERO, vm.popBounded(MAX_BITS))),
    on(`BCHKREFS${suffix}`, 2, (vm) => check(vm, vm.popBounded(7), ZERO)),
    on(`BCHKBITREFS${suffix}`, 3, (vm) => check(vm, vm.popBounded(7), vm.popBounded(MAX_BITS))),
  ];
}

function measure(name: string, ...measures: ((builder: Content) => Int)[]): SymbolicHandler {
  return on(name, 1, (vm) => {
    const builder = vm.popBuilderContent();
    for (const of of measures) vm.pushTerm(of(builder));
  });
}

const usedBits = (builder: Content): Int => builder.length;
const usedRefs = (builder: Content): Int => builder.refCount;
const freeBits = (builder: Content): Int => subtract(int(MAX_BITS), builder.length);
const freeRefs = (builder: Content): Int => subtract(int(MAX_REFS), builder.refCount);

export const STORE_HANDLERS: readonly SymbolicHandler[] = [
  on('ENDC', 1, (vm) => vm.push(vm.createAnyCell(vm.popBuilderContent()))),
  on('BTOS', 1, (vm) => {
    const content = vm.popBuilderContent();
    vm.requireShallow(content.depth);
    vm.pushContent(content);
  }),
  on('STI', 2, (vm, args) => storeInt(vm, args + 1, intStoreMode(0))),
  on('STU', 2, (vm, args) => storeInt(vm, args + 1, intStoreMode(1))),
  on('STIX', 3, (vm, args) => storeInt(vm, vm.popSmallInt(intStoreMode(args).signed ? 257 : 256), intStoreMode(args))),
  on('STI_LONG', 2, (vm, args) => storeInt(vm, byteWidth(args), intStoreMode(args >> 8))),
  on('STILE4', 2, storeLittleEndian),
  ...CONTENT_STORES.map((form) => on(form.name, 2, (vm) => store(vm, form, () => popAddition(vm, form)))),
  ...['STREFCONST', 'STSLICECONST'].map((name) =>
    on(name, 1, (vm, _, op) => pushAppended(vm, vm.popBuilderContent(), vm.asContent(op.operand))),
  ),
  on('STDICT', 2, (vm) => pushAppended(vm, vm.popBuilderContent(), Content.ofMaybeRef(vm.asMaybeCell(vm.pop())))),
  on('STZEROES', 2, (vm) => storeRun(vm, false)),
  on('STONES', 2, (vm) => storeRun(vm, true)),
  on('STSAME', 3, (vm) => storeRun(vm, vm.popSmallInt(1) === 1)),
  variableLength('STGRAMS', 4, false),
  variableLength('STVARINT16', 4, true),
  variableLength('STVARUINT32', 5, false),
  variableLength('STVARINT32', 5, true),
  measure('BBITS', usedBits),
  measure('BREFS', usedRefs),
  measure('BBITREFS', usedBits, usedRefs),
  measure('BREMBITS', freeBits),
  measure('BREMREFS', freeRefs),
  measure('BREMBITREFS', freeBits, freeRefs),
  ...roomChecks(false),
  ...roomChecks(true),
];
