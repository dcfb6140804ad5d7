// The gas of a specification: each handler's proved worst case, and a profile of a run on its costliest path.

import { claimsReplay, parseReplay } from '../../chain/replay/format';
import { requestOf } from '../../chain/replay/replay';
import { lineFinderOf } from '../../compiler-bridge/sources/source-lines';
import { InputError } from '../../io/input-error';
import type { GasReport } from '../verify/report';
import { loadSpecification } from '../verify/subjects';
import { type VerifyOptions, verify } from '../verify/verify';
import { type GasProfile, type MessageGas, profileOf, type Sample } from './profile';

function rowOf({ contract, routine, max, proved, fee, dependsOn }: GasReport, runs: readonly MessageGas[]): MessageGas {
  const name = `${contract} ${routine}`;
  const run = runs.find((row) => row.name === name) ?? { name, runs: 0, min: 0, max: 0, total: 0, fee: 0n };
  const causes = dependsOn.length === 0 ? [] : [`it depends on ${dependsOn.join('; ')}`];
  const remarks = proved ? causes : [`paths of up to ${max} gas were seen`, ...causes];
  const remark = remarks.length === 0 ? {} : { remark: remarks.join('; ') };
  return proved ? { ...run, bound: max, fee: BigInt(fee), ...remark } : { ...run, bound: null, ...remark };
}

export async function profileHandlers(file: string, options: VerifyOptions): Promise<GasProfile> {
  const { gas, clauses, notes } = await verify(file, options);
  if (gas.length === 0 && options.timeout === undefined && !options.signal?.aborted) {
    throw new InputError({ file, code: 'nothing-to-profile', message: 'it has no handler that any message reaches' });
  }
  if (gas.length === 0) return { ...profileOf([]), notes: ['the time ran out before any handler was followed'] };
  const { contracts } = await loadSpecification(file, options);
  const samples = gas.flatMap(({ contract, routine, witness }): Sample[] => {
    if (!claimsReplay(witness)) return [];
    const replay = parseReplay(witness);
    const findLine = lineFinderOf(contracts.find((item) => item.contract.name === contract)?.loaded);
    const request = requestOf(replay, replay.cases[0]);
    return [{ origin: 'the costliest path', contract, message: routine, request, findLine }];
  });
  // A handler keeps its name however its costliest run ends.
  const profile = profileOf(samples, ({ message }) => message);
  const refuted = clauses.some(({ verdict }) => verdict === 'refuted');
  return {
    ...profile,
    messages: gas.map((report) => rowOf(report, profile.messages)),
    notes: [...notes, ...(refuted ? ['a clause of the specification is refuted; see `tvmx verify`'] : [])],
  };
}
