// Debug output. All of these cost only their basic gas and change nothing.
import type { Slice } from '../../cells/slice';
import { type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import { formatValues } from '../trace/value-text';
import { VOID_SLICE } from '../values';
import { withArgument } from './declarations';

const MAX_DUMPED_VALUES = 255;

function dumpStack({ stack }: Machine, room: number): string {
  const shown = formatValues(stack.slice(-MAX_DUMPED_VALUES), room);
  return `stack(${stack.length} values) : ${stack.length > MAX_DUMPED_VALUES ? '... ' : ''}${shown}`;
}

function dumpValue({ stack }: Machine, room: number, i: number): string {
  return i < stack.length
    ? `s${i} = ${formatValues([stack[stack.length - 1 - i]], room).trimEnd()}`
    : `s${i} is absent`;
}

function dumpString(vm: Machine): string {
  const top = vm.stack.at(-1);
  if (top === undefined) return 's0 is absent';
  if (vm.typeOf(top) !== 'slice' || top === VOID_SLICE) return 'is not a slice';
  const slice = vm.asSlice(top).clone();
  return slice.bits % 8 === 0 ? slice.loadBytes(slice.bits / 8).toString() : 'slice contains not valid bits count';
}

function printing(line: (vm: Machine, room: number, args: number) => string): (vm: Machine, args: number) => void {
  return (vm, args) => vm.environment.printDebug((room) => `#DEBUG#: ${line(vm, room, args)}`);
}

function unassigned(name: string, first: number, last: number): Instruction {
  return instruction('FE:8', name, () => {}, { ...withArgument('DEBUG'), range: [first, last] });
}

export const DEBUG_INSTRUCTIONS: readonly Instruction[] = [
  instruction('FE00', 'DUMPSTK', printing(dumpStack)),
  unassigned('DEBUG_01', 0x01, 0x13),
  instruction('FE14', 'STRDUMP', printing(dumpString)),
  unassigned('DEBUG_15', 0x15, 0x1f),
  instruction('FE2:4', 'DUMP', printing(dumpValue), { text: (i) => `DUMP s${i}` }),
  unassigned('DEBUG_30', 0x30, 0xef),
  instruction('FEF:4', 'DEBUGSTR', () => {}, {
    payload: { size: (args) => [(args + 1) * 8, 0], operand: (text) => text },
    text: (_, op) => `DEBUGSTR ${(op.operand as Slice).toHex()}`,
  }),
];
