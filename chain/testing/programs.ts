// Runs bare code as a get-method in the environment of the vectors.
import { Address } from '@ton/core';
import { bocFromBase64 } from '../../cells/boc';
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { Hashmap, integerKey } from '../../cells/dictionary';
import { hashFromHex, hashToInt } from '../../cells/sha256';
import { toCoreCell } from '../../cells/ton-core';
import { NEWEST_VERSION } from '../../vm/instruction';
import { LIBRARIES, VECTORS } from '../../vm/testing/vectors';
import type { GetMethodArgs } from '../sandbox/types';
import { Config } from '../state/config';
import { fromCoreAddress } from '../state/core-values';
import { librariesFromCells } from '../state/libraries';
import { type GetMethodCall, runGetMethod } from '../transaction/get-method';
import type { CodeRun } from '../transaction/run-code';

export interface Program {
  /** Finds the method id on the stack, and nothing else. */
  code: Cell;
  version: number;
  gasLimit: number;
}

const { environment } = VECTORS;
const address = Address.parse(environment.address);
const data = bocFromBase64(environment.data);
const findLibrary = librariesFromCells(LIBRARIES);
const configs = new Map(
  Object.entries(environment.configs).map(([version, boc]) => [Number(version), new Config(bocFromBase64(boc))]),
);

const libraryMap = new Hashmap(null, 256);
for (const cell of LIBRARIES) libraryMap.set(integerKey(hashToInt(cell.hash()), 256), cell);

/** A cell of whole bytes in hex, which may have spaces. */
export function code(hex: string, ...refs: Cell[]): Cell {
  const builder = new Builder().storeBytes(Buffer.from(hex.replaceAll(' ', ''), 'hex'));
  for (const ref of refs) builder.storeRef(ref);
  return builder.toCell();
}

export function program(cell: Cell, options: Partial<Program> = {}): Program {
  return { code: cell, version: NEWEST_VERSION, gasLimit: 1_000_000, ...options };
}

export function callOf({ code, version, gasLimit }: Program): GetMethodCall {
  return {
    config: configs.get(version)!,
    address: fromCoreAddress(address),
    code,
    data,
    balance: { coins: BigInt(environment.balance), extra: null },
    methodId: environment.methodId,
    stack: [],
    now: environment.unixTime,
    randomSeed: hashFromHex(environment.randomSeed),
    gasLimit,
    findLibrary,
  };
}

export function run(what: Program, changes: Partial<GetMethodCall> = {}): CodeRun {
  return runGetMethod({ ...callOf(what), ...changes });
}

const fixedArgs = {
  data: toCoreCell(data),
  libs: toCoreCell(libraryMap.root!),
  address,
  methodId: environment.methodId,
  unixTime: environment.unixTime,
  balance: BigInt(environment.balance),
  randomSeed: Buffer.from(environment.randomSeed, 'hex'),
};

/** The same call for an executor, ours or the reference. */
export function executorArgs(what: Program, verbosity: GetMethodArgs['verbosity'] = 'short'): GetMethodArgs {
  return {
    ...fixedArgs,
    code: toCoreCell(what.code),
    config: environment.configs[what.version],
    stack: [],
    gasLimit: BigInt(what.gasLimit),
    verbosity,
    debugEnabled: true,
  };
}
