// How the arguments and results of get-methods lie on the stack: a struct as its fields, and any other value as one
// entry, which is held as `lowering/representation.ts` says.

import { Cell } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import { SEQ_INDEX_BITS } from '../../compiler-bridge/language/layout';
import type { Type, Variable } from '../../compiler-bridge/language/program';
import { INT, partsOf, rangeOf, SLICE } from '../../compiler-bridge/language/types';
import { flattened, isBoxed } from '../../compiler-bridge/lowering/representation';
import type { Value } from '../../vm/values';
import { type AnyCell, Content, presenceOf, SymbolicCell } from '../cells/content';
import { ARGUMENT_DEPTH, type Depth, depthFrom } from '../cells/depth';
import { Reader } from '../cells/reader';
import { all, type Bool, type Int, int, nonZero, within } from '../terms';
import { builderValue, flagValue, intValue, SymbolicInt, SymbolicSlice, sliceValue } from '../values';
import type { World } from '../world';
import { boolDatum, type Datum, intDatum, NOTHING, NULL, optionalDatum, structDatum } from './datum';
import { freshCellContent } from './fresh';
import { FAILED, type Parsed, Parser, parseContent } from './parse';
import { fieldsOf } from './show';

function termIn(value: Value): Int | undefined {
  return value instanceof SymbolicInt ? value.term : typeof value === 'bigint' ? int(value) : undefined;
}

function contentIn(value: Value): Content | undefined {
  return value instanceof SymbolicSlice ? value.content : value instanceof Slice ? Content.of(value) : undefined;
}

function maybeCellIn(value: Value): AnyCell | null | undefined {
  return value === null || value instanceof Cell || value instanceof SymbolicCell ? value : undefined;
}

function optionalIn(world: World, type: Type & { kind: 'optional' }, value: Value): Parsed {
  const { inner } = type;
  const content = contentIn(value);
  if (value === null || (value instanceof SymbolicCell && !world.path.decide(value.present)))
    return { datum: NULL, valid: all([]) };
  if (inner.kind === 'address' && content !== undefined) return parseContent(world, type, content);
  const boxed = isBoxed(inner) && Array.isArray(value) && value.length === 1;
  const { datum, valid } = fromEntry(world, inner, boxed ? value[0] : value);
  return { datum: optionalDatum(datum), valid };
}

export function structOf(parts: readonly Parsed[]): Parsed {
  return { datum: structDatum(parts.map((part) => part.datum)), valid: all(parts.map((part) => part.valid)) };
}

/** A struct in one entry is a tuple, of one item for each field or else of its fields at any depth. */
function fromEntry(world: World, type: Type, value: Value): Parsed {
  if (type.kind !== 'struct' || !Array.isArray(value)) return fromStack(world, type, [value]);
  const fields = partsOf(type);
  if (value.length !== fields.length) return fromFields(world, fields, value);
  return structOf(fields.map((field, i) => fromEntry(world, field, value[i])));
}

function fromFields(world: World, fields: readonly Type[], values: readonly Value[]): Parsed {
  if (values.length !== fields.flatMap(flattened).length) return FAILED;
  const waiting = [...values];
  return structOf(fields.map((field) => fromStack(world, field, waiting.splice(0, flattened(field).length))));
}

