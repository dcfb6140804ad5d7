// Transactions that a file stands for, profiled as they are and with other builds of one of their contracts.

import { InputError } from '../../cells/input-error';
import { hashToHex } from '../../cells/sha256';
import type { LoadedCode } from '../../compiler-bridge/sources';
import type { AccountAddress } from '../../vm/chain/addresses';
import type { Message } from '../../vm/chain/message';
import { replaysAt, requestOf } from '../../vm/chain/replay/replay';
import {
  type ContractChoice,
  choose,
  isEmpty,
  recordedSubject,
  selectionOf,
  subjectOf,
  withBuild,
} from '../../vm/chain/replay/selection';
import { type GasProfile, profileOf, type Sample } from './profile';

export interface Workload {
  readonly samples: readonly Sample[];
  /** The contracts that have names. */
  readonly names?: ReadonlyMap<string, AccountAddress>;
}

/** The name of a message whose layout is not known. That of an external one has no opcode, as most start with a signature. */
export function plainName(trigger: Message | 'tick' | 'tock'): string {
  if (typeof trigger === 'string') return trigger;
  const { kind, bounced, body } = trigger;
  if (kind !== 'internal') return 'external';
  if (bounced) return 'bounced';
  if (body.bits < 32) return body.isEmpty ? 'empty' : 'no opcode';
  const opcode = body.peekNumber(32);
  return opcode === 0 ? 'comment' : `0x${opcode.toString(16).padStart(8, '0')}`;
}

/** A contract goes by the start of its code's hash, so that all wallets of one kind are counted together. */
export function recordedWorkload(path: string): Workload {
  const samples: Sample[] = [];
  for (const [, replay] of replaysAt([path])) {
    if (replay === null) continue;
    for (const item of replay.cases) {
      const request = requestOf(replay, item);
      const subject = recordedSubject(replay, item);
      if (subject === null) continue;
      const contract = hashToHex(subject.code.hash()).slice(0, 8);
      samples.push({ origin: item.name, contract, message: plainName(item.trigger), request });
    }
  }
  return { samples };
}

/** Every build meets the same messages in the same states. An absent one stands for the code as it is. */
export function profileWorkload(
  { samples, names }: Workload,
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
  const { includes } = choose(subjects, selection, builds.find((build) => build !== undefined)?.code);
  const kept = isEmpty(selection) ? runs : runs.filter(({ subject }) => includes(subject));
  return builds.map((build) =>
    profileOf(
      kept.map(({ sample, subject }) =>
        build === undefined || !includes(subject)
          ? sample
          : { ...sample, request: withBuild(sample.request, build.code), findLine: undefined },
      ),
    ),
  );
}
