import { fromCoreCell } from '../../cells/ton-core';
import type { ArithmeticOperator, Expression, ExpressionOf, SeqType, Type } from '../language/program';
import { isShipped } from '../language/shipped';
import { BOOL, INT, rangeOf, sameRepresentation } from '../language/types';
import { lowerInlineAssembly } from './assembly';
import { lowerBuiltin } from './builtins';
import { loadWhole } from './cells';
import { checkKey, forEach, forEachEntry, leaf, mapSet, seqGet, seqPush } from './collections';
import type { Emitter } from './emitter';
import { encode, withRefs } from './encode';
import { lowerEquals } from './equality';
import { lowerToBuilder } from './messages';
import { openCell } from './ordinary';
import { bindAll } from './places';
import { ExitCode, globalOf, isBoxed } from './representation';
import { validate } from './validation';

export const ARITHMETIC: Readonly<Record<ArithmeticOperator, string>> = {
  '+': 'ADD',
  '-': 'SUB',
  '*': 'MUL',
  '/': 'DIV',
  '%': 'MOD',
  '<<': 'LSHIFT_VAR',
  '>>': 'RSHIFT_VAR',
  '&': 'AND',
  '|': 'OR',
  '^': 'XOR',
};
const COMPARISONS = { '<': 'LESS', '<=': 'LEQ', '>': 'GREATER', '>=': 'GEQ' } as const;
const UNARY = { not: 'NOT', negate: 'NEGATE', complement: 'NOT' } as const;
const MAX_INLINE_SLICE_BITS = 512;

/** Pushes the value, or nothing where the type is `void`. */
export function lower(e: Emitter, node: Expression): void {
  // Shipped code is put down to the line that uses it.
  e.at(isShipped(node.span) ? e.span : node.span, () => lowerNode(e, node));
}

function lowerNode(e: Emitter, node: Expression): void {
  switch (node.kind) {
    case 'int': {
      const { min, max } = rangeOf(INT.format);
      if (node.value < min || node.value > max) e.fail('out-of-range', 'this number does not fit in 257 bits');
      e.emit(1, `PUSHINT ${node.value}`);
      break;
    }
    case 'enum':
      e.emit(1, `PUSHINT ${node.value}`);
      break;
    case 'bool':
      e.emit(1, `PUSHINT ${node.value ? -1 : 0}`);
      break;
    case 'null':
      e.emit(1, 'PUSHNULL');
      break;
    case 'empty':
      e.emit(1, ...(node.type.kind === 'map' ? ['PUSHNULL'] : ['PUSHINT 0', 'PUSHNULL', 'TUPLE 2']));
      break;
    case 'address': {
      const { workChain, hash } = node.value;
      const bits = (4n << 264n) | (BigInt(workChain & 0xff) << 256n) | BigInt(`0x${hash.toString('hex')}`);
      e.emit(1, `PUSHSLICE b{${bits.toString(2)}}`);
      break;
    }
    case 'data':
      lowerData(e, node);
      break;
    case 'variable':
      e.emit(1, `PUSH ${e.depthOf(node.variable)}`);
      break;
    case 'storage':
      e.emit(1, `GETGLOB ${globalOf(node.field)}`);
      break;
    case 'field':
      lower(e, node.object);
      e.emit(0, `INDEX ${node.field.index}`);
      break;
    case 'index':
      lower(e, node.seq);
      lower(e, node.index);
      e.emit(0, 'SWAP');
      seqGet(e, node.seq.type as SeqType);
      break;
    case 'struct':
      for (const field of node.struct.fields) lowerAs(e, node.values[field.index], field.type);
      e.tuple(node.values.length);
      break;
    case 'ref':
      lowerToBuilder(e, node.operand);
      e.emit(0, 'ENDC');
      break;
    case 'deref':
    case 'as':
      lower(e, node.operand);
      if (node.operand.type.kind !== 'slice') openCell(e);
      loadWhole(e, node.type);
      if (node.kind === 'as') validate(e, e.temporary(node.type));
      break;
    case 'wrap':
      lower(e, node.operand);
      if (isBoxed(node.operand.type)) e.tuple(1);
      break;
    case 'unwrap':
      lower(e, node.operand);
      // Proofs rest on the check of a refinement, so that does not rest on the type checker.
      if (!node.narrowed || e.specified) e.emit(0, 'PUSH 0', 'ISNULL', `THROWIF ${ExitCode.nullValue}`);
      if (isBoxed(node.type)) e.emit(0, 'INDEX 0');
      break;
    case 'not':
    case 'negate':
    case 'complement':
      lower(e, node.operand);
      e.emit(0, UNARY[node.kind]);
      break;
    case 'arithmetic':
    case 'compare':
      lower(e, node.left);
      lower(e, node.right);
      e.emit(-1, node.kind === 'compare' ? COMPARISONS[node.operator] : ARITHMETIC[node.operator]);
      break;
    case 'equals':
      lowerEquals(e, node.left, node.right);
      break;
    case 'and':
    case 'or':
    case 'implies':
      lower(e, node.left);
      e.emit(1, ...(node.kind === 'implies' ? ['NOT'] : []), 'PUSH 0');
      e.control(
        -1,
        node.kind === 'and' ? 'IF' : 'IFNOT',
        e.block(-1, () => replaceTop(e, node.right, BOOL)),
      );
      break;
    case 'coalesce':
      lowerCoalesce(e, node);
      break;
    case 'conditional':
      lower(e, node.condition);
      e.branch(
        node.type.kind === 'void' ? 0 : 1,
        () => lowerAs(e, node.whenTrue, node.type),
        () => lowerAs(e, node.whenFalse, node.type),
      );
      break;
    case 'forall':
    case 'exists':
      lowerQuantifier(e, node);
      break;
    case 'builtin':
      lowerBuiltin(e, node);
      break;
    case 'call':
      lowerCall(e, node);
      break;
    default:
      e.fail('not-compilable', `\`${node.kind}\` cannot be part of a refinement that a message is checked against`);
  }
}

