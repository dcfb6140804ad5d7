import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { type Hash, hashToInt } from '../../cells/sha256';
import { type GasLimits, UNLIMITED_GAS } from '../../vm/gas';
import type { Tuple, Value } from '../../vm/values';
import { type AccountAddress, addressSlice } from '../state/addresses';
import type { Config } from '../state/config';
import type { Currency } from '../state/currency';
import type { LibraryFinder } from '../state/libraries';
import { buildC7, type ContractContext, NO_INBOUND } from './c7';
import { type CodeRun, type RunOptions, runCode } from './run-code';

export const DEFAULT_GETTER_GAS = 1_000_000;
const MAX_LIBRARY_LOADS = 8;

export interface GetMethodCall extends RunOptions {
  readonly config: Config;
  readonly address: AccountAddress;
  readonly code: Cell;
  readonly data: Cell;
  readonly balance: Currency;
  readonly methodId: number;
  /** Bottom first. */
  readonly stack: readonly Value[];
  readonly now: number;
  /** RANDSEED gives it unchanged. */
  readonly randomSeed: Hash;
  /** ACCEPT and SETGASLIMIT can go past a limit that is given, but not past the default of a million. */
  readonly gasLimit?: number;
  /** The most that they can raise `gasLimit` to. */
  readonly maxGas?: number;
  /** A lite server gives the block's logical time and the account's debt, where an emulator gives 0. */
  readonly lt?: bigint;
  readonly duePayment?: bigint;
  readonly findLibrary?: LibraryFinder;
  readonly previousBlocks?: Tuple | null;
}

/** The id of a get-method by its name: CRC-16/XMODEM with bit 16 set. */
export function methodId(name: string): number {
  let crc = 0;
  for (const byte of Buffer.from(name)) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = (crc & 0x8000 ? (crc << 1) ^ 0x1021 : crc << 1) & 0xffff;
  }
  return crc | 0x10000;
}

export function getMethodContext(call: Omit<GetMethodCall, 'data' | 'methodId' | 'stack'>): ContractContext {
  const { config, code, now, balance, lt = 0n, duePayment = 0n } = call;
  const precompiledGas = config.precompiledGas(code);
  return {
    now: BigInt(now),
    blockLt: lt,
    lt,
    randomSeed: hashToInt(call.randomSeed),
    balance: balance.coins,
    extraBalance: balance.extra,
    address: addressSlice(call.address),
    config: config.root,
    code,
    inboundValue: 0n,
    inboundExtra: null,
    storageFees: 0n,
    previousBlocks: call.previousBlocks ?? null,
    unpackedConfig: config.unpacked(now),
    duePayment,
    precompiledGas: precompiledGas === null ? null : BigInt(precompiledGas),
    inbound: NO_INBOUND,
  };
}

export function getMethodGas(gasLimit: number | undefined, max: number = UNLIMITED_GAS): GasLimits {
  if (gasLimit === undefined) return { limit: DEFAULT_GETTER_GAS, max: DEFAULT_GETTER_GAS, credit: 0 };
  return { limit: Math.min(gasLimit, UNLIMITED_GAS), max, credit: 0 };
}

/** A get-method learns of its libraries only once it has started, so it pays for a jump to code that is one. */
export function getMethodCode(code: Cell): Cell {
  return code.exotic ? new Builder().storeRef(code).toCell() : code;
}

export function runGetMethod(call: GetMethodCall): CodeRun {
  const { version, limits } = call.config;
  const stack = [...call.stack, BigInt(call.methodId)];
  const c7 = buildC7(version, getMethodContext(call));
  return runCode(
    { code: getMethodCode(call.code), data: call.data, stack, gas: getMethodGas(call.gasLimit, call.maxGas), c7 },
    {
      version,
      findLibrary: call.findLibrary,
      maxLibraryLoads: Math.min(limits.libraryLoads ?? MAX_LIBRARY_LOADS, MAX_LIBRARY_LOADS),
      maxDataDepth: limits.dataDepth,
      ignoreSignatures: call.ignoreSignatures,
      tracer: call.tracer,
      debug: call.debug,
    },
  );
}
