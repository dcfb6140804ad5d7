import type { Cell as CoreCell } from '@ton/core';
import { bocFromBase64, bocToBase64 } from '../../cells/boc';
import type { Cell } from '../../cells/cell';
import { hashToHex } from '../../cells/sha256';
import { fromCoreCell } from '../../cells/ton-core';
import { InputError } from '../../io/input-error';
import { parseShardAccount, shardAccountCell } from '../state/account';
import type { Config } from '../state/config';
import { fromCoreAddress, fromTupleItem } from '../state/core-values';
import { stackCell } from '../state/stack-codec';
import { orNull } from '../state/tlb';
import { type GetMethodCall, runGetMethod } from '../transaction/get-method';
import { LT_PER_BLOCK } from '../transaction/phases/compute';
import { parseInbound, runTransaction, type TransactionResult } from '../transaction/transaction';
import {
  blockSeedOf,
  configOf,
  extraBalanceOf,
  hashOf,
  lastingCellOf,
  librariesOf,
  previousBlocksOf,
} from './arguments';
import { Logs } from './logs';
import type {
  EmulationResult,
  GetMethodArgs,
  GetMethodResult,
  RunCommonArgs,
  RunTickTockArgs,
  RunTransactionArgs,
} from './types';

// Suites match on these texts, so they are the reference's.
const NOT_ACCEPTED = 'External message not accepted by smart contract';
const FAILED = 'Emulate transaction failed';
const UNWRITABLE_STACK = "Couldn't serialize stack";

/** The text never leaves the process, and @ton/core is slow to verify a checksum. */
function encode(cell: Cell): string {
  return bocToBase64(cell, { checksum: false });
}

/** Everything is parsed inside the run, so that a result whose log is not read yet holds on to the arguments alone. */
function emulate(config: Config, args: RunCommonArgs, trigger: CoreCell | 'tick' | 'tock'): Logs<TransactionResult> {
  const { shardAccount, lt, ignoreChksig } = args;
  const now = args.now || Math.floor(Date.now() / 1000);
  const randomSeed = blockSeedOf(args.randomSeed);
  const findLibrary = librariesOf(args.libs);
  const previousBlocks = previousBlocksOf(args.prevBlocksInfo);
  return new Logs(args, 'transaction', ({ tracer, debug }) => {
    const account = parseShardAccount(bocFromBase64(shardAccount));
    return runTransaction({
      config,
      account,
      trigger: typeof trigger === 'string' ? trigger : parseInbound(fromCoreCell(trigger)),
      now,
      lt: lt || (account.lastTransactionLt / LT_PER_BLOCK + 1n) * LT_PER_BLOCK,
      randomSeed,
      findLibrary,
      previousBlocks,
      ignoreSignatures: ignoreChksig,
      tracer,
      debug,
    });
  });
}

function describe(logs: Logs<TransactionResult>): EmulationResult['result'] {
  const { result } = logs;
  if (result.outcome === 'executed') {
    const actions = result.run?.committed?.actions;
    const executed = {
      success: true as const,
      transaction: encode(result.cell),
      shardAccount: encode(shardAccountCell(result.account)),
      vmLog: '',
      actions: actions === undefined ? null : encode(actions),
    };
    return logs.attach(executed, 'vmLog', result.run);
  }
  if (result.compute !== null) {
    const vmResults = logs.attach({ vmLog: '', vmExitCode: result.exitCode }, 'vmLog', result.run);
    return { success: false, error: NOT_ACCEPTED, vmResults };
  }
  const error = `${FAILED}: inbound external message rejected before smart-contract execution: ${result.reason}`;
  return { success: false, error, vmResults: undefined };
}

function transact(args: RunCommonArgs, trigger: CoreCell | 'tick' | 'tock'): EmulationResult {
  const config = configOf(args.config);
  try {
    const logs = emulate(config, args, trigger);
    return { result: describe(logs), logs: '', debugLogs: logs.debugLog };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const result = { success: false as const, error: `${FAILED}: ${error.message}`, vmResults: undefined };
    return { result, logs: '', debugLogs: '' };
  }
}

/**
 * Runs transactions and get-methods for @ton/sandbox: `Blockchain.create({ executor: await Executor.create() })`.
 * A call with a config that is malformed or of an unsupported version rejects with an `InputError`.
 */
export class Executor {
  static async create(): Promise<Executor> {
    return new Executor();
  }

  async runTransaction(args: RunTransactionArgs): Promise<EmulationResult> {
    return transact(args, args.message);
  }

  async runTickTock(args: RunTickTockArgs): Promise<EmulationResult> {
    return transact(args, args.which);
  }

  async runGetMethod(args: GetMethodArgs): Promise<GetMethodResult> {
    const call: GetMethodCall = {
      config: configOf(args.config),
      address: fromCoreAddress(args.address),
      code: lastingCellOf(args.code),
      data: fromCoreCell(args.data),
      balance: { coins: args.balance, extra: extraBalanceOf(args.extraCurrency) },
      methodId: args.methodId,
      stack: args.stack.map(fromTupleItem),
      now: args.unixTime,
      randomSeed: hashOf(args.randomSeed, 'the random seed'),
      gasLimit: args.gasLimit > 0n ? Number(args.gasLimit) : undefined,
      findLibrary: librariesOf(args.libs),
      previousBlocks: previousBlocksOf(args.prevBlocksInfo),
    };
    const logs = new Logs(args, 'get-method', (options) => runGetMethod({ ...call, ...options }));
    const run = logs.result;
    const stack = orNull(() => stackCell(run.stack));
    if (stack === null) return { output: { success: false, error: UNWRITABLE_STACK }, logs: '', debugLogs: '' };
    const output = {
      success: true as const,
      stack: encode(stack),
      gas_used: String(run.gasUsed),
      vm_exit_code: run.exitCode,
      vm_log: '',
      missing_library: run.missingLibrary === null ? null : hashToHex(run.missingLibrary).toUpperCase(),
    };
    return { output: logs.attach(output, 'vm_log', run), logs: '', debugLogs: logs.debugLog };
  }
}
