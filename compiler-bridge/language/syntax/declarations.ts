import { didYouMean, type Problems } from '../problems';
import type { Source, Span } from '../source';
import { parseExpression, parseType } from './expressions';
import { atKeyword, parseBlock, parseClause, parseClauses } from './statements';
import { Tokens } from './tokens';
import type {
  ConstSyntax,
  ContractSyntax,
  DeclarationSyntax,
  EnumSyntax,
  ExpressionSyntax,
  FileSyntax,
  FunctionSyntax,
  HandlerSyntax,
  RoutineSyntax,
  StructSyntax,
  TypedName,
} from './tree';

const ROUTINE_CLAUSES = ['requires', 'ensures', 'modifies', 'aborts', 'succeeds', 'gas', 'decreases'];
const MODIFIERS = ['get', 'logic', 'opaque', 'trusted', 'lemma', 'asm', 'inline', 'extends'];
const FUNCTION_STARTS = ['fun', ...MODIFIERS];
const HANDLERS = ['receive', 'bounced', 'external', 'init'];
const CONTRACT_CLAUSES = ['invariant', 'always'];
const DECLARATIONS = ['import', 'const', 'struct', 'message', 'enum', 'type', 'contract', ...FUNCTION_STARTS];
const MEMBERS = ['const', ...HANDLERS, ...CONTRACT_CLAUSES, ...ROUTINE_CLAUSES, ...FUNCTION_STARTS];

function parseField(tokens: Tokens): TypedName {
  const name = tokens.word('a field');
  tokens.expect(':');
  const type = parseType(tokens);
  return { name, type, initial: tokens.take('=') ? parseExpression(tokens) : undefined };
}

function parseParameters(tokens: Tokens): TypedName[] {
  return tokens.list(')', () => {
    const name = tokens.at('self') ? tokens.next() : tokens.name('a parameter');
    tokens.expect(':');
    return { name, type: parseType(tokens) };
  });
}

function parseOptionalNumber(tokens: Tokens): ExpressionSyntax | undefined {
  if (!tokens.take('(')) return undefined;
  const value = parseExpression(tokens);
  tokens.expect(')');
  return value;
}

/** The clauses of a routine, and then its body or a `;`. */
function parseTail(tokens: Tokens, clauses: RoutineSyntax['clauses']): Pick<RoutineSyntax, 'clauses' | 'body'> {
  if (tokens.at('{')) return { clauses, body: parseBlock(tokens) };
  if (clauses.length === 0 && !tokens.take(';') && !tokens.at('}')) {
    tokens.unexpected('a clause, `{` or `;`', didYouMean(tokens.peek().text, ROUTINE_CLAUSES));
  }
  return { clauses };
}

function parseAssemblyOrder(tokens: Tokens): Pick<FunctionSyntax, 'argumentOrder' | 'resultOrder'> {
  const argumentOrder = [];
  const resultOrder = [];
  while (tokens.peek().kind === 'name') argumentOrder.push(tokens.next());
  if (tokens.take('->')) while (tokens.peek().kind === 'number') resultOrder.push(Number(tokens.next().text));
  tokens.expect(')');
  return {
    argumentOrder: argumentOrder.length > 0 ? argumentOrder : undefined,
    resultOrder: resultOrder.length > 0 ? resultOrder : undefined,
  };
}

/** The text between a pair of braces. */
function parseAssembly(tokens: Tokens): Span {
  const { span } = tokens.peek();
  tokens.expect('{');
  for (let open = 1; open > 0; ) {
    if (tokens.done) tokens.fail(span, 'this `{` is never closed');
    const { text } = tokens.next();
    open += Number(text === '{') - Number(text === '}');
  }
  return { ...span, start: span.end, end: tokens.since(span).end - 1, column: span.column + 1 };
}

function parseFunction(tokens: Tokens): FunctionSyntax {
  const first = tokens.peek().span;
  const modifiers = new Set<string>();
  const extras: Partial<FunctionSyntax> = {};
  while (MODIFIERS.includes(tokens.peek().text) && !(modifiers.has('lemma') && tokens.at('(', 1))) {
    const { text } = tokens.next();
    modifiers.add(text);
    if (text === 'get') extras.methodId = parseOptionalNumber(tokens);
    if (text === 'asm' && tokens.take('(')) Object.assign(extras, parseAssemblyOrder(tokens));
  }
  if (!tokens.take('fun') && !modifiers.has('lemma')) {
    tokens.unexpected('`fun`', tokens.at('mutates') ? 'values pass by value; return the new one' : undefined);
  }
  const name = tokens.name('a name');
  const typeParameters = tokens.take('<') ? tokens.list('>', () => tokens.name('a type parameter')) : [];
  tokens.expect('(');
  const parameters = parseParameters(tokens);
  const returns = tokens.take(':') ? parseType(tokens) : undefined;
  const span = tokens.since(first);
  const head = { kind: 'function' as const, modifiers, name, typeParameters, parameters, returns, span, ...extras };
  const clauses = parseClauses(tokens, ROUTINE_CLAUSES);
  if (modifiers.has('asm')) return { ...head, clauses, assembly: parseAssembly(tokens) };
  if (!tokens.take('=')) return { ...head, ...parseTail(tokens, clauses) };
  const definition = parseExpression(tokens);
  if (!atKeyword(tokens, ROUTINE_CLAUSES)) tokens.expectSemicolon();
  return { ...head, definition, clauses: [...clauses, ...parseClauses(tokens, ROUTINE_CLAUSES)] };
}

