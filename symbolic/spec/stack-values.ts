// How the arguments and results of get-methods lie on the stack: a struct as its fields, and any other value as one
// entry, which is held as `lowering/representation.ts` says.

import { Builder } from '../../cells/builder';
import { Cell } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import { SEQ_INDEX_BITS } from '../../compiler-bridge/language/layout';
import type { Type, Variable } from '../../compiler-bridge/language/program';
import { INT, partsOf, SLICE } from '../../compiler-bridge/language/types';
import { flattened, isBoxed } from '../../compiler-bridge/lowering/representation';
import type { Tuple, Value } from '../../vm/values';
import { type AnyCell, Content, presenceOf, SymbolicCell } from '../cells/content';
import { ARGUMENT_DEPTH, type Depth, depthFrom } from '../cells/depth';
import { Reader } from '../cells/reader';
import { all, and, type Bool, type Int, int, nonZero, TRUE, within } from '../terms';
import { builderValue, flagValue, intValue, SymbolicBuilder, SymbolicInt, SymbolicSlice, sliceValue } from '../values';
import type { World } from '../world';
import { boolDatum, type Datum, intDatum, NOTHING, NULL, optionalDatum, structDatum, termOf } from './datum';
import { freshCellContent, freshNumber } from './fresh';
import { FAILED, inDomain, type Parsed, Parser, parseContent } from './parse';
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

function structOf(parts: readonly Parsed[]): Parsed {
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
      return term ? valid(intDatum(term), inDomain(type, term)) : FAILED;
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

function isTupleOf(value: Value, length: number): value is Tuple {
  return Array.isArray(value) && value.length === length;
}

/** One entry, exactly as compiled code holds it. It is valid for just what `freshEntry` gives without `inLayout`. */
export function readHeld(world: World, type: Type, value: Value): Parsed {
  switch (type.kind) {
    case 'struct':
    case 'bounced': {
      const types = partsOf(type);
      return isTupleOf(value, types.length)
        ? structOf(types.map((part, i) => readHeld(world, part, value[i])))
        : FAILED;
    }
    case 'optional': {
      if (value === null || (value instanceof SymbolicCell && !world.path.decide(value.present)))
        return { datum: NULL, valid: TRUE };
      const inner = !isBoxed(type.inner) ? value : isTupleOf(value, 1) ? value[0] : undefined;
      const { datum, valid } = inner === undefined ? FAILED : readHeld(world, type.inner, inner);
      return { datum: optionalDatum(datum), valid };
    }
    case 'bool': {
      const { datum, valid } = fromStack(world, INT, [value]);
      return { datum: boolDatum(nonZero(termOf(datum))), valid: and(valid, within(termOf(datum), -1, 0)) };
    }
    case 'builder': {
      const content = value instanceof SymbolicBuilder ? value.content : value instanceof Builder && Content.of(value);
      return content ? { datum: { kind: 'slice', content }, valid: TRUE } : FAILED;
    }
    default:
      return fromStack(world, type, [value]);
  }
}

function isOptionalAddress(type: Type): boolean {
  return type.kind === 'optional' && type.inner.kind === 'address';
}

/** Takes one argument off the front of `waiting`. */
function takeArgument(world: World, type: Type, waiting: Value[], foreign: boolean): Parsed {
  if (type.kind === 'struct') return structOf(partsOf(type).map((part) => takeArgument(world, part, waiting, foreign)));
  const value = waiting.shift();
  if (value === undefined) return FAILED;
  return foreign && isOptionalAddress(type) ? fromStack(world, type, [value]) : readHeld(world, type, value);
}

/**
 * The arguments of a call, from the bottom of its stack. One that is not held as a value of its type is `NOTHING`.
 * `foreign` code, which another compiler made, may also be passed `addr_none` for an `Address?`.
 */
export function variablesOnStack(
  world: World,
  parameters: readonly Variable[],
  stack: readonly Value[],
  foreign = false,
): Map<Variable, Datum> {
  const waiting = [...stack];
  return new Map(
    parameters.map((parameter) => {
      const { datum, valid } = takeArgument(world, parameter.type, waiting, foreign);
      return [parameter, world.path.expect(valid) ? datum : NOTHING];
    }),
  );
}

/** Any value of `type`, as one entry. Without `inLayout`, an integer or a slice need not fit the type's layout. */
export function freshEntry(world: World, type: Type, name: string, depth: Depth, inLayout = true): Value {
  const { path } = world;
  switch (type.kind) {
    case 'int':
      return intValue(freshNumber(path, inLayout ? type : INT, name));
    case 'enum':
      return intValue(freshNumber(path, type, name));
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

/** Any value of `type`, as a get-method takes it: what `variablesOnStack` reads, within the layout. */
export function freshOnStack(world: World, type: Type, name: string, foreign = false): Value[] {
  if (type.kind === 'struct')
    return type.struct.fields.flatMap((field) => freshOnStack(world, field.type, `${name}.${field.name}`, foreign));
  const value = freshEntry(world, type, name, ARGUMENT_DEPTH);
  const spelt = value === null && foreign && isOptionalAddress(type) && world.path.choose(`${name}.none`, 2) === 1;
  return [spelt ? new Builder().storeZeros(2).toSlice() : value];
}
