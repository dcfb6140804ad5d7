import { type Problem, placeOf } from '../io/input-error';

/** How much of a long line is shown on each side of the fault's start. */
const BEFORE = 80;
const AFTER = 120;

/** Users' text must not steer the terminal. */
function printable(text: string): string {
  return text
    .replaceAll('\t', '    ')
    .replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (c) => (c === '\n' ? c : '\ufffd'));
}

function widthOf(text: string): number {
  const wide = text.match(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}]/gu) ?? [];
  return [...text.replace(/\p{M}/gu, '')].length + wide.length;
}

/** The line, cut down to the fault's neighbourhood, and the carets that go under it. */
function excerpt(sourceLine: string, { column, length = 1 }: Problem): string[] {
  const start = (column ?? 1) - 1;
  const lead = printable(start > BEFORE ? `…${sourceLine.slice(start - BEFORE, start)}` : sourceLine.slice(0, start));
  const rest = sourceLine.slice(start, start + AFTER);
  const shown = `${lead}${printable(rest)}${sourceLine.length > start + AFTER ? '…' : ''}`;
  if (column === undefined) return [shown];
  return [shown, ' '.repeat(widthOf(lead)) + '^'.repeat(Math.max(1, widthOf(printable(rest.slice(0, length)))))];
}

/** A fault as a compiler shows it: the message, the place, and the source line with a caret where they are known. */
export function renderProblem(problem: Problem): string {
  const { code, message, help, line, sourceLine } = problem;
  const number = String(line ?? '');
  const margin = ' '.repeat(Math.max(number.length, 1));
  const place = placeOf(problem);
  const lines = [`error[${code}]: ${printable(message)}`];
  if (place !== '') lines.push(`${margin}--> ${printable(place)}`);
  if (sourceLine !== undefined) {
    const [shown, carets] = excerpt(sourceLine, problem);
    lines.push(`${margin} |`, `${number || margin} | ${shown}`);
    if (carets !== undefined) lines.push(`${margin} | ${carets}`);
  }
  if (help !== undefined) lines.push(`${margin} = help: ${printable(help)}`);
  return lines.join('\n');
}
