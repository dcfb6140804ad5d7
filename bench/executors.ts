// tvmx beside @ton/sandbox in one process, with BoCs in and out.
import assert from 'node:assert';
import { Cell } from '@ton/core';
import { Executor as Reference } from '@ton/sandbox';
import { Executor } from 'tvmx/sandbox';
import { readBoc } from '../dist/cells/boc';
import { recordedCalls } from './recorded';
import { duration, note, ratio, row, table } from './report';
import { race } from './timing';
import { getMethodWorkload, jettonCalls, transactionWorkload, type Workload, workCall, workCode } from './workloads';

const RECORDED: readonly (readonly [name: string, file: string])[] = [
  ['A transaction of a mainnet block', 'mainnet/block-71398501.json.gz'],
  ['A transaction of assorted real contracts', 'vectors/real-contracts.json.gz'],
];

/** The reference stops at global version 12, so a few recorded transactions differ. */
const LEAST_AGREEMENT = 0.95;

function recordedWorkloads(): Workload[] {
  return RECORDED.flatMap(([name, file]) => {
    const calls = recordedCalls(file);
    if (calls === null) note(`Skipped: ../shared/${file} is absent.`);
    return calls === null ? [] : transactionWorkload(name, calls);
  });
}

export async function compareExecutors(title = 'Executors'): Promise<void> {
  const jettons = await jettonCalls();
  const code = await workCode();
  const workloads = [
    ...recordedWorkloads(),
    transactionWorkload('A jetton transfer (4 transactions)', jettons.transactions, jettons.transfers),
    getMethodWorkload('`get_wallet_data`', jettons.getMethod),
    getMethodWorkload('20,000 rounds of arithmetic', workCall(jettons.getMethod, code, 'arithmetic', 20_000n)),
    getMethodWorkload(
      '1,000 map entries set, read and deleted',
      workCall(jettons.getMethod, code, 'dictionary', 1000n),
    ),
  ];
  const executors = [await Reference.create(), await Executor.create()];
  table(title, 'Work', '`@ton/sandbox`', 'tvmx', 'Ratio');
  for (const { name, count, run, gas } of workloads) {
    const [expected, actual] = [await gas(executors[0]), await gas(executors[1])];
    const same = actual.filter((each, i) => each === expected[i]).length;
    assert(same >= actual.length * LEAST_AGREEMENT, `${name}: the gas is the same in only ${same} calls`);
    const [theirs, ours] = await race(executors.map((executor) => () => run(executor)));
    row(name, duration(theirs / count), duration(ours / count), ratio(theirs, ours));
  }

  const boc = Buffer.from(jettons.getMethod.config, 'base64');
  const [theirs, ours] = await race([() => Cell.fromBoc(boc)[0].hash(), () => readBoc(boc).hash()]);
  const name = `Reading and hashing a BoC of ${Math.round(boc.length / 1000)} kB, beside \`@ton/core\``;
  row(name, duration(theirs), duration(ours), ratio(theirs, ours));
}
