import type { Op } from '../../vm/code';
import { Exit, TvmException } from '../../vm/errors';
import { OVERFLOWING_SHIFT } from '../../vm/instructions/arithmetic';
import { byteWidth } from '../../vm/instructions/declarations';
import {
  DIVISION_FORMS,
  type DivisionForm,
  divisionMode,
  MAX_DIVISION_SHIFT,
  operandCount,
  type Rounding,
} from '../../vm/instructions/division';
import { NAN } from '../../vm/values';
import {
  absolute,
  add,
  addScaled,
  atMost,
  type Bool,
  bitAnd,
  bitNot,
  bitOf,
  bitOr,
  bitXor,
  choose,
  digits,
  divide,
  equal,
  fitsWidth,
  type Int,
  int,
  lessThan,
  MAX_FORKED_SHIFTS,
  maximum,
  minimum,
  modulo,
  multiply,
  negate,
  nonZero,
  not,
  ONE,
  offset,
  powerOfTwo,
  scale,
  shiftLeft,
  shiftRight,
  signedBits,
  subtract,
  within,
  ZERO,
} from '../terms';
import { on, type SymbolicHandler } from './handler';
import type { SymbolicOperands } from './operands';

const MAX_SHIFT = 1023;

type QuietRun = (vm: SymbolicOperands, quiet: boolean, args: number, op: Op) => void;

function twins(name: string, operands: number, run: QuietRun): SymbolicHandler[] {
  return [false, true].map((quiet) =>
    on(quiet ? `Q${name}` : name, operands, (vm, args, op) => run(vm, quiet, args, op)),
  );
}

function unary(name: string, operation: (x: Int, op: Op) => Int): SymbolicHandler[] {
  return twins(name, 1, (vm, quiet, _, op) => vm.pushResult(operation(vm.popTerm(), op), quiet));
}

function binary(name: string, operation: (x: Int, y: Int) => Int): SymbolicHandler[] {
  return twins(name, 2, (vm, quiet) => {
    const y = vm.popTerm();
    vm.pushResult(operation(vm.popTerm(), y), quiet);
  });
}

/** The operands fit 257 bits on this path, which their intervals may have lost track of. */
function bitwise(name: string, operation: (x: Int, y: Int) => Int): SymbolicHandler[] {
  const bounded = (x: Int): Int => (typeof x.lo === 'bigint' && typeof x.hi === 'bigint' ? x : signedBits(x, 257));
  return twins(name, 2, (vm) => {
    const y = bounded(vm.popTerm());
    vm.pushTerm(operation(bounded(vm.popTerm()), y));
  });
}

const flag = (condition: Bool): Int => negate(bitOf(condition));
const constant = (op: Op): Int => int(op.operand as bigint);
const order = (x: Int, y: Int): Int => subtract(bitOf(lessThan(y, x)), bitOf(lessThan(x, y)));

/** Null for a shift out of range, where the instruction is quiet. */
function popShift(vm: SymbolicOperands, max: number, quiet: boolean): number | null {
  const term = vm.popTerm();
  if (quiet && !vm.path.expect(within(term, 0, max))) return null;
  vm.pushTerm(term);
  return vm.popSmallInt(max);
}

/** Pops a shift that has too many values to take each on a path of its own, and gives 2 to that power. */
function popOpenShift(vm: SymbolicOperands): Int | undefined {
  const { lo, hi } = vm.path.facts.range(vm.asTerm(vm.stack[vm.stack.length - 1]));
  // A loop that shifts by its counter would be unrolled again.
  const most = vm.hasLeapt ? 1 : MAX_FORKED_SHIFTS;
  if (Math.min(Number(hi), MAX_SHIFT) - Math.max(Number(lo), 0) <= most) return undefined;
  return powerOfTwo(vm.popBounded(MAX_SHIFT), MAX_SHIFT);
}

function shifts(
  name: string,
  shift: (x: Int, by: number) => Int | undefined,
  byPower: (x: Int, power: Int) => Int,
): SymbolicHandler[] {
  const run = (vm: SymbolicOperands, quiet: boolean, by: number | null): void => {
    const x = vm.popTerm();
    const result = by === null ? undefined : shift(x, by);
    if (result === undefined) vm.pushInt(NAN, quiet);
    else vm.pushResult(result, quiet);
  };
  return [
    ...twins(name, 1, (vm, quiet, args) => run(vm, quiet, byteWidth(args))),
    ...twins(`${name}_VAR`, 2, (vm, quiet) => {
      const power = quiet ? undefined : popOpenShift(vm);
      if (power === undefined) run(vm, quiet, popShift(vm, MAX_SHIFT, quiet));
      else vm.pushResult(byPower(vm.popTerm(), power));
    }),
  ];
}

/** A shift that is wide enough overflows even zero. */
function shiftedLeft(x: Int, power: Int): Int {
  return choose(lessThan(power, shiftLeft(ONE, OVERFLOWING_SHIFT)), multiply(x, power), power);
}

function fitChecks(name: string, signed: boolean): SymbolicHandler[] {
  const run = (vm: SymbolicOperands, quiet: boolean, width: number): void => {
    const x = vm.popTerm();
    if (vm.path.expect(fitsWidth(x, width, signed))) vm.pushTerm(x);
    else vm.pushInt(NAN, quiet);
  };
  return [
    ...twins(name, 1, (vm, quiet, args) => run(vm, quiet, byteWidth(args))),
    ...twins(`${name}X`, 2, (vm, quiet) => run(vm, quiet, vm.popSmallInt(1023))),
  ];
}

