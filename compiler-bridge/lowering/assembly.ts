/** `asm` functions. */
import type { runtime } from 'ton-assembly';
import type { Cell } from '../../cells/cell';
import { fromCoreCell } from '../../cells/ton-core';
import type { Assembly, ExpressionOf, FunctionDeclaration } from '../language/program';
import { flatten, unflatten } from './cells';
import type { Emitter } from './emitter';
import { encode } from './encode';
import { lower } from './expressions';
import { flattened } from './representation';

/** CALLXARGS passes and takes back at most this many values. */
const MAX_VALUES = 15;
/** What an instruction may take of a cell that has to leave room for the next. */
const MAX_BITS = 900;
const FIFT_NAMES = new Map(
  Object.entries({ ADDCONST: 'ADDINT', MULCONST: 'MULINT', INT: 'PUSHINT', NULL: 'PUSHNULL' }),
);
/** Those for which the width of the operand picks the encoding. */
const GENERIC = /^(?:PUSHINT -?\d{1,76}|THROW(?:IF|IFNOT)? 1?\d{1,3})$/;

/** The prelude's assembly: instructions with numbers for operands, and continuations before an IFELSE. */
function emitSimple(e: Emitter, text: string): void {
  const [, before, whenTrue, whenFalse] = /^(.*)PUSHCONT \{(.*)\} PUSHCONT \{(.*)\} IFELSE\s*$/s.exec(text) ?? [];
  e.emit(0, ...((before ?? text).match(/[A-Z]\w*(?: \d+)*/g) ?? []));
  if (before !== undefined)
    e.control(0, 'IFELSE', ...[whenTrue, whenFalse].map((part) => e.block(0, () => emitSimple(e, part))));
}

/** A function of the prelude, in line. */
export function lowerInlineAssembly(e: Emitter, { args, type }: ExpressionOf<'call'>, assembly: Assembly): void {
  const order = assembly.argumentOrder;
  // The last arguments are often in place already, and a constant there can become an operand.
  const moved = order.findLastIndex((parameter, position) => parameter !== position) + 1;
  for (const arg of args.slice(0, moved)) lower(e, arg);
  if (moved > 2) throw new Error('the prelude reorders at most two arguments');
  if (moved === 2) e.emit(0, 'SWAP');
  for (const arg of args.slice(moved)) lower(e, arg);
  emitSimple(e, assembly.text);
  e.emit(Number(type.kind !== 'void') - args.length);
}

/** `5 ADDCONST`, as Fift and Tact write it, becomes `ADDINT 5`. */
function fromFiftOrder(text: string): string {
  return text.replace(
    /((?:(?:-?\d+|[sc]\d+)\s+)*)([A-Z]\w*)/g,
    (_, operands, name) => `${FIFT_NAMES.get(name) ?? name} ${operands}\n`,
  );
}

/** ton-assembly reports bad operands with plain errors. */
function tryAssemble(text: string): Cell[] | string {
  const assembly = require('ton-assembly') as typeof import('ton-assembly');
  const encodeOne = (instruction: runtime.Instr): Cell => fromCoreCell(assembly.runtime.compileCell([instruction]));
  try {
    const parts = text.includes('{') ? [text] : text.split(/(?=\b[A-Z]\w*)/);
    return parts.flatMap((part) => {
      const words = part.trim().replace(/\s+/g, ' ');
      if (GENERIC.test(words)) return [encode(words)];
      const parsed = assembly.text.parse('asm', part);
      if (parsed.$ === 'ParseFailure') throw parsed.error;
      return parsed.instructions.map(encodeOne);
    });
  } catch (error) {
    return (error as { msg?: string }).msg ?? (error as Error).message;
  }
}

function assembleText(e: Emitter, written: string): Cell[] {
  const text = written.replace(/\/\/.*/g, '');
  const direct = tryAssemble(text);
  const code = typeof direct === 'string' ? tryAssemble(fromFiftOrder(text)) : direct;
  if (typeof code === 'string')
    e.fail('bad-assembly', `cannot assemble this: ${direct}`, 'write TASM, as in `ADDINT 5 SWAP`');
  if (code.some(({ bits, refs }) => bits > MAX_BITS || bits === 0 || bits % 8 !== 0 || refs.length > 3)) {
    e.fail('bad-assembly', `each instruction must be whole bytes, up to ${MAX_BITS} bits and three references`);
  }
  return code;
}

/** The body of the user's own `asm fun`. It sees only its arguments, so it cannot disturb its callers' variables. */
export function lowerAssemblyBody(e: Emitter, { parameters, returns }: FunctionDeclaration, assembly: Assembly): void {
  const results = flattened(returns).length;
  const { height } = e;
  for (const index of assembly.argumentOrder) {
    e.emit(1, `PUSH ${e.depthOf(parameters[index])}`);
    flatten(e, parameters[index].type);
  }
  const count = e.height - height;
  if (count > MAX_VALUES || results > MAX_VALUES)
    e.fail('too-large', `an \`asm fun\` takes and leaves at most ${MAX_VALUES} values`);
  const body = e.block(0, () =>
    e.at(assembly.span, () => {
      for (const code of assembleText(e, assembly.text)) e.encoded(0, code);
    }),
  );
  e.control(results - count, `CALLXARGS ${count} ${results}`, body);
  const { resultOrder } = assembly;
  if (resultOrder) {
    if (resultOrder.length !== results || !resultOrder.every((_, index) => resultOrder.includes(index))) {
      e.fail('bad-assembly', `the order after \`->\` must have each number below ${results} once`);
    }
    const base = e.height - results;
    for (const position of resultOrder) e.emit(1, `PUSH ${e.height - 1 - base - position}`);
  }
  if (returns.kind !== 'void') unflatten(e, [returns], results);
}
