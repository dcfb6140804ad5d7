// Random transactions against @ton/sandbox. TRANSACTIONS and FIRST_SEED choose a longer or another run.
import { InputError } from '../../io/input-error';
import { OLDEST_VERSION } from '../../vm/instruction';
import { parseActionList, SendMode } from '../state/action-list';
import { Padded } from '../state/message';
import { REFERENCE_VERSION } from '../testing/program-reference';
import { PUBLIC_LIBRARIES, randomTransaction } from '../testing/random-transactions';
import { ABORTED, TransactionComparison } from '../testing/reference';
import { runTransaction, type TransactionRequest } from './transaction';

const COUNT = Number(process.env.TRANSACTIONS ?? 600);
const FIRST_SEED = Number(process.env.FIRST_SEED ?? 1);
const MAX_REPORTED = 40;

/** What a transaction went through, to show that the generator reaches every phase. */
function milestones(request: TransactionRequest): string[] {
  let result;
  try {
    result = runTransaction(request);
  } catch (error) {
    if (error instanceof InputError) return ['impossible'];
    throw error;
  }
  if (result.outcome === 'rejected') return ['rejected'];
  const { kind, storage, compute, action, bounce, originalStatus, endStatus } = result.transaction;
  return [
    kind,
    `storage ${storage?.statusChange}`,
    compute.type === 'vm' ? `compute ${compute.success ? 'ok' : 'failed'}` : `skipped ${compute.reason}`,
    `action ${action?.resultCode ?? 'none'}`,
    `bounce ${bounce?.type ?? 'none'}`,
    `${originalStatus} to ${endStatus}`,
  ];
}

/** Whether the run leaves one of the actions that docs/testing.md lists as crashing the reference. */
function abortsReference(request: TransactionRequest): boolean {
  const list = runTransaction(request).run?.committed?.actions;
  const actions = list && parseActionList(list);
  const tickTock = typeof request.trigger === 'string';
  return (Array.isArray(actions) ? actions : []).some((action) => {
    if (action.type === 'reserve') return action.amount.extra !== null;
    if (action.type !== 'send') return false;
    const { value, padded } = action.message;
    return value.extra !== null || padded & Padded.extraFlags || (tickTock && action.mode & SendMode.carryInbound);
  });
}

test(
  `${COUNT} random transactions come out as on the reference`,
  async () => {
    jest.spyOn(console, 'error').mockImplementation(() => {});
    const comparison = new TransactionComparison();
    const reached = new Map<string, number>();
    const differences = [];
    let compared = 0;
    let aborted = 0;
    for (let seed = FIRST_SEED; compared < COUNT && differences.length < MAX_REPORTED; seed++) {
      const request = randomTransaction(seed, OLDEST_VERSION, REFERENCE_VERSION);
      const difference = await comparison.difference(request, PUBLIC_LIBRARIES);
      if (difference === ABORTED) {
        if (!abortsReference(request)) differences.push(`seed ${seed}: ${ABORTED} for no known reason`);
        aborted++;
        continue;
      }
      compared++;
      if (difference !== null) differences.push(`seed ${seed}, version ${request.config.version}: ${difference}`);
      for (const name of milestones(request)) reached.set(name, (reached.get(name) ?? 0) + 1);
    }
    if (process.env.TRANSACTIONS !== undefined) {
      const counts = [...reached].sort().map(([name, count]) => `${name}: ${count}`);
      process.stderr.write(
        `${counts.join(', ')}\n${compared} compared, ${differences.length} differ, ${aborted} aborted the reference\n`,
      );
    }
    if (differences.length > 0) throw new Error(differences.join('\n'));
    const common = [
      'rejected',
      'tick',
      'storage frozen',
      'skipped no-gas',
      'compute failed',
      'action 0',
      'action 37',
      'bounce ok',
    ];
    expect([...reached.keys()]).toEqual(expect.arrayContaining(common));
  },
  60_000 + COUNT * 100,
);
