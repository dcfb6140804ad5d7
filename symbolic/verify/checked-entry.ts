import { type Gap, ToolLimit } from '../limits';
import type { Path } from '../path';
import type { RunOptions, SymbolicRun } from '../run/run';
import type { Entry } from '../search';
import { and, any, FALSE, int, lessThan, not, TRUE } from '../terms';
import type { World } from '../world';
import type { Claim } from './claims';
import type { Check } from './compiled/checks';
import { InductiveWatcher } from './compiled/induction';
import { SymbolicJudge } from './compiled/judges';
import type { Setting } from './compiled/watcher';
import { tooWeak } from './compiled/weakness';
import type { Matters } from './counterexample';
import type { Breach } from './explanation';
import type { Example, GasBound } from './gas-bound';
import type { Account, Refutation } from './ledger';
import { type Behaviour, type Obligations, obligationsOf } from './obligations';
import type { Pass } from './pass';
import { type Confirm, type Suspicion, settle, UNCONFIRMED } from './settle';
import type { Target } from './target';

/** What one entry answers for in a pass. */
export interface Duty {
  readonly pass: Pass;
  /** Claims about the whole run, and those that are checked on the way. */
  readonly outer: readonly Account[];
  readonly inner: readonly Account[];
  readonly gas: GasBound | undefined;
}

/** One path, once it has been run. */
export interface Followed {
  readonly run: SymbolicRun;
  readonly watcher: InductiveWatcher | undefined;
  readonly behaviour: () => Behaviour;
  readonly confirm: Confirm;
  readonly example?: () => Example | undefined;
  /** False for a function, whose caller pays for it. */
  readonly paysForGas: boolean;
}

/** Past a leap a model seldom stands for a real run, so few are tried. */
const MAX_LEAPING_WITNESSES = 3;

/** A path that does not end in a check can bear on it only by being cut. */
const PASSED_BY: Obligations = { obligations: [], applies: FALSE, couldApply: TRUE };

/** An entry whose paths count for some claims, and for one gas bound. */
export abstract class CheckedEntry<T extends Target = Target> implements Entry {
  private solverClock = 0;

  constructor(
    protected readonly target: T,
    protected readonly duty: Duty,
  ) {}

  protected abstract explore(path: Path): void;

  follow(path: Path): void {
    this.solverClock = path.solver.statistics.milliseconds;
    try {
      this.explore(path);
    } finally {
      this.clock(path);
      this.duty.pass.work += path.constraints.length ** 2;
    }
  }

  private clock({ solver }: Path): void {
    this.duty.pass.solverMilliseconds += solver.statistics.milliseconds - this.solverClock;
    this.solverClock = solver.statistics.milliseconds;
  }

  protected get accounts(): Account[] {
    return [...this.duty.outer, ...this.duty.inner];
  }

  leave(found: Gap): void {
    // A hunt that stops is one more cut of the loop that it unrolls.
    const gap: Gap = this.duty.pass.exhausted ? { ...found, kind: 'bound' } : found;
    for (const account of this.accounts) account.leave(gap);
    this.duty.gas?.leave(gap);
  }

  get settled(): boolean {
    const { gas, pass } = this.duty;
    return pass.exhausted || (gas === undefined && this.accounts.every(({ refutation }) => refutation !== undefined));
  }

  /** Call before any clause is evaluated. There is a watcher where the code has a map to its source. */
  protected watch(world: World, setting: Setting): { watcher?: InductiveWatcher; options: RunOptions } {
    const { compiled, contract } = this.target;
    const bound = this.duty.pass.boundFor(this.target.bound);
    const judge = new SymbolicJudge(world, this.duty.pass);
    const watcher = compiled && new InductiveWatcher(judge, compiled.debug, contract, setting);
    const beforeStep: RunOptions['beforeStep'] = (vm, op) => {
      this.clock(world.path);
      if (this.duty.pass.exhausted && !world.path.replaying) throw new ToolLimit('bound', 'the search stopped early');
      watcher?.step(vm, op);
    };
    return { watcher, options: { bound, beforeStep: watcher && beforeStep } };
  }

