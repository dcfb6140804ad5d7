import type { Source, Span } from '../source';

export interface Token {
  /** `bad` is text that starts no token; the parser says why. */
  readonly kind: 'name' | 'number' | 'string' | 'symbol' | 'bad' | 'end';
  readonly text: string;
  readonly span: Span;
}

const KINDS = ['name', 'number', 'string', 'bad', 'symbol', 'bad'] as const;
const TOKEN = new RegExp(
  [
    /\s+|\/\/[^\n]*|\/\*[\s\S]*?\*\//,
    /([\p{L}_][\p{L}\p{M}\p{N}_]*)/u,
    /(\d\w*(?:\.\d+)?)/,
    /("(?:[^"\\\n]|\\.)*")/,
    /("[^\n]*|\/\*[\s\S]*)/,
    /(==>|<<=|>>=|&&=|\|\|=|=>|->|\.\.|!!|\?\?|&&|\|\||<<|>>|[-+*/%&|^<>=!]=?|[~?:;,.(){}[\]])/,
    /([\s\S])/,
  ]
    .map((part) => part.source)
    .join('|'),
  'uy',
);

export function tokenize(source: Source): Token[] {
  const { text } = source;
  const tokens: Token[] = [];
  let line = 1;
  let lineStart = 0;
  let start = 0;
  while (start < text.length) {
    TOKEN.lastIndex = start;
    const match = TOKEN.exec(text) as RegExpExecArray;
    const matched = match[0];
    const end = start + matched.length;
    const group = match.indexOf(matched, 1);
    if (group > 0) {
      const span = { source, start, end, line, column: start - lineStart + 1 };
      tokens.push({ kind: KINDS[group - 1], text: matched, span });
    }
    for (let at = matched.indexOf('\n'); at >= 0; at = matched.indexOf('\n', at + 1)) {
      line++;
      lineStart = start + at + 1;
    }
    start = end;
  }
  const last = tokens.at(-1)?.span ?? { source, start: 0, end: 0, line: 1, column: 1 };
  tokens.push({ kind: 'end', text: '', span: last });
  return tokens;
}

/** Decimal, `0x`, `0o` or `0b`, with `_` between digits. */
export function numberValue(text: string): bigint | undefined {
  if (text.length > 1200 || /__|_$|^0[xob]_/i.test(text)) return undefined;
  const digits = text.replaceAll('_', '');
  return /^(?:\d+|0x[\da-f]+|0o[0-7]+|0b[01]+)$/i.test(digits) ? BigInt(digits) : undefined;
}

const ESCAPES = new Map(Object.entries({ '\\': '\\', '"': '"', n: '\n', r: '\r', t: '\t', v: '\v', b: '\b', f: '\f' }));

/** The content of a quoted string, unless it has an unknown escape. */
export function stringValue(text: string): string | undefined {
  let valid = true;
  const value = text
    .slice(1, -1)
    .replace(/\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|u\{([\da-fA-F]{1,6})\}|(.))/g, (_, x, u, braced, letter) => {
      const point = letter === undefined ? Number.parseInt(x ?? u ?? braced, 16) : Number.NaN;
      const character = point <= 0x10ffff ? String.fromCodePoint(point) : ESCAPES.get(letter);
      valid &&= character !== undefined;
      return character ?? '';
    });
  return valid ? value : undefined;
}
