import { type GetMethodCall, runGetMethod } from '../../chain/transaction/get-method';
import type { Getter } from '../../compiler-bridge/language/program';
import { checkCall } from '../../symbolic/clauses/concrete';
import { callWitness, describeCall } from '../../symbolic/clauses/counterexample';
import type { Behaviour } from '../../symbolic/clauses/obligations';
import type { Deadline } from '../../symbolic/limits';
import type { Path } from '../../symbolic/path';
import { type GetterRun, runGetter, succeeded } from '../../symbolic/run/run';
import { type Frame, once } from '../../symbolic/spec/frame';
import { fromStack } from '../../symbolic/spec/stack-values';
import { TRUE } from '../../symbolic/terms';
import type { Padding } from '../../symbolic/witness/concretizer';
import type { Trial } from '../../symbolic/witness/trial';
import { callOf, type GetterWitness, getterWitness, prepareTrial } from '../../symbolic/witness/witness';
import { World } from '../../symbolic/world';
import { Exit } from '../../vm/errors';
import { shrinkTrial } from './candidates';
import { CheckedEntry, type Duty } from './checked-entry';
import { waysToWitness } from './deep-maps';
import { costliestTrial, type Example } from './gas-bound';
import type { Refutation } from './ledger';
import type { Probe } from './self-check/attack';
import { changedCall } from './self-check/changes';
import { type Suspicion, unconfirmed } from './settle';
import { startGetter } from './starts';
import type { ContractTarget } from './target';

/** What `@ton/sandbox` gives a get-method. */
const GENEROUS_GAS = 10_000_000;

/** Every call of one get-method. */
export class GetterEntry extends CheckedEntry<ContractTarget> {
  constructor(
    target: ContractTarget,
    duty: Duty,
    private readonly getter: Getter,
  ) {
    super(target, duty);
  }

  protected explore(path: Path): void {
    const { subject } = this.target;
    const { getter } = this;
    const world = new World(path);
    const { data, situation, passed, before, prepared } = startGetter(world, this.target, getter, (around) =>
      this.watch(world, around),
    );
    const { watcher, options } = prepared;
    this.pruneBy(world, before);
    const run = runGetter(world, subject, { situation, data, methodId: getter.methodId, arguments: passed }, options);
    const frame: Frame = {
      ...before,
      before,
      result: once(() => fromStack(world, getter.returns, run.machine.stack)),
    };
    const behaviour: Behaviour = {
      world,
      before,
      endings: succeeded(run) ? [{ frame, reached: TRUE }] : [],
      finish: run.cut ? undefined : { reached: TRUE, exitCode: run.exitCode, succeeded: succeeded(run) },
      gas: run.gas.max,
      canExceed: () => TRUE,
    };
    this.conclude({
      ...{ run, watcher },
      behaviour: () => behaviour,
      confirm: (suspicion) => this.confirm(run, suspicion),
      probe: this.probe(run),
      example: () => this.example(run),
    });
  }

  private witness(run: GetterRun, trial: Trial, padding?: Padding): GetterWitness | undefined {
    if (!prepareTrial(run, trial)) return undefined;
    shrinkTrial(run, trial);
    return getterWitness(run, trial, { padding });
  }

  private judge(deadline: Deadline, call: GetMethodCall, suspicion?: Suspicion): Refutation | undefined {
    const { contract, compiled } = this.target;
    const checked = checkCall(contract, this.getter, call, deadline, compiled?.debug);
    return this.refutation(suspicion, checked.breaches, ({ reason, failure }, matters) => ({
      reason,
      witness: callWitness(this.getter, call, runGetMethod(call).exitCode),
      counterexample: describeCall(contract, call, checked, matters, failure),
    }));
  }

  private confirm(run: GetterRun, suspicion: Suspicion): Refutation | string {
    const { deadline } = run.world.path.solver;
    for (const way of waysToWitness(run.world, suspicion)) {
      const witness = this.witness(run, way.trial, way.padding);
      if (witness === undefined) continue;
      const generous = { ...witness.call, gasLimit: GENEROUS_GAS, maxGas: GENEROUS_GAS };
      const refutation =
        this.judge(deadline, witness.call, suspicion) ??
        (witness.result.exitCode === Exit.outOfGas ? this.judge(deadline, generous, suspicion) : undefined);
      if (refutation !== undefined) return refutation;
    }
    return unconfirmed(suspicion);
  }

  private probe(run: GetterRun): Probe {
    return {
      given: [run.data, ...run.arguments],
      run: (inputs, deadline, choices) => {
        const call = callOf(run, inputs);
        if (call) this.judge(deadline, choices ? changedCall(call, choices) : call);
      },
    };
  }

  private example(run: GetterRun): Example | undefined {
    const witness = this.witness(run, costliestTrial(run));
    if (witness === undefined) return undefined;
    const checked = checkCall(this.target.contract, this.getter, witness.call, run.world.path.solver.deadline);
    return {
      costliest: describeCall(this.target.contract, witness.call, checked),
      witness: callWitness(this.getter, witness.call, witness.result.exitCode),
    };
  }
}
