import type { Getter } from '../../compiler-bridge/language/program';
import type { Path } from '../path';
import { type GetterRun, runGetter, succeeded } from '../run/run';
import { Situation } from '../run/situation';
import { type Frame, once } from '../spec/frame';
import { freshOnStack, fromStack, variablesOnStack } from '../spec/stack-values';
import { TRUE, ZERO } from '../terms';
import { Trial } from '../witness/trial';
import { type GetterWitness, getterWitness, prepareTrial } from '../witness/witness';
import { World } from '../world';
import { shrinkTrial } from './candidates';
import { CheckedEntry, type Duty } from './checked-entry';
import { checkCall } from './concrete';
import { callWitness, describeCall } from './counterexample';
import type { Example } from './gas-bound';
import type { Refutation } from './ledger';
import { argumentsRefined, type Behaviour, requirements, storageAssumptions, storageIn } from './obligations';
import { type Suspicion, UNCONFIRMED } from './settle';
import { type ContractTarget, freshStorage, surroundingsIn } from './target';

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
    const { contract, subject } = this.target;
    const { getter } = this;
    const world = new World(path);
    const data = freshStorage(world, contract);
    const situation = new Situation(world, ZERO);
    const setting = { surroundings: surroundingsIn(situation), signatures: () => world.signatures };
    const { watcher, options } = this.watch(world, setting);
    const foreign = contract.from !== undefined;
    const passed = getter.parameters.flatMap(({ name, type }) => freshOnStack(world, type, name, foreign));
    const variables = variablesOnStack(world, getter.parameters, passed, foreign);
    const before: Frame = { ...setting, variables, storage: storageIn(world, contract, data) };
    path.narrow(storageAssumptions(world, contract, before));
    path.narrow(argumentsRefined(world, getter, before));
    path.narrow(requirements(world, getter, before));

    const run = runGetter(world, subject, { situation, data, methodId: getter.methodId, arguments: passed }, options);
    const frame: Frame = { ...before, before, result: once(() => fromStack(world, getter.returns, run.machine.stack)) };
    const behaviour: Behaviour = {
      world,
      before,
      endings: succeeded(run) ? [{ frame, reached: TRUE }] : [],
      finish: run.cut ? undefined : { reached: TRUE, exitCode: run.exitCode, succeeded: succeeded(run) },
      gas: run.gas.max,
      canExceed: () => TRUE,
    };
    this.conclude({
      ...{ run, watcher, paysForGas: true },
      behaviour: () => behaviour,
      confirm: (suspicion) => this.confirm(run, suspicion),
      example: () => this.example(run),
    });
  }

  private witness(run: GetterRun, trial: Trial): GetterWitness | undefined {
    if (!prepareTrial(run, trial)) return undefined;
    shrinkTrial(run, trial);
    return getterWitness(run, trial);
  }

  private confirm(run: GetterRun, suspicion: Suspicion): Refutation | string {
    const { contract, compiled } = this.target;
    const witness = this.witness(run, suspicion.trial);
    if (witness === undefined) return UNCONFIRMED;
    const checked = checkCall(contract, this.getter, witness.call, run.world.path.solver.deadline, compiled?.debug);
    const refutation = this.refutation(suspicion, checked.breaches, ({ reason, failure }, matters) => ({
      reason,
      witness: callWitness(this.getter, witness.call, witness.result.exitCode),
      counterexample: describeCall(contract, checked, matters, failure),
    }));
    return refutation ?? UNCONFIRMED;
  }

  private example(run: GetterRun): Example | undefined {
    run.world.path.seal();
    const witness = this.witness(run, new Trial(run.world.path));
    if (witness === undefined) return undefined;
    const checked = checkCall(this.target.contract, this.getter, witness.call, run.world.path.solver.deadline);
    return {
      costliest: describeCall(this.target.contract, checked),
      witness: callWitness(this.getter, witness.call, witness.result.exitCode),
    };
  }
}
