import { InputError, type Problem } from '../../io/input-error';
import { problemAt, type Span } from './source';

const MAX_PROBLEMS = 50;

/** The faults found so far, so that one run can report several. */
export class Problems {
  private readonly found = new Map<string, Problem>();

  report(span: Span, code: string, message: string, help?: string): void {
    this.found.set(`${span.source.file}:${span.start}:${code}`, problemAt(span, code, message, help));
    if (this.found.size >= MAX_PROBLEMS) throw this.error();
  }

  /** For a fault after which nothing more can be checked. */
  fatal(span: Span, code: string, message: string, help?: string): never {
    this.report(span, code, message, help);
    throw this.error();
  }

  throwIfAny(): void {
    if (this.found.size > 0) throw this.error();
  }

  private error(): InputError {
    const list = [...this.found.values()];
    const files = list.map(({ file }) => file);
    const order = (a: Problem, b: Problem): number =>
      files.indexOf(a.file) - files.indexOf(b.file) ||
      (a.line ?? 0) - (b.line ?? 0) ||
      (a.column ?? 0) - (b.column ?? 0);
    return new InputError(list.sort(order));
  }
}

/** Edits between two words, a swap of neighbours counting as one. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const replaced = rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]);
      row[j] = Math.min(row[j - 1] + 1, rows[i - 1][j] + 1, replaced, swapped ? rows[i - 2][j - 2] + 1 : replaced);
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

export function didYouMean(word: string, candidates: Iterable<string>): string | undefined {
  if (word.length > 64) return undefined;
  let best: string | undefined;
  let limit = Math.min(Math.floor(word.length / 3), 3) + 1;
  for (const candidate of candidates) {
    if (candidate === word || Math.abs(candidate.length - word.length) >= limit) continue;
    const edits = distance(word.toLowerCase(), candidate.toLowerCase());
    if (edits < limit) [best, limit] = [candidate, edits];
  }
  return best && `did you mean \`${best}\`?`;
}

export function quoted(names: readonly string[]): string {
  return names.map((name) => `\`${name}\``).join(', ');
}
