import { joinSpans } from '../source';
import { numberValue } from './lexer';
import type { Tokens } from './tokens';
import type { BinderSyntax, ExpressionSyntax, Name, TypeSyntax } from './tree';

const LEVELS = ['||', '&&', '|', '^', '&', '== !=', '< <= > >=', '??', '<< >>', '+ -', '* / %'];
const PRECEDENCE = new Map(LEVELS.flatMap((level, rank) => level.split(' ').map((operator) => [operator, rank])));
const ADDITIVE = LEVELS.indexOf('+ -');

export function parseExpression(tokens: Tokens): ExpressionSyntax {
  return tokens.nested(() => {
    const left = parseConditional(tokens);
    if (!tokens.take('==>')) return left;
    const right = parseExpression(tokens);
    return { kind: 'binary', operator: '==>', left, right, span: joinSpans(left.span, right.span) };
  });
}

function parseConditional(tokens: Tokens): ExpressionSyntax {
  const condition = parseBinary(tokens, 0);
  if (!tokens.take('?')) return condition;
  const whenTrue = parseExpression(tokens);
  tokens.expect(':');
  const whenFalse = tokens.nested(() => parseConditional(tokens));
  return { kind: 'conditional', condition, whenTrue, whenFalse, span: tokens.since(condition.span) };
}

function parseBinary(tokens: Tokens, lowest: number): ExpressionSyntax {
  let left = parseUnary(tokens);
  for (;;) {
    const operator = tokens.peek().text;
    const rank = PRECEDENCE.get(operator);
    if (rank === undefined || rank < lowest) return left;
    tokens.next();
    const right = tokens.nested(() => parseBinary(tokens, operator === '??' ? rank : rank + 1));
    left = { kind: 'binary', operator, left, right, span: joinSpans(left.span, right.span) };
  }
}

function parseUnary(tokens: Tokens): ExpressionSyntax {
  const { text: operator, span } = tokens.peek();
  if (!['-', '+', '!', '!!', '~'].includes(operator)) return parsePostfix(tokens);
  tokens.next();
  const operand = tokens.nested(() => parseUnary(tokens));
  return { kind: 'unary', operator, operand, span: tokens.since(span) };
}

function parseArguments(tokens: Tokens): ExpressionSyntax[] {
  return tokens.list(')', () => parseExpression(tokens));
}

function parsePostfix(tokens: Tokens): ExpressionSyntax {
  let object = parsePrimary(tokens);
  const { span } = object;
  for (;;) {
    if (tokens.take('!!')) object = { kind: 'unwrap', operand: object, span: tokens.since(span) };
    else if (tokens.take('[')) {
      const index = parseExpression(tokens);
      tokens.expect(']');
      object = { kind: 'index', object, index, span: tokens.since(span) };
    } else if (tokens.take('.')) {
      const name = tokens.word('a field or a method');
      object = tokens.take('(')
        ? { kind: 'call', receiver: object, name, args: parseArguments(tokens), span: tokens.since(span) }
        : { kind: 'member', object, name, span: tokens.since(span) };
    } else if (tokens.at('is') || tokens.at('as')) {
      const kind = tokens.next().text as 'is' | 'as';
      object = { kind, operand: object, name: tokens.name('a message or a struct'), span: tokens.since(span) };
    } else return object;
  }
}

export function parseBinder(tokens: Tokens): BinderSyntax {
  const names = [tokens.name('a variable')];
  if (tokens.take(',')) names.push(tokens.name('a variable'));
  tokens.expect('in');
  const source = parseExpression(tokens);
  return { names, source, to: tokens.take('..') ? parseExpression(tokens) : undefined };
}

function parseQuantifier(tokens: Tokens): ExpressionSyntax {
  const { text, span } = tokens.next();
  tokens.expect('(');
  const binders = tokens.list(')', () => parseBinder(tokens));
  return binders.reduceRight<ExpressionSyntax>(
    (body, binder) => ({ kind: text as 'forall' | 'exists', binder, body, span: tokens.since(span) }),
    parseExpression(tokens),
  );
}

/** Tells `Name { a: 1 }` from a name that a body follows. */
function atStructFields(tokens: Tokens, name: Name): boolean {
  if (!tokens.at('{')) return false;
  if (tokens.at('}', 1)) return /^\p{Lu}/u.test(name.text);
  return tokens.peek(1).kind === 'name' && [':', ',', '}'].includes(tokens.peek(2).text) && !tokens.at('return', 1);
}

function parseStructField(tokens: Tokens): { name: Name; value: ExpressionSyntax } {
  const name = tokens.word('a field');
  return { name, value: tokens.take(':') ? parseExpression(tokens) : { kind: 'name', name, span: name.span } };
}

function parsePrimary(tokens: Tokens): ExpressionSyntax {
  const { kind, text, span } = tokens.peek();
  if (kind === 'string') return { kind, value: tokens.string('a string').text, span };
  if (kind === 'number') {
    const help = /^\d+\.\d+$/.test(text) ? `numbers are whole; for an amount write \`ton("${text}")\`` : undefined;
    const value = numberValue(text) ?? tokens.fail(span, 'this is not a valid number', help);
    tokens.next();
    return { kind, value, span };
  }
  if (tokens.take('(')) {
    const inner = parseExpression(tokens);
    tokens.expect(')');
    return { ...inner, span: tokens.since(span) };
  }
  if ((text === 'forall' || text === 'exists') && tokens.at('(', 1) && !tokens.at(')', 2))
    return parseQuantifier(tokens);
  const name = ['true', 'false', 'null', 'self'].includes(text) ? tokens.next() : tokens.name('an expression');
  if (tokens.take('(')) return { kind: 'call', name, args: parseArguments(tokens), span: tokens.since(span) };
  if (!atStructFields(tokens, name)) return { kind: 'name', name, span };
  tokens.next();
  return { kind: 'struct', name, fields: tokens.list('}', () => parseStructField(tokens)), span: tokens.since(span) };
}

function parseNamedType(tokens: Tokens): TypeSyntax {
  if (tokens.take('(')) {
    const inner = parseType(tokens);
    tokens.expect(')');
    return inner;
  }
  const name = tokens.name('a type');
  const args: TypeSyntax[] = [];
  let capacity: ExpressionSyntax | undefined;
  if (tokens.take('<')) {
    args.push(parseType(tokens));
    while (tokens.take(',') && !tokens.at('>')) {
      if (name.text === 'seq') capacity = parseBinary(tokens, ADDITIVE);
      else args.push(parseType(tokens));
    }
    tokens.expectAngle();
  }
  return { kind: 'named', name, args, capacity, span: tokens.since(name.span) };
}

export function parseType(tokens: Tokens): TypeSyntax {
  return tokens.nested(() => {
    let inner = parseNamedType(tokens);
    const { span } = inner;
    let optional = tokens.take('?');
    if (tokens.take('as'))
      inner = { kind: 'formatted', inner, format: tokens.word('a layout'), span: tokens.since(span) };
    optional ||= tokens.take('?');
    if (optional) inner = { kind: 'optional', inner, span: tokens.since(span) };
    if (!tokens.take('where')) return inner;
    return { kind: 'refined', inner, condition: parseExpression(tokens), span: tokens.since(span) };
  });
}
