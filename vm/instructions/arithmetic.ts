// Addition, multiplication, bitwise logic, shifts and sizes.
import { bitLength, fitsSigned, fitsUnsigned, powerOfTwo } from '../../cells/bits';
import { Exit, TvmException } from '../errors';
import type { Instruction } from '../instruction';
import type { Machine } from '../machine';
import { NAN } from '../values';
import { byteWidth, shownAs, withArgument, withSignedByte } from './declarations';
import { binary, type IntOrNan, loudAndQuiet, popSecond, popShift, type QuietHandler, unary } from './integers';
import { LIMB_BITS, shiftedLeftNan, shiftedRightNan } from './nan-shifts';

const MAX_SHIFT = 1023;
/** The reference holds an integer in five limbs, and a shift past them overflows even where it shifts zero. */
export const OVERFLOWING_SHIFT: number = 5 * LIMB_BITS;

/** The fewest bits that hold `x` with its sign. */
export function signedBitLength(x: bigint): number {
  return x === 0n ? 0 : bitLength(x < 0n ? ~x : x) + 1;
}

/** Gives the shifted value. `keepsNan` is whether the version has stopped turning NaN into a number. */
type Shift = (x: IntOrNan, shift: number, keepsNan: boolean) => IntOrNan;

const shiftLeft: Shift = (x, shift, keepsNan) => {
  if (typeof x !== 'bigint') return keepsNan ? NAN : shiftedLeftNan(shift);
  return shift >= OVERFLOWING_SHIFT ? NAN : x << BigInt(shift);
};

const shiftRight: Shift = (x, shift, keepsNan) => {
  if (typeof x !== 'bigint') return keepsNan ? NAN : shiftedRightNan(shift, 'floor');
  return x >> BigInt(shift);
};

function shifts(fixedEncoding: string, variableEncoding: string, name: string, shift: Shift): Instruction[] {
  const fixed: QuietHandler = (vm, quiet, args) =>
    vm.pushInt(shift(vm.popIntOrNan(), byteWidth(args), vm.version >= 14), quiet);
  const variable: QuietHandler = (vm, quiet) => {
    vm.needDepth(2);
    const bits = popShift(vm, MAX_SHIFT, quiet && vm.version >= 13);
    const x = vm.popIntOrNan();
    vm.pushInt(bits === null ? NAN : shift(x, bits, vm.version >= 13), quiet);
  };
  return [
    ...loudAndQuiet(fixedEncoding, name, fixed, withArgument(name, byteWidth)),
    ...loudAndQuiet(variableEncoding, `${name}_VAR`, variable, shownAs(name)),
  ];
}

/** Up to version 12, an operand that decides the result alone decides it against NaN too. */
function absorbing(decisive: bigint, operation: (x: bigint, y: bigint) => bigint): QuietHandler {
  return (vm, quiet) => {
    vm.needDepth(2);
    const y = vm.popIntOrNan();
    const x = vm.popIntOrNan();
    if (typeof x === 'bigint' && typeof y === 'bigint') vm.push(operation(x, y));
    else vm.pushInt(vm.version < 13 && (x === decisive || y === decisive) ? decisive : NAN, quiet);
  };
}

function fitChecks(
  fixedEncoding: string,
  variableEncoding: string,
  name: string,
  fits: (x: bigint, width: number) => boolean,
): Instruction[] {
  const check = (vm: Machine, quiet: boolean, width: number): void => {
    const x = vm.popIntOrNan();
    vm.pushInt(x !== NAN && fits(x, width) ? x : NAN, quiet);
  };
  const fixed: QuietHandler = (vm, quiet, args) => check(vm, quiet, byteWidth(args));
  return [
    ...loudAndQuiet(fixedEncoding, name, fixed, withArgument(name, byteWidth)),
    ...loudAndQuiet(variableEncoding, `${name}X`, (vm, quiet) => {
      vm.needDepth(2);
      check(vm, quiet, vm.popSmallInt(1023));
    }),
  ];
}

function bitSize(signed: boolean): QuietHandler {
  return (vm, quiet) => {
    const x = vm.popIntOrNan();
    if (x !== NAN && (signed || x >= 0n)) vm.pushNumber(signed ? signedBitLength(x) : bitLength(x));
    else if (quiet) vm.push(NAN);
    else throw new TvmException(Exit.rangeCheck, 'CHKSIZE for negative integer');
  };
}

