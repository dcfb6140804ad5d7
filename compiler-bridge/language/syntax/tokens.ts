import type { Problems } from '../problems';
import { joinSpans, type Source, type Span } from '../source';
import { stringValue, type Token, tokenize } from './lexer';
import type { Name } from './tree';

export const MAX_NESTING = 200;

const RESERVED = new Set(
  'let return if else while repeat do until foreach try catch fun const true false null self as in'.split(' '),
);

/** Unwinds to the nearest place where parsing can go on. The fault is reported before it is thrown. */
class Abandoned {}
const ABANDONED = new Abandoned();

/** A cursor over the tokens of one file. */
export class Tokens {
  private readonly tokens: Token[];
  private position = 0;
  private depth = 0;

  constructor(
    source: Source,
    readonly problems: Problems,
  ) {
    this.tokens = tokenize(source);
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.position + ahead, this.tokens.length - 1)];
  }

  get done(): boolean {
    return this.peek().kind === 'end';
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== 'end') this.position++;
    return token;
  }

  at(text: string, ahead = 0): boolean {
    return this.peek(ahead).text === text;
  }

  take(text: string): boolean {
    const found = this.at(text);
    if (found) this.position++;
    return found;
  }

  expect(text: string): void {
    if (!this.take(text)) this.unexpected(`\`${text}\``);
  }

  /** The `>` that closes type arguments, which may be the front of `>>` or `>=`. */
  expectAngle(): void {
    const { kind, text, span } = this.peek();
    if (kind === 'symbol' && text.length > 1 && text[0] === '>') {
      const rest = { ...span, start: span.start + 1, column: span.column + 1 };
      const first = { kind, text: '>', span: { ...span, end: rest.start } };
      this.tokens[this.position - 1] = first;
      this.tokens[this.position] = { kind, text: text.slice(1), span: rest };
    } else this.expect('>');
  }

  /** A `;`, which may be left out before a closing brace. One missing at the end of a line stops nothing. */
  expectSemicolon(): void {
    if (this.take(';') || this.at('}')) return;
    const last = this.tokens[this.position - 1].span;
    if (this.peek().kind === 'bad' || (!this.done && this.peek().span.line === last.line)) this.unexpected('`;`');
    const after = { ...last, start: last.end, column: last.column + last.end - last.start };
    this.problems.report(after, 'syntax', `expected \`;\`, found ${this.found()}`, 'add `;` here');
  }

  /** Any word: a field may be named like a keyword. */
  word(what: string): Name {
    return this.peek().kind === 'name' ? this.next() : this.unexpected(what);
  }

  name(what: string): Name {
    return RESERVED.has(this.peek().text) ? this.unexpected(what) : this.word(what);
  }

  string(what: string): Name {
    if (this.peek().kind !== 'string') this.unexpected(what);
    const { text, span } = this.next();
    return { text: stringValue(text) ?? this.fail(span, 'this string has an unknown escape'), span };
  }

  /** Items up to `close`, with commas between them and perhaps after the last. */
  list<Item>(close: string, item: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.take(close)) {
      items.push(item());
      if (!this.at(close) && !this.take(',')) this.unexpected(`\`,\` or \`${close}\``);
    }
    return items;
  }

  /** From `first` to the last token taken. */
  since(first: Span): Span {
    return joinSpans(first, this.tokens[this.position - 1].span);
  }

  nested<Result>(parse: () => Result): Result {
    if (++this.depth > MAX_NESTING) {
      const help = 'split it into functions or variables';
      this.problems.fatal(this.peek().span, 'too-deep', `this nests more than ${MAX_NESTING} levels deep`, help);
    }
    const result = parse();
    this.depth--;
    return result;
  }

  fail(span: Span, message: string, help?: string): never {
    this.problems.report(span, 'syntax', message, help);
    throw ABANDONED;
  }

  unexpected(expected: string, help?: string): never {
    const { kind, text, span } = this.peek();
    if (kind === 'bad' && text[0] === '"') this.fail(span, 'this string is not closed on its line');
    if (kind === 'bad' && text[0] === '/') this.fail(span, 'this comment is never closed');
    return this.fail(span, `expected ${expected}, found ${this.found()}`, help);
  }

  private found(): string {
    const { kind, text } = this.peek();
    if (kind === 'end') return 'the end of the file';
    if (kind === 'bad' && /^[^!-~]/.test(text)) {
      return `the character U+${(text.codePointAt(0) as number).toString(16).toUpperCase().padStart(4, '0')}`;
    }
    return `\`${text.length > 40 ? `${text.slice(0, 40)}…` : text}\``;
  }

  /** Runs `parse`; after a fault, skips to just past the `;` or the braces that end the item. */
  recovering(parse: () => void): void {
    const { position, depth } = this;
    try {
      parse();
    } catch (error) {
      if (!(error instanceof Abandoned)) throw error;
      const faultAt = this.position;
      this.position = position;
      this.depth = depth;
      let open = 0;
      while (!this.done && !(open === 0 && this.at('}') && this.position > position)) {
        const { text } = this.next();
        open += Number(text === '{') - Number(text === '}');
        const ended = open <= 0 && (text === ';' || text === '}') && this.position > faultAt;
        if (
          ended &&
          !/^(?:[;,.){]|else|catch|until|requires|ensures|aborts|succeeds|modifies|gas|decreases)$/.test(
            this.peek().text,
          )
        )
          break;
      }
      // What is still open at the end of the file follows from this fault.
      if (this.done) this.problems.throwIfAny();
    }
  }

  /** Items between braces, each recovering on its own. */
  braced(item: () => void): void {
    const { span } = this.peek();
    this.expect('{');
    while (!this.take('}')) {
      if (this.done) this.fail(span, 'this `{` is never closed');
      if (!this.take(';')) this.recovering(item);
    }
  }
}
