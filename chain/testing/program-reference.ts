// Compares our executor with that of @ton/sandbox on one program.
import { Executor as Reference } from '@ton/sandbox';
import { fitsSigned } from '../../cells/bits';
import { bocFromBase64, readBoc } from '../../cells/boc';
import { Cell } from '../../cells/cell';
import { hashToHex } from '../../cells/sha256';
import type { Op } from '../../vm/code';
import type { Machine } from '../../vm/machine';
import { NAN, type Value } from '../../vm/values';
import { Executor } from '../sandbox/executor';
import type { GetMethodArgs, GetMethodResult } from '../sandbox/types';
import { Padded, parseMessage } from '../state/message';
import { orNull } from '../state/tlb';
import { executorArgs, type Program, run } from './programs';
import { randomProgram } from './random-programs';

export const REFERENCE_VERSION = 12;

/** Logs cost far more than runs, so they are compared for a share of the shorter programs. */
const MAX_LOGGED_STEPS = 300;
const VERBOSITIES: readonly (GetMethodArgs['verbosity'] | undefined)[] = [
  'full_location_stack_verbose',
  'full_location_stack',
  'full_location_gas',
  ...new Array(8),
];

/** Takes out the known differences that docs/testing.md lists. */
export function comparableLog(log: string): string[] {
  return log
    .replaceAll(' (slow)', '')
    .replace(/^(handling exception code \d+|exception \d+ while handling exception):.*/gm, '$1')
    .replace(/^(gas remaining:|changing gas limit to) \d{16,}/gm, '$1 unlimited')
    .replace(/limit=\d{16,}/g, 'limit=unlimited')
    .replace(/^(P256_CHKSIGN: |Cannot load library ).*\n/gm, '')
    .replace(/\{(B5EE9C72[0-9A-F]+)\}/g, (_, hex) => `{boc ${hashToHex(readBoc(Buffer.from(hex, 'hex')).hash())}}`)
    .split('\n');
}

function outcome({ output }: GetMethodResult): Record<string, unknown> {
  if (!output.success) return { error: output.error };
  const stack = hashToHex(bocFromBase64(output.stack).hash());
  return { exitCode: output.vm_exit_code, gas: output.gas_used, stack, missingLibrary: output.missing_library };
}

function firstDifference(ours: string[], theirs: string[]): string | null {
  const at = [...theirs, undefined].findIndex((line, i) => line !== ours[i]);
  if (at < 0) return null;
  const before = theirs.slice(0, at).findLast((line) => line.startsWith('execute'));
  return `after "${before}"\n  ours:      ${ours[at]}\n  reference: ${theirs[at]}`;
}

function hasPaddedFee(message: Value | undefined): boolean {
  const padded = message instanceof Cell ? orNull(() => parseMessage(message).padded) : null;
  return ((padded ?? 0) & (Padded.extraFlags | Padded.forwardFee)) !== 0;
}

/** Whether an instruction is about to meet operands that docs/testing.md lists as a fault of the reference. */
function isKnownFault(name: string, [second, top]: readonly (Value | undefined)[]): boolean {
  if (name.endsWith('SHLDIV/MOD')) return top === NAN || (typeof top === 'bigint' && !fitsSigned(top, 32));
  if (name === 'SENDMSG') return hasPaddedFee(second);
  const points = /^RIST255_Q?(VALIDATE|ADD|SUB|MUL)$/.exec(name)?.[1];
  if (points === undefined) return false;
  const operands = points === 'VALIDATE' ? [top] : points === 'MUL' ? [second] : [second, top];
  return operands.some((point) => typeof point === 'bigint' && (point & 0x80n) !== 0n);
}

function meetsKnownFault(program: Program): boolean {
  let found = false;
  const before = ({ stack }: Machine, op: Op): void => {
    found ||= isKnownFault(op.instruction.name, [stack.at(-2), stack.at(-1)]);
  };
  run(program, { tracer: { before, after() {}, note() {} } });
  return found;
}

export class Comparison {
  private constructor(
    readonly ours: Executor,
    public reference: Reference,
  ) {}

  static async create(): Promise<Comparison> {
    return new Comparison(await Executor.create(), await Reference.create());
  }

  /** How the two differ on a generated program, or null. Where they do, the log shows where they part. */
  async check(seed: number): Promise<string | null> {
    const program = randomProgram(seed, REFERENCE_VERSION);
    const logged = run(program).steps <= MAX_LOGGED_STEPS;
    const verbosity = logged ? (VERBOSITIES[seed % VERBOSITIES.length] ?? 'short') : 'short';
    const difference = await this.difference(program, verbosity);
    if (difference === null || meetsKnownFault(program)) return null;
    const located =
      (await this.difference(program, logged ? 'full_location_stack' : 'full_location_gas')) ?? difference;
    return `seed ${seed}, version ${program.version}: ${located}`;
  }

  /** How the two differ, or null. Logs are compared at every verbosity but `short`. */
  async difference(program: Program, verbosity: GetMethodArgs['verbosity'] = 'short'): Promise<string | null> {
    const args = executorArgs(program, verbosity);
    const ours = await this.ours.runGetMethod(args);
    // The reference aborts where STRDUMP prints bytes that are not UTF-8.
    const debugEnabled = !ours.debugLogs.includes('\uFFFD') && ours.output.success;
    let theirs: GetMethodResult;
    try {
      theirs = await this.reference.runGetMethod({ ...args, debugEnabled });
    } catch (error) {
      this.reference = await Reference.create();
      return `the reference crashed: ${error}`;
    }
    if (verbosity !== 'short' && ours.output.success && theirs.output.success) {
      const inLog = firstDifference(comparableLog(ours.output.vm_log), comparableLog(theirs.output.vm_log));
      if (inLog !== null) return `log ${inLog}`;
    }
    const inDebug = debugEnabled ? firstDifference(ours.debugLogs.split('\n'), theirs.debugLogs.split('\n')) : null;
    if (inDebug !== null) return `debug output ${inDebug}`;
    const [a, b] = [ours, theirs].map((result) => JSON.stringify(outcome(result)));
    return a === b ? null : `result\n  ours:      ${a}\n  reference: ${b}`;
  }
}
