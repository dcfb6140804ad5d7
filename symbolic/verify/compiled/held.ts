// Values as compiled code holds them: see `lowering/representation.ts`.
import { Builder } from '../../../cells/builder';
import type { Contract, Type, Variable } from '../../../compiler-bridge/language/program';
import { INT, partsOf } from '../../../compiler-bridge/language/types';
import { globalOf, isBoxed } from '../../../compiler-bridge/lowering/representation';
import type { Tuple, Value } from '../../../vm/values';
import { Content, SymbolicCell } from '../../cells/content';
import { boolDatum, type Datum, NULL, optionalDatum, termOf } from '../../spec/datum';
import { once } from '../../spec/frame';
import { FAILED, type Parsed } from '../../spec/parse';
import { fromStack, structOf } from '../../spec/stack-values';
import { and, nonZero, TRUE, within } from '../../terms';
import { SymbolicBuilder } from '../../values';
import type { World } from '../../world';

function isTupleOf(value: Value, length: number): value is Tuple {
  return Array.isArray(value) && value.length === length;
}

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
