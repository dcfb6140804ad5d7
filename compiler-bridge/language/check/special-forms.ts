/** Calls that the checker itself evaluates or rewrites. */
import { createHash } from 'node:crypto';
import { Address, beginCell, Cell } from '@ton/core';
import type { Expression, Type } from '../program';
import type { Span } from '../source';
import type { ExpressionSyntax } from '../syntax/tree';
import { ADDRESS, BOOL, CELL, INT, SLICE, VOID } from '../types';
import { rootOf } from '../walk';
import { defaultOf, mismatch, present } from './conversions';
import { checkAs, checkExpression, equality, requireSpecification } from './expressions';
import { fold } from './fold';
import type { Scope } from './scope';

interface Call {
  readonly scope: Scope;
  readonly args: readonly ExpressionSyntax[];
  readonly span: Span;
  readonly hint?: Type;
}

export interface SpecialForm {
  readonly arity: number;
  /** Where it does not apply, the name means a shipped function. */
  readonly applies?: (scope: Scope) => boolean;
  readonly check: (call: Call) => Expression;
}

/** The exit code of `require(condition, text)`. */
function exitCodeOfText(text: string): number {
  return (createHash('sha256').update(text).digest().readUInt32BE(0) % 63000) + 1000;
}

export function constantText(value: Expression): string | undefined {
  return value.kind === 'data' && value.type.kind === 'string' ? value.value.beginParse().loadStringTail() : undefined;
}

function withText(scope: Scope, syntax: ExpressionSyntax, use: (text: string) => Expression): Expression {
  const value = checkExpression(scope, syntax);
  const text = constantText(value);
  return text === undefined ? mismatch(scope, 'a string in quotes', value) : use(text);
}

/** `parse` may throw: @ton/core reports malformed text with plain errors. */
function literal(what: string, parse: (text: string, span: Span) => Expression | undefined): SpecialForm {
  const check = ({ scope, args: [arg], span }: Call): Expression =>
    withText(scope, arg, (text) => {
      let value: Expression | undefined;
      try {
        value = parse(text, span);
      } catch {
        value = undefined;
      }
      return value ?? scope.error(arg.span, 'bad-literal', `this is not ${what}`);
    });
  return { arity: 1, check };
}

function parseTon(text: string, span: Span): Expression | undefined {
  const match = /^(-?)(\d*)(?:\.(\d{0,9}))?$/.exec(text);
  if (match === null || !/\d/.test(text)) return undefined;
  return { kind: 'int', value: BigInt(`${match[1]}0${match[2]}${(match[3] ?? '').padEnd(9, '0')}`), type: INT, span };
}

function parseAddress(text: string, span: Span): Expression | undefined {
  const value = Address.parse(text);
  return value.workChain >= -128 && value.workChain <= 127
    ? { kind: 'address', value, type: ADDRESS, span }
    : undefined;
}

function parseData(type: Type): (text: string, span: Span) => Expression {
  return (text, span) => {
    const [value] = Cell.fromBoc(Buffer.from(text, /^b5ee9c72/i.test(text) ? 'hex' : 'base64'));
    if (type.kind === 'slice') value.beginParse();
    return { kind: 'data', value, type, span };
  };
}

function empty(kind: 'map' | 'seq', example: string): SpecialForm {
  const check = ({ scope, span, hint }: Call): Expression => {
    const type = hint?.kind === 'optional' ? hint.inner : hint;
    const value = (type?.kind === kind || type?.kind === 'error') && defaultOf(type, span);
    return (
      value ||
      scope.error(span, 'needs-type', 'the type of this empty value is not known', `name it, as in \`${example}\``)
    );
  };
  return { arity: 0, check };
}

function emptyData(type: Type): SpecialForm {
  return { arity: 0, check: ({ span }) => ({ kind: 'data', value: beginCell().endCell(), type, span }) };
}

function checkOld({ scope, args: [arg], span, hint }: Call): Expression {
  requireSpecification(scope, '`old`', span);
  if (scope.setting.specification) scope.need('old', 'old', span);
  const operand = checkExpression(scope.child({ old: true }), arg, hint);
  const root = rootOf(operand);
  if (root?.kind === 'variable' && root.variable.role === 'local') {
    const message = `\`${root.variable.name}\` is a local variable, and has no old value`;
    return scope.error(span, 'not-allowed-here', message, 'keep an earlier value with `ghost let`');
  }
  return operand.kind === 'null' ? operand : { kind: 'old', operand, type: operand.type, span };
}

function checkSum({ scope, args: [arg], span }: Call): Expression {
  const collection = present(scope, checkExpression(scope, arg));
  const { type } = collection;
  const item = type.kind === 'map' ? type.value : type.kind === 'seq' ? type.item : undefined;
  if (item?.kind !== 'int') return mismatch(scope, 'a map or a sequence of `Int`', collection);
  return { kind: 'builtin', name: 'sum', args: [collection], type: INT, span };
}

function checkRequire({ scope, args, span }: Call): Expression {
  if (scope.setting.specification) return scope.error(span, 'code-only', '`require` cannot be used in a specification');
  const condition = checkAs(scope, args[0], BOOL);
  return withText(scope, args[1], (text) => {
    const code: Expression = { kind: 'int', value: BigInt(exitCodeOfText(text)), type: INT, span: args[1].span };
    return { kind: 'builtin', name: 'throwUnless', args: [code, condition], type: VOID, span };
  });
}

function checkMulDiv({ scope, args, span }: Call): Expression {
  const [left, right, divisor] = args.map((arg) => checkAs(scope, arg, INT));
  const product = fold({ kind: 'arithmetic', operator: '*', left, right, type: INT, span });
  return { kind: 'arithmetic', operator: '/', left: product, right: divisor, type: INT, span };
}

function checkUnchanged(call: Call): Expression {
  return equality(call.scope, checkExpression(call.scope, call.args[0]), checkOld(call), call.span);
}

export const SPECIAL_FORMS: ReadonlyMap<string, SpecialForm> = new Map(
  Object.entries<SpecialForm>({
    old: { arity: 1, check: checkOld },
    unchanged: { arity: 1, check: checkUnchanged },
    sum: { arity: 1, check: checkSum },
    require: { arity: 2, check: checkRequire },
    mulDiv: {
      arity: 3,
      applies: ({ setting }) => setting.specification || setting.capabilities.length === 0,
      check: checkMulDiv,
    },
    ton: literal('an amount with at most nine decimals', parseTon),
    address: literal('an address', parseAddress),
    cell: literal('a bag of cells in base64 or hex', parseData(CELL)),
    slice: literal('a bag of cells in base64 or hex', parseData(SLICE)),
    emptyMap: empty('map', 'let m: map<Int, Bool> = emptyMap();'),
    emptySeq: empty('seq', 'let s: seq<Int, 8> = emptySeq();'),
    emptyCell: emptyData(CELL),
    emptySlice: emptyData(SLICE),
  }),
);
