import { variablesOf } from '../../../symbolic/terms';
import { transactionWitness } from '../../../symbolic/witness/witness';
import { isSent } from '../origins';
import type { Evidence, Suspect } from './rule';

/** A loop that was cut at the bound, where the last choice to go on was the sender's or a map's. */
export function checkLoop({ run, trial, bound }: Suspect): Evidence | undefined {
  const last = run.world.path.branches.at(-1);
  if (run.cut?.kind !== 'bound' || last === undefined) return undefined;
  const names = variablesOf(last).map(({ name }) => name);
  const bySender = names.some((name) => isSent(name) || name === 'value');
  const byMap = run.world.dictionaries.some((map) => names.some((name) => name.startsWith(`${map.name}.`)));
  const funded = bySender || byMap ? trial() : undefined;
  const witness = funded && transactionWitness(run, funded.copy());
  if (witness === undefined || (witness.result.run?.steps ?? 0) < run.machine.steps) return undefined;
  const who = bySender ? 'the sender' : 'the size of a stored map';
  return { message: `${who} decides how many rounds a loop makes; the witness makes more than ${bound}`, witness };
}