const ascending = (x: bigint, y: bigint): readonly [bigint, bigint] => (x < y ? [x, y] : [y, x]);

const minAndMax: QuietHandler = (vm, quiet) => {
  vm.needDepth(2);
  const y = vm.popIntOrNan();
  const x = vm.popIntOrNan();
  const pair: readonly IntOrNan[] = x === NAN || y === NAN ? [NAN, NAN] : ascending(x, y);
  for (const value of pair) vm.pushInt(value, quiet);
};

const add = binary((x, y) => x + y);
const subtract = binary((x, y) => x - y);
const subtractReversed = binary((x, y) => y - x);
const multiply = binary((x, y) => x * y);
const negate = unary((x) => -x);
const increment = unary((x) => x + 1n);
const decrement = unary((x) => x - 1n);
const addConstant = unary((x, _, op) => x + (op.operand as bigint));
const multiplyByConstant = unary((x, _, op) => x * (op.operand as bigint));
const and = absorbing(0n, (x, y) => x & y);
const or = absorbing(-1n, (x, y) => x | y);
const xor = binary((x, y) => x ^ y);
const not = unary((x) => ~x);
const min = binary((x, y) => ascending(x, y)[0]);
const max = binary((x, y) => ascending(x, y)[1]);
const absolute = unary((x) => (x < 0n ? -x : x));

export const ARITHMETIC_INSTRUCTIONS: readonly Instruction[] = [
  ...loudAndQuiet('A0', 'ADD', add, { loud: (vm) => vm.pushInt(popSecond(vm) + vm.popInt()) }),
  ...loudAndQuiet('A1', 'SUB', subtract, {
    loud: (vm) => {
      const y = popSecond(vm);
      vm.pushInt(vm.popInt() - y);
    },
  }),
  ...loudAndQuiet('A2', 'SUBR', subtractReversed),
  ...loudAndQuiet('A3', 'NEGATE', negate),
  ...loudAndQuiet('A4', 'INC', increment, { loud: (vm) => vm.pushInt(vm.popInt() + 1n) }),
  ...loudAndQuiet('A5', 'DEC', decrement, { loud: (vm) => vm.pushInt(vm.popInt() - 1n) }),
  ...loudAndQuiet('A6:8', 'ADDINT', addConstant, {
    ...withSignedByte('ADDINT'),
    loud: (vm, _, op) => vm.pushInt(vm.popInt() + (op.operand as bigint)),
  }),
  ...loudAndQuiet('A7:8', 'MULINT', multiplyByConstant, {
    ...withSignedByte('MULINT'),
    loud: (vm, _, op) => vm.pushInt(vm.popInt() * (op.operand as bigint)),
  }),
  ...loudAndQuiet('A8', 'MUL', multiply, { loud: (vm) => vm.pushInt(popSecond(vm) * vm.popInt()) }),
  ...shifts('AA:8', 'AC', 'LSHIFT', shiftLeft),
  ...shifts('AB:8', 'AD', 'RSHIFT', shiftRight),
  ...loudAndQuiet('AE', 'POW2', (vm, quiet) => {
    const exponent = popShift(vm, MAX_SHIFT, quiet && vm.version >= 13);
    vm.pushInt(exponent === null ? NAN : powerOfTwo(exponent), quiet);
  }),
  ...loudAndQuiet('B0', 'AND', and),
  ...loudAndQuiet('B1', 'OR', or),
  ...loudAndQuiet('B2', 'XOR', xor),
  ...loudAndQuiet('B3', 'NOT', not, { loud: (vm) => vm.push(~vm.popInt()) }),
  ...fitChecks('B4:8', 'B600', 'FITS', fitsSigned),
  ...fitChecks('B5:8', 'B601', 'UFITS', fitsUnsigned),
  ...loudAndQuiet('B602', 'BITSIZE', bitSize(true)),
  ...loudAndQuiet('B603', 'UBITSIZE', bitSize(false)),
  ...loudAndQuiet('B608', 'MIN', min, { logsQuiet: true }),
  ...loudAndQuiet('B609', 'MAX', max, { logsQuiet: true }),
  ...loudAndQuiet('B60A', 'MINMAX', minAndMax, { logsQuiet: true }),
  ...loudAndQuiet('B60B', 'ABS', absolute, { logsQuiet: true }),
];
