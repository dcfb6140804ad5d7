// Values as compiled code holds them: see `lowering/representation.ts`.
import { Builder } from '../../../cells/builder';
import type { Contract, Type, Variable } from '../../../compiler-bridge/language/program';
import { INT, partsOf, SLICE } from '../../../compiler-bridge/language/types';
import { globalOf, isBoxed } from '../../../compiler-bridge/lowering/representation';
import type { Tuple, Value } from '../../../vm/values';
import { Content, SymbolicCell } from '../../cells/content';
import { boolDatum, type Datum, NULL, optionalDatum, structDatum, termOf } from '../../spec/datum';
import { once } from '../../spec/frame';
import { FAILED, type Parsed } from '../../spec/parse';
import { freshOnStack, fromStack } from '../../spec/stack-values';
import { all, and, nonZero, TRUE, within } from '../../terms';
import { builderValue, SymbolicBuilder } from '../../values';
import type { World } from '../../world';

function isTupleOf(value: Value, length: number): value is Tuple {
  return Array.isArray(value) && value.length === length;
}

export function readHeld(world: World, type: Type, value: Value): Parsed {
  switch (type.kind) {
    case 'struct':
    case 'bounced': {
      const types = partsOf(type);
      if (!isTupleOf(value, types.length)) return FAILED;
      const parts = types.map((part, i) => readHeld(world, part, value[i]));
      return { datum: structDatum(parts.map(({ datum }) => datum)), valid: all(parts.map(({ valid }) => valid)) };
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

/** Undefined on the paths where it is no value of its type. */
export function datumHeld(world: World, type: Type, value: Value | undefined): Datum | undefined {
  const { datum, valid } = value === undefined ? FAILED : readHeld(world, type, value);
  return world.path.expect(valid) ? datum : undefined;
}

export function variablesHeld(world: World, values: Iterable<readonly [Variable, Value]>): Map<Variable, Datum> {
  return new Map(
    [...values].flatMap(([variable, value]) => {
      const datum = datumHeld(world, variable.type, value);
      return datum === undefined ? [] : [[variable, datum] as const];
    }),
  );
}

/** The fields, from c7. Each is read only when a clause asks for it. */
export function storageHeld(world: World, contract: Contract | undefined, c7: Tuple): () => Parsed {
  const fields = (contract?.storage.fields ?? []).map((field) =>
    once(() => datumHeld(world, field.type, c7[globalOf(field)] ?? null)),
  );
  const datum: Datum = { kind: 'struct', count: fields.length, field: (index) => fields[index]() };
  return () => ({ datum, valid: TRUE });
}

/** Anything that code can hold for a `type`; with `inLayout`, only what would fit the type's layout. */
export function freshHeld(world: World, type: Type, name: string, inLayout: boolean): Value {
  const { path } = world;
  switch (type.kind) {
    case 'struct':
    case 'bounced': {
      const fields = type.kind === 'struct' ? type.struct.fields : type.readable;
      return fields.map((field) => freshHeld(world, field.type, `${name}.${field.name}`, inLayout));
    }
    case 'optional': {
      if (!path.decide(path.freshBool(`${name}.present`))) return null;
      const value = freshHeld(world, type.inner, name, inLayout);
      return isBoxed(type.inner) ? [value] : value;
    }
    case 'seq':
      return freshOnStack(world, type, name);
    case 'builder':
      return builderValue(Content.unknown(path, name));
    case 'int':
    case 'slice':
      return freshOnStack(world, inLayout ? type : type.kind === 'int' ? INT : SLICE, name)[0];
    default:
      return freshOnStack(world, type, name)[0];
  }
}