  protected settleCheck(world: World, check: Check, confirm: Confirm): void {
    const account = this.duty.pass.ledger.find(check.claim) as Account;
    if (account.refutation !== undefined) return;
    const oblige = (): Obligations => ({
      obligations: [{ reached: TRUE, broken: not(check.test(-1)) }],
      applies: TRUE,
      couldApply: TRUE,
    });
    this.settle(world, [account], oblige, confirm);
  }

  protected conclude(followed: Followed): void {
    const { run, watcher, example } = followed;
    const { gas, outer } = this.duty;
    const leaps = watcher?.leaps.taken ?? [];
    const confirm: Confirm = (suspicion) => {
      const { account, trial } = suspicion;
      if (leaps.length === 0) return followed.confirm(suspicion);
      if (account.failedWitnesses >= MAX_LEAPING_WITNESSES) return undefined;
      const weakness = account.failedWitnesses === 0 ? tooWeak(run, trial.copy(), leaps) : undefined;
      const outcome = followed.confirm(suspicion);
      return typeof outcome === 'object' ? outcome : weakness;
    };
    if (watcher?.checkpoint !== undefined) {
      this.settleCheck(run.world, watcher.checkpoint, confirm);
      return;
    }
    if (run.cut) gas?.leave(run.cut);
    const whole = followed.behaviour();
    const before = { ...whole.before, ...watcher?.history(undefined, () => run.world.signatures) };
    const behaviour = { ...whole, before, finish: watcher?.roundEnded ? undefined : whole.finish };
    if (watcher?.leaps.unmetered) gas?.leave({ kind: 'bound', reason: 'gas has no bound' });
    else gas?.note(run, () => (leaps.length > 0 ? undefined : example?.()));
    const oblige = (account: Account): Obligations => {
      if (!outer.includes(account)) return PASSED_BY;
      const own = obligationsOf(account.claim, behaviour);
      return watcher?.leaps.any && followed.paysForGas ? withGasEnough(account.claim, own, run) : own;
    };
    this.settle(run.world, this.accounts, oblige, confirm, run.cut);
  }

  /** The refutation of the suspected claim, where a concrete run breaks it. Others that it breaks are kept aside. */
  protected refutation(
    { account, matters }: Suspicion,
    breaches: readonly Breach[],
    refute: (breach: Breach, matters?: Matters) => Refutation,
  ): Refutation | undefined {
    const { found } = this.target;
    for (const breach of breaches.filter(({ claim }) => claim !== account.claim && !found.has(claim)))
      found.set(breach.claim, refute(breach));
    const own = breaches.find(({ claim }) => claim === account.claim);
    return own && refute(own, matters);
  }

  private settle(
    world: World,
    accounts: readonly Account[],
    oblige: (account: Account) => Obligations,
    confirm: Confirm,
    cut?: Gap,
  ): void {
    const { reported, hunts } = this.duty.pass.plan;
    const ifReported: Confirm = (suspicion) =>
      reported.has(suspicion.account.claim) ? confirm(suspicion) : UNCONFIRMED;
    settle(world, accounts, oblige, ifReported, { cut, effort: hunts ? 'branch' : 'proof' });
  }
}

/** A claim about how a run ends needs the rounds that were leapt over to fit in the network's limit of gas. */
function withGasEnough({ clause }: Claim, own: Obligations, { machine }: SymbolicRun): Obligations {
  if (clause?.kind !== 'succeeds' && !(clause?.kind === 'aborts' && clause.exitCode !== undefined)) return own;
  const { accepted, gas, gasCredit, gasLimit, initialCredit } = machine;
  const over = [lessThan(int(gasCredit > 0 ? gasCredit : gasLimit), gas.max)];
  if (accepted !== null && initialCredit > 0) over.push(lessThan(int(initialCredit), accepted.gas.max));
  return { ...own, obligations: [...own.obligations, { reached: TRUE, broken: and(own.applies, any(over)) }] };
}
