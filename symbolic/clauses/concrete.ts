// The same clauses, on a concrete run. This is what confirms a counterexample, and what fuzzing and scenarios use.

import type { Cell } from '../../cells/cell';
import type { Slice } from '../../cells/slice';
import { asGas } from '../../chain/transaction/gas-limits';
import { DEFAULT_GETTER_GAS, type GetMethodCall, runGetMethod } from '../../chain/transaction/get-method';
import {
  computeOf,
  runTransaction,
  type TransactionRequest,
  type TransactionResult,
} from '../../chain/transaction/transaction';
import type { Contract, Getter, MessageHandler } from '../../compiler-bridge/language/program';
import type { Span } from '../../compiler-bridge/language/source';
import type { DebugMap } from '../../compiler-bridge/lowering/debug-map';
import { flattened } from '../../compiler-bridge/lowering/representation';
import type { Tracer } from '../../vm/environment';
import { Parameter } from '../../vm/parameters';
import type { Tuple } from '../../vm/values';
import { STANDARD_ADDRESS_BITS } from '../cells/pieces';
import { FIRST_JOB } from '../job';
import { Deadline, unlessLimited } from '../limits';
import { Path } from '../path';
import { succeeded } from '../run/run';
import { Solver } from '../solver/solver';
import type { Frame, Surroundings } from '../spec/frame';
import { once } from '../spec/frame';
import { fromStack, variablesOnStack } from '../spec/stack-values';
import { and, type Bool, bool, FALSE, type Int, int, TRUE } from '../terms';
import { World } from '../world';
import { takersOf } from './bodies';
import { type Claim, claimsOf, coversLongerBodies } from './claims';
import { ConcreteJudge } from './compiled/judges';
import { Watcher } from './compiled/watcher';
import { LibraryLog, lackedFunds } from './excuses';
import { type Breach, explainBreach } from './explanation';
import { requiredAtEnd, requiredAtStart } from './moments';
import {
  argumentsRefined,
  type Behaviour,
  frameAfter,
  obligationsOf,
  storageAssumptions,
  storageIn,
} from './obligations';
import { Recorder } from './recorder';

export interface Checked {
  /** Undefined where no code ran. */
  readonly behaviour?: Behaviour;
  /** The handler that takes the message, whether or not its `requires` hold. */
  readonly handler?: MessageHandler | Getter;
  /** The body has more data after that handler's message. */
  readonly longer?: boolean;
  /** False where the storage beforehand is outside what clauses range over, so that none was checked. */
  readonly admissible: boolean;
  /** The claims that the run had a bearing on. */
  readonly exercised: readonly Claim[];
  readonly breaches: readonly Breach[];
  /** What the last instruction was compiled from. */
  readonly span?: Span;
}

const NOT_RUN: Checked = { admissible: false, exercised: [], breaches: [] };

export function concreteWorld(deadline: Deadline = new Deadline()): World {
  const path = new Path(Solver.withoutZ3(deadline), FIRST_JOB, () => {});
  path.seal();
  return new World(path, true);
}

function addressBits(written: Slice): Int | undefined {
  const standard = written.bits === STANDARD_ADDRESS_BITS && written.peekNumber(3) === 0b100;
  return standard ? int(written.clone().loadUint(STANDARD_ADDRESS_BITS)) : undefined;
}

function surroundingsOf(info: Tuple): Surroundings {
  const coins = (index: number): Int => int((info[index] as Tuple)[0] as bigint);
  return {
    now: int(info[Parameter.now] as bigint),
    balance: coins(Parameter.balance),
    value: coins(Parameter.incomingValue),
    ownAddress: addressBits(info[Parameter.address] as Slice) ?? int(0),
    sender: undefined,
    external: false,
    bounced: FALSE,
    code: info[Parameter.code] as Cell,
    unusual: { storageFees: info[Parameter.storageFees] as bigint, debt: info[Parameter.duePayment] as bigint },
  };
}

