// Integers, cells, slices and continuations kept in the code. Each is built once, and kept with the decoded code.
import { powerOfTwo } from '../../cells/bits';
import type { Cell } from '../../cells/cell';
import { decodeInline } from '../code';
import { Ordinary } from '../continuations';
import { type Details, type Handler, type Instruction, instruction, type Payload } from '../instruction';
import { NAN } from '../values';
import { byteWidth, precomputed, signedByte, sliceText, withArgument, withRef, withSlice } from './declarations';

const pushOperand: Handler = (vm, _, op) => vm.push(op.operand);
const integerText: Details['text'] = (_, op) => `PUSHINT ${op.operand as bigint}`;

function integer(encoding: string, name: string, value: (args: number) => number): Instruction {
  const payload = precomputed((args) => BigInt(value(args)));
  return instruction(encoding, name, pushOperand, { payload, text: integerText });
}

function power(encoding: string, name: string, value: (power: bigint) => bigint, last = 255): Instruction {
  const payload = precomputed((args) => value(powerOfTwo(byteWidth(args))));
  return instruction(encoding, name, pushOperand, { ...withArgument(name, byteWidth), payload, range: [0, last] });
}

function withCode(size: Payload['size']): Details {
  return {
    payload: { size, operand: (code, _, version) => new Ordinary(decodeInline(code, version)) },
    text: (_, op) => `PUSHCONT ${sliceText((op.operand as Ordinary).code.code)}`,
  };
}

const shortSlice: Details = withSlice('PUSHSLICE', (args) => [args * 8 + 4, 0]);
const sliceWithRefs: Details = withSlice('PUSHSLICE', (args) => [(args & 31) * 8 + 1, (args >> 5) + 1]);
const longSlice: Details = withSlice('PUSHSLICE', (args) => [(args & 127) * 8 + 6, args >> 7]);
const shortCode: Details = withCode((args) => [args * 8, 0]);
const longCode: Details = withCode((args) => [(args & 127) * 8, args >> 7]);

export const CONSTANT_INSTRUCTIONS: readonly Instruction[] = [
  integer('7:4', 'PUSHINT_4', (args) => ((args + 5) & 15) - 5),
  integer('80:8', 'PUSHINT_8', signedByte),
  integer('81:16', 'PUSHINT_16', (args) => (args << 16) >> 16),
  // The longest form holds 259 bits, so it can overflow.
  instruction('82:5', 'PUSHINT_LONG', (vm, _, op) => vm.pushInt(op.operand as bigint), {
    range: [0, 30],
    payload: { size: (args) => [args * 8 + 19, 0], operand: (bits) => bits.loadInt(bits.bits) },
    text: integerText,
  }),
  power('83:8', 'PUSHPOW2', (value) => value, 254),
  instruction('83FF', 'PUSHNAN', (vm) => vm.push(NAN)),
  power('84:8', 'PUSHPOW2DEC', (value) => value - 1n),
  power('85:8', 'PUSHNEGPOW2', (value) => -value),
  instruction('88', 'PUSHREF', pushOperand, withRef('PUSHREF')),
  instruction('89', 'PUSHREFSLICE', (vm, _, op) => vm.push(vm.loadCell(op.operand as Cell)), withRef('PUSHREFSLICE')),
  instruction(
    '8A',
    'PUSHREFCONT',
    (vm, _, op) => vm.push(new Ordinary(vm.loadCode(op.operand as Cell))),
    withRef('PUSHREFCONT'),
  ),
  instruction('8B:4', 'PUSHSLICE', pushOperand, shortSlice),
  instruction('8C:7', 'PUSHSLICE_REFS', pushOperand, sliceWithRefs),
  instruction('8D:10', 'PUSHSLICE_LONG', pushOperand, { ...longSlice, range: [0, 5 * 128 - 1] }),
  instruction('8E/7:9', 'PUSHCONT', pushOperand, longCode),
  instruction('9:4', 'PUSHCONT_SHORT', pushOperand, shortCode),
];
