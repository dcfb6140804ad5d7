// Why a concrete run breaks a claim: the innermost part that comes out wrong, with its values.
import type { Expression } from '../../compiler-bridge/language/program';
import { textOf } from '../../compiler-bridge/language/source';
import { explainExitCode } from '../../vm/exit-codes';
import { type Datum, NOTHING, truthOf } from '../spec/datum';
import { evaluate, forAll } from '../spec/evaluate';
import { Evaluation } from '../spec/evaluation';
import { binding, type Frame } from '../spec/frame';
import { showDatum } from '../spec/show';
import { FALSE, TRUE } from '../terms';
import type { World } from '../world';
import type { Claim } from './claims';
import type { Failure } from './evidence';
import { type Behaviour, keptFields, type Obligation } from './obligations';

type Side = Failure['sides'][number];

export interface Explanation {
  readonly reason: string;
  readonly failure?: Failure;
}

export interface Breach extends Explanation {
  readonly claim: Claim;
}

const LITERALS: ReadonlySet<string> = new Set(['int', 'bool', 'null', 'enum']);

function computed(world: World, expression: Expression, frame: Frame): Datum {
  return evaluate(expression, new Evaluation(world), frame);
}

function sidesOf(world: World, operands: readonly Expression[], frame: Frame): Side[] {
  return operands
    .filter((operand) => !LITERALS.has(operand.kind))
    .map((operand) => ({
      text: textOf(operand.span),
      value: showDatum(world, operand.type, computed(world, operand, frame)),
    }));
}

/** `expression` came out as `actual`, which it should not have. */
function culprit(world: World, expression: Expression, frame: Frame, actual: boolean): Failure {
  const isTrue = (part: Expression, own: Frame = frame): boolean => truthOf(computed(world, part, own)) === TRUE;
  const text = textOf(expression.span);
  switch (expression.kind) {
    case 'and':
      if (actual) break;
      return culprit(world, isTrue(expression.left) ? expression.right : expression.left, frame, false);
    case 'implies':
      if (actual) break;
      return culprit(world, expression.right, frame, false);
    case 'conditional':
      return culprit(world, isTrue(expression.condition) ? expression.whenTrue : expression.whenFalse, frame, actual);
    case 'not':
      return { ...culprit(world, expression.operand, frame, !actual), text };
    case 'forall': {
      let found: Failure | undefined;
      forAll(expression, new Evaluation(world), frame, 0, (_, bindings) => {
        const own = binding(frame, bindings);
        if (found !== undefined || isTrue(expression.body, own)) return TRUE;
        const inner = culprit(world, expression.body, own, false);
        const bound = bindings.map(([variable, datum]) => ({
          text: variable.name,
          value: showDatum(world, variable.type, datum),
        }));
        found = {
          text: inner.text,
          sides: [...bound, ...inner.sides.filter((side) => !bound.some((each) => each.text === side.text))],
        };
        return TRUE;
      });
      return found ?? { text, sides: [] };
    }
    case 'compare':
    case 'equals':
      return { text, sides: sidesOf(world, [expression.left, expression.right], frame) };
    case 'call':
    case 'builtin':
      return { text, sides: sidesOf(world, expression.args, frame) };
  }
  if (!('left' in expression)) return { text, sides: [] };
  // Both sides had a part in it.
  const parts = [expression.left, expression.right].map((part) => culprit(world, part, frame, isTrue(part)));
  return { text, sides: parts.flatMap((part) => part.sides) };
}

/** Says so where the expression has no value. */
function undefinedPart(world: World, expression: Expression, frame: Frame): string | undefined {
  const evaluation = new Evaluation(world);
  evaluate(expression, evaluation, frame);
  const fault = evaluation.faults.find(({ condition }) => condition === TRUE);
  return fault && `\`${textOf(fault.span ?? expression.span)}\` is undefined: ${fault.cause}`;
}

function exitText(exitCode: number): string {
  return `exit code ${exitCode} (${explainExitCode(exitCode)})`;
}

function explainModifies(claim: Claim, world: World, frame: Frame): Explanation {
  const changed = keptFields(world, claim, frame).find(({ kept }) => kept === FALSE);
  const field = claim.contract?.storage.fields.find(({ name }) => name === changed?.name);
  if (field === undefined || frame.storage().valid !== TRUE) return { reason: 'the storage does not parse afterwards' };
  const shown = ({ storage }: Frame): string => {
    const { datum } = storage();
    return showDatum(world, field.type, datum.kind === 'struct' ? datum.field(field.index) : NOTHING);
  };
  const [now, old] = [`self.${field.name}`, `old(self.${field.name})`];
  const sides = [
    { text: now, value: shown(frame) },
    { text: old, value: shown(frame.before ?? frame) },
  ];
  return { reason: `it changes \`${field.name}\``, failure: { text: `${now} == ${old}`, sides } };
}

export function explainBreach(claim: Claim, behaviour: Behaviour, { ending }: Obligation): Explanation {
  const { world, before, finish } = behaviour;
  const { clause } = claim;
  const frame = ending?.frame ?? before;
  if (claim.kind === 'rich' || claim.kind === 'rich-whole') return { reason: 'it asks for a rich bounce' };
  if (clause === undefined) {
    return {
      reason: `the storage ${frame.storage().valid === TRUE ? 'breaks a refinement' : 'does not parse as its fields'} afterwards`,
    };
  }
  if (clause.kind === 'modifies') return explainModifies(claim, world, frame);
  if (clause.kind === 'gas') {
    const limit = showDatum(world, clause.limit.type, computed(world, clause.limit, before));
    return {
      reason:
        undefinedPart(world, clause.limit, before) ?? `a run uses ${behaviour.gas.lo} gas, which is over ${limit}`,
    };
  }
  const condition = clause.kind === 'decreases' ? clause.measure : clause.condition;
  if (clause.kind === 'aborts' || clause.kind === 'succeeds') {
    const exitCode = finish?.exitCode ?? 0;
    const outcome = ending
      ? ending.frame.result === undefined
        ? 'commits'
        : 'returns'
      : exitCode <= 1 && exitCode >= 0 && clause.kind === 'succeeds' && before.surroundings.external
        ? 'is not accepted'
        : `ends with ${exitText(exitCode)}`;
    const reason = undefinedPart(world, condition, before);
    return reason
      ? { reason }
      : { reason: `its condition is true, and the run ${outcome}`, failure: culprit(world, condition, before, true) };
  }
  return explainCondition(world, condition, frame);
}

/** Why a condition that should hold does not. */
export function explainCondition(world: World, condition: Expression, frame: Frame): Explanation {
  const reason = undefinedPart(world, condition, frame);
  if (reason !== undefined) return { reason };
  const failure = culprit(world, condition, frame, false);
  return { reason: `\`${failure.text}\` is false`, failure };
}
