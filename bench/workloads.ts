// Work for either executor, through the `IExecutor` interface of @ton/sandbox.
import assert from 'node:assert';
import { join } from 'node:path';
import { Cell, loadTransaction } from '@ton/core';
import {
  Blockchain,
  type ExecutorEmulationResult,
  type ExecutorGetMethodArgs,
  type ExecutorRunTransactionArgs,
  type IExecutor,
} from '@ton/sandbox';
import { compile } from 'tvmx';
import { Executor } from 'tvmx/sandbox';
import { methodId } from '../dist/chain/transaction/get-method';
import { mintJettons, walletsOfSandbox } from './jettons';

const RECORDED_TRANSFERS = 10;

export interface Workload {
  readonly name: string;
  /** How many of what the name says one `run` does. */
  readonly count: number;
  run(executor: IExecutor): Promise<unknown>;
  /** The gas of each call, which shows that two executors do the same work. */
  gas(executor: IExecutor): Promise<string[]>;
}

function gasOf({ result }: ExecutorEmulationResult): string {
  if (!result.success) return 'refused';
  const { description } = loadTransaction(Cell.fromBase64(result.transaction).beginParse());
  const phase = description.type === 'generic' ? description.computePhase : null;
  return phase?.type === 'vm' ? String(phase.gasUsed) : 'skipped';
}

export function transactionWorkload(
  name: string,
  calls: readonly ExecutorRunTransactionArgs[],
  count: number = calls.length,
): Workload {
  let runs = 0n;
  const runAt = async (executor: IExecutor, shift: bigint): Promise<ExecutorEmulationResult[]> => {
    const results: ExecutorEmulationResult[] = [];
    for (const call of calls) results.push(await executor.runTransaction({ ...call, lt: call.lt + shift }));
    return results;
  };
  return {
    name,
    count,
    // Logical time moves on, so no two runs have the same result. The clock stays, or signed messages would expire.
    run: (executor) => runAt(executor, ++runs),
    gas: async (executor) => (await runAt(executor, 0n)).map(gasOf),
  };
}

export function getMethodWorkload(name: string, call: ExecutorGetMethodArgs): Workload {
  const gas = async (executor: IExecutor): Promise<string[]> => {
    const { output } = await executor.runGetMethod(call);
    assert(output.success && output.vm_exit_code === 0, `${name} fails`);
    return [output.gas_used];
  };
  return { name, count: 1, run: gas, gas };
}

interface JettonCalls {
  readonly transfers: number;
  readonly transactions: readonly ExecutorRunTransactionArgs[];
  readonly getMethod: ExecutorGetMethodArgs;
}

/** What a `Blockchain` asks of its executor for some jetton transfers and one `get_wallet_data`. */
export async function jettonCalls(): Promise<JettonCalls> {
  const inner = await Executor.create();
  const transactions: ExecutorRunTransactionArgs[] = [];
  const getMethods: ExecutorGetMethodArgs[] = [];
  const executor: IExecutor = {
    runTickTock: (args) => inner.runTickTock(args),
    runTransaction(args) {
      transactions.push(args);
      return inner.runTransaction(args);
    },
    runGetMethod(args) {
      getMethods.push(args);
      return inner.runGetMethod(args);
    },
  };
  const blockchain = await Blockchain.create({ executor });
  const { transfer, jettonWallet } = await mintJettons(walletsOfSandbox(blockchain));
  transactions.length = 0;
  await transfer(RECORDED_TRANSFERS);
  await blockchain.runGetMethod(jettonWallet, 'get_wallet_data');
  return { transfers: RECORDED_TRANSFERS, transactions, getMethod: getMethods[getMethods.length - 1] };
}

export async function workCode(): Promise<Cell> {
  return (await compile(join(__dirname, '../bench/work.tolk'))).code;
}

/** A get-method of work.tolk, in the surroundings of the call `like`. */
export function workCall(like: ExecutorGetMethodArgs, code: Cell, method: string, size: bigint): ExecutorGetMethodArgs {
  return { ...like, code, methodId: methodId(method), stack: [{ type: 'int', value: size }], gasLimit: 10n ** 9n };
}