function replaceTop(e: Emitter, value: Expression, type: Type): void {
  e.emit(-1, 'DROP');
  lowerAs(e, value, type);
}

function lowerData(e: Emitter, { value, type }: ExpressionOf<'data'>): void {
  const { bits, refs } = value;
  if (type.kind !== 'cell' && refs.length === 0 && bits.length <= MAX_INLINE_SLICE_BITS) {
    e.emit(1, `PUSHSLICE b{${Array.from({ length: bits.length }, (_, index) => Number(bits.at(index))).join('')}}`);
    return;
  }
  const head = encode(type.kind === 'cell' ? 'PUSHREF' : 'PUSHREFSLICE');
  e.encoded(1, withRefs(head, [fromCoreCell(value)]).toCell());
}

function lowerCoalesce(e: Emitter, { left, right, type }: ExpressionOf<'coalesce'>): void {
  lower(e, left);
  e.emit(1, 'PUSH 0', 'ISNULL');
  const fallback = (): void => replaceTop(e, right, type);
  if (isBoxed(type)) e.branch(0, fallback, () => e.emit(0, 'INDEX 0'));
  else e.control(-1, 'IF', e.block(-1, fallback));
}

/** It goes on once the answer is known, since it has no value unless its body has one for every member. */
function lowerQuantifier(e: Emitter, { kind, domain, body }: ExpressionOf<'forall' | 'exists'>): void {
  e.emit(1, `PUSHINT ${kind === 'forall' ? -1 : 0}`);
  const result = e.temporary(BOOL);
  forEach(e, domain, () => {
    lower(e, body);
    lower(e, result);
    e.emit(-1, kind === 'forall' ? 'AND' : 'OR');
    e.emit(-1, `POP ${e.depthOf(result)}`);
  });
}

/** Pushes a value as a `type`. Only in a refinement can their layouts differ, and then a collection is packed anew. */
export function lowerAs(e: Emitter, value: Expression, type: Type): void {
  if (sameRepresentation(value.type, type)) {
    lower(e, value);
    return;
  }
  if (type.kind !== 'seq' && type.kind !== 'map') e.fail('not-compilable', 'the layouts of these optionals differ');
  if (e.specified) e.linker.repacking.places.set(e.specified, value.span);
  e.scoped(1, () => {
    const [source] = bindAll(e, [value]);
    lower(e, { kind: 'empty', type, span: value.span });
    const result = e.temporary(type);
    const itemType = type.kind === 'map' ? type.value : type.item;
    forEachEntry(e, source, (key, item) => {
      lowerAs(e, item, itemType);
      leaf(e, itemType);
      if (type.kind === 'map') {
        lower(e, key);
        checkKey(e, type);
      }
      lower(e, result);
      if (type.kind === 'map') mapSet(e, type);
      else seqPush(e, type);
      e.emit(-1, `POP ${e.depthOf(result)}`);
    });
  });
}

function lowerCall(e: Emitter, call: ExpressionOf<'call'>): void {
  const { callee, args } = call;
  if (callee.assembly && isShipped(callee.span)) {
    lowerInlineAssembly(e, call, callee.assembly);
    return;
  }
  if (callee.kind === 'logic' && callee.definition === undefined) {
    e.fail('not-compilable', `\`${callee.name}\` has no definition, so a message cannot be checked against it`);
  }
  args.forEach((arg, index) => {
    lowerAs(e, arg, callee.parameters[index].type);
  });
  const isMarked = callee.kind !== 'logic';
  if (isMarked) e.mark({ kind: 'call', call, callee });
  e.call(Number(callee.returns.kind !== 'void') - args.length, callee);
  if (isMarked) e.mark({ kind: 'returned', call, callee });
}
