// The cost of one transaction that sets one map entry, as the account around that entry grows.
import assert from 'node:assert';
import { Address, beginCell, Cell, Dictionary, storeMessage, storeShardAccount, toNano } from '@ton/core';
import { defaultConfig, internal, Executor as Reference } from '@ton/sandbox';
import { Chain } from 'tvmx';
import { Executor } from 'tvmx/sandbox';
import { NOW } from './jettons';
import { duration, row, table } from './report';
import { race } from './timing';
import { transactionWorkload, workCode } from './workloads';

const SIZES: readonly number[] = [100, 1000, 10_000];
const SENDER = new Address(0, Buffer.alloc(32, 1));

function storage(entries: number): Cell {
  const map = Dictionary.empty(Dictionary.Keys.Uint(32), Dictionary.Values.Uint(64));
  for (let key = 0; key < entries; key++) map.set(key, key);
  return beginCell().storeDict(map).endCell();
}

/** `code` with `cells` more cells, each different, which it never jumps to. */
function padded(code: Cell, cells: number): Cell {
  const tree = (index: number): Cell => {
    const builder = beginCell().storeUint(index, 400);
    for (let child = index * 4 + 1; child <= index * 4 + 4 && child < cells; child++) builder.storeRef(tree(child));
    return builder.endCell();
  };
  return code.asBuilder().storeRef(tree(0)).endCell();
}

async function costs(code: Cell, data: Cell): Promise<string[]> {
  const chain = new Chain({ config: Cell.fromBase64(defaultConfig), now: NOW, history: false });
  const to = chain.deploy({ code, data }, { balance: toNano(1000) });
  const letter = { from: SENDER, to, value: toNano(1), body: beginCell().storeUint(7, 32).endCell() };
  const { run } = transactionWorkload('', [
    {
      config: defaultConfig,
      libs: null,
      verbosity: 'short',
      shardAccount: beginCell()
        .store(storeShardAccount(chain.shardAccount(to)))
        .endCell()
        .toBoc()
        .toString('base64'),
      message: beginCell()
        .store(storeMessage(internal(letter)))
        .endCell(),
      now: NOW,
      lt: chain.lt + 1n,
      randomSeed: Buffer.alloc(32, 1),
      ignoreChksig: false,
      debugEnabled: false,
    },
  ]);
  const executors = [await Reference.create(), await Executor.create()];
  const onChain = (): void => assert(chain.send(letter).transactions[0].success);
  return (await race([...executors.map((executor) => () => run(executor)), onChain])).map(duration);
}

export async function showGrowthWithState(): Promise<void> {
  const code = await workCode();
  const sides = ['`@ton/sandbox`', '`Executor`', '`Chain`'];
  table('A transaction that sets one entry, by the size of the map', 'Entries', ...sides);
  for (const entries of SIZES) row(entries, ...(await costs(code, storage(entries))));
  table('The same with a map of 10, by the size of the code', 'Added cells', ...sides);
  for (const cells of SIZES) row(cells, ...(await costs(padded(code, cells), storage(10))));
}