function parseHandler(tokens: Tokens): HandlerSyntax {
  const name = tokens.next();
  tokens.expect('(');
  const text = tokens.peek().kind === 'string' ? tokens.string('a comment').text : undefined;
  if (text !== undefined) tokens.expect(')');
  const parameters = text === undefined ? parseParameters(tokens) : [];
  const head = { kind: name.text as HandlerSyntax['kind'], name, text, parameters, span: tokens.since(name.span) };
  return { ...head, ...parseTail(tokens, parseClauses(tokens, ROUTINE_CLAUSES)) };
}

function parseConst(tokens: Tokens): ConstSyntax {
  tokens.next();
  const name = tokens.name('a name');
  const type = tokens.take(':') ? parseType(tokens) : undefined;
  tokens.expect('=');
  const value = parseExpression(tokens);
  tokens.expectSemicolon();
  return { kind: 'const', name, type, value };
}

function parseStruct(tokens: Tokens): StructSyntax {
  const kind = tokens.next().text as StructSyntax['kind'];
  const opcode = kind === 'message' ? parseOptionalNumber(tokens) : undefined;
  const struct: StructSyntax = { kind, opcode, name: tokens.name('a name'), fields: [], clauses: [] };
  tokens.braced(() => {
    if (atKeyword(tokens, ['invariant'])) struct.clauses.push(parseClause(tokens));
    else {
      struct.fields.push(parseField(tokens));
      if (!tokens.take(',')) tokens.expectSemicolon();
    }
  });
  return struct;
}

function parseEnum(tokens: Tokens): EnumSyntax {
  tokens.next();
  const name = tokens.name('a name');
  const format = tokens.take('as') ? tokens.word('a layout such as `uint8`') : undefined;
  const declaration: EnumSyntax = { kind: 'enum', name, format, members: [] };
  tokens.braced(() => {
    declaration.members.push(tokens.word('a member'));
    if (tokens.at('=')) tokens.unexpected('`,` or `}`', 'members are numbered from 0, in order');
    if (!tokens.take(',') && !tokens.at(';') && !tokens.at('}')) tokens.unexpected('`,` or `}`');
  });
  return declaration;
}

function parseContract(tokens: Tokens): ContractSyntax {
  tokens.next();
  const name = tokens.name('a name');
  const fields = tokens.take('(') ? tokens.list(')', () => parseField(tokens)) : [];
  const from = tokens.take('from') ? tokens.string('a file name in quotes') : undefined;
  const contract: ContractSyntax = { kind: 'contract', name, from, fields, clauses: [], members: [] };
  tokens.braced(() => {
    const { text } = tokens.peek();
    if (tokens.at(':', 1)) {
      fields.push(parseField(tokens));
      tokens.expectSemicolon();
    } else if (CONTRACT_CLAUSES.includes(text)) contract.clauses.push(parseClause(tokens));
    else if (HANDLERS.includes(text)) contract.members.push(parseHandler(tokens));
    else if (FUNCTION_STARTS.includes(text)) contract.members.push(parseFunction(tokens));
    else if (text === 'const') contract.members.push(parseConst(tokens));
    else {
      const misplaced = `\`${text}\` goes after the head of a handler, with no \`;\` between them`;
      const help = ROUTINE_CLAUSES.includes(text) ? misplaced : didYouMean(text, MEMBERS);
      tokens.unexpected('a field, a clause, a handler or a function', help);
    }
  });
  return contract;
}

function parseDeclaration(tokens: Tokens): DeclarationSyntax {
  const { text } = tokens.peek();
  if (text === 'const') return parseConst(tokens);
  if (text === 'struct' || text === 'message') return parseStruct(tokens);
  if (text === 'enum') return parseEnum(tokens);
  if (text === 'contract') return parseContract(tokens);
  if (FUNCTION_STARTS.includes(text)) return parseFunction(tokens);
  if (!tokens.take('type')) tokens.unexpected('a declaration', didYouMean(text, DECLARATIONS));
  const name = tokens.name('a name');
  tokens.expect('=');
  const type = parseType(tokens);
  tokens.expectSemicolon();
  return { kind: 'type', name, type };
}

export function parseFile(source: Source, problems: Problems): FileSyntax {
  const tokens = new Tokens(source, problems);
  const file: FileSyntax = { imports: [], declarations: [] };
  while (!tokens.done) {
    tokens.recovering(() => {
      if (tokens.take('import')) {
        file.imports.push(tokens.string('a file name in quotes'));
        tokens.expectSemicolon();
      } else if (!tokens.take(';')) file.declarations.push(parseDeclaration(tokens));
    });
  }
  return file;
}
