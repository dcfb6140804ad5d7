// Both arms of a small branch on one path, where all that they do is to compute integers.
import { IMPLICIT_RETURN, type Op } from '../../vm/code';
import { NO_CLOSURE, Ordinary } from '../../vm/continuations';
import { TvmException } from '../../vm/errors';
import type { Value } from '../../vm/values';
import { type Bool, choose, int, linear, nonZero, not, TRUE } from '../terms';
import { intValue, SymbolicInt } from '../values';
import type { SymbolicMachine } from './symbolic-machine';

/** These change nothing but the stack, and cost the gas of their encoding. */
const PURE = new RegExp(
  `^(${[
    'NOP|2?SWAP|2?DUP|2?OVER|2?DROP|NIP|TUCK|ROT|ROTREV|REVERSE|(PUSH|POP)(_LONG)?|PUSH[23]|BLK(SWAP|DROP2?|PUSH)',
    'XCHG(_0I|_IJ|_0I_LONG|_1I|2|3|3_LONG)|XCPU|PUXC|XC2PU|XCPUXC|XCPU2|PUXC2|PUXCPU|PU2XC',
    'PUSHINT_\\w+|PUSHPOW2(DEC)?|PUSHNEGPOW2|GETGLOB|NOW',
    'ADD|SUBR?|NEGATE|INC|DEC|(ADD|MUL)INT|MUL|AND|OR|NOT|MIN|MAX|[LR]SHIFT',
    'LESS|LEQ|GREATER|GEQ|EQUAL|NEQ|(EQ|NEQ|LESS|GT)INT',
  ].join('|')})$`,
);
const MAX_STEPS = 24;

/** For each branch: how many continuations it pops, and whether the first is for a flag that is true. */
const BRANCHES: Readonly<Record<string, readonly [number, boolean]>> = {
  IF: [1, true],
  IFNOT: [1, false],
  IFELSE: [2, true],
};

const arms = new WeakMap<Op, readonly Op[] | null>();

/** Its instructions, with the return at its end. Null where it does more than compute. */
function stepsOf(target: Value): readonly Op[] | null {
  if (!(target instanceof Ordinary) || target.savedC0 !== null || target.closure !== NO_CLOSURE) return null;
  if (!arms.has(target.code)) {
    const steps = [target.code];
    for (let op = target.code; PURE.test(op.instruction.name) && steps.length <= MAX_STEPS; steps.push(op))
      op = op.next;
    arms.set(target.code, steps[steps.length - 1].instruction === IMPLICIT_RETURN ? steps : null);
  }
  return arms.get(target.code) ?? null;
}

/** The stack that an arm leaves. Undefined where it throws, or would have to decide something. */
function stackAfter(vm: SymbolicMachine, start: readonly Value[], steps: readonly Op[]): Value[] | undefined {
  const { stack } = vm;
  vm.stack = [...start];
  try {
    return vm.path.withoutDeciding(() => {
      for (const op of steps.slice(0, -1)) vm.compute(op);
      return vm.stack;
    });
  } catch (error) {
    if (error instanceof TvmException) return undefined;
    throw error;
  } finally {
    vm.stack = stack;
  }
}

const BIT_FIELDS: ReadonlySet<string> = new Set(['quotient', 'remainder', 'bitAnd']);

/** A choice between bit fields hides them from the simplifier, and costs Z3 more than the paths would. */
function isPlainInt(value: Value): boolean {
  if (!(value instanceof SymbolicInt)) return typeof value === 'bigint';
  return linear(value.term).parts.every(([{ kind }]) => !BIT_FIELDS.has(kind));
}

/** The arms of a branch that were joined. */
export interface Join {
  /** Where the arm that takes more gas is run. */
  readonly dearer: Bool;
  readonly arms: readonly [taken: readonly Op[], otherwise: readonly Op[]];
}

/** Runs `op`, which has been paid for, if it is a branch whose arms can be joined. Otherwise it changes nothing. */
export function joinArms(vm: SymbolicMachine, op: Op): Join | undefined {
  const [count, onTrue] = Object.hasOwn(BRANCHES, op.instruction.name) ? BRANCHES[op.instruction.name] : [];
  const flag = count === undefined ? undefined : vm.stack.at(-1 - count);
  if (count === undefined || !(flag instanceof SymbolicInt)) return undefined;
  const [first, second = []] = vm.stack.slice(-count).map(stepsOf);
  const condition = onTrue ? nonZero(flag.term) : not(nonZero(flag.term));
  if (first === null || second === null || vm.path.facts.truth(condition) !== undefined) return undefined;
  const start = vm.stack.slice(0, -1 - count);
  const [yes, no] = [stackAfter(vm, start, first), stackAfter(vm, start, second)];
  if (yes === undefined || yes.length !== no?.length) return undefined;
  if (!yes.every((value, i) => value === no[i] || (isPlainInt(value) && isPlainInt(no[i])))) return undefined;
  if (vm.path.excludes(condition) || vm.path.excludes(not(condition))) return undefined;
  vm.stack = yes.map((value, i) =>
    value === no[i] ? value : intValue(choose(condition, vm.asTerm(value), vm.asTerm(no[i]))),
  );
  const [a, b] = [first, second].map((steps) => steps.reduce((gas, step) => gas + step.gas, 0));
  vm.chargeBetween(Math.min(a, b), choose(condition, int(a), int(b)));
  return { dearer: a === b ? TRUE : a > b ? condition : not(condition), arms: [first, second] };
}
