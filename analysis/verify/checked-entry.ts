import { type Claim, reportedAs } from '../../symbolic/clauses/claims';
import type { Check } from '../../symbolic/clauses/compiled/checks';
import type { Setting } from '../../symbolic/clauses/compiled/watcher';
import type { Matters } from '../../symbolic/clauses/counterexample';
import type { Breach } from '../../symbolic/clauses/explanation';
import { checksOfPath, type Signatures, stoppingAfter } from '../../symbolic/clauses/moments';
import { type Behaviour, type Obligations, obligationsOf } from '../../symbolic/clauses/obligations';
import { judgesFailures, premiseOf } from '../../symbolic/clauses/premises';
import { FIXED } from '../../symbolic/fixed';
import type { Failure } from '../../symbolic/job';
import { type Gap, ToolLimit } from '../../symbolic/limits';
import type { Path } from '../../symbolic/path';
import type { RunOptions, SymbolicRun } from '../../symbolic/run/run';
import type { Concern, Entry } from '../../symbolic/search';
import type { Frame, Surroundings } from '../../symbolic/spec/frame';
import { and, any, atMost, type Bool, FALSE, int, lessThan, Model, not, TRUE, variablesOf } from '../../symbolic/terms';
import type { World } from '../../symbolic/world';
import { InductiveWatcher } from './compiled/induction';
import { SymbolicJudge } from './compiled/symbolic-judge';
import { tooWeak } from './compiled/weakness';
import type { Example, GasBound } from './gas-bound';
import { Account, type Refutation } from './ledger';
import type { Pass } from './pass';
import { attack, type Probe, SelfCheck } from './self-check/attack';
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
  readonly probe: Probe;
  readonly example?: () => Example | undefined;
  /** False where clauses do not judge the exit code. */
  readonly judgesExit?: boolean;
}

const WEAK_INFERENCE = 'the invariant that was inferred for a loop is too weak to prove it';

/** Past a leap a model seldom stands for a real run, so few are tried. */
const MAX_LEAPING_WITNESSES = 3;

/** Where the solver's inputs come to nothing, changes to them are tried, the first few times. */
const MAX_ATTACKED_SUSPICIONS = 2;
const RUNS_FOR_A_SUSPICION = 40;

/** A send in this mode or a higher one carries the inbound value or the balance too. */
const CARRYING_MODE = 64;

/** A path that does not end in a check can bear on it only by being cut. */
const PASSED_BY: Obligations = { obligations: [], applies: FALSE, couldApply: TRUE };

/** An entry whose paths count for some claims, and for one gas bound. */
export abstract class CheckedEntry<T extends Target = Target> implements Entry {
  private solverClock = 0;
  /** What the present path is followed for. */
  private open = new Set<Concern>();
  private premises = new Map<Account, Bool>();
  private readonly selfCheck = new SelfCheck();

  constructor(
    protected readonly target: T,
    protected readonly duty: Duty,
  ) {}

  protected abstract explore(path: Path): void;

