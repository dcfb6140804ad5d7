// The same clauses, on a concrete run. This is what confirms a counterexample, and what fuzzing and scenarios use.
import type { Cell } from '../../cells/cell';
import type { Slice } from '../../cells/slice';
import type { Contract, Getter, MessageHandler } from '../../compiler-bridge/language/program';
import type { Span } from '../../compiler-bridge/language/source';
import type { DebugMap } from '../../compiler-bridge/lowering/debug-map';
import { asGas } from '../../vm/chain/gas-limits';
import { type GetMethodCall, runGetMethod } from '../../vm/chain/get-method';
import type { CodeRun } from '../../vm/chain/run-code';
import { runTransaction, type TransactionRequest, type TransactionResult } from '../../vm/chain/transaction';
import type { Op } from '../../vm/code';
import type { Tracer } from '../../vm/environment';
import { Exit } from '../../vm/errors';
import type { Machine } from '../../vm/machine';
import { Parameter } from '../../vm/parameters';
import type { Tuple } from '../../vm/values';
import { Content } from '../cells/content';
import { STANDARD_ADDRESS_BITS } from '../cells/pieces';
import { Deadline, unlessLimited } from '../limits';
import { FIRST_JOB, Path } from '../path';
import { succeeded } from '../run/run';
import { Solver } from '../solver/solver';
import type { Frame, Surroundings } from '../spec/frame';
import { once } from '../spec/frame';
import { fromStack, variablesOnStack } from '../spec/stack-values';
import { and, type Bool, bool, FALSE, type Int, int, TRUE } from '../terms';
import { World } from '../world';
import { matchBody, messageHandlers } from './bodies';
import { type Claim, claimsOf } from './claims';
import { ConcreteJudge } from './compiled/judges';
import { Watcher } from './compiled/watcher';
import { type Breach, explainBreach } from './explanation';
import {
  argumentsRefined,
  type Behaviour,
  frameAfter,
  obligationsOf,
  requirements,
  storageAssumptions,
  storageIn,
} from './obligations';

export interface Checked {
  /** Undefined where no code ran. */
  readonly behaviour?: Behaviour;
  /** The handler that takes the message, whether or not its `requires` hold. */
  readonly handler?: MessageHandler | Getter;
  /** False where the storage beforehand is outside what clauses range over, so that none was checked. */
  readonly admissible: boolean;
  /** The claims that the run had a bearing on. */
  readonly exercised: readonly Claim[];
  readonly breaches: readonly Breach[];
  /** What the last instruction was compiled from. */
  readonly span?: Span;
}

const NOT_RUN: Checked = { admissible: false, exercised: [], breaches: [] };
const NOW = 3;

/** Notes how the run began, and the signatures that it checked. */
export class Recorder implements Tracer {
  watcher: Watcher | undefined;
  start: { readonly info: Tuple; readonly data: Cell } | undefined;
  readonly signatures: { key: Int; valid: Bool }[] = [];
  private key: bigint | undefined;

  before(vm: Machine, op: Op): void {
    this.start ??= { info: vm.c7[0] as Tuple, data: vm.c4 as Cell };
    unlessLimited(() => this.watcher?.step(vm, op));
    const top = vm.stack.at(-1);
    this.key = /^CHKSIGN[US]$/.test(op.instruction.name) && typeof top === 'bigint' ? top : undefined;
  }

  after(vm: Machine): void {
    if (this.key !== undefined) this.signatures.push({ key: int(this.key), valid: bool(vm.stack.at(-1) !== 0n) });
  }

  note(): void {}
}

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
    now: int(info[NOW] as bigint),
    balance: coins(Parameter.balance),
    value: coins(Parameter.incomingValue),
    ownAddress: addressBits(info[Parameter.address] as Slice) ?? int(0),
    sender: undefined,
    external: false,
    bounced: FALSE,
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
      if (applies === TRUE || broken !== undefined) exercised.push(claim);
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

