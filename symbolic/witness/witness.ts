// From a path and a model to a real transaction or call. Nothing here is trusted: callers check what it really does.

import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { CellError } from '../../cells/errors';
import { hashFromInt } from '../../cells/sha256';
import { type Replay, replayCaseOf } from '../../chain/replay/format';
import { activeAccount } from '../../chain/state/account';
import { librariesFromCells } from '../../chain/state/libraries';
import { MessageSize } from '../../chain/state/message-size';
import { type GetMethodCall, runGetMethod } from '../../chain/transaction/get-method';
import type { CodeRun } from '../../chain/transaction/run-code';
import {
  parseInbound,
  runTransaction,
  type TransactionRequest,
  type TransactionResult,
} from '../../chain/transaction/transaction';
import { InputError } from '../../io/input-error';
import { forwardFee } from '../../vm/fees';
import { Infeasible } from '../limits';
import { affords, type GetterRun, type MessageRun, type SymbolicRun } from '../run/run';
import { type Choice, closeDictionaries, type Realized, realize } from './realize';
import { skipsSignatures } from './skipped-signatures';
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
export function prepareTrial({ world }: Pick<SymbolicRun, 'world'>, trial: Trial, largeMaps = true): boolean {
  try {
    trial.tidy();
    if (!closeDictionaries(world, trial, largeMaps)) return false;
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
export function unlessInvalid<T>(build: () => T): T | undefined {
  try {
    return build();
  } catch (error) {
    if (error instanceof CellError || error instanceof InputError) return undefined;
    throw error;
  }
}

/** Throws where the values form no valid cells. */
export function transactionOf(run: MessageRun, { values, unsigned }: Realized): TransactionWitness | undefined {
  const { situation, inbound, subject } = run;
  const { config, code } = subject;
  const ignoreSignatures = skipsSignatures(subject, unsigned);
  if (ignoreSignatures === undefined || !values.holds(inbound.plausible)) return undefined;
  const trigger = parseInbound(values.cell(inbound.cell));
  const size = new MessageSize().addRefs(trigger.initField).addRefs(trigger.bodyField);
  const importFee = inbound.external
    ? forwardFee(config.tariff(false).forward, BigInt(size.cells), BigInt(size.bits))
    : 0n;
  const now = values.number(situation.now);
  const lt = values.int(situation.lt);
  const fees = values.int(situation.storageFees);
  const account = activeAccount(config, {
    address: { workchain: 0, hash: hashFromInt(values.int(situation.ownHash)) },
    balance: values.int(situation.savings) + fees - values.int(inbound.shortfall) + importFee,
    // With none of its own, the account holds those of the message afterwards.
    extraBalance: values.value(inbound.extra) === null ? (values.value(situation.extraBalance) as Cell | null) : null,
    duePayment: fees + values.int(situation.debt),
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

/** Runs the transaction that a prepared trial stands for. */
export function transactionWitness(run: MessageRun, trial: Trial, choice?: Choice): TransactionWitness | undefined {
  const realized = realize(run.world, trial, { ...choice, subject: run.subject });
  return realized && unlessInvalid(() => transactionOf(run, realized));
}

/** Throws where the values form no valid cells. */
export function callOf(run: GetterRun, { values, unsigned }: Realized): GetMethodCall | undefined {
  const { situation, subject } = run;
  const ignoreSignatures = skipsSignatures(subject, unsigned);
  if (ignoreSignatures === undefined) return undefined;
  const data = values.cell(run.data);
  const stack = run.arguments.map((argument) => values.value(argument));
  return {
    ...{ config: subject.config, code: subject.code, methodId: run.methodId, data, stack, ignoreSignatures },
    address: { workchain: 0, hash: hashFromInt(values.int(situation.ownHash)) },
    balance: { coins: values.int(situation.balance), extra: values.value(situation.extraBalance) as Cell | null },
    now: values.number(situation.now),
    lt: values.int(situation.lt),
    duePayment: values.int(situation.debt),
    randomSeed: hashFromInt(values.int(situation.seed)),
    findLibrary: librariesFromCells([...subject.libraries, ...values.libraries]),
  };
}

export function getterWitness(run: GetterRun, trial: Trial, choice?: Choice): GetterWitness | undefined {
  const realized = realize(run.world, trial, { ...choice, subject: run.subject });
  return unlessInvalid(() => {
    const call = realized && callOf(run, realized);
    return call && { call, result: runGetMethod(call) };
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
