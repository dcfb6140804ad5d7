// Bytecode does not declare a get-method's parameters. They are found by calling it, and mending what it objects to.

import { Content, SymbolicCell } from '../../symbolic/cells/content';
import { ARGUMENT_DEPTH } from '../../symbolic/cells/depth';
import type { Path } from '../../symbolic/path';
import { TRUE } from '../../symbolic/terms';
import { intValue, sliceValue } from '../../symbolic/values';
import { Exit } from '../../vm/errors';
import { MAX_INT, MIN_INT, type Value } from '../../vm/values';
import type { ArgumentType, Parameter } from './task';

const MAX_ARGUMENTS = 16;

export function unknownArguments(path: Path, parameters: readonly Parameter[]): Value[] {
  return parameters.map(({ type, nullable }, i) => {
    const name = `arg${i + 1}`;
    if (nullable && path.decide(path.freshBool(`${name}.null`))) return null;
    if (type === 'int') return intValue(path.fresh(name, { lo: MIN_INT, hi: MAX_INT }));
    if (type === 'slice') return sliceValue(Content.unknown(path, name, ARGUMENT_DEPTH));
    if (type === 'cell') return SymbolicCell.unknown(path, name, TRUE, ARGUMENT_DEPTH);
    path.gaps.push({ kind: 'pinned', reason: 'a get-method takes a tuple, and was given an empty one' });
    return [];
  });
}

/** An operand that an instruction wants to be of a type other than integer. */
export type Demand = readonly [operand: Value, type: ArgumentType];

/** For each family of instructions, the types of its operands from the top of the stack down; null for any other. */
const OPERAND_TYPES: readonly (readonly [name: RegExp, types: readonly (ArgumentType | null)[]])[] = [
  [/^(INDEXVAR|TPUSH|UNTUPLEVAR|UNPACKFIRSTVAR|EXPLODEVAR|SETINDEX(?!VAR))/, [null, 'tuple']],
  [/^(INDEX|UNTUPLE|UNPACKFIRST|EXPLODE|TLEN|TPOP|LAST)/, ['tuple']],
  [/^(X?CTOS|HASHCU|CDEPTH|CHASH|SETCODE|STREFR|POPCTR)/, ['cell']],
  [/^(STREF|STDICT|CDATASIZE|SENDRAWMSG|SENDMSG)/, [null, 'cell']],
  [/^(STSLICER|SDBEGINS(?!X))/, ['slice']],
  [
    /^(P?LD[UI]X|P?LDSLICEX|SD(SKIP|CUT)|SCHK(BIT|REF)S|PLDREFVAR|SDATASIZE|STSLICE(?!CONST)|ST(OPT)?STDADDR)/,
    [null, 'slice'],
  ],
  [/^(SDSUBSTR|SSKIP|SCUT|SCHKBITREFS)/, [null, null, 'slice']],
  [/^SD(EQ|LEXCMP|P?[PS]FX|BEGINSX)/, ['slice', 'slice']],
  [/^CHKSIGNU/, [null, 'slice']],
  [/^CHKSIGNS/, [null, 'slice', 'slice']],
  [/^DICT[IU]/, [null, 'cell']],
  [/^DICT(GET|SET|DEL|ADD|REPLACE)/, [null, 'cell', 'slice']],
  [/^DICT(MIN|MAX|REM)/, [null, 'cell']],
  [/^(P?LD|SD|S[BR]?EMPTY|SBIT|SREFS|ENDS|SKIP|HASHSU|SHA256U|PARSEMSGADDR|REWRITE)/, ['slice']],
];

export function demandsOf(instruction: string, stack: readonly Value[]): Demand[] {
  const types = OPERAND_TYPES.find(([pattern]) => pattern.test(instruction))?.[1] ?? [];
  return types.flatMap((type, depth) =>
    type && depth < stack.length ? [[stack[stack.length - 1 - depth], type]] : [],
  );
}

/** For each family of instructions that take null as well, how deep that operand lies. */
const NULLABLE_OPERANDS: readonly (readonly [name: RegExp, depth: number])[] = [
  [/^(ISNULL|CDEPTH)$/, 0],
  [/^(PFX|SUB)?DICT(?!PUSHCONST)|^(STDICT|STOPTREF|STOPTSTDADDR|CDATASIZE|RAWRESERVEX)/, 1],
];

/** The operand, if there is one, for which an instruction has a case of null. */
export function nullableOperandOf(instruction: string, stack: readonly Value[]): Value | undefined {
  const depth = NULLABLE_OPERANDS.find(([pattern]) => pattern.test(instruction))?.[1];
  return depth === undefined ? undefined : stack.at(-1 - depth);
}

/** What a run has shown of the arguments. */
export interface Usage {
  /** Of its last instruction. */
  readonly demands: readonly Demand[];
  readonly nullable: ReadonlySet<Value>;
}

/** A better guess, where the run failed for want of one, or would have taken null. */
export function betterArguments(
  parameters: readonly Parameter[],
  values: readonly Value[],
  exitCode: number,
  { demands, nullable }: Usage,
): Parameter[] | undefined {
  const tested = parameters.findIndex((parameter, i) => !parameter.nullable && nullable.has(values[i]));
  if (tested >= 0) return parameters.with(tested, { ...parameters[tested], nullable: true });
  if (exitCode === Exit.stackUnderflow)
    return parameters.length < MAX_ARGUMENTS ? [{ type: 'int', nullable: false }, ...parameters] : undefined;
  if (exitCode !== Exit.typeCheck) return undefined;
  const unmet = demands.find(([operand]) => operand !== null && parameters[values.indexOf(operand)]?.type === 'int');
  const index = unmet ? values.indexOf(unmet[0]) : -1;
  return unmet && parameters.with(index, { ...parameters[index], type: unmet[1] });
}
