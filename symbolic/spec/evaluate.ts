// The one evaluator of specification expressions, for proofs and for concrete runs alike.

import { fromCoreCell } from '../../cells/ton-core';
import type { Expression, ExpressionOf, Type, Variable } from '../../compiler-bridge/language/program';
import { structType } from '../../compiler-bridge/language/types';
import { subexpressions } from '../../compiler-bridge/language/walk';
import { Content } from '../cells/content';
import { standardAddressValue } from '../cells/pieces';
import { Reader } from '../cells/reader';
import {
  and,
  atMost,
  type Bool,
  bitNot,
  bool,
  FALSE,
  implies,
  int,
  lessThan,
  negate,
  not,
  or,
  TRUE,
  ZERO,
} from '../terms';
import type { World } from '../world';
import { SENT_VALUE, Send } from './actions';
import { operate } from './arithmetic';
import { builtin } from './builtins';
import { callLogic } from './calls';
import { itemAt, sizeOf, valueAt } from './collections';
import { sameData } from './compare';
import { boolDatum, type Datum, intDatum, NOTHING, NULL, optionalDatum, structDatum, termOf, truthOf } from './datum';
import { Evaluation } from './evaluation';
import { binding, type Frame } from './frame';
import { type Parsed, Parser, parseCell, parseContent, parseKey } from './parse';
import { opposite, type Polarity, Quantifiers } from './quantifiers';

/** Where in a condition an expression stands. */
export interface Position {
  readonly polarity: Polarity;
  /** Its being false makes the whole condition fail, just as its being undefined does. */
  readonly decisive: boolean;
}

export const ANYWHERE: Position = { polarity: 0, decisive: false };

/** True where `condition` has a value and that is true. Give the polarity that the solver will aim for. */
export function holds(world: World, condition: Expression, frame: Frame, polarity: Polarity, guard: Bool = TRUE): Bool {
  const evaluation = new Evaluation(world);
  const value = evaluation.under(guard, () => evaluate(condition, evaluation, frame, { polarity, decisive: true }));
  return and(truthOf(value ?? NOTHING), evaluation.defined);
}

function emptyCollection(world: World, type: Type): Datum {
  const parser = new Parser(world, new Reader(world.path, Content.EMPTY));
  if (type.kind === 'seq') return parser.seq(type, ZERO, null) ?? NOTHING;
  return (type.kind === 'map' && parser.map(type.key, type.value, null)) || NOTHING;
}

function parsed(evaluation: Evaluation, { datum, valid }: Parsed, cause: string): Datum {
  evaluation.fail(cause, not(valid));
  return valid === FALSE ? NOTHING : datum;
}

function fieldOf(evaluation: Evaluation, object: Datum, index: number): Datum {
  return evaluation.as('struct', object, (struct) => {
    if (struct instanceof Send && index === SENT_VALUE)
      evaluation.world.valuesRead.push({ mode: struct.mode, where: evaluation.guard });
    return struct.field(index) ?? evaluation.fail('the message does not parse');
  });
}

function parseAs(evaluation: Evaluation, node: ExpressionOf<'is' | 'as'>, operand: Datum): Datum {
  if (evaluation.probe !== undefined) return NOTHING;
  const type = structType(node.struct);
  return evaluation.each(operand, (plain) => {
    if (plain.kind !== 'cell' && plain.kind !== 'slice') return NOTHING;
    const { world } = evaluation;
    const result =
      plain.kind === 'cell' ? parseCell(world, type, plain.cell) : parseContent(world, type, plain.content);
    return node.kind === 'is' ? boolDatum(result.valid) : parsed(evaluation, result, `it is not a ${node.struct.name}`);
  });
}

type Bindings = readonly (readonly [Variable, Datum])[];
type Test = (evaluation: Evaluation, bindings: Bindings, polarity: Polarity) => Bool;

