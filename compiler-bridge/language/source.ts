import type { Problem } from '../../io/input-error';

export interface Source {
  readonly file: string;
  readonly text: string;
}

/** A stretch of source text. `line` and `column` count from 1; `start` and `end` are offsets into the text. */
export interface Span {
  readonly source: Source;
  readonly start: number;
  readonly end: number;
  readonly line: number;
  readonly column: number;
}

export function joinSpans(first: Span, last: Span): Span {
  return { source: first.source, start: first.start, end: last.end, line: first.line, column: first.column };
}

/** The text under a span on one line, without comments. */
export function textOf({ source, start, end }: Span): string {
  return source.text
    .slice(start, end)
    .replace(/("(?:[^"\\\n]|\\.)*")|(?:\s|\/\/.*|\/\*[\s\S]*?\*\/)+/g, (_, quoted) => quoted ?? ' ');
}

export function problemAt(span: Span, code: string, message: string, help?: string): Problem {
  const { source, start, end, line, column } = span;
  const lineBreak = source.text.indexOf('\n', start);
  const lineEnd = lineBreak < 0 ? source.text.length : lineBreak;
  const length = Math.max(1, Math.min(end, lineEnd) - start);
  const sourceLine = source.text.slice(start - column + 1, lineEnd);
  return { file: source.file, line, column, length, code, message, ...(help && { help }), sourceLine };
}