  follow(path: Path, open: Set<Concern>): void {
    this.open = open;
    this.premises = new Map();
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

  get concerns(): Concern[] {
    return [...this.accounts, ...(this.duty.gas ? [this.duty.gas] : [])];
  }

  leave(found: Gap, open: ReadonlySet<Concern>): void {
    // A hunt that stops is one more cut of the loop that it unrolls.
    const gap: Gap = this.duty.pass.exhausted ? { ...found, kind: 'bound' } : found;
    for (const concern of open) (concern as Account | GasBound).leave(gap);
  }

  heeds(concern: Concern, { isBare }: Failure): boolean {
    const account = this.duty.outer.find((each) => each === concern);
    return !isBare || !this.prunes || account === undefined || judgesFailures(account.claim);
  }

  isSettled(concern: Concern): boolean {
    if (this.duty.pass.exhausted) return true;
    return (
      concern instanceof Account &&
      (concern.claim.kind === 'works' ? concern.reached : concern.refutation !== undefined)
    );
  }

  /** Not in compiled code, whose claims on the way rest on each other. */
  private get prunes(): boolean {
    return this.target.techniques.prunes && this.target.compiled === undefined;
  }

  /** Call with the frame before the run. Wherever the path goes on by itself, it is no longer for a claim whose premise it rules out. */
  protected pruneBy(world: World, before: Frame): void {
    const { path } = world;
    const { open } = this;
    if (!this.prunes) return;
    const premises = new Map(this.duty.outer.map((account) => [account, premiseOf(world, account.claim, before)]));
    this.premises = premises;
    path.onceReplayed = () => {
      for (const [account, premise] of premises) {
        // A run with a false premise still shows that an implication is not vacuous.
        const isIdle = premise !== TRUE && (account.reached || judgesFailures(account.claim));
        if (isIdle && open.has(account) && path.solve([premise], 'glance') === 'unsatisfiable') open.delete(account);
      }
    };
  }

  /** Call before any clause is evaluated. There is a watcher where the code has a map to its source. */
  protected watch(world: World, surroundings: Surroundings): { watcher?: InductiveWatcher; options: RunOptions } {
    const { compiled, contract, techniques } = this.target;
    const bound = this.duty.pass.boundFor(this.target.bound);
    // Compiled code has claims inside its loops and branches, and on its globals.
    const takesShortcuts = this.duty.pass.plan.roundCosts !== undefined && compiled === undefined;
    const [infers, joins] = [techniques.infers && takesShortcuts, techniques.joins && takesShortcuts];
    const setting: Setting = { surroundings, signatures: () => world.signatures };
    const judge = new SymbolicJudge(world, this.duty.pass);
    const watcher = compiled && new InductiveWatcher(judge, compiled.debug, contract, setting);
    const beforeStep: RunOptions['beforeStep'] = (vm, op) => {
      this.clock(world.path);
      if (this.duty.pass.exhausted && !world.path.replaying) throw new ToolLimit('bound', 'the search stopped early');
      watcher?.step(vm, op);
    };
    return { watcher, options: { bound, infers, joins, beforeStep: watcher && beforeStep } };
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
    const inferred = run.machine.hasLeapt;
    this.duty.pass.tookShortcuts ||= inferred || run.machine.joins.length > 0;
    this.duty.pass.approximate ||= inferred;
    const pursue: Confirm = (suspicion) => {
      const outcome = followed.confirm(suspicion);
      const { account, trial } = suspicion;
      const found = (): Refutation | undefined => this.target.found.get(reportedAs(account.claim));
      if (typeof outcome === 'object' || account.failedWitnesses >= MAX_ATTACKED_SUSPICIONS) return outcome;
      const values = variablesOf(suspicion.obligation.broken).map((variable) => trial.model.value(variable));
      attack(run.world, trial.copy(), followed.probe, RUNS_FOR_A_SUSPICION, {
        values: [...new Set(values)],
        done: () => found() !== undefined,
      });
      return found() ?? outcome;
    };
    const confirm: Confirm = (suspicion) => {
      const { account, trial } = suspicion;
      if (leaps.length === 0 && !inferred) return pursue(suspicion);
      if (account.failedWitnesses >= MAX_LEAPING_WITNESSES) return undefined;
      const weakness =
        leaps.length === 0
          ? WEAK_INFERENCE
          : account.failedWitnesses === 0
            ? tooWeak(run, trial.copy(), leaps)
            : undefined;
      const outcome = pursue(suspicion);
      return typeof outcome === 'object' ? outcome : weakness;
    };
    if (watcher?.checkpoint !== undefined) {
      this.settleCheck(run.world, watcher.checkpoint, confirm);
      return;
    }
    if (run.cut) gas?.leave(run.cut);
    const behaviour = behaviourOf(followed);
    const mayRunOut =
      inferred &&
      gas &&
      run.world.path.solve([lessThan(int(run.machine.gasMax), run.machine.gas.max)], 'branch') !== 'unsatisfiable';
    if (mayRunOut) gas.leave({ kind: 'bound', reason: 'gas has no bound' }, run.machine.gasDependsOn);
    else if (watcher?.leaps.unmetered) gas?.leave({ kind: 'bound', reason: 'gas has no bound' });
    else gas?.note(run, () => (leaps.length > 0 || inferred ? undefined : example?.()));
    const oblige = (account: Account): Obligations => {
      const own = outer.includes(account) ? this.noteCarried(account.claim, behaviour) : PASSED_BY;
      // Without a run that reaches the claim, what was cut may hold the only ones that do.
      const premise = account.reached ? this.premises.get(account) : undefined;
      return premise ? { ...own, couldApply: and(own.couldApply, premise) } : own;
    };
    this.settle(run.world, this.accounts, oblige, confirm, { cut: run.cut, isJoined: run.machine.joins.length > 0 });
    this.noteFixed(run.world);
    this.attackPath(
      run.world,
      `${run.exitCode} ${run.machine.commits.length}`,
      behaviour.endings.length > 0,
      followed.probe,
    );
  }

  /** Offers a path that is settled to the self-check. */
  protected attackPath(world: World, outcome: string, effective: boolean, probe: Probe): void {
    if (this.target.selfCheck && !this.duty.pass.plan.hunts) this.selfCheck.offer(world, outcome, probe, effective);
  }

  /** The obligations of a claim. It notes whether they read the `value` of a message that carries more than that. */
  private noteCarried(claim: Claim, behaviour: Behaviour): Obligations {
    const { world } = behaviour;
    world.valuesRead.length = 0;
    const obligations = obligationsOf(claim, behaviour);
    const { carrying } = this.target;
    const carries = any(world.valuesRead.map(({ mode, where }) => and(where, atMost(int(CARRYING_MODE), mode))));
    if (!carrying.has(claim) && carries !== FALSE && world.path.solve([carries], 'branch') instanceof Model)
      carrying.add(claim);
    return obligations;
  }

  private noteFixed({ fixed }: World): void {
    const judgesExit = ({ claim: { clause } }: Account): boolean =>
      clause?.kind === 'succeeds' || (clause?.kind === 'aborts' && clause.exitCode !== undefined);
    for (const part of fixed)
      if (part !== 'depth' || this.duty.outer.some(judgesExit)) this.target.notes.add(FIXED[part]);
  }

  /** Keeps what a concrete run breaks, and gives the refutation of the suspected claim if that is among it. */
  protected refutation(
    suspicion: Suspicion | undefined,
    breaches: readonly Breach[],
    refute: (breach: Breach, matters?: Matters) => Refutation,
  ): Refutation | undefined {
    const { found } = this.target;
    const suspected = suspicion?.account.claim;
    for (const breach of breaches.filter(({ claim }) => claim !== suspected && !found.has(reportedAs(claim))))
      found.set(reportedAs(breach.claim), refute(breach));
    const own = breaches.find(({ claim }) => claim === suspected);
    return own && refute(own, suspicion?.matters);
  }

  private settle(
    world: World,
    accounts: readonly Account[],
    oblige: (account: Account) => Obligations,
    confirm: Confirm,
    { cut, isJoined }: { readonly cut?: Gap; readonly isJoined?: boolean } = {},
  ): void {
    const { reported, hunts } = this.duty.pass.plan;
    const ifReported: Confirm = (suspicion) =>
      reported.has(suspicion.account.claim) ? confirm(suspicion) : UNCONFIRMED;
    // What is hard on a joined path is tried again on plain ones.
    settle(world, accounts, oblige, ifReported, { cut, effort: hunts || isJoined ? 'branch' : 'proof' });
  }
}

/** With what holds for every kind of entry: the early exits, and the signature checks at each moment. */
function behaviourOf({ run, watcher, behaviour, judgesExit = true }: Followed): Behaviour {
  const { world, machine, cut } = run;
  const own = behaviour();
  const checks = checksOfPath(world, cut !== undefined);
  const followed = (signatures: Signatures): Signatures =>
    watcher?.history(undefined, signatures).signatures ?? signatures;
  const earlyExits = machine.earlyExits.map(({ exitCode, when }) => ({ reached: when, exitCode, succeeded: false }));
  const signatures = followed(() => checks);
  return {
    ...own,
    before: { ...own.before, signatures },
    endings: own.endings.map((ending) =>
      ending.commit ? ending : { ...ending, frame: { ...ending.frame, signatures } },
    ),
    partway: followed(stoppingAfter(world.path, checks, 0)),
    finish: judgesExit && !watcher?.roundEnded && !machine.rounds?.ended ? own.finish : undefined,
    earlyExits: judgesExit ? earlyExits : [],
  };
}
