import type { Slice } from '../cells/slice';
import type { Op } from './code';
import type { Machine } from './machine';
import type { Value } from './values';

export const OLDEST_VERSION = 9;
export const NEWEST_VERSION = 15;

/** Instructions are told apart by their first 24 bits. */
export const OPCODE_BITS = 24;

/** `args` is the instruction's argument bits. Its basic gas is already paid. */
export type Handler = (vm: Machine, args: number, op: Op) => void;

/** Bits and references that follow the fixed part of an instruction. */
export interface Payload {
  size(args: number): readonly [bits: number, refs: number];
  /** Becomes `op.operand`, once, when that is first read. */
  operand(payload: Slice, args: number, version: number): Value;
}

export interface Details {
  /** The first global version that has the instruction. */
  readonly since?: number;
  /** The first and the last valid `args`, where not all are. */
  readonly range?: readonly [first: number, last: number];
  readonly payload?: Payload;
  /** The instruction with its arguments, for traces; its name where absent. */
  readonly text?: (args: number, op: Op) => string;
  /** The reference's wording in the VM log, where that is not `text`. */
  readonly logText?: (args: number, op: Op) => string;
  /** False for arguments that the handler refuses as an invalid opcode, which the VM log then leaves out. */
  readonly accepts?: (args: number) => boolean;
  /** A faster handler for these arguments alone, which the decoder takes in place of the general one. */
  readonly specialize?: (args: number) => Handler;
}

export interface Instruction extends Details {
  /** Unique in the table. Symbolic handlers are attached by it. */
  readonly name: string;
  /** The instruction takes the 24-bit opcodes from `first` up to, but without, `end`. */
  readonly first: number;
  readonly end: number;
  /** The length of the fixed part, arguments included. */
  readonly bits: number;
  readonly argumentBits: number;
  readonly run: Handler;
}

/**
 * Declares an instruction. `encoding` is its prefix in hex, then the number of argument bits, as in `A0` or `D3:8`.
 * A prefix that is no whole number of digits keeps only its first bits: `F22/10:6`.
 */
export function instruction(encoding: string, name: string, run: Handler, details: Details = {}): Instruction {
  const parts = /^([0-9A-F]+)(?:\/(\d+))?(?::(\d+))?$/.exec(encoding);
  if (parts === null) throw new Error(`${name} has the malformed encoding ${encoding}`);
  const digitBits = parts[1].length * 4;
  const prefixBits = Number(parts[2] ?? digitBits);
  const argumentBits = Number(parts[3] ?? 0);
  const bits = prefixBits + argumentBits;
  const start = Number.parseInt(parts[1], 16) << (OPCODE_BITS - digitBits);
  if (bits > OPCODE_BITS || start % (1 << (OPCODE_BITS - prefixBits)) !== 0) {
    throw new Error(`${name} has the malformed encoding ${encoding}`);
  }
  const [low, high] = details.range ?? [0, (1 << argumentBits) - 1];
  const unit = 1 << (OPCODE_BITS - bits);
  return { ...details, name, first: start + low * unit, end: start + (high + 1) * unit, bits, argumentBits, run };
}

export class InstructionTable {
  /** In the order of their opcodes. */
  readonly instructions: readonly Instruction[];
  private readonly byName = new Map<string, Instruction>();

  constructor(instructions: readonly Instruction[]) {
    this.instructions = [...instructions].sort((a, b) => a.first - b.first);
    this.instructions.forEach((entry, i) => {
      const before = this.instructions[i - 1];
      if (i > 0 && before.end > entry.first)
        throw new Error(`the encodings of ${before.name} and ${entry.name} overlap`);
      if (this.byName.has(entry.name)) throw new Error(`two instructions are named ${entry.name}`);
      this.byName.set(entry.name, entry);
    });
  }

  named(name: string): Instruction | undefined {
    return this.byName.get(name);
  }

  find(opcode: number): Instruction | undefined {
    let low = 0;
    let high = this.instructions.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.instructions[middle].end <= opcode) low = middle + 1;
      else high = middle;
    }
    const found = this.instructions[low];
    return found !== undefined && found.first <= opcode ? found : undefined;
  }
}
