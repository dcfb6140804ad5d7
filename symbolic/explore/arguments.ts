// Bytecode does not declare a get-method's parameters. They are found by calling it, and mending what it objects to.
import { Exit } from '../../vm/errors';
import { MAX_INT, MIN_INT, type Value } from '../../vm/values';
import { Content, SymbolicCell } from '../cells/content';
import type { Path } from '../path';
import { intValue, sliceValue } from '../values';
import type { ArgumentType } from './task';

const MAX_ARGUMENTS = 16;
const NEXT_GUESS: Partial<Record<ArgumentType, ArgumentType>> = { int: 'slice', slice: 'cell', cell: 'tuple' };

export function unknownArguments(path: Path, types: readonly ArgumentType[]): Value[] {
  return types.map((type, i) => {
    const name = `arg${i + 1}`;
    if (type === 'int') return intValue(path.fresh(name, { lo: MIN_INT, hi: MAX_INT }));
    if (type === 'slice') return sliceValue(Content.unknown(path, name));
    if (type === 'cell') return SymbolicCell.unknown(path, name);
    path.gaps.push({ kind: 'pinned', reason: 'a get-method takes a tuple, and was given an empty one' });
    return [];
  });
}

/** A better guess, where the run failed for want of one. `operands` is the top of the stack at its last step. */
export function betterArguments(
  types: readonly ArgumentType[],
  values: readonly Value[],
  exitCode: number,
  operands: readonly Value[],
): ArgumentType[] | undefined {
  if (exitCode === Exit.stackUnderflow) return types.length < MAX_ARGUMENTS ? ['int', ...types] : undefined;
  if (exitCode !== Exit.typeCheck) return undefined;
  const suspects = operands.map((operand) => values.indexOf(operand)).filter((index) => index >= 0);
  const culprit = suspects.find((index) => NEXT_GUESS[types[index]] !== undefined);
  return culprit === undefined ? undefined : types.with(culprit, NEXT_GUESS[types[culprit]] as ArgumentType);
}

/** Where an instruction has an operand that is no integer, by its depth in the stack. */
const NON_INTEGERS: readonly (readonly [name: RegExp, depths: readonly number[]])[] = [
  [/^(P?LD[UI]X|P?LDSLICEX|SDSKIP|SDCUT|SCHK(BIT|REF)S|PLDREFVAR|INDEXVAR|SENDRAWMSG|SENDMSG|[CS]DATASIZE)/, [1]],
  [/^(SDSUBSTR|SSKIP|SCUT|SCHKBITREFS)/, [2]],
  [/^CHKSIGN/, [1, 2]],
  [/^DICT[IU]/, [1, 3]],
  [/^DICT/, [2, 1, 3]],
];

/** The operands of an instruction that may be of the wrong type if they are integers, the likeliest first. */
export function suspectOperands(name: string, stack: readonly Value[]): Value[] {
  const depths = NON_INTEGERS.find(([pattern]) => pattern.test(name))?.[1] ?? [0, 1];
  return depths.flatMap((depth) => (depth < stack.length ? [stack[stack.length - 1 - depth]] : []));
}
