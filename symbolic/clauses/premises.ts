// What has to hold at the start of a run for a clause to be broken on it.
import type { Expression } from '../../compiler-bridge/language/program';
import { subexpressions } from '../../compiler-bridge/language/walk';
import { truthOf } from '../spec/datum';
import { evaluate } from '../spec/evaluate';
import { Evaluation } from '../spec/evaluation';
import type { Frame } from '../spec/frame';
import { type Bool, not, or, TRUE } from '../terms';
import type { World } from '../world';
import type { Claim } from './claims';
import { speaksOfHistory } from './moments';

/** These fork no path, and have one value all through a run, or else that of the moment at which the storage is read. */
const PLAIN: ReadonlySet<string> = new Set(
  'int bool null enum address variable field old wrap not negate compare equals and or implies conditional builtin'.split(
    ' ',
  ),
);
const PLAIN_BUILTINS: ReadonlySet<string> = new Set('sender myAddress now value isExternal isBounced'.split(' '));
const PLAIN_TYPES: ReadonlySet<string> = new Set(['int', 'bool', 'enum', 'address']);

function isPlain(node: Expression): boolean {
  if (node.kind === 'builtin') return PLAIN_BUILTINS.has(node.name);
  if (node.kind === 'arithmetic') return '+-'.includes(node.operator);
  if (node.kind !== 'equals') return PLAIN.has(node.kind) || node.kind === 'storage';
  const { type } = node.left;
  return PLAIN_TYPES.has(type.kind === 'optional' ? type.inner.kind : type.kind);
}

/** Whether it reads a field outside any `old`. */
function readsLaterStorage(expression: Expression): boolean {
  const reads = (root: Expression): number => subexpressions(root).filter(({ kind }) => kind === 'storage').length;
  const olds = subexpressions(expression).filter(({ kind }) => kind === 'old');
  const outermost = olds.filter((old) => !olds.some((other) => other !== old && subexpressions(other).includes(old)));
  return reads(expression) > outermost.reduce((count, old) => count + reads(old), 0);
}

function premiseIn({ clause }: Claim): Expression | undefined {
  if (clause?.kind === 'aborts' || clause?.kind === 'succeeds') return clause.condition;
  const condition = clause?.kind === 'ensures' || clause?.kind === 'always' ? clause.condition : undefined;
  return condition?.kind === 'implies' && !readsLaterStorage(condition.left) ? condition.left : undefined;
}

/** True of the start of every run that breaks the claim: its premise holds there, or has no value. */
export function premiseOf(world: World, claim: Claim, before: Frame): Bool {
  const premise = premiseIn(claim);
  if (premise === undefined || speaksOfHistory(premise) || !subexpressions(premise).every(isPlain)) return TRUE;
  const evaluation = new Evaluation(world);
  const holds = truthOf(evaluate(premise, evaluation, before));
  return or(holds, not(evaluation.defined));
}

/** Whether a run can break the claim by the way in which it fails, having committed nothing. */
export function judgesFailures({ clause }: Claim): boolean {
  return clause?.kind === 'aborts' || clause?.kind === 'succeeds' || clause?.kind === 'gas';
}
