// Division in all its forms: (x [* y | << shift] [+ addend]) / (divisor | 2^shift), with three ways to round.
import { powerOfTwo } from '../../cells/bits';
import { Exit, TvmException } from '../errors';
import { type Handler, type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import { NAN } from '../values';
import { byteWidth } from './declarations';
import { type IntOrNan, popSecond, popShift } from './integers';
import { shiftedLeftNan, shiftedRightNan } from './nan-shifts';

export const MAX_DIVISION_SHIFT = 256;

/** `nearest` takes a half upwards. */
export type Rounding = 'floor' | 'nearest' | 'ceiling';

/** What the four mode bits of a division say. */
export interface DivisionMode {
  readonly rounding: Rounding;
  readonly adds: boolean;
  readonly givesQuotient: boolean;
  readonly givesRemainder: boolean;
}

/** One declaration. Its operands, deepest first: x, factor, addend, divisor, shift, as far as it has them. */
export interface DivisionForm {
  readonly name: string;
  readonly multiplies: boolean;
  /** A left shift scales the dividend. A right shift stands in for the divisor. */
  readonly shift: 'none' | 'left' | 'right';
  /** The shift is the `byteWidth` of the argument bits, not an operand. */
  readonly fixedShift: boolean;
  readonly quiet: boolean;
}

const ROUNDINGS: readonly Rounding[] = ['floor', 'nearest', 'ceiling'];

const MODES: readonly (DivisionMode | null)[] = Array.from({ length: 16 }, (_, bits) => {
  const results = bits >> 2;
  if ((bits & 3) === 3) return null;
  return {
    rounding: ROUNDINGS[bits & 3],
    adds: results === 0,
    givesQuotient: results !== 2,
    givesRemainder: results !== 1,
  };
});

const modeBits = (form: DivisionForm, args: number): number => (form.fixedShift ? args >> 8 : args);

/** Throws an invalid opcode where the bits name no rounding. */
export function divisionMode(form: DivisionForm, args: number): DivisionMode {
  const mode = MODES[modeBits(form, args)];
  if (mode === null) throw new TvmException(Exit.invalidOpcode);
  return mode;
}

export function operandCount(form: DivisionForm, mode: DivisionMode): number {
  const divisors = form.shift === 'right' ? 0 : 1;
  const shifts = form.shift === 'none' || form.fixedShift ? 0 : 1;
  return 1 + Number(form.multiplies) + Number(mode.adds) + divisors + shifts;
}

/** `divisor` is not zero. */
export function roundedQuotient(dividend: bigint, divisor: bigint, rounding: Rounding): bigint {
  if (rounding === 'ceiling') return -roundedQuotient(-dividend, divisor, 'floor');
  if (rounding === 'nearest') return roundedQuotient(2n * dividend + divisor, 2n * divisor, 'floor');
  const truncated = dividend / divisor;
  return dividend < 0n !== divisor < 0n && truncated * divisor !== dividend ? truncated - 1n : truncated;
}

function pushResults(vm: Machine, form: DivisionForm, mode: DivisionMode, quotient: IntOrNan, rest: IntOrNan): void {
  if (mode.givesQuotient) vm.pushInt(quotient, form.quiet);
  if (mode.givesRemainder) vm.pushInt(rest, form.quiet);
}

function divide(vm: Machine, form: DivisionForm, args: number): void {
  const mode = divisionMode(form, args);
  vm.needDepth(operandCount(form, mode));
  const keepsNan = vm.version >= (form.shift === 'right' && !form.multiplies ? 14 : 13);
  let shift: number | null = 0;
  if (form.fixedShift) shift = byteWidth(args);
  else if (form.shift !== 'none') shift = popShift(vm, MAX_DIVISION_SHIFT, form.quiet && keepsNan);
  const power = shift === null ? NAN : powerOfTwo(shift);
  const divisor = form.shift === 'right' ? power : vm.popIntOrNan();
  const addend = mode.adds ? vm.popIntOrNan() : 0n;
  const factor = form.multiplies ? vm.popIntOrNan() : form.shift === 'left' ? power : 1n;
  let x = vm.popIntOrNan();
  if (x === NAN && form.shift === 'left' && !keepsNan) x = shiftedLeftNan(shift ?? 0);

  if (x === NAN || factor === NAN || addend === NAN || divisor === NAN || divisor === 0n) {
    const quotient = form.shift === 'right' && !keepsNan ? shiftedRightNan(shift ?? 0, mode.rounding) : NAN;
    pushResults(vm, form, mode, quotient, NAN);
    return;
  }
  const dividend = mode.adds ? x * factor + addend : x * factor;
  const quotient = roundedQuotient(dividend, divisor, mode.rounding);
  pushResults(vm, form, mode, quotient, mode.givesRemainder ? dividend - quotient * divisor : 0n);
}

const FLOOR_QUOTIENT = 4;
const FLOOR_REMAINDER = 8;

/** DIV and MOD, the two that compilers emit most, without the general path. */
function dividePlainly(vm: Machine, form: DivisionForm, args: number): void {
  if (args !== FLOOR_QUOTIENT && args !== FLOOR_REMAINDER) {
    divide(vm, form, args);
    return;
  }
  const divisor = popSecond(vm);
  const dividend = vm.popInt();
  if (divisor === 0n) throw new TvmException(Exit.integerOverflow);
  if (args === FLOOR_QUOTIENT) {
    vm.pushInt(roundedQuotient(dividend, divisor, 'floor'));
  } else {
    const rest = dividend % divisor;
    vm.push((divisor > 0n ? rest < 0n : rest > 0n) ? rest + divisor : rest);
  }
}

function mnemonic(form: DivisionForm, args: number): string {
  const mode = MODES[modeBits(form, args)];
  if (mode === null) return form.name;
  const quotient = form.shift === 'right' ? 'RSHIFT' : 'DIV';
  const remainder = form.shift === 'right' && !mode.givesQuotient ? 'MODPOW2' : 'MOD';
  return [
    form.quiet ? 'Q' : '',
    form.multiplies ? 'MUL' : form.shift === 'left' ? 'LSHIFT' : '',
    mode.adds ? 'ADD' : '',
    mode.givesQuotient ? quotient : '',
    mode.givesRemainder ? remainder : '',
    { floor: '', nearest: 'R', ceiling: 'C' }[mode.rounding],
    form.fixedShift ? `# ${byteWidth(args)}` : '',
  ].join('');
}

function logText(form: DivisionForm, args: number): string {
  const shift = form.shift === 'none' ? '' : `,${form.fixedShift ? byteWidth(args) : -1}`;
  return `${form.name.replace(/^Q|#/, '')} ${modeBits(form, args)}${shift}`;
}

const LOUD_FORMS: readonly (readonly [digit: string, name: string, shift: DivisionForm['shift']])[] = [
  ['0', 'DIV/MOD', 'none'],
  ['2', 'SHR/MOD', 'right'],
  ['3', 'SHR#/MOD', 'right'],
  ['8', 'MULDIV/MOD', 'none'],
  ['A', 'MULSHR/MOD', 'right'],
  ['B', 'MULSHR#/MOD', 'right'],
  ['C', 'SHLDIV/MOD', 'left'],
  ['D', 'SHL#DIV/MOD', 'left'],
];

/** Only the forms without a fixed shift have a quiet twin, as the others would not fit an opcode. */
export const DIVISION_FORMS: readonly (DivisionForm & { readonly encoding: string })[] = LOUD_FORMS.flatMap(
  ([digit, name, shift]) => {
    const fixedShift = name.includes('#');
    const encoding = `A9${digit}:${fixedShift ? 12 : 4}`;
    const loud = { encoding, name, multiplies: name.startsWith('MUL'), shift, fixedShift, quiet: false };
    return fixedShift ? [loud] : [loud, { ...loud, encoding: `B7${encoding}`, name: `Q${name}`, quiet: true }];
  },
);

export const DIVISION_INSTRUCTIONS: readonly Instruction[] = DIVISION_FORMS.map((form) => {
  const run: Handler =
    form.name === 'DIV/MOD' ? (vm, args) => dividePlainly(vm, form, args) : (vm, args) => divide(vm, form, args);
  return instruction(form.encoding, form.name, run, {
    accepts: (args) => MODES[modeBits(form, args)] !== null,
    text: (args) => mnemonic(form, args),
    logText: (args) => logText(form, args),
  });
});
