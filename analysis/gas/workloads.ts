// The transactions that a replay file or a scenario stands for.
import type { Cell } from '../../cells/cell';
import { hashToHex } from '../../cells/sha256';
import { WALLET_CODE } from '../../chain/network/wallets';
import { replaysAt, requestOf } from '../../chain/replay/replay';
import { recordedSubject, subjectOf } from '../../chain/replay/selection';
import type { AccountAddress } from '../../chain/state/addresses';
import { parseAddress } from '../../chain/state/core-values';
import type { Message } from '../../chain/state/message';
import { lineFinderOf } from '../../compiler-bridge/sources/source-lines';
import { playScenario } from '../scenario/play';
import type { ReportedTransaction } from '../scenario/report';
import type { Sample } from './profile';

export interface Workload {
  readonly samples: readonly Sample[];
  /** The accounts that have names. */
  readonly names?: ReadonlyMap<string, AccountAddress>;
  readonly notes?: readonly string[];
}

/** For a contract with no name, so that all wallets of one kind are counted together. */
function codeName(code: Cell): string {
  return hashToHex(code.hash()).slice(0, 8);
}

/** For a message of unknown layout. Most external ones start with a signature, so they have no opcode to go by. */
function plainName(trigger: Message | 'tick' | 'tock'): string {
  if (typeof trigger === 'string') return trigger;
  const { kind, bounced, body } = trigger;
  if (kind !== 'internal') return 'external';
  if (bounced) return 'bounced';
  if (body.bits < 32) return body.isEmpty ? 'empty' : 'no opcode';
  const opcode = body.peekNumber(32);
  return opcode === 0 ? 'comment' : `0x${opcode.toString(16).padStart(8, '0')}`;
}

export function recordedWorkload(path: string): Workload {
  const samples: Sample[] = [];
  for (const [, replay] of replaysAt([path])) {
    if (replay === null) continue;
    for (const item of replay.cases) {
      const request = requestOf(replay, item);
      const subject = recordedSubject(replay, item);
      if (subject === null) continue;
      const contract = codeName(subject.code);
      samples.push({ origin: item.name, contract, message: plainName(item.trigger), request });
    }
  }
  return { samples };
}

function declaredName({ body: { value }, bounced }: ReportedTransaction): string | undefined {
  const [tag] = typeof value === 'object' && value !== null && !Array.isArray(value) ? Object.keys(value) : [];
  return tag !== undefined && bounced ? `bounced ${tag}` : tag;
}

/** The scenario's funded wallets are left out, as their gas says nothing of the user's code. */
export async function scenarioWorkload(file: string): Promise<Workload> {
  const { report, transactions } = await playScenario(file);
  const samples = transactions.flatMap(({ step, account, contract, loaded, delivery, reported }): Sample[] => {
    const { request, message, result } = delivery;
    const code = subjectOf(request)?.code;
    if (result.run === null || code === undefined || code.equals(WALLET_CODE)) return [];
    return [
      {
        origin: `step ${step + 1}`,
        contract: contract ?? (account.startsWith('$') ? account : codeName(code)),
        message: declaredName(reported) ?? plainName(message),
        request,
        findLine: lineFinderOf(loaded),
      },
    ];
  });
  return {
    samples,
    names: new Map(Object.entries(report.accounts).map(([name, address]) => [name, parseAddress(address)])),
    notes: report.passed ? [] : ['the scenario does not pass; see `tvmx run`'],
  };
}
