import { didYouMean } from '../problems';
import { parseBinder, parseExpression, parseType } from './expressions';
import type { Tokens } from './tokens';
import type { ClauseSyntax, ExpressionSyntax, Name, StatementSyntax } from './tree';

const LOOP_CLAUSES = ['invariant', 'decreases'];
const KEYWORDS = ['let', 'ghost', 'return', 'assert', 'while', 'repeat', 'foreach', 'match'];
const ASSIGNMENT = /^(?:[-+*/%&|^]|<<|>>|&&|\|\|)?=$/;

function parseModified(tokens: Tokens): Name[] {
  if (tokens.take('nothing')) return [];
  const fields: Name[] = [];
  do {
    if (tokens.take('self')) tokens.expect('.');
    fields.push(tokens.word('a field or `nothing`'));
  } while (tokens.take(',') && !tokens.at(';'));
  return fields;
}

/** One clause, from its keyword to its `;`. */
export function parseClause(tokens: Tokens): ClauseSyntax {
  const { text, span } = tokens.next();
  const kind = text as ClauseSyntax['kind'];
  const label = tokens.peek().kind === 'string' ? tokens.string('a label').text : undefined;
  if (label !== undefined) tokens.take(':');
  let clause: ClauseSyntax;
  if (kind === 'modifies') clause = { kind, label, fields: parseModified(tokens), span: tokens.since(span) };
  else {
    if (kind === 'aborts' || kind === 'succeeds') tokens.expect('if');
    if (kind === 'gas') tokens.expect('<=');
    const value = parseExpression(tokens);
    const exitCode = kind === 'aborts' && tokens.take('with') ? parseExpression(tokens) : undefined;
    clause = { kind, label, value, exitCode, span: tokens.since(span) };
  }
  if (tokens.at('=') && kind !== 'decreases') tokens.unexpected('`;`', 'to compare, write `==`');
  if (!tokens.at('{') && !tokens.at('=')) tokens.expectSemicolon();
  return clause;
}

/** A keyword that a `:` follows is the name of a field. */
export function atKeyword(tokens: Tokens, keywords: readonly string[]): boolean {
  return keywords.includes(tokens.peek().text) && !tokens.at(':', 1);
}

export function parseClauses(tokens: Tokens, keywords: readonly string[]): ClauseSyntax[] {
  const clauses: ClauseSyntax[] = [];
  while (atKeyword(tokens, keywords)) clauses.push(parseClause(tokens));
  return clauses;
}

export function parseBlock(tokens: Tokens): StatementSyntax[] {
  const body: StatementSyntax[] = [];
  tokens.nested(() => tokens.braced(() => body.push(parseStatement(tokens))));
  return body;
}

function parenthesized<Result>(tokens: Tokens, parse: (tokens: Tokens) => Result): Result {
  tokens.expect('(');
  const result = parse(tokens);
  if (tokens.at('=')) tokens.unexpected('`)`', 'to compare, write `==`');
  tokens.expect(')');
  return result;
}

function parseLet(tokens: Tokens): StatementSyntax {
  const { span } = tokens.peek();
  const ghost = tokens.take('ghost');
  tokens.expect('let');
  const name = tokens.name('a variable');
  if (!ghost && tokens.take('{')) {
    const fields: { field: Name; as: Name }[] = [];
    let rest = false;
    tokens.list('}', () => {
      if (tokens.take('..')) rest = true;
      else {
        const field = tokens.word('a field');
        fields.push({ field, as: tokens.take(':') ? tokens.name('a variable') : field });
      }
    });
    tokens.expect('=');
    return { kind: 'destructure', name, fields, rest, value: parseExpression(tokens), span: tokens.since(span) };
  }
  const type = tokens.take(':') ? parseType(tokens) : undefined;
  if (type === undefined && !tokens.at('=')) tokens.unexpected('`=` or `:`');
  const value = tokens.take('=') ? parseExpression(tokens) : undefined;
  return { kind: 'let', ghost, name, type, value, span: tokens.since(span) };
}

