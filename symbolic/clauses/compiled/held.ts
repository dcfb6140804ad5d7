// The variables and fields of compiled code, as data.
import type { Contract, Type, Variable } from '../../../compiler-bridge/language/program';
import { globalOf } from '../../../compiler-bridge/lowering/representation';
import type { Tuple, Value } from '../../../vm/values';
import type { Datum } from '../../spec/datum';
import { once } from '../../spec/frame';
import { FAILED, type Parsed } from '../../spec/parse';
import { readHeld } from '../../spec/stack-values';
import { TRUE } from '../../terms';
import type { World } from '../../world';

export type Held = readonly [name: string, type: Type, value: Value];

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
