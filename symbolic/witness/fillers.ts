// A dictionary that has to be large. Left to the solver, each pair of keys would cost a constraint, so the keys are
// constants and the values start as copies of one that the solver has already found.
import type { DictionaryBase, Entry } from '../cells/dictionary';
import { flatten } from '../cells/pieces';
import { repair } from '../solver/repair';
import { atMost, int, is, type Variable, variablesOf } from '../terms';
import type { World } from '../world';
import type { Trial } from './trial';

const SIZES: readonly number[] = [8, 32, 128, 300, 990];

function variablesIn({ value }: Entry): Variable[] {
  return flatten(value.pieces).flatMap((piece) => variablesOf(piece.value));
}

/** Spells out the rest of `base`, with values like that of `template`. */
export function fillDictionary(world: World, trial: Trial, base: DictionaryBase, template: Entry): boolean {
  trial.add([template.present]);
  if (!SIZES.some((size) => trial.add([atMost(base.restSize, int(size))]))) return false;
  const wanted = trial.model.number(base.restSize);
  const values = variablesIn(template).map((variable) => trial.model.value(variable));
  const first = trial.model.value(base.shape.freshKey());
  const keys = wanted + base.entries.length;
  for (let i = 0, added = 0; added < wanted && i < keys; i++) {
    world.path.solver.deadline.check();
    const known = base.entries.length;
    base.candidatesFor(int(BigInt.asUintN(base.keyBits, first + BigInt(i))));
    const entry = base.entries.at(known);
    if (entry === undefined || !trial.model.holds(entry.real)) continue;
    const copied = variablesIn(entry).map(({ name, hint }, position) => [name, values[position] ?? hint] as const);
    trial.model = trial.model.with([...copied, ...(repair([entry.present], trial.model) ?? [])]);
    added++;
  }
  world.refine();
  return trial.add([is(base.restSize, 0)], 'proof');
}