/** `test` for every member of a quantifier's domain. */
export function forAll(
  node: ExpressionOf<'forall' | 'exists'>,
  evaluation: Evaluation,
  frame: Frame,
  polarity: Polarity,
  test: Test,
): Bool {
  const { domain } = node;
  const quantifiers = Quantifiers.of(evaluation.world);
  if (domain.kind === 'range') {
    const [from, to] = [domain.from, domain.to].map((end) => termOf(evaluate(end, evaluation, frame)));
    return quantifiers.overRange(evaluation, from, to, polarity, (own, i, wanted) =>
      test(own, [[domain.variable, intDatum(i)]], wanted),
    );
  }
  const result = evaluation.each(
    evaluate(domain.kind === 'seq' ? domain.seq : domain.map, evaluation, frame),
    (collection) => {
      if (domain.kind === 'seq' && !domain.index && collection.kind === 'list' && collection.actions?.skipped?.length) {
        return boolDatum(
          quantifiers.overSends(evaluation, collection.actions, polarity, (own, send, wanted) =>
            test(own, [[domain.item, send]], wanted),
          ),
        );
      }
      if (domain.kind === 'seq') {
        const everyItem = quantifiers.overRange(evaluation, ZERO, sizeOf(collection), polarity, (own, i, wanted) => {
          const index: Bindings = domain.index ? [[domain.index, intDatum(i)]] : [];
          return test(own, [...index, [domain.item, itemAt(own, collection, i)]], wanted);
        });
        return boolDatum(everyItem);
      }
      if (collection.kind !== 'map') return NOTHING;
      const everyEntry = quantifiers.overEntries(evaluation, collection, polarity, (own, entry, wanted) => {
        const key = parseKey(own.world, collection.key, entry.key).datum;
        return test(
          own,
          [
            [domain.key, key],
            [domain.value, valueAt(own, collection, entry)],
          ],
          wanted,
        );
      });
      return boolDatum(everyEntry);
    },
  );
  return truthOf(result);
}

function quantify(
  node: ExpressionOf<'forall' | 'exists'>,
  evaluation: Evaluation,
  frame: Frame,
  position: Position,
): Bool {
  const { polarity, decisive } = position;
  const body = (own: Evaluation, bindings: Bindings, where: Position): Bool =>
    truthOf(evaluate(node.body, own, binding(frame, bindings), where));
  if (node.kind === 'forall' && decisive) {
    return forAll(node, evaluation, frame, polarity, (own, bindings, wanted) =>
      and(body(own, bindings, { polarity: wanted, decisive }), own.defined),
    );
  }
  if (evaluation.probe === undefined && mayBeUndefined(node.body, frame)) {
    const defined = forAll(node, evaluation, frame, 0, (own, bindings) => {
      body(own, bindings, ANYWHERE);
      return own.defined;
    });
    evaluation.fail('the body of a quantifier has no value', not(defined));
  }
  if (node.kind === 'forall') {
    return forAll(node, evaluation, frame, polarity, (own, bindings, wanted) =>
      body(own, bindings, { polarity: wanted, decisive: false }),
    );
  }
  const none = forAll(node, evaluation, frame, opposite(polarity), (own, bindings, wanted) =>
    not(body(own, bindings, { polarity: opposite(wanted), decisive: false })),
  );
  return not(none);
}

const ALWAYS_DEFINED: ReadonlySet<string> = new Set(
  'int bool null enum address old wrap not negate complement compare and or implies coalesce conditional'.split(' '),
);

/** Comparing any other type may come upon a part that does not parse. */
const WITHOUT_PARTS: ReadonlySet<string> = new Set(['int', 'bool', 'enum', 'address', 'cell']);

function mayBeUndefined(expression: Expression, frame: Frame): boolean {
  return subexpressions(expression).some((node) => {
    if (node.kind === 'arithmetic') return !'+-*'.includes(node.operator);
    if (node.kind === 'equals') return !WITHOUT_PARTS.has(node.left.type.kind);
    if (node.kind !== 'variable') return !ALWAYS_DEFINED.has(node.kind);
    // A ghost can be without a value.
    return node.variable.role !== 'bound' && (frame.variables.get(node.variable) ?? NOTHING).kind === 'nothing';
  });
}

function connective(
  node: ExpressionOf<'and' | 'or' | 'implies'>,
  evaluation: Evaluation,
  frame: Frame,
  position: Position,
): Bool {
  const { polarity, decisive } = position;
  // The left side is also the guard of the right one, so its truth matters both ways unless its falsity ends all.
  const leftPosition = node.kind === 'and' && decisive ? position : ANYWHERE;
  const left = truthOf(evaluate(node.left, evaluation, frame, leftPosition));
  const needed = node.kind === 'or' ? not(left) : left;
  const right =
    evaluation.under(needed, () => truthOf(evaluate(node.right, evaluation, frame, { polarity, decisive }))) ?? FALSE;
  return node.kind === 'and' ? and(left, right) : node.kind === 'or' ? or(left, right) : implies(left, right);
}