/** A claim counts as broken only where its terms fold to that, so a clause that cannot be computed breaks nothing. */
export function breachesOf(claims: readonly Claim[], behaviour: Behaviour): { exercised: Claim[]; breaches: Breach[] } {
  const exercised: Claim[] = [];
  const breaches: Breach[] = [];
  for (const claim of claims) {
    unlessLimited(() => {
      const { obligations, applies } = obligationsOf(claim, behaviour);
      const broken = obligations.find((obligation) => and(obligation.reached, obligation.broken) === TRUE);
      const kept = obligations.every((obligation) => and(obligation.reached, obligation.broken) === FALSE);
      if ((applies === TRUE && kept) || broken !== undefined) exercised.push(claim);
      if (broken !== undefined) breaches.push({ claim, ...explainBreach(claim, behaviour, broken) });
    });
  }
  return { exercised, breaches };
}

/** Compiled code, and a way to run it once more under a tracer. */
interface Rerun {
  readonly debug: DebugMap | undefined;
  run(tracer: Tracer): void;
}

/** A handler, and the run as its clauses see it. */
interface Reading {
  readonly handler: MessageHandler | Getter;
  readonly behaviour: Behaviour;
  readonly longer?: boolean;
}

function isRequired({ handler, behaviour: { world, before } }: Reading): boolean {
  const typed = (): Bool => (handler.kind === 'getter' ? argumentsRefined(world, handler, before) : TRUE);
  const conditions = [
    typed,
    () => requiredAtStart(world, handler, before),
    () => requiredAtEnd(world, handler, before),
  ];
  return conditions.every((condition) => unlessLimited(condition) === TRUE);
}

function check(contract: Contract, common: Behaviour, readings: readonly Reading[], rerun: Rerun): Checked {
  const { handler, longer, behaviour = common } = readings.at(0) ?? {};
  const { world, before } = behaviour;
  const admissible = unlessLimited(() => storageAssumptions(world, contract, before)) === TRUE;
  if (!admissible) return { behaviour, handler, admissible, exercised: [], breaches: [] };
  const required = readings.filter(isRequired);
  const results = required.map((reading) => {
    const claims = claimsOf(contract, reading.handler);
    if (!reading.longer) return breachesOf(claims, reading.behaviour);
    return breachesOf(claims.filter(coversLongerBodies), { ...reading.behaviour, finish: undefined });
  });
  if (handler?.kind !== 'getter') results.unshift(breachesOf(claimsOf(contract), behaviour));
  const [judge, recorder] = [new ConcreteJudge(world), new Recorder()];
  if (rerun.debug !== undefined) {
    recorder.watcher = new Watcher(judge, rerun.debug, contract, { ...before, signatures: () => recorder.signatures });
    rerun.run(recorder);
  }
  if (required.length > 0) results.push({ exercised: [...judge.exercised], breaches: [...judge.breaches.values()] });
  const [exercised, breaches] = [results.flatMap((each) => each.exercised), results.flatMap((each) => each.breaches)];
  return { behaviour, handler, longer, admissible, exercised, breaches, span: recorder.watcher?.span };
}

