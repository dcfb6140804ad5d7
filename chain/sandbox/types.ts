// The shapes of @ton/sandbox's `IExecutor`, stated here so that users need not install it for our types to resolve.
import type { Address, Cell, TupleItem } from '@ton/core';

export type ExecutorVerbosity =
  'short' | 'full' | 'full_location' | 'full_location_gas' | 'full_location_stack' | 'full_location_stack_verbose';

export interface BlockId {
  workchain: number;
  shard: bigint;
  seqno: number;
  rootHash: Buffer;
  fileHash: Buffer;
}

export interface PrevBlocksInfo {
  lastMcBlocks: BlockId[];
  prevKeyBlock: BlockId;
  lastMcBlocks100?: BlockId[];
}

export interface CommonArgs {
  /** The config dictionary's root, as a base64 BoC. */
  config: string;
  libs?: Cell | null;
  verbosity: ExecutorVerbosity;
  debugEnabled: boolean;
  prevBlocksInfo?: PrevBlocksInfo;
}

export interface GetMethodArgs extends CommonArgs {
  code: Cell;
  data: Cell;
  methodId: number;
  stack: TupleItem[];
  address: Address;
  unixTime: number;
  balance: bigint;
  randomSeed: Buffer;
  gasLimit: bigint;
  extraCurrency?: Record<number, bigint>;
}

export interface GetMethodResult {
  output:
    | {
        success: true;
        stack: string;
        gas_used: string;
        vm_exit_code: number;
        vm_log: string;
        missing_library: string | null;
      }
    | { success: false; error: string };
  logs: string;
  debugLogs: string;
}

export interface RunCommonArgs extends CommonArgs {
  shardAccount: string;
  /** 0 means the wall clock. */
  now: number;
  /** 0 means the block after the account's last transaction. */
  lt: bigint;
  /** Null or all zeros means a random one. */
  randomSeed: Buffer | null;
  ignoreChksig: boolean;
}

export interface RunTransactionArgs extends RunCommonArgs {
  message: Cell;
}

export interface RunTickTockArgs extends RunCommonArgs {
  which: 'tick' | 'tock';
}

export interface EmulationResult {
  result:
    | { success: true; transaction: string; shardAccount: string; vmLog: string; actions: string | null }
    | { success: false; error: string; vmResults?: { vmLog: string; vmExitCode: number } };
  logs: string;
  debugLogs: string;
}
