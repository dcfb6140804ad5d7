// What the compiler's own loops come to. No user can give them an invariant, so they are taken by their meaning.

import { keyBits } from '../../../compiler-bridge/language/layout';
import type { MapType, Type } from '../../../compiler-bridge/language/program';
import { partsOf, rangeOf } from '../../../compiler-bridge/language/types';
import type { DebugMap, IntrinsicMark } from '../../../compiler-bridge/lowering/debug-map';
import { MAX_GAS_PER_CELL } from '../../../compiler-bridge/lowering/ordinary';
import { ExitCode } from '../../../compiler-bridge/lowering/representation';
import { dictionaryOf } from '../../../symbolic/cells/dictionary-view';
import { datumHeld } from '../../../symbolic/clauses/compiled/held';
import type { Setting } from '../../../symbolic/clauses/compiled/watcher';
import type { SymbolicMachine } from '../../../symbolic/machine/symbolic-machine';
import { power, squareRoot } from '../../../symbolic/spec/arithmetic';
import { sizeOf, sumOf } from '../../../symbolic/spec/collections';
import { type PlainDatum, termOf } from '../../../symbolic/spec/datum';
import { Evaluation } from '../../../symbolic/spec/evaluation';
import { declaringDictionaries } from '../../../symbolic/spec/fresh';
import { FAILED } from '../../../symbolic/spec/parse';
import { refined } from '../../../symbolic/spec/refinements';
import { readHeld } from '../../../symbolic/spec/stack-values';
import { type Int, int, offset, scale, within } from '../../../symbolic/terms';
import { intValue } from '../../../symbolic/values';
import { decodeCell, IMPLICIT_JUMP, type Op } from '../../../vm/code';
import { Exit } from '../../../vm/errors';
import { MAX_INT, MIN_INT, type Value } from '../../../vm/values';
import { anyExitCode } from './leaps';

type Outcome = { readonly result: Value } | { readonly exitCode: Int };

/**
 * The check passes only a value that parses and meets its refinements. It can fail for any value, as its arithmetic
 * may overflow, and it has many ways to, of which none is a success.
 */
function validated(vm: SymbolicMachine, type: Type, setting: Setting): Outcome {
  const { world, path } = vm;
  if (path.choose('validation', 2) === 1) return { exitCode: anyExitCode(vm, false) };
  const result = vm.stack.at(-1) as Value;
  const { datum, valid } = declaringDictionaries(world, () => readHeld(world, type, result));
  path.tighten(valid);
  path.tighten(
    refined(new Evaluation(world), type, datum, { ...setting, variables: new Map(), storage: () => FAILED }, 1),
  );
  return { result };
}

/** A dictionary's cells are not modelled, so this check is never run. */
export function checkOrdinary(vm: SymbolicMachine, type: MapType): void {
  const { size, ordinary } = dictionaryOf(vm.world, vm.asMaybeCell(vm.stack.at(-1) as Value), keyBits(type.key));
  vm.loadsUnnoted = true;
  // A map has under two cells an entry.
  vm.chargeBetween(0, scale(offset(scale(size, 2n), 1), BigInt(MAX_GAS_PER_CELL)));
  vm.require(ordinary, ExitCode.malformed);
}

/** Whether some of the items can add up to more than 257 bits, whatever all of them do. */
function mayOverflowOnTheWay(type: Type, collection: PlainDatum): boolean {
  const item = partsOf(type).at(-1);
  const { min } = item?.kind === 'int' ? rangeOf(item.format) : { min: 0n };
  return min < 0n && min * BigInt(sizeOf(collection).hi) < MIN_INT;
}

/** Undefined where the loop has to be run after all. */
export function outcomeOf(
  vm: SymbolicMachine,
  { name, operands }: IntrinsicMark,
  setting: Setting,
): Outcome | undefined {
  const { world, path } = vm;
  if (name === 'ordinary') return undefined;
  if (name === 'validate') return validated(vm, operands[0], setting);
  const data = vm.stack
    .slice(-operands.length)
    .map((value, i) => datumHeld(world, operands[i], value) as PlainDatum | undefined);
  const [first, second] = data;
  if (first === undefined || data.includes(undefined) || (name === 'sum' && mayOverflowOnTheWay(operands[0], first)))
    return undefined;
  // With a known count it is run exactly, gas included.
  const count = name === 'size' || name === 'sum' ? sizeOf(first) : termOf(second ?? first);
  if (path.known(count) !== undefined) return undefined;
  const evaluation = new Evaluation(world);
  const compute = {
    size: () => count,
    sum: () => sumOf(evaluation, first),
    sqrt: () => squareRoot(evaluation, count),
    pow: () => power(evaluation, termOf(first), count),
  };
  const result = compute[name]();
  if (!path.expect(evaluation.defined)) return { exitCode: int(Exit.rangeCheck) };
  return path.expect(within(result, MIN_INT, MAX_INT))
    ? { result: intValue(result) }
    : { exitCode: int(Exit.integerOverflow) };
}

/** The instruction after the intrinsic that begins at the machine's. */
export function endOf({ pc, version }: SymbolicMachine, debug: DebugMap): Op {
  let open = 1;
  for (let op = pc; ; ) {
    if (op.next === op && op.instruction !== IMPLICIT_JUMP) throw new Error('an intrinsic has no end');
    op = op.instruction === IMPLICIT_JUMP ? decodeCell(op.code.peekRef(), version) : op.next;
    for (const { kind } of debug.at(op.code)?.marks ?? []) {
      if (kind === 'intrinsic') open++;
      if (kind === 'intrinsic-end' && --open === 0) return op;
    }
  }
}
