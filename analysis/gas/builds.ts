// Transactions, profiled as they are and with other builds of one of their contracts.

import { type ContractChoice, choose, isEmpty, selectionOf, subjectOf, withBuild } from '../../chain/replay/selection';
import type { LoadedCode } from '../../compiler-bridge/sources';
import { lineFinderOf } from '../../compiler-bridge/sources/source-lines';
import { InputError } from '../../io/input-error';
import { type GasProfile, profileOf } from './profile';
import type { Workload } from './workloads';

/** Every build meets the same messages in the same states. An absent one stands for the code as it is. */
export function profileWorkload(
  { samples, names, notes = [] }: Workload,
  builds: readonly (LoadedCode | undefined)[],
  choice: ContractChoice,
): GasProfile[] {
  const runs = samples.flatMap((sample) => {
    const subject = subjectOf(sample.request);
    return subject === null ? [] : [{ sample, subject }];
  });
  if (runs.length === 0) throw new InputError({ code: 'nothing-to-profile', message: 'no transaction runs any code' });
  const selection = selectionOf(choice, names);
  const subjects = runs.map(({ subject }) => subject);
  const { includes, guessed } = choose(subjects, selection, builds.find((build) => build !== undefined)?.code);
  const kept = isEmpty(selection) ? runs : runs.filter(({ subject }) => includes(subject));
  const replaced = new Set(runs.filter(({ subject }) => includes(subject)).map(({ sample }) => sample.contract));
  const guess = `the build replaces ${[...replaced].join(', ')}, which is most like it; see --account and --old-code`;
  return builds.map((build) => ({
    ...profileOf(
      kept.map(({ sample, subject }) =>
        build === undefined || !includes(subject)
          ? sample
          : { ...sample, request: withBuild(sample.request, build.code), findLine: lineFinderOf(build) },
      ),
    ),
    notes: guessed ? [...notes, guess] : notes,
  }));
}
