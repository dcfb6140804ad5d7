import type { ExpressionOf, Type } from '../../compiler-bridge/language/program';
import { structType } from '../../compiler-bridge/language/types';
import { Content, cellOf, contentOf } from '../cells/content';
import { constantBits, standardAddressValue } from '../cells/pieces';
import { ToolLimit } from '../limits';
import {
  absolute,
  and,
  any,
  type Bool,
  bitField,
  bool,
  equal,
  FALSE,
  is,
  lowBits,
  maximum,
  minimum,
  not,
  signedBits,
  ZERO,
} from '../terms';
import { logarithm, power, squareRoot } from './arithmetic';
import { lookUp, sizeOf, sumOf } from './collections';
import { boolDatum, type Datum, intDatum, NOTHING, NULL, optionalDatum, termOf } from './datum';
import type { Evaluation } from './evaluation';
import type { Frame, Signed } from './frame';
import { isOrdinary } from './parse';
import { serializeCell } from './serialize';

/** Neither a split depth, nor special, nor libraries: just code and data. */
const PLAIN_STATE_INIT: Content = new Content([constantBits(5, 0b00110)]);

/** Those that a dry run evaluates, as they add nothing to the path. */
const PROBED: ReadonlySet<string> = new Set(['sender', 'value', 'now', 'min', 'max', 'abs', 'get', 'exists', 'size']);

function contractAddress(evaluation: Evaluation, type: Type, stateInit: Datum): Datum {
  const fields = type.kind === 'struct' ? type.struct.fields : [];
  return evaluation.as('struct', stateInit, (struct) => {
    const [code, data] = ['code', 'data'].map(
      (name) => struct.field(fields.findIndex((field) => field.name === name)) ?? NOTHING,
    );
    return evaluation.as('cell', code, ({ cell: first }) =>
      evaluation.as('cell', data, ({ cell: second }) => {
        const cell = cellOf(PLAIN_STATE_INIT.append(Content.ofRef(first)).append(Content.ofRef(second)));
        return { kind: 'address', bits: standardAddressValue(ZERO, evaluation.world.cellHash(cell)) };
      }),
    );
  });
}

function ofSurroundings(
  { name, type }: ExpressionOf<'builtin'>,
  evaluation: Evaluation,
  frame: Frame,
): Datum | undefined {
  const { surroundings } = frame;
  switch (name) {
    case 'sender': {
      const sender: Datum | undefined = surroundings.sender && { kind: 'address', bits: surroundings.sender };
      if (type.kind === 'optional') return sender ? optionalDatum(sender) : NULL;
      return sender ?? evaluation.fail('there is no sender');
    }
    case 'value':
      return intDatum(surroundings.value);
    case 'myBalance':
      return intDatum(surroundings.balance);
    case 'now':
      return intDatum(surroundings.now);
    case 'myAddress':
      return { kind: 'address', bits: surroundings.ownAddress };
    case 'isExternal':
      return boolDatum(bool(surroundings.external));
    case 'isBounced':
      return boolDatum(surroundings.bounced);
    case 'codeChanged': {
      const newCode = evaluation.isNeeded() ? frame.actions?.().newCode : undefined;
      return boolDatum(
        newCode === undefined ? FALSE : not(evaluation.world.equalities.cells(newCode, surroundings.code)),
      );
    }
    default:
      return undefined;
  }
}

export function builtin(
  call: ExpressionOf<'builtin'>,
  args: readonly Datum[],
  evaluation: Evaluation,
  frame: Frame,
): Datum {
  const { world } = evaluation;
  const [first, second] = args;
  const [x, y] = args.map(termOf);
  if (evaluation.probe !== undefined && !PROBED.has(call.name)) return NOTHING;
  switch (call.name) {
    case 'signedBy': {
      const isBy = ({ key, valid }: Signed): Bool =>
        and(valid, key ? equal(key, x) : world.path.freshBool('signedLater'));
      return boolDatum(any((frame.signatures?.() ?? []).map(isBy)));
    }
    case 'min':
      return intDatum(minimum(x, y));
    case 'max':
      return intDatum(maximum(x, y));
    case 'abs':
      return intDatum(absolute(x));
    case 'pow':
      return intDatum(power(evaluation, x, y));
    case 'sqrt':
      return intDatum(squareRoot(evaluation, x));
    case 'log2':
      return intDatum(logarithm(evaluation, x));
    case 'workchain':
      return intDatum(signedBits(bitField(x, 256, 8), 8));
    case 'sha256':
      return evaluation.as('slice', first, ({ content }) =>
        evaluation.path.expect(is(lowBits(content.length, 3), 0))
          ? intDatum(world.dataHash(content))
          : evaluation.fail('the data is not whole bytes'),
      );
    case 'toCell': {
      const { type } = call.args[0];
      const cell = serializeCell(evaluation, type.kind === 'ref' ? structType(type.struct) : type, first);
      return cell === undefined ? NOTHING : { kind: 'cell', cell };
    }
    case 'contractAddress':
      return contractAddress(evaluation, call.args[0].type, first);
    case 'hash':
      return evaluation.as('cell', first, ({ cell }) => intDatum(world.cellHash(cell)));
    case 'beginParse':
      return evaluation.as('cell', first, ({ cell }) => {
        evaluation.fail('the cell is exotic', not(isOrdinary(cell)));
        return { kind: 'slice', content: contentOf(cell) };
      });
    case 'bits':
    case 'refs':
      return evaluation.as('slice', first, ({ content }) =>
        intDatum(call.name === 'bits' ? content.length : content.refCount),
      );
    case 'get':
      return evaluation.as('map', first, (map) => lookUp(evaluation, map, second));
    case 'exists': {
      const found = evaluation.as('map', first, (map) => lookUp(evaluation, map, second));
      return evaluation.as('optional', found, ({ present }) => boolDatum(present));
    }
    case 'size':
      return evaluation.each(first, (collection) => intDatum(sizeOf(collection)));
    case 'sum':
      return evaluation.each(first, (collection) => intDatum(sumOf(evaluation, collection)));
    default: {
      const datum = ofSurroundings(call, evaluation, frame);
      if (datum === undefined) throw new ToolLimit('unsupported', `\`${call.name}\` cannot be used in a specification`);
      return datum;
    }
  }
}