/** The clauses of `contract` that a transaction breaks. It runs the transaction once more, to watch it. */
export function checkTransaction(
  contract: Contract,
  request: TransactionRequest,
  result: TransactionResult,
  deadline?: Deadline,
  debug?: DebugMap,
): Checked {
  const { trigger } = request;
  const { run } = result;
  if (run === null || typeof trigger === 'string') return NOT_RUN;
  const [recorder, libraries] = [new Recorder(), new LibraryLog(request.findLibrary)];
  const rerun: Rerun = {
    debug,
    run: (tracer) => runTransaction({ ...request, tracer, findLibrary: libraries.find, debug: undefined }),
  };
  rerun.run(recorder);
  if (recorder.start === undefined) return NOT_RUN;
  const inputs = [recorder.start.data, trigger.cell];
  if (libraries.lacksOwn(inputs)) return NOT_RUN;
  const world = concreteWorld(deadline);
  const external = trigger.kind !== 'internal';
  const sender = external ? undefined : addressBits(trigger.source);
  const around = surroundingsOf(recorder.start.info);
  const unusual = { ...around.unusual, sentValue: around.value.lo === trigger.value.coins ? 0n : trigger.value.coins };
  const storage = storageIn(world, contract, recorder.start.data);
  const transaction = result.outcome === 'executed' ? result.transaction : undefined;
  const committed = transaction?.action?.success ? run.committed : null;
  const { exitCode } = run;
  const { gasLimit, gasCredit } = request.config.tariff(false).gas;
  const most = Math.min(recorder.ownGasLimit, asGas(run.accepted ? gasLimit : gasCredit));
  const excused = lackedFunds(run, most) || libraries.overflowsOn(inputs, run);
  const compute = computeOf(result);
  // A message that is rejected has used no more than it was lent.
  const gas = compute?.type !== 'vm' ? 0 : transaction ? compute.gasUsed : Math.min(run.gasUsed, compute.gasCredit);
  const behaviourWith = (variables: Frame['variables']): Behaviour => {
    const surroundings = { ...around, unusual, sender, external, bounced: bool(trigger.bounced) };
    const before: Frame = { surroundings, variables, storage, signatures: () => recorder.signatures };
    const after = committed && frameAfter(world, contract, before, committed.data, committed.actions);
    return {
      ...{ world, before, gas: int(gas), canExceed: () => TRUE },
      endings: after ? [{ frame: after, reached: TRUE }] : [],
      finish: excused
        ? undefined
        : { reached: TRUE, exitCode, succeeded: run.accepted && succeeded({ cut: undefined, exitCode }) },
    };
  };
  const takers = unlessLimited(() => takersOf(world, contract, trigger)) ?? [];
  const readings = takers.map((taker) => ({ ...taker, behaviour: behaviourWith(taker.variables) }));
  return check(contract, behaviourWith(new Map()), readings, rerun);
}

/** The clauses of a get-method that a call of it breaks. */
export function checkCall(
  contract: Contract,
  getter: Getter,
  call: GetMethodCall,
  deadline?: Deadline,
  debug?: DebugMap,
): Checked {
  const [recorder, libraries] = [new Recorder(), new LibraryLog(call.findLibrary)];
  const run = runGetMethod({ ...call, tracer: recorder, findLibrary: libraries.find, debug: undefined });
  const { exitCode, gasUsed, gasLimit, stack } = run;
  const inputs = [call.data, ...call.stack];
  const declared = getter.parameters.flatMap(({ type }) => flattened(type));
  if (recorder.start === undefined || call.stack.length !== declared.length || libraries.lacksOwn(inputs))
    return NOT_RUN;
  const world = concreteWorld(deadline);
  const around = surroundingsOf(recorder.start.info);
  const before: Frame = {
    surroundings: { ...around, unusual: { ...around.unusual, lt: call.lt ?? 0n } },
    variables: variablesOnStack(world, getter.parameters, call.stack, contract.from !== undefined),
    storage: storageIn(world, contract, call.data),
    signatures: () => recorder.signatures,
  };
  const returned = succeeded({ cut: undefined, exitCode });
  const frame: Frame = { ...before, before, result: once(() => fromStack(world, getter.returns, stack)) };
  const excused =
    lackedFunds(run, Math.min(recorder.ownGasLimit, DEFAULT_GETTER_GAS)) || libraries.overflowsOn(inputs, run);
  const behaviour: Behaviour = {
    world,
    before,
    endings: returned ? [{ frame, reached: TRUE }] : [],
    finish: excused ? undefined : { reached: TRUE, exitCode, succeeded: returned },
    gas: int(Math.min(gasUsed, gasLimit)),
    canExceed: () => TRUE,
  };
  return check(contract, behaviour, [{ handler: getter, behaviour }], {
    debug,
    run: (tracer) => runGetMethod({ ...call, tracer, debug: undefined }),
  });
}