/** The fewest bits that hold `x` with its sign. */
export function signedBitSize(x: Int): Int {
  return add(digits(choose(lessThan(x, ZERO), bitNot(x), x), 1, 256), bitOf(nonZero(x)));
}

export function roundedQuotient(dividend: Int, divisor: Int, rounding: Rounding): Int {
  if (rounding === 'ceiling') return negate(divide(negate(dividend), divisor));
  return rounding === 'floor'
    ? divide(dividend, divisor)
    : divide(addScaled(divisor, dividend, 2n), scale(divisor, 2n));
}

function division(vm: SymbolicOperands, form: DivisionForm, args: number): void {
  const mode = divisionMode(form, args);
  const shift =
    form.shift === 'none' ? 0 : form.fixedShift ? byteWidth(args) : popShift(vm, MAX_DIVISION_SHIFT, form.quiet);
  const power = shiftLeft(ONE, shift ?? 0);
  const divisor = form.shift === 'right' ? power : vm.popTerm();
  const addend = mode.adds ? vm.popTerm() : ZERO;
  const factor = form.multiplies ? vm.popTerm() : form.shift === 'left' ? power : ONE;
  const dividend = add(multiply(vm.popTerm(), factor), addend);
  if (shift === null || !vm.path.expect(nonZero(divisor), form.quiet ? undefined : Exit.integerOverflow)) {
    if (mode.givesQuotient) vm.pushInt(NAN, form.quiet);
    if (mode.givesRemainder) vm.pushInt(NAN, form.quiet);
    return;
  }
  const quotient = roundedQuotient(dividend, divisor, mode.rounding);
  if (mode.givesQuotient) vm.pushResult(quotient, form.quiet);
  if (!mode.givesRemainder) return;
  vm.pushTerm(mode.rounding === 'floor' ? modulo(dividend, divisor) : subtract(dividend, multiply(quotient, divisor)));
}

export const ARITHMETIC_HANDLERS: readonly SymbolicHandler[] = [
  ...binary('ADD', add),
  ...binary('SUB', subtract),
  ...binary('SUBR', (x, y) => subtract(y, x)),
  ...binary('MUL', multiply),
  ...binary('MIN', minimum),
  ...binary('MAX', maximum),
  ...unary('NEGATE', negate),
  ...unary('INC', (x) => offset(x, 1)),
  ...unary('DEC', (x) => offset(x, -1)),
  ...unary('ADDINT', (x, op) => add(x, constant(op))),
  ...unary('MULINT', (x, op) => multiply(x, constant(op))),
  ...unary('NOT', bitNot),
  ...unary('ABS', absolute),
  ...unary('BITSIZE', signedBitSize),
  ...twins('UBITSIZE', 1, (vm, quiet) => {
    const x = vm.popTerm();
    if (vm.path.expect(atMost(ZERO, x))) vm.pushTerm(digits(x, 1, 256));
    else if (quiet) vm.push(NAN);
    else throw new TvmException(Exit.rangeCheck);
  }),
  ...twins('MINMAX', 2, (vm) => {
    const [y, x] = [vm.popTerm(), vm.popTerm()];
    vm.pushTerm(minimum(x, y));
    vm.pushTerm(maximum(x, y));
  }),
  ...bitwise('AND', bitAnd),
  ...bitwise('OR', bitOr),
  ...bitwise('XOR', bitXor),
  ...shifts('LSHIFT', (x, by) => (by >= OVERFLOWING_SHIFT ? undefined : shiftLeft(x, by)), shiftedLeft),
  ...shifts('RSHIFT', shiftRight, divide),
  ...twins('POW2', 1, (vm, quiet) => {
    const power = quiet ? undefined : popOpenShift(vm);
    if (power !== undefined) {
      vm.pushResult(power);
      return;
    }
    const exponent = popShift(vm, MAX_SHIFT, quiet);
    vm.pushInt(exponent === null ? NAN : 1n << BigInt(exponent), quiet);
  }),
  ...fitChecks('FITS', true),
  ...fitChecks('UFITS', false),
  ...DIVISION_FORMS.map((form) =>
    on(
      form.name,
      (args) => operandCount(form, divisionMode(form, args)),
      (vm, args) => division(vm, form, args),
    ),
  ),
  ...unary('SGN', (x) => order(x, ZERO)),
  ...binary('CMP', order),
  ...binary('LESS', (x, y) => flag(lessThan(x, y))),
  ...binary('LEQ', (x, y) => flag(atMost(x, y))),
  ...binary('GREATER', (x, y) => flag(lessThan(y, x))),
  ...binary('GEQ', (x, y) => flag(atMost(y, x))),
  ...binary('EQUAL', (x, y) => flag(equal(x, y))),
  ...binary('NEQ', (x, y) => flag(not(equal(x, y)))),
  ...unary('EQINT', (x, op) => flag(equal(x, constant(op)))),
  ...unary('NEQINT', (x, op) => flag(not(equal(x, constant(op))))),
  ...unary('LESSINT', (x, op) => flag(lessThan(x, constant(op)))),
  ...unary('GTINT', (x, op) => flag(lessThan(constant(op), x))),
  on('ISNAN', 1, (vm) => {
    vm.popTerm();
    vm.pushBool(false);
  }),
  on('CHKNAN', 1, (vm) => vm.pushTerm(vm.popTerm())),
];