export function evaluate(node: Expression, evaluation: Evaluation, frame: Frame, position: Position = ANYWHERE): Datum {
  const of = (operand: Expression): Datum => {
    const datum = evaluate(operand, evaluation, frame);
    evaluation.span = node.span;
    return datum;
  };
  evaluation.span = node.span;
  switch (node.kind) {
    case 'int':
    case 'enum':
      return intDatum(int(node.value));
    case 'bool':
      return boolDatum(bool(node.value));
    case 'null':
      return NULL;
    case 'address': {
      const hash = BigInt(`0x${node.value.hash.toString('hex')}`);
      return { kind: 'address', bits: standardAddressValue(int(node.value.workChain & 255), int(hash)) };
    }
    case 'data': {
      const cell = fromCoreCell(node.value);
      return node.type.kind === 'cell' ? { kind: 'cell', cell } : { kind: 'slice', content: Content.of(cell) };
    }
    case 'empty':
      return emptyCollection(evaluation.world, node.type);
    case 'variable': {
      const datum = frame.variables.get(node.variable);
      if (datum?.kind === 'nothing' && datum.limit) throw datum.limit;
      return datum ?? evaluation.fail(`${node.variable.name} has no value here`);
    }
    case 'storage':
      return fieldOf(evaluation, parsed(evaluation, frame.storage(), 'the storage does not parse'), node.field.index);
    case 'old': {
      const { before = frame } = frame;
      // A run, like a call, starts without actions.
      return evaluate(
        node.operand,
        evaluation,
        { ...binding(frame, before.variables), storage: before.storage, actions: undefined },
        position,
      );
    }
    case 'result':
      return frame.result
        ? parsed(evaluation, frame.result(), 'the result is not of the declared type')
        : evaluation.fail('there is no result');
    case 'out': {
      const actions = evaluation.isNeeded() ? frame.actions?.() : undefined;
      return { kind: 'list', items: actions?.sends ?? [], actions };
    }
    case 'field':
      return fieldOf(evaluation, of(node.object), node.field.index);
    case 'index': {
      const [sequence, index] = [of(node.seq), termOf(of(node.index))];
      return evaluation.each(sequence, (plain) => itemAt(evaluation, plain, index));
    }
    case 'struct':
      return structDatum(node.values.map(of));
    case 'deref':
      return of(node.operand);
    case 'ref':
      // It is packed anew, whichever cell it was read from.
      return evaluation.as('struct', of(node.operand), (struct) => ({ ...struct, cell: undefined }));
    case 'wrap':
      return optionalDatum(of(node.operand));
    case 'unwrap':
      return evaluation.as('optional', of(node.operand), ({ present, value }) => {
        evaluation.fail('the value is null', not(present));
        return value;
      });
    case 'not':
      return boolDatum(
        not(
          truthOf(
            evaluate(node.operand, evaluation, frame, { polarity: opposite(position.polarity), decisive: false }),
          ),
        ),
      );
    case 'negate':
      return intDatum(negate(termOf(of(node.operand))));
    case 'complement':
      return intDatum(bitNot(termOf(of(node.operand))));
    case 'arithmetic':
      return intDatum(operate(evaluation, node.operator, termOf(of(node.left)), termOf(of(node.right))));
    case 'compare': {
      const [a, b] = [termOf(of(node.left)), termOf(of(node.right))];
      const [low, high] = node.operator.startsWith('<') ? [a, b] : [b, a];
      return boolDatum(node.operator.endsWith('=') ? atMost(low, high) : lessThan(low, high));
    }
    case 'equals':
      return boolDatum(sameData(evaluation, of(node.left), of(node.right), position.polarity));
    case 'and':
    case 'or':
    case 'implies':
      return boolDatum(connective(node, evaluation, frame, position));
    case 'coalesce':
      return evaluation.as('optional', of(node.left), ({ present, value }) =>
        evaluation.branches(
          present,
          () => (node.type.kind === 'optional' ? optionalDatum(value) : value),
          () => of(node.right),
        ),
      );
    case 'conditional':
      return evaluation.branches(
        truthOf(of(node.condition)),
        () => evaluate(node.whenTrue, evaluation, frame, position),
        () => evaluate(node.whenFalse, evaluation, frame, position),
      );
    case 'is':
    case 'as':
      return parseAs(evaluation, node, of(node.operand));
    case 'forall':
    case 'exists':
      return boolDatum(quantify(node, evaluation, frame, position));
    case 'builtin':
      return builtin(node, node.args.map(of), evaluation, frame);
    case 'call':
      return callLogic(node.callee, node.args.map(of), evaluation, frame, position);
  }
}