/** `values` as exactly one value of `type`. Other compilers may give a struct as one tuple, and a sequence as two values. */
export function fromStack(world: World, type: Type, values: readonly Value[]): Parsed {
  const [value] = values;
  const isTuple = values.length === 1 && Array.isArray(value);
  const items = isTuple ? (value as Value[]) : values;
  if (type.kind === 'struct') {
    const [leaf, another] = flattened(type);
    const isLeaf = another === undefined && (leaf?.kind === 'seq' || leaf?.kind === 'optional');
    return isTuple && !isLeaf ? fromEntry(world, type, value) : fromFields(world, partsOf(type), values);
  }
  const parser = new Parser(world, new Reader(world.path, Content.EMPTY));
  if (type.kind === 'seq') {
    const size = items.length === 2 ? termIn(items[0]) : undefined;
    return parser.finish(size && parser.seq(type, size, maybeCellIn(items[1])));
  }
  if (type.kind === 'void') return parser.finish(values.length === 0 ? NOTHING : undefined);
  if (values.length !== 1) return FAILED;
  const [term, content, cell] = [termIn(value), contentIn(value), maybeCellIn(value)];
  const valid = (datum: Datum, condition: Bool): Parsed => ({ datum, valid: condition });
  switch (type.kind) {
    case 'int':
      return parser.finish(term && intDatum(term));
    case 'enum':
      return term ? valid(intDatum(term), within(term, 0, type.enum.members.length - 1)) : FAILED;
    case 'bool':
      return parser.finish(term && boolDatum(nonZero(term)));
    case 'address':
      return content ? parseContent(world, type, content) : FAILED;
    case 'cell':
    case 'ref': {
      const parsed = parser.finish(cell ? parser.referenced(type, cell) : undefined);
      return valid(parsed.datum, all([parsed.valid, presenceOf(cell ?? null)]));
    }
    case 'map':
      return parser.finish(parser.map(type.key, type.value, cell));
    case 'optional':
      return optionalIn(world, type, value);
    default:
      return parser.finish(content && { kind: 'slice', content });
  }
}

/** The arguments of a call, from the bottom of its stack. */
export function variablesOnStack(
  world: World,
  parameters: readonly Variable[],
  stack: readonly Value[],
): Map<Variable, Datum> {
  const waiting = [...stack];
  return new Map(
    parameters.map((parameter) => [
      parameter,
      fromStack(world, parameter.type, waiting.splice(0, flattened(parameter.type).length)).datum,
    ]),
  );
}

/** Any value of `type`, as one entry. Without `inLayout`, an integer or a slice need not fit the type's layout. */
export function freshEntry(world: World, type: Type, name: string, depth: Depth, inLayout = true): Value {
  const { path } = world;
  switch (type.kind) {
    case 'int': {
      const { min, max } = rangeOf((inLayout ? type : INT).format);
      return intValue(path.fresh(name, { lo: min, hi: max }));
    }
    case 'enum':
      return intValue(path.fresh(name, { lo: 0n, hi: BigInt(type.enum.members.length - 1) }));
    case 'bool':
      return flagValue(path.freshBool(name));
    case 'struct':
    case 'bounced':
      return fieldsOf(type).map((field) => freshEntry(world, field.type, `${name}.${field.name}`, depth, inLayout));
    case 'optional': {
      if (!path.decide(path.freshBool(`${name}.present`))) return null;
      const value = freshEntry(world, type.inner, name, depth, inLayout);
      return isBoxed(type.inner) ? [value] : value;
    }
    case 'cell':
    case 'ref':
    case 'map':
    case 'seq': {
      const holder = depthFrom([depth], (own) => own + 1);
      const reader = new Reader(path, freshCellContent(world, type, name, holder));
      if (type.kind === 'seq') return [intValue(reader.uint(SEQ_INDEX_BITS)), reader.maybeRef() ?? null];
      return type.kind === 'map' ? (reader.maybeRef() ?? null) : reader.ref();
    }
    case 'builder':
      return builderValue(
        Content.unknown(
          path,
          name,
          depthFrom([depth], (own) => own + 1),
        ),
      );
    default:
      return sliceValue(freshCellContent(world, type.kind === 'slice' && !inLayout ? SLICE : type, name, depth));
  }
}

/** Any value of `type`, as a get-method takes it. */
export function freshOnStack(world: World, type: Type, name: string): Value[] {
  if (type.kind !== 'struct') return [freshEntry(world, type, name, ARGUMENT_DEPTH)];
  return type.struct.fields.flatMap((field) => freshOnStack(world, field.type, `${name}.${field.name}`));
}
