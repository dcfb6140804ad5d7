// How the arguments and results of get-methods lie on the stack.

import { Cell } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import type { Type, Variable } from '../../compiler-bridge/language/program';
import { rangeOf } from '../../compiler-bridge/language/types';
import type { Value } from '../../vm/values';
import { type AnyCell, Content, presenceOf, SymbolicCell } from '../cells/content';
import { Reader } from '../cells/reader';
import { all, type Bool, type Int, int, nonZero, within } from '../terms';
import { flagValue, intValue, SymbolicInt, SymbolicSlice, sliceValue } from '../values';
import type { World } from '../world';
import { boolDatum, type Datum, intDatum, NOTHING, NULL, optionalDatum, structDatum } from './datum';
import { freshCellContent } from './fresh';
import { FAILED, type Parsed, Parser, parseContent } from './parse';

/** How many stack values a type takes. An optional takes one: null, or its value, in a tuple where that is several. */
export function stackWidth(type: Type): number {
  if (type.kind === 'struct') return type.struct.fields.reduce((width, field) => width + stackWidth(field.type), 0);
  return type.kind === 'void' ? 0 : type.kind === 'seq' ? 2 : 1;
}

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
  const { datum, valid } = fromStack(world, inner, [value]);
  return { datum: optionalDatum(datum), valid };
}

function structIn(world: World, fields: readonly Type[], values: readonly Value[]): Parsed {
  // A tuple may hold each field as one item, whatever its width.
  const flat = values.length === fields.reduce((width, field) => width + stackWidth(field), 0);
  if (!flat && values.length !== fields.length) return FAILED;
  let taken = 0;
  const parts = fields.map((field) => {
    const from = taken;
    taken += flat ? stackWidth(field) : 1;
    return fromStack(world, field, values.slice(from, taken));
  });
  return { datum: structDatum(parts.map((part) => part.datum)), valid: all(parts.map((part) => part.valid)) };
}

/** `values` as exactly one value of `type`. A struct or a sequence may also come as one tuple. */
export function fromStack(world: World, type: Type, values: readonly Value[]): Parsed {
  const [value] = values;
  const items = values.length === 1 && Array.isArray(value) ? (value as Value[]) : values;
  if (type.kind === 'struct')
    return structIn(
      world,
      type.struct.fields.map((field) => field.type),
      items,
    );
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
      fromStack(world, parameter.type, waiting.splice(0, stackWidth(parameter.type))).datum,
    ]),
  );
}

/** Any value of `type`, as it lies on the stack. */
export function freshOnStack(world: World, type: Type, name: string): Value[] {
  const { path } = world;
  switch (type.kind) {
    case 'int': {
      const { min, max } = rangeOf(type.format);
      return [intValue(path.fresh(name, { lo: min, hi: max }))];
    }
    case 'enum':
      return [intValue(path.fresh(name, { lo: 0n, hi: BigInt(type.enum.members.length - 1) }))];
    case 'bool':
      return [flagValue(path.freshBool(name))];
    case 'struct':
      return type.struct.fields.flatMap((field) => freshOnStack(world, field.type, `${name}.${field.name}`));
    case 'optional': {
      if (!path.decide(path.freshBool(`${name}.present`))) return [null];
      const values = freshOnStack(world, type.inner, name);
      return values.length === 1 ? values : [values];
    }
    case 'cell':
    case 'ref':
    case 'map':
    case 'seq': {
      const reader = new Reader(path, freshCellContent(world, type, name));
      if (type.kind === 'cell' || type.kind === 'ref') return [reader.ref()];
      const size: Value[] = type.kind === 'seq' ? [intValue(reader.uint(16))] : [];
      return [...size, reader.maybeRef() ?? null];
    }
    default:
      return [sliceValue(freshCellContent(world, type, name))];
  }
}
