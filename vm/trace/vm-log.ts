// The VM log in the words of the reference emulator, which coverage tools and debuggers parse.
import type { Cell } from '../../cells/cell';
import { hashToHex } from '../../cells/sha256';
import { IMPLICIT_JUMP, IMPLICIT_RETURN, INVALID, type Op } from '../code';
import type { Tracer } from '../environment';
import type { Machine } from '../machine';
import type { Value } from '../values';
import { TextTail } from './text-tail';
import { briefText, formatValues, type ScalarText } from './value-text';

/** Each level adds to the one before. */
export const LogLevel = { instructions: 1, locations: 2, gas: 3, stacks: 4 } as const;

const MAX_STACK_LINE = 2 ** 18;

// A cheap instruction can be logged with a huge stack, so stacks are left out once printing them has taken more than
// a fixed amount of work and some more for each step. The unit is a space or a bracket.
const FIRST_STACK_WORK = 2 ** 20;
const STACK_WORK_PER_STEP = 256;
const VALUE_CHARACTERS_PER_UNIT = 64;

export interface VmLogOptions {
  readonly level: number;
  /** How many characters to keep, from the end. */
  readonly capacity: number;
  /** Prints the values on the stack. */
  readonly valueText?: ScalarText;
}

function location(cell: Cell, offset: number): string {
  return `code cell hash: ${hashToHex(cell.hash()).toUpperCase()} offset: ${offset}`;
}

export class VmLog implements Tracer {
  private readonly tail: TextTail;
  private readonly level: number;
  private readonly valueText: ScalarText;
  private workLeft: number = FIRST_STACK_WORK;

  constructor({ level, capacity, valueText = briefText }: VmLogOptions) {
    this.tail = new TextTail(capacity);
    this.level = level;
    this.valueText = valueText;
  }

  before(vm: Machine, op: Op): void {
    if (this.level >= LogLevel.stacks && this.workLeft > 0) this.noteStack(vm.stack);
    const { instruction, code, args } = op;
    const located = this.level >= LogLevel.locations;
    if (instruction === IMPLICIT_RETURN || instruction === IMPLICIT_JUMP) {
      this.note(`execute ${instruction.name}`);
      if (located && instruction === IMPLICIT_JUMP) this.note(location(code.peekRef(), 0));
      return;
    }
    if (located) this.note(location(code.cell, code.from));
    // An instruction is logged once it is paid for and found valid.
    if (instruction === INVALID || op.gas > vm.gasLeft || instruction.accepts?.(args) === false) return;
    this.note(`execute ${instruction.logText?.(args, op) ?? op.text}`);
  }

  after(vm: Machine): void {
    if (this.level >= LogLevel.gas) this.note(`gas remaining: ${vm.innermost.gasLeft}`);
  }

  note(text: string): void {
    this.tail.add(text);
  }

  toString(): string {
    return this.tail.toString();
  }

  private noteStack(stack: readonly Value[]): void {
    let inValues = 0;
    const text = formatValues(stack, MAX_STACK_LINE, this.valueText, 'lists', (length) => {
      inValues += length;
    });
    this.workLeft += STACK_WORK_PER_STEP - (text.length - inValues) - inValues / VALUE_CHARACTERS_PER_UNIT;
    this.note(`stack: [ ${text}] `);
    if (this.workLeft <= 0) this.note('stacks are left out from here on, as they have grown too long');
  }
}
