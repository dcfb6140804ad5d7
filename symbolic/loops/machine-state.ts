// The machine at the start of a round: the values that a leap can make unknown, and all else, which a round must keep.
import { Cell } from '../../cells/cell';
import type { HeldCell, Tuple, Value } from '../../vm/values';
import { SymbolicCell } from '../cells/content';
import { UnknownRepeat } from '../instructions/unknown-repeat';
import type { SymbolicMachine } from '../machine/symbolic-machine';
import { intValue } from '../values';

/** Fields that a round may change, and why. It must leave every other as it was, one that is added later too. */
const FREE: Readonly<Record<string, string>> = {
  'stack c4 c5 c7 c0': 'they are the state, and c0 is compared as the loop',
  'gasLeft gasSpread': 'the leap is charged a range of gas',
  'loadedCells loadedUnknowns openedLibraries loadedLibraries librariesUncounted': 'the leap leaves loads uncounted',
  'earlyExits gasAtEarlyException missingLibrary': 'the path that runs that round answers for them',
  'steps joins gasDependsOn lastComparison debugRoom': 'no instruction reads them',
};
const FREE_FIELDS: ReadonlySet<string> = new Set(Object.keys(FREE).flatMap((fields) => fields.split(' ')));

const sizeOf = (value: unknown): unknown =>
  Array.isArray(value) ? value.length : value instanceof Set || value instanceof Map ? value.size : undefined;

/** Two of these are equal item by item where the round between them has kept all that it must. */
export function surroundingsOfRound(vm: SymbolicMachine): unknown[] {
  const { world, environment, c0 } = vm;
  const fields = [...Object.entries(vm), ...Object.entries(environment)].filter(([field]) => !FREE_FIELDS.has(field));
  return [
    ...(c0 instanceof UnknownRepeat ? [c0.body, c0.after] : [c0]),
    ...fields.flatMap(([, value]) => [value, sizeOf(value)]),
    world.signatures.length,
    world.forgeries.length,
  ];
}

export function stateOf({ stack, c0, c4, c5, c7 }: SymbolicMachine): Tuple {
  return [[...stack], c4, c5, c7, c0 instanceof UnknownRepeat ? intValue(c0.count) : null];
}

/** False where a part of it is of a type that the machine cannot hold there. */
export function enterState(vm: SymbolicMachine, state: Value): boolean {
  const isCell = (value: Value): boolean =>
    value instanceof Cell || (value instanceof SymbolicCell && vm.path.facts.truth(value.present) === true);
  const [stack, c4, c5, c7, count] = Array.isArray(state) ? (state as Tuple) : [];
  if (!Array.isArray(stack) || !Array.isArray(c7) || !isCell(c4) || !isCell(c5)) return false;
  const { c0 } = vm;
  [vm.stack, vm.c4, vm.c5, vm.c7] = [[...stack], c4 as HeldCell, c5 as HeldCell, c7];
  if (c0 instanceof UnknownRepeat) vm.c0 = new UnknownRepeat(vm.path, c0.body, c0.after, vm.asTerm(count));
  return true;
}