function check(contract: Contract, behaviour: Behaviour, handler: Checked['handler'], rerun: Rerun): Checked {
  const { world, before } = behaviour;
  const admissible = unlessLimited(() => storageAssumptions(world, contract, before)) === TRUE;
  if (!admissible) return { behaviour, handler, admissible, exercised: [], breaches: [] };
  const isGetter = handler?.kind === 'getter';
  const typed = !isGetter || unlessLimited(() => argumentsRefined(world, handler, before)) === TRUE;
  const required = handler !== undefined && typed && unlessLimited(() => requirements(world, handler, before)) === TRUE;
  const claims = [...(isGetter ? [] : claimsOf(contract)), ...(required ? claimsOf(contract, handler) : [])];
  const { exercised, breaches } = breachesOf(claims, behaviour);
  const [judge, recorder] = [new ConcreteJudge(world), new Recorder()];
  if (rerun.debug !== undefined) {
    recorder.watcher = new Watcher(judge, rerun.debug, contract, { ...before, signatures: () => recorder.signatures });
    rerun.run(recorder);
  }
  if (required) {
    exercised.push(...judge.exercised);
    breaches.push(...judge.breaches.values());
  }
  return { behaviour, handler, admissible, exercised, breaches, span: recorder.watcher?.span };
}

function ranOutEarly(request: TransactionRequest, result: TransactionResult, run: CodeRun): boolean {
  const prices = request.config.tariff(false).gas;
  const compute = result.outcome === 'executed' ? result.transaction.compute : result.compute;
  const credit = compute?.type === 'vm' ? compute.gasCredit : 0;
  return (
    run.exitCode === Exit.outOfGas &&
    (run.accepted ? run.gasLimit < asGas(prices.gasLimit) : credit < asGas(prices.gasCredit))
  );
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
  const recorder = new Recorder();
  const rerun: Rerun = { debug, run: (tracer) => runTransaction({ ...request, tracer, debug: undefined }) };
  rerun.run(recorder);
  if (recorder.start === undefined) return NOT_RUN;
  const world = concreteWorld(deadline);
  const external = trigger.kind !== 'internal';
  const body = Content.of(trigger.body);
  const [taken] = messageHandlers(contract, external ? 'external' : trigger.bounced ? 'bounced' : 'receive')
    .map((handler) => ({ handler, ...matchBody(world, contract, handler, body) }))
    .filter(({ matches }) => matches === TRUE);
  const sender = external ? undefined : addressBits(trigger.source);
  const before: Frame = {
    surroundings: { ...surroundingsOf(recorder.start.info), sender, external, bounced: bool(trigger.bounced) },
    variables: taken?.variables ?? new Map(),
    storage: storageIn(world, contract, recorder.start.data),
    signatures: () => recorder.signatures,
  };
  const transaction = result.outcome === 'executed' ? result.transaction : undefined;
  const committed = transaction?.action?.success ? run.committed : null;
  const { exitCode } = run;
  const gas =
    transaction?.compute.type === 'vm'
      ? transaction.compute.gasUsed
      : Math.min(run.gasUsed, asGas(request.config.tariff(false).gas.gasCredit));
  const behaviour: Behaviour = {
    world,
    before,
    endings: committed
      ? [{ frame: frameAfter(world, contract, before, committed.data, committed.actions), reached: TRUE }]
      : [],
    finish: ranOutEarly(request, result, run)
      ? undefined
      : { reached: TRUE, exitCode, succeeded: run.accepted && succeeded({ cut: undefined, exitCode }) },
    gas: int(gas),
    canExceed: () => TRUE,
  };
  return check(contract, behaviour, taken?.handler, rerun);
}

/** The clauses of a get-method that a call of it breaks. */
export function checkCall(
  contract: Contract,
  getter: Getter,
  call: GetMethodCall,
  deadline?: Deadline,
  debug?: DebugMap,
): Checked {
  const recorder = new Recorder();
  const { exitCode, gasUsed, gasLimit, stack } = runGetMethod({ ...call, tracer: recorder, debug: undefined });
  if (recorder.start === undefined) return NOT_RUN;
  const world = concreteWorld(deadline);
  const before: Frame = {
    surroundings: surroundingsOf(recorder.start.info),
    variables: variablesOnStack(world, getter.parameters, call.stack, contract.from !== undefined),
    storage: storageIn(world, contract, call.data),
    signatures: () => recorder.signatures,
  };
  const returned = succeeded({ cut: undefined, exitCode });
  const frame: Frame = { ...before, before, result: once(() => fromStack(world, getter.returns, stack)) };
  const behaviour: Behaviour = {
    world,
    before,
    endings: returned ? [{ frame, reached: TRUE }] : [],
    finish: { reached: TRUE, exitCode, succeeded: returned },
    gas: int(Math.min(gasUsed, gasLimit)),
    canExceed: () => TRUE,
  };
  return check(contract, behaviour, getter, {
    debug,
    run: (tracer) => runGetMethod({ ...call, tracer, debug: undefined }),
  });
}
