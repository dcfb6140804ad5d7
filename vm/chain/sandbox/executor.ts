import { bocFromBase64, bocToBase64 } from '../../../cells/boc';
import type { Cell } from '../../../cells/cell';
import { InputError } from '../../../cells/input-error';
import { hashToHex } from '../../../cells/sha256';
import { fromCoreCell } from '../../../cells/ton-core';
import { parseShardAccount, shardAccountCell } from '../account';
import type { Config } from '../config';
import { fromCoreAddress, fromTupleItem } from '../core-values';
import { runGetMethod } from '../get-method';
import { LT_PER_BLOCK } from '../phases/compute';
import { stackCell } from '../stack-codec';
import { orNull } from '../tlb';
import { parseInbound, runTransaction, type TransactionRequest, type TransactionResult } from '../transaction';
import { blockSeedOf, configOf, extraBalanceOf, hashOf, librariesOf, previousBlocksOf } from './arguments';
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

function emulate(
  config: Config,
  args: RunCommonArgs,
  trigger: TransactionRequest['trigger'],
  logs: Logs,
): TransactionResult {
  const account = parseShardAccount(bocFromBase64(args.shardAccount));
  return runTransaction({
    config,
    account,
    trigger,
    now: args.now || Math.floor(Date.now() / 1000),
    lt: args.lt || (account.lastTransactionLt / LT_PER_BLOCK + 1n) * LT_PER_BLOCK,
    randomSeed: blockSeedOf(args.randomSeed),
    findLibrary: librariesOf(args.libs),
    previousBlocks: previousBlocksOf(args.prevBlocksInfo),
    ignoreSignatures: args.ignoreChksig,
    tracer: logs.tracer,
    debug: logs.debug,
  });
}

function describe(result: TransactionResult, { vmLog }: Logs): EmulationResult['result'] {
  if (result.outcome === 'executed') {
    const actions = result.run?.committed?.actions;
    return {
      success: true,
      transaction: encode(result.cell),
      shardAccount: encode(shardAccountCell(result.account)),
      vmLog,
      actions: actions === undefined ? null : encode(actions),
    };
  }
  if (result.compute !== null) {
    return { success: false, error: NOT_ACCEPTED, vmResults: { vmLog, vmExitCode: result.exitCode } };
  }
  const error = `${FAILED}: inbound external message rejected before smart-contract execution: ${result.reason}`;
  return { success: false, error, vmResults: undefined };
}

function transact(args: RunCommonArgs, trigger: () => TransactionRequest['trigger']): EmulationResult {
  const config = configOf(args.config);
  const logs = new Logs(args);
  let result: EmulationResult['result'];
  try {
    result = describe(emulate(config, args, trigger(), logs), logs);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    result = { success: false, error: `${FAILED}: ${error.message}`, vmResults: undefined };
  }
  return { result, logs: '', debugLogs: logs.debugLog };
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
    return transact(args, () => parseInbound(fromCoreCell(args.message)));
  }

  async runTickTock(args: RunTickTockArgs): Promise<EmulationResult> {
    return transact(args, () => args.which);
  }

  async runGetMethod(args: GetMethodArgs): Promise<GetMethodResult> {
    const logs = new Logs(args);
    const run = runGetMethod({
      config: configOf(args.config),
      address: fromCoreAddress(args.address),
      code: fromCoreCell(args.code),
      data: fromCoreCell(args.data),
      balance: { coins: args.balance, extra: extraBalanceOf(args.extraCurrency) },
      methodId: args.methodId,
      stack: args.stack.map(fromTupleItem),
      now: args.unixTime,
      randomSeed: hashOf(args.randomSeed, 'the random seed'),
      gasLimit: args.gasLimit > 0n ? Number(args.gasLimit) : undefined,
      findLibrary: librariesOf(args.libs),
      previousBlocks: previousBlocksOf(args.prevBlocksInfo),
      tracer: logs.tracer,
      debug: logs.debug,
    });
    const stack = orNull(() => stackCell(run.stack));
    if (stack === null) return { output: { success: false, error: UNWRITABLE_STACK }, logs: '', debugLogs: '' };
    return {
      output: {
        success: true,
        stack: encode(stack),
        gas_used: String(run.gasUsed),
        vm_exit_code: run.exitCode,
        vm_log: logs.vmLog,
        missing_library: run.missingLibrary === null ? null : hashToHex(run.missingLibrary).toUpperCase(),
      },
      logs: '',
      debugLogs: logs.debugLog,
    };
  }
}
