// From a path and a model to a real transaction or call. Nothing here is trusted: callers check what it really does.
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { CellError } from '../../cells/errors';
import { InputError } from '../../cells/input-error';
import { hashFromInt } from '../../cells/sha256';
import { activeAccount } from '../../vm/chain/account';
import { type GetMethodCall, runGetMethod } from '../../vm/chain/get-method';
import { librariesFromCells } from '../../vm/chain/libraries';
import { MessageSize } from '../../vm/chain/message-size';
import { type Replay, replayCaseOf } from '../../vm/chain/replay/format';
import type { CodeRun } from '../../vm/chain/run-code';
import {
  parseInbound,
  runTransaction,
  type TransactionRequest,
  type TransactionResult,
} from '../../vm/chain/transaction';
import { forwardFee } from '../../vm/fees';
import type { AnyCell, SymbolicCell } from '../cells/content';
import { Infeasible } from '../limits';
import { affords, type GetterRun, type MessageRun, type SymbolicRun } from '../run/run';
import { closeDictionaries, type Realized, realize } from './realize';
import type { Trial } from './trial';

export interface TransactionWitness {
  readonly request: TransactionRequest;
  readonly result: TransactionResult;
  readonly libraries: readonly Cell[];
}

export interface GetterWitness {
  readonly call: GetMethodCall;
  readonly result: CodeRun;
}

/** Narrows a trial to inputs that a witness can have. False where there are none. The path must be sealed. */
export function prepareTrial({ world }: Pick<SymbolicRun, 'world'>, trial: Trial): boolean {
  try {
    trial.tidy();
    if (!closeDictionaries(world, trial)) return false;
  } catch (error) {
    if (error instanceof Infeasible) return false;
    throw error;
  }
  trial.prefer(world.likely);
  return true;
}

/** Asks for enough coins to pay for the whole run, or failing that for the least that it can cost. */
export function fundTrial(run: MessageRun, trial: Trial): boolean {
  const most = trial.model.number(run.gas.max);
  const { accepted } = run.machine;
  const beforeAccept = accepted === null ? most : trial.model.number(accepted.gas.max);
  return [affords(run, most, beforeAccept), affords(run, run.gas.min)].some((enough) => trial.add([enough]));
}

/** Undefined where the values form no valid cells, or no message that a block could hold. */
function unlessInvalid<T>(build: () => T): T | undefined {
  try {
    return build();
  } catch (error) {
    if (error instanceof CellError || error instanceof InputError) return undefined;
    throw error;
  }
}

function transactionOf(run: MessageRun, { values, ignoreSignatures }: Realized): TransactionWitness {
  const { situation, inbound, subject } = run;
  const { config, code } = subject;
  const trigger = parseInbound(values.cell(inbound.cell));
  const size = new MessageSize().addRefs(trigger.initField).addRefs(trigger.bodyField);
  const importFee = inbound.external
    ? forwardFee(config.tariff(false).forward, BigInt(size.cells), BigInt(size.bits))
    : 0n;
  const now = values.number(situation.now);
  const lt = values.int(situation.lt);
  const account = activeAccount(config, {
    address: { workchain: 0, hash: hashFromInt(values.int(situation.ownHash)) },
    balance: values.int(situation.savings) + importFee,
    code,
    data: values.cell(run.data),
    now,
    lt,
  });
  const libraries = [...subject.libraries, ...values.libraries];
  const randomSeed = hashFromInt(values.int(situation.blockSeed));
  const request = {
    config,
    account,
    trigger,
    now,
    lt,
    randomSeed,
    findLibrary: librariesFromCells(libraries),
    ignoreSignatures,
  };
  return { request, result: runTransaction(request), libraries };
}

/** Runs the transaction that a prepared trial stands for. `chosen` replaces cells that the path has not read. */
export function transactionWitness(
  run: MessageRun,
  trial: Trial,
  chosen?: ReadonlyMap<SymbolicCell, AnyCell>,
): TransactionWitness | undefined {
  const realized = realize(run.world, trial, chosen);
  return realized && unlessInvalid(() => transactionOf(run, realized));
}

export function getterWitness(run: GetterRun, trial: Trial): GetterWitness | undefined {
  const { situation, subject } = run;
  const realized = realize(run.world, trial);
  if (realized === undefined) return undefined;
  const { values, ignoreSignatures } = realized;
  return unlessInvalid(() => {
    const call: GetMethodCall = {
      config: subject.config,
      address: { workchain: 0, hash: hashFromInt(values.int(situation.ownHash)) },
      code: subject.code,
      data: values.cell(run.data),
      balance: { coins: values.int(situation.balance), extra: null },
      methodId: run.methodId,
      stack: run.arguments.map((argument) => values.value(argument)),
      now: values.number(situation.now),
      randomSeed: hashFromInt(values.int(situation.seed)),
      findLibrary: librariesFromCells([...subject.libraries, ...values.libraries]),
      ignoreSignatures,
    };
    return { call, result: runGetMethod(call) };
  });
}

/** A replay file with one case. */
export function replayOf(name: string, { request, result, libraries }: TransactionWitness): Replay {
  const { config, randomSeed } = request;
  return { config, randomSeed, libraries, cases: [replayCaseOf(name, request, result)] };
}

/** A message that any action phase can send: a tenth of a TON to an address in the basechain. */
export const PLAIN_MESSAGE: Cell = new Builder()
  .storeNumber(0b010000, 6)
  .storeNumber(0b100, 3)
  .storeZeros(8)
  .storeLowBits(-1n, 256)
  .storeCoins(100_000_000n)
  .storeZeros(1 + 4 + 4 + 64 + 32 + 2)
  .toCell();
