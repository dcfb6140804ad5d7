// Builders. A quiet store that fails gives its operands back, with -1 for no room or 1 for a number out of range.
import { fitsSigned, fitsUnsigned, reverseBytes } from '../../cells/bits';
import { Builder } from '../../cells/builder';
import { type Cell, MAX_BITS, MAX_REFS } from '../../cells/cell';
import type { Slice } from '../../cells/slice';
import { Exit, TvmException } from '../errors';
import { type Details, type Handler, type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import { NAN, type Value } from '../values';
import { byteWidth, shownAs, withArgument, withSlice } from './declarations';
import type { IntOrNan } from './integers';

export interface StoreOrder {
  /** The value is on top of the builder, not under it. */
  readonly reversed: boolean;
  readonly quiet: boolean;
}

export interface IntStoreMode extends StoreOrder {
  readonly signed: boolean;
}

const INT_STORE_MODES: readonly IntStoreMode[] = Array.from({ length: 8 }, (_, bits) => ({
  signed: (bits & 1) === 0,
  reversed: (bits & 2) !== 0,
  quiet: (bits & 4) !== 0,
}));

/** The argument of STIX, or that of STI_LONG without its last byte. */
export function intStoreMode(bits: number): IntStoreMode {
  return INT_STORE_MODES[bits];
}

/** The argument of STILE4, or the last two bits of that of LDILE4. */
export function littleEndianMode(bits: number): { readonly signed: boolean; readonly bytes: number } {
  return { signed: (bits & 1) === 0, bytes: bits & 2 ? 8 : 4 };
}

const orderSuffix = ({ reversed, quiet }: StoreOrder): string => `${reversed ? 'R' : ''}${quiet ? 'Q' : ''}`;

function needRoom(builder: Builder, bits: number, refs = 0): Builder {
  if (!builder.fits(bits, refs)) throw new TvmException(Exit.cellOverflow);
  return builder;
}

function refuse(vm: Machine, order: StoreOrder, builder: Builder, value: Value, status: -1 | 1): void {
  if (!order.quiet) throw new TvmException(status < 0 ? Exit.cellOverflow : Exit.rangeCheck);
  vm.push(order.reversed ? builder : value);
  vm.push(order.reversed ? value : builder);
  vm.pushNumber(status);
}

function fits(x: IntOrNan, width: number, signed: boolean): x is bigint {
  return typeof x === 'bigint' && (signed ? fitsSigned(x, width) : fitsUnsigned(x, width));
}

function storeInt(vm: Machine, width: number, mode: IntStoreMode): void {
  vm.needDepth(2);
  let x: IntOrNan = mode.reversed ? vm.popIntOrNan() : NAN;
  const builder = vm.popBuilder();
  if (!mode.reversed) x = vm.popIntOrNan();
  if (!builder.fits(width)) {
    refuse(vm, mode, builder, x, -1);
  } else if (!fits(x, width, mode.signed)) {
    refuse(vm, mode, builder, x, 1);
  } else {
    vm.push(builder.fork().storeLowBits(x, width));
    if (mode.quiet) vm.push(0n);
  }
}

const storeIntOfPoppedWidth: Handler = (vm, args) => {
  vm.needDepth(3);
  const mode = intStoreMode(args);
  storeInt(vm, vm.popSmallInt(mode.signed ? 257 : 256), mode);
};

function intStoreText(bits: number, infix: string): string {
  const mode = intStoreMode(bits);
  return `ST${mode.signed ? 'I' : 'U'}${infix}${orderSuffix(mode)}`;
}

/** Something other than a number that a builder takes. */
interface Content<T extends Value> {
  pop(vm: Machine): T;
  fits(builder: Builder, value: T): boolean;
  store(builder: Builder, value: T, vm: Machine): Builder;
}

const REF: Content<Cell> = {
  pop: (vm) => vm.popCell(),
  fits: (builder) => builder.fits(0, 1),
  store: (builder, cell) => builder.storeRef(cell),
};

const BUILDER_AS_REF: Content<Builder> = {
  pop: (vm) => vm.popBuilder(),
  fits: (builder) => builder.fits(0, 1),
  store: (builder, child, vm) => builder.storeRef(vm.createCell(child)),
};

const SLICE: Content<Slice> = {
  pop: (vm) => vm.popSlice(),
  fits: (builder, slice) => builder.fits(slice.bits, slice.refs),
  store: (builder, slice) => builder.storeSlice(slice),
};

const BUILDER: Content<Builder> = {
  pop: (vm) => vm.popBuilder(),
  fits: (builder, other) => builder.fits(other.bits, other.refs.length),
  store: (builder, other) => builder.storeBuilder(other),
};

function storing(content: Content<Value>, order: StoreOrder): Handler {
  return (vm) => {
    vm.needDepth(2);
    let value = order.reversed ? content.pop(vm) : null;
    const builder = vm.popBuilder();
    value ??= content.pop(vm);
    if (content.fits(builder, value)) {
      vm.push(content.store(builder.fork(), value, vm));
      if (order.quiet) vm.push(0n);
    } else {
      refuse(vm, order, builder, value, -1);
    }
  };
}

const CONTENTS = { STREF: REF, STBREF: BUILDER_AS_REF, STSLICE: SLICE, STB: BUILDER } as const;
const CONTENT_NAMES = Object.keys(CONTENTS) as (keyof typeof CONTENTS)[];

/** A declaration that stores a cell, a builder as a cell, a slice or a builder. */
export interface ContentStore extends StoreOrder {
  readonly encoding: string;
  readonly name: string;
  readonly content: keyof typeof CONTENTS;
}

export const CONTENT_STORES: readonly ContentStore[] = [
  { encoding: 'CC', name: 'STREF', content: 'STREF', reversed: false, quiet: false },
  { encoding: 'CD', name: 'ENDCST', content: 'STBREF', reversed: true, quiet: false },
  { encoding: 'CE', name: 'STSLICE', content: 'STSLICE', reversed: false, quiet: false },
  ...Array.from({ length: 16 }, (_, bits) => {
    const content = CONTENT_NAMES[bits & 3];
    const order = { reversed: (bits & 4) !== 0, quiet: (bits & 8) !== 0 };
    const name = `${content}${orderSuffix(order)}${bits === 0 || bits === 2 ? '_LONG' : ''}`;
    return { encoding: (0xcf10 + bits).toString(16).toUpperCase(), name, content, ...order };
  }),
];

function declareContentStore(store: ContentStore): Instruction {
  const { encoding, name, content } = store;
  return instruction(encoding, name, storing(CONTENTS[content], store), {
    text: () => content + orderSuffix(store),
    logText: () => content + orderSuffix({ ...store, quiet: store.quiet && content === 'STREF' }),
  });
}

/** Stores the slice in `op.operand`. */
const storeOperand: Handler = (vm, _, op) => {
  const slice = op.operand as Slice;
  vm.push(needRoom(vm.popBuilder(), slice.bits, slice.refs).fork().storeSlice(slice));
};

const storeLittleEndian: Handler = (vm, args) => {
  const { signed, bytes } = littleEndianMode(args);
  vm.needDepth(2);
  const builder = vm.popBuilder();
  const x = vm.popIntOrNan();
  needRoom(builder, bytes * 8);
  if (!fits(x, bytes * 8, signed)) throw new TvmException(Exit.rangeCheck);
  vm.push(builder.fork().storeLowBits(reverseBytes(x, bytes), bytes * 8));
};

function storeRun(vm: Machine, bit: boolean): void {
  vm.needDepth(2);
  const width = vm.popSmallInt(MAX_BITS);
  const builder = needRoom(vm.popBuilder(), width).fork();
  vm.push(bit ? builder.storeLowBits(-1n, width) : builder.storeZeros(width));
}

function checkRoom(vm: Machine, bits: number, refs: number, quiet: boolean): void {
  if (quiet) vm.pushBool(vm.popBuilder().fits(bits, refs));
  else needRoom(vm.popBuilder(), bits, refs);
}

function roomChecks(firstOpcode: number, quiet: boolean): Instruction[] {
  const suffix = quiet ? 'Q' : '';
  const encoding = (offset: number): string => (firstOpcode + offset).toString(16).toUpperCase();
  const popping = (offset: number, name: string, details?: Details): Instruction => {
    const run: Handler = (vm) => {
      vm.needDepth(offset === 3 ? 3 : 2);
      const refs = offset & 2 ? vm.popSmallInt(7) : 0;
      checkRoom(vm, offset & 1 ? vm.popSmallInt(MAX_BITS) : 0, refs, quiet);
    };
    return instruction(encoding(offset), name, run, details);
  };
  const fixed: Handler = (vm, args) => checkRoom(vm, byteWidth(args), 0, quiet);
  return [
    instruction(`${encoding(0)}:8`, `BCHKBITS${suffix}`, fixed, withArgument(`BCHKBITS${suffix}`, byteWidth)),
    popping(1, `BCHKBITS${suffix}_VAR`, shownAs(`BCHKBITS${suffix}`)),
    popping(2, `BCHKREFS${suffix}`),
    popping(3, `BCHKBITREFS${suffix}`),
  ];
}

function measure(encoding: string, name: string, ...measures: ((builder: Builder) => number)[]): Instruction {
  const run: Handler = (vm) => {
    const builder = vm.popBuilder();
    for (const of of measures) vm.pushNumber(of(builder));
  };
  return instruction(encoding, name, run, { logText: () => name.replace('BITREFS', 'BITSREFS') });
}

const usedBits = (builder: Builder): number => builder.bits;
const usedRefs = (builder: Builder): number => builder.refs.length;
const freeBits = (builder: Builder): number => MAX_BITS - builder.bits;
const freeRefs = (builder: Builder): number => MAX_REFS - builder.refs.length;

const EMPTY_BUILDER: Builder = new Builder();
const SIGNED: IntStoreMode = intStoreMode(0);
const UNSIGNED: IntStoreMode = intStoreMode(1);
const constantSlice: Details = withSlice('STSLICECONST', (args) => [(args & 7) * 8 + 2, args >> 3]);

export const STORE_INSTRUCTIONS: readonly Instruction[] = [
  instruction('C8', 'NEWC', (vm) => vm.push(EMPTY_BUILDER)),
  instruction('C9', 'ENDC', (vm) => vm.push(vm.createCell(vm.popBuilder()))),
  instruction('CA:8', 'STI', (vm, args) => storeInt(vm, args + 1, SIGNED), withArgument('STI', byteWidth)),
  instruction('CB:8', 'STU', (vm, args) => storeInt(vm, args + 1, UNSIGNED), withArgument('STU', byteWidth)),
  instruction('CF00/13:3', 'STIX', storeIntOfPoppedWidth, { text: (args) => intStoreText(args, 'X') }),
  instruction('CF08/13:11', 'STI_LONG', (vm, args) => storeInt(vm, byteWidth(args), intStoreMode(args >> 8)), {
    text: (args) => `${intStoreText(args >> 8, '')} ${byteWidth(args)}`,
  }),
  ...CONTENT_STORES.map(declareContentStore),
  instruction('CF20/15:1', 'STREFCONST', storeOperand, {
    payload: { size: (args) => [0, args + 1], operand: (refs) => refs },
    text: (args) => (args === 0 ? 'STREFCONST' : 'STREF2CONST'),
    logText: (args) => `STREF${args + 1}CONST`,
  }),
  instruction('CF23', 'ENDXC', (vm) => {
    vm.needDepth(2);
    const exotic = vm.popBool();
    vm.push(vm.createCell(vm.popBuilder(), exotic));
  }),
  instruction('CF28/14:2', 'STILE4', storeLittleEndian, {
    text: (args) => `ST${args & 1 ? 'U' : 'I'}LE${littleEndianMode(args).bytes}`,
  }),
  measure('CF30', 'BDEPTH', (builder) => Math.max(0, ...builder.refs.map((ref) => ref.depth + 1))),
  measure('CF31', 'BBITS', usedBits),
  measure('CF32', 'BREFS', usedRefs),
  measure('CF33', 'BBITREFS', usedBits, usedRefs),
  measure('CF35', 'BREMBITS', freeBits),
  measure('CF36', 'BREMREFS', freeRefs),
  measure('CF37', 'BREMBITREFS', freeBits, freeRefs),
  ...roomChecks(0xcf38, false),
  ...roomChecks(0xcf3c, true),
  instruction('CF40', 'STZEROES', (vm) => storeRun(vm, false)),
  instruction('CF41', 'STONES', (vm) => storeRun(vm, true)),
  instruction('CF42', 'STSAME', (vm) => {
    vm.needDepth(3);
    storeRun(vm, vm.popSmallInt(1) === 1);
  }),
  instruction('CF50', 'BTOS', (vm) => vm.push(vm.popBuilder().toSlice()), { since: 12 }),
  instruction('CF8/9:5', 'STSLICECONST', storeOperand, constantSlice),
];
