// Long runs of jetton transfers, in CPU time: `Chain` beside `Blockchain`, the cost as a run goes on, and memory.
import assert from 'node:assert';
import { Blockchain } from '@ton/sandbox';
import { Chain } from 'tvmx';
import { Executor } from 'tvmx/sandbox';
import { type Jettons, mintJettons, NOW, TRANSACTIONS_A_TRANSFER, walletsOfChain, walletsOfSandbox } from './jettons';
import { duration, ratio, row, table } from './report';
import { cpuSeconds } from './timing';
import { jettonCalls, transactionWorkload } from './workloads';

const TRANSFERS = 10_000;
const TURNS = 10;
const TRANSACTIONS = 100_000;
const WEIGHINGS = 5;

async function jettonsOnChain(history: boolean): Promise<Jettons> {
  const { config } = await Blockchain.create({ executor: await Executor.create() });
  return mintJettons(walletsOfChain(new Chain({ config, now: NOW, history })));
}

export async function compareChains(): Promise<void> {
  const sides = [await jettonsOnChain(false), await mintJettons(walletsOfSandbox(await Blockchain.create()))];
  const seconds = [0, 0];
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [i, side] of sides.entries()) seconds[i] += await cpuSeconds(() => side.transfer(TRANSFERS / TURNS));
  }
  const [ours, theirs] = seconds;
  table('Whole chains, in CPU time', 'Jetton transfers', '`Blockchain`', '`Chain`', 'Ratio');
  row(TRANSFERS, duration(theirs), duration(ours), ratio(theirs, ours));
}

export async function showGrowthWithTransactions(): Promise<void> {
  table('CPU time a transaction on `Chain`, by the length of the run', 'Transactions', 'History off', 'History on');
  await (await jettonsOnChain(false)).transfer(TRANSFERS / TURNS);
  for (const count of [TRANSACTIONS / 10, TRANSACTIONS]) {
    const costs: string[] = [];
    for (const history of [false, true]) {
      const { transfer } = await jettonsOnChain(history);
      costs.push(duration((await cpuSeconds(() => transfer(count / TRANSACTIONS_A_TRANSFER))) / count));
    }
    row(count, ...costs);
  }
}

function heldMebibytes(): string {
  assert(global.gc, 'run this with node --expose-gc');
  // The second collection frees the buffers that the first found dead.
  global.gc();
  global.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return ((heapUsed + arrayBuffers) / 2 ** 20).toFixed(1);
}

export async function showMemory(): Promise<void> {
  const step = TRANSACTIONS / WEIGHINGS;
  const marks = Array.from({ length: WEIGHINGS }, (_, i) => ((i + 1) * step).toLocaleString('en'));
  const weigh = async (name: string, runStep: () => Promise<void>): Promise<void> => {
    const sizes: string[] = [];
    for (let i = 0; i < WEIGHINGS; i++) {
      await runStep();
      sizes.push(heldMebibytes());
    }
    row(name, ...sizes);
  };
  table('MiB that the process holds after so many transactions', 'Through', ...marks);
  const { transfer } = await jettonsOnChain(false);
  await weigh('`Chain`, history off', () => transfer(step / TRANSACTIONS_A_TRANSFER));
  const { run, count } = transactionWorkload('', (await jettonCalls()).transactions);
  const executor = await Executor.create();
  await weigh('`Executor`', async () => {
    for (let done = 0; done < step; done += count) await run(executor);
  });
}
