import type { Cell } from '../cells/cell';
import type { Hash } from '../cells/sha256';
import { Slice } from '../cells/slice';
import { Exit, TvmException } from './errors';
import { Gas } from './gas';
import { type Handler, type Instruction, instruction, NEWEST_VERSION, OPCODE_BITS } from './instruction';
import { instructionTable } from './instructions';
import type { Value } from './values';

/**
 * One decoded instruction, linked to the next. An `Op` stands for all the code from there on. Its successor and its
 * operand are decoded on first use, so code costs memory only as far as it has been paid for.
 */
export class Op {
  readonly run: Handler;
  private knownNext: Op | null = null;
  private knownOperand: Value | undefined = undefined;

  constructor(
    /** The code from this instruction to the end of its continuation. */
    readonly code: Slice,
    private readonly version: number,
    readonly instruction: Instruction,
    readonly gas: number,
    readonly args: number = 0,
  ) {
    this.run = instruction.specialize?.(args) ?? instruction.run;
  }

  /** Itself where the code ends. */
  get next(): Op {
    return this.knownNext ?? this.decodeNext();
  }

  get operand(): Value {
    return this.knownOperand === undefined ? this.decodeOperand() : this.knownOperand;
  }

  private decodeNext(): Op {
    if (endsCode(this)) {
      this.knownNext = this;
    } else {
      const [bits, refs] = payloadSize(this.instruction, this.args);
      this.knownNext = decodeInline(this.code.clone().skip(this.instruction.bits + bits, refs), this.version);
    }
    return this.knownNext;
  }

  private decodeOperand(): Value {
    const { instruction, args } = this;
    const payload = this.code
      .clone()
      .skip(instruction.bits)
      .peekSlice(...payloadSize(instruction, args));
    this.knownOperand = instruction.payload?.operand(payload, args, this.version) ?? null;
    return this.knownOperand;
  }

  get text(): string {
    return this.instruction.text?.(this.args, this) ?? this.instruction.name;
  }
}

/** The `args` of an invalid instruction. */
const Fault = { unassigned: 0, shortOpcode: 1, shortPayload: 2 } as const;
const FAULT_MESSAGES: readonly string[] = [
  'invalid opcode',
  'invalid or too short opcode',
  'not enough data bits or references for an instruction',
];

// What the machine does where the code has no instruction. These are in no table.
export const IMPLICIT_RETURN: Instruction = instruction('0', 'implicit RET', (vm) => vm.return());
export const IMPLICIT_JUMP: Instruction = instruction('0', 'implicit JMPREF', (vm, _, op) => {
  vm.pc = vm.loadCode(op.code.peekRef());
});
export const INVALID: Instruction = instruction('0', 'invalid opcode', (_, fault) => {
  throw new TvmException(Exit.invalidOpcode, FAULT_MESSAGES[fault]);
});

const NO_PAYLOAD = [0, 0] as const;

function payloadSize({ payload }: Instruction, args: number): readonly [bits: number, refs: number] {
  return payload?.size(args) ?? NO_PAYLOAD;
}

/** Decodes without the cache, for code that is itself part of a cached instruction. */
export function decodeInline(code: Slice, version: number): Op {
  if (code.bits === 0) {
    return code.refs > 0
      ? new Op(code, version, IMPLICIT_JUMP, Gas.implicitJump)
      : new Op(code, version, IMPLICIT_RETURN, Gas.implicitReturn);
  }
  // A short tail is padded with zeros, and pays for the instruction that it then looks like.
  const available = Math.min(code.bits, OPCODE_BITS);
  const found = instructionTable().find(code.peekNumber(available) << (OPCODE_BITS - available));
  if (found === undefined || version < (found.since ?? 0)) return new Op(code, version, INVALID, Gas.instruction);
  const gas = Gas.instruction + found.bits;
  if (available < found.bits) return new Op(code, version, INVALID, gas, Fault.shortOpcode);
  const args = code.peekNumber(found.bits) & ((1 << found.argumentBits) - 1);
  const [bits, refs] = payloadSize(found, args);
  if (!code.has(found.bits + bits, refs)) return new Op(code, version, INVALID, gas, Fault.shortPayload);
  return new Op(code, version, found, gas, args);
}

export function endsCode({ instruction: last }: Op): boolean {
  return last === IMPLICIT_RETURN || last === IMPLICIT_JUMP || last === INVALID;
}

const CACHED_RUNS = 20_000;
const caches: readonly Map<Hash, Op[]>[] = Array.from({ length: NEWEST_VERSION + 1 }, () => new Map());
let cachedRuns = 0;

/** Decodes `code`, or finds it in a bounded cache by its cell's hash. */
export function decode(code: Slice, version: number): Op {
  const hash = code.cell.hash();
  const known = caches[version].get(hash) ?? [];
  for (let i = 0; i < known.length; i++) {
    const { from, to, refFrom, refTo } = known[i].code;
    if (from === code.from && to === code.to && refFrom === code.refFrom && refTo === code.refTo) return known[i];
  }
  if (++cachedRuns > CACHED_RUNS) {
    for (const cache of caches) cache.clear();
    cachedRuns = 0;
  }
  const op = decodeInline(code.clone(), version);
  caches[version].set(hash, [op, ...known.slice(0, 7)]);
  return op;
}

export function decodeCell(cell: Cell, version: number): Op {
  return decode(new Slice(cell), version);
}
