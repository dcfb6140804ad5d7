import type { Getter } from '../../compiler-bridge/language/program';
import type { Path } from '../path';
import { type GetterRun, runGetter, succeeded } from '../run/run';
import { Situation } from '../run/situation';
import { type Frame, once } from '../spec/frame';
import { freshOnStack, fromStack } from '../spec/stack-values';
import { TRUE, ZERO } from '../terms';
import { Trial } from '../witness/trial';
import { type GetterWitness, getterWitness, prepareTrial } from '../witness/witness';
import { World } from '../world';
import { shrinkTrial } from './candidates';
import { checkCall } from './concrete';
import { callWitness, describeCall } from './counterexample';
import type { Example, GasBound } from './gas-bound';
import type { Account, Refutation } from './ledger';
import { type Behaviour, obligationsOf, requirements, storageAssumptions, storageIn } from './obligations';
import { type Suspicion, settle, UNCONFIRMED } from './settle';
import { CheckedEntry, freshStorage, surroundingsIn, type Target } from './target';

/** Every call of one get-method. */
export class GetterEntry extends CheckedEntry {
  constructor(
    target: Target,
    private readonly getter: Getter,
    accounts: readonly Account[],
    gas: GasBound | undefined,
  ) {
    super(target, accounts, gas);
  }

  follow(path: Path): void {
    const { contract, subject, bound } = this.target;
    const { getter } = this;
    const world = new World(path);
    const data = freshStorage(world, contract);
    const situation = new Situation(world, ZERO);
    const passed = getter.parameters.map((parameter) => ({
      parameter,
      values: freshOnStack(world, parameter.type, parameter.name),
    }));
    const before: Frame = {
      surroundings: surroundingsIn(situation),
      variables: new Map(
        passed.map(({ parameter, values }) => [parameter, fromStack(world, parameter.type, values).datum]),
      ),
      storage: storageIn(world, contract, data),
      signatures: () => world.signatures,
    };
    path.assume(storageAssumptions(world, contract, before));
    path.assume(requirements(world, getter, before));

    const call = { situation, data, methodId: getter.methodId, arguments: passed.flatMap(({ values }) => values) };
    const run = runGetter(world, subject, call, { bound });
    if (run.cut) this.gas?.leave(run.cut);
    const frame: Frame = { ...before, before, result: once(() => fromStack(world, getter.returns, run.machine.stack)) };
    const behaviour: Behaviour = {
      world,
      before,
      endings: succeeded(run) ? [{ frame, reached: TRUE }] : [],
      finish: run.cut ? undefined : { reached: TRUE, exitCode: run.exitCode, succeeded: succeeded(run) },
      gas: run.gas.max,
      canExceed: () => TRUE,
    };
    this.gas?.note(run, () => this.example(run));
    settle(
      world,
      this.accounts,
      ({ claim }) => obligationsOf(claim, behaviour),
      (suspicion) => this.confirm(run, suspicion),
      run.cut,
    );
  }

  private witness(run: GetterRun, trial: Trial): GetterWitness | undefined {
    if (!prepareTrial(run, trial)) return undefined;
    shrinkTrial(run, trial);
    return getterWitness(run, trial);
  }

  private confirm(run: GetterRun, { account, trial, matters }: Suspicion): Refutation | string {
    const { contract } = this.target;
    const witness = this.witness(run, trial);
    if (witness === undefined) return UNCONFIRMED;
    const checked = checkCall(contract, this.getter, witness.call, run.world.path.solver.deadline);
    const breach = checked.breaches.find(({ claim }) => claim === account.claim);
    if (breach === undefined) return UNCONFIRMED;
    const counterexample = describeCall(contract, checked, matters, breach.failure);
    return {
      reason: breach.reason,
      witness: callWitness(this.getter, witness.call, witness.result.exitCode),
      counterexample,
    };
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
