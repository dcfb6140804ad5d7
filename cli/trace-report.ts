import type { CaseTrace } from '../chain/replay/replay';
import { explainExitCode } from '../vm/exit-codes';
import type { TraceStep } from '../vm/trace/step-trace';

const INSTRUCTION_WIDTH = 28;
const SHOWN_VALUES = 8;
const NOTE_INDENT = ' '.repeat(39);

function row(step: string, gas: string, left: string, place: string, instruction: string, stack: string): string {
  const shown =
    instruction.length > INSTRUCTION_WIDTH ? `${instruction.slice(0, INSTRUCTION_WIDTH - 1)}…` : instruction;
  const numbers = `${step.padStart(6)} ${gas.padStart(6)} ${left.padStart(8)}`;
  return `${numbers}  ${place.padEnd(13)}  ${shown.padEnd(INSTRUCTION_WIDTH)}  ${stack}`.trimEnd();
}

function stepLines(
  { cell, offset, instruction, gas, gasLeft, stack, stackDepth, notes, source }: TraceStep,
  index: number,
  steps: readonly TraceStep[],
): string[] {
  const top = stack.slice(-SHOWN_VALUES);
  const values = stackDepth > top.length ? [`(${stackDepth - top.length} more)`, ...top] : top;
  const isNewLine = source !== undefined && source !== (steps[index - 1]?.source ?? steps[index - 2]?.source);
  return [
    ...(isNewLine ? [`${source.file}:${source.line}: ${source.text}`] : []),
    row(`${index + 1}`, `${gas}`, `${gasLeft}`, `${cell.slice(0, 8)}:${offset}`, instruction, values.join(' ')),
    ...notes.map((note) => `${NOTE_INDENT}  ${note}`),
  ];
}

/** A table of the steps of one case, and how its run ended. */
export function traceLines({ file, name, exitCode, steps, omittedSteps }: CaseTrace): string[] {
  const title = `trace of ${file}: ${name}`;
  if (exitCode === null) return [title, '  no code ran', ''];
  return [
    title,
    row('step', 'gas', 'gas left', 'cell:bit', 'instruction', 'stack before, top last'),
    ...steps.flatMap(stepLines),
    ...(omittedSteps > 0
      ? [`  ${omittedSteps} more steps are not shown, as the report has reached its size limit`]
      : []),
    `  exit code ${exitCode}: ${explainExitCode(exitCode)}`,
    '',
  ];
}