function parseIf(tokens: Tokens): StatementSyntax {
  const first = tokens.next().span;
  const condition = parenthesized(tokens, parseExpression);
  const span = tokens.since(first);
  const whenTrue = parseBlock(tokens);
  let whenFalse: StatementSyntax[] | undefined;
  if (tokens.take('else')) whenFalse = tokens.at('if') ? [tokens.nested(() => parseIf(tokens))] : parseBlock(tokens);
  return { kind: 'if', condition, whenTrue, whenFalse, span };
}

function parseUntil(tokens: Tokens): StatementSyntax {
  const { span } = tokens.next();
  const clauses = parseClauses(tokens, LOOP_CLAUSES);
  const body = parseBlock(tokens);
  tokens.expect('until');
  const value = parenthesized(tokens, parseExpression);
  const trailing = parseClauses(tokens, LOOP_CLAUSES);
  if (trailing.length === 0) tokens.expectSemicolon();
  return { kind: 'until', value, clauses: [...clauses, ...trailing], body, span };
}

function parseMatch(tokens: Tokens): StatementSyntax {
  const first = tokens.next().span;
  const subject = parenthesized(tokens, parseExpression);
  const span = tokens.since(first);
  const arms: { patterns: ExpressionSyntax[]; body: StatementSyntax[] }[] = [];
  tokens.braced(() => {
    const patterns: ExpressionSyntax[] = [];
    if (tokens.at('else')) {
      const { span } = tokens.next();
      patterns.push({ kind: 'name', name: { text: '_', span }, span });
      tokens.expect('=>');
    } else patterns.push(...tokens.list('=>', () => parseExpression(tokens)));
    arms.push({ patterns, body: parseBlock(tokens) });
    tokens.take(',');
  });
  return { kind: 'match', subject, arms, span };
}

function parseSimpleStatement(tokens: Tokens): StatementSyntax {
  const { span, text } = tokens.peek();
  if (text === 'let' || (text === 'ghost' && tokens.at('let', 1))) return parseLet(tokens);
  if (tokens.take('return')) {
    const value = tokens.at(';') || tokens.at('}') ? undefined : parseExpression(tokens);
    return { kind: 'return', value, span: tokens.since(span) };
  }
  if (text === 'lemma' && tokens.peek(1).kind === 'name') tokens.next();
  const target = parseExpression(tokens);
  if (target.kind === 'name' && tokens.peek().kind === 'name') tokens.unexpected('`;`', didYouMean(text, KEYWORDS));
  if (!ASSIGNMENT.test(tokens.peek().text)) return { kind: 'expression', value: target, span: tokens.since(span) };
  const operator = tokens.next().text.slice(0, -1);
  return { kind: 'assign', target, operator, value: parseExpression(tokens), span: tokens.since(span) };
}

function parseStatement(tokens: Tokens): StatementSyntax {
  const { text, span: first } = tokens.peek();
  if (text === '{') return { kind: 'block', body: parseBlock(tokens), span: first };
  if (text === 'if') return parseIf(tokens);
  if (text === 'do') return parseUntil(tokens);
  if (text === 'match' && tokens.at('(', 1)) return parseMatch(tokens);
  if (text === 'assert') {
    const clause = parseClause(tokens);
    return { kind: 'assert', clause, span: clause.span };
  }
  if (text === 'while' || text === 'repeat' || text === 'foreach') {
    tokens.next();
    const head =
      text === 'foreach'
        ? ({ kind: text, binder: parenthesized(tokens, parseBinder) } as const)
        : ({ kind: text, value: parenthesized(tokens, parseExpression) } as const);
    return {
      ...head,
      span: tokens.since(first),
      clauses: parseClauses(tokens, LOOP_CLAUSES),
      body: parseBlock(tokens),
    };
  }
  if (tokens.take('try')) {
    const body = parseBlock(tokens);
    if (!tokens.take('catch')) return { kind: 'try', body, handler: [], span: first };
    const name = tokens.at('(') ? parenthesized(tokens, () => tokens.name('a variable')) : undefined;
    return { kind: 'try', body, name, handler: parseBlock(tokens), span: first };
  }
  const statement = parseSimpleStatement(tokens);
  tokens.expectSemicolon();
  return statement;
}
