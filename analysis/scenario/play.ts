// Runs a scenario.
import type { Cell } from '../../cells/cell';
import { activeState, type Delivery, type DeliveryOptions, type NetworkState } from '../../chain/network/network';
import { otherOrders } from '../../chain/network/orders';
import { writeStateFile } from '../../chain/network/state-file';
import { type AccountAddress, formatAddress } from '../../chain/state/addresses';
import { runGetMethod } from '../../chain/transaction/get-method';
import type { CodeRun, RunOptions } from '../../chain/transaction/run-code';
import { parseInputDocument } from '../../compiler-bridge/codec/document';
import type { Difference } from '../../compiler-bridge/codec/match';
import { fromStack, fromUntypedStack } from '../../compiler-bridge/codec/stack';
import { didYouMean } from '../../compiler-bridge/language/problems';
import type { LoadedCode } from '../../compiler-bridge/sources';
import { readText } from '../../io/files';
import type { Tracer } from '../../vm/environment';
import { type Cast, codeMet } from './cast';
import { ClauseChecker } from './clauses';
import { checkAccounts, checkGet, checkSend, type GetOutcome } from './expectations';
import { exitText } from './outcomes';
import {
  accountChanges,
  type Failure,
  type OrdersReport,
  type ReportedTransaction,
  reportedTransactions,
  reportedValue,
  type ScenarioReport,
  type StepReport,
} from './report';
import { SCENARIO_KEYS, setUp } from './setup';
import { type GetAction, readStep, type Sending, type Step } from './steps';

export interface ScenarioOptions {
  /** A file that keeps the chain between runs. It is read if it is there, and written after the last step. */
  readonly state?: string;
  /** How many other delivery orders to try for each step. */
  readonly orders?: number;
}

/** Code that is about to run. */
export interface Runner {
  /** From 0. */
  readonly step: number;
  /** `$name`, or else the address. */
  readonly account: string;
  /** The code's name and what its compiler gave, where the scenario has its source. */
  readonly contract: string | undefined;
  readonly loaded: LoadedCode | undefined;
  readonly code: Cell | null;
}

/** Gives a tracer for one transaction or get-method, which comes back with it. Other delivery orders are not traced. */
export type TracerFor<T extends Tracer> = (runner: Runner) => T | undefined;

export interface Played<T extends Tracer> {
  readonly report: ScenarioReport;
  readonly transactions: readonly (Runner & {
    readonly delivery: Delivery;
    readonly reported: ReportedTransaction;
    readonly tracer: T | undefined;
  })[];
  readonly getters: readonly (Runner & {
    readonly method: string;
    readonly run: CodeRun;
    readonly tracer: T | undefined;
  })[];
}

const NO_SUCH_METHOD = 11;

function failuresOf(differences: readonly Difference[]): Failure[] {
  return differences.map(({ at, message }) => {
    const { file = '', line = 1 } = at.place();
    return { kind: 'expectation', file, line, message };
  });
}

/** The same for two failures of one expectation or clause, whatever values they found. */
function subjectOf({ file, line, message }: Failure): string {
  return `${file}:${line}:${message.split(': ')[0]}`;
}

class Player<T extends Tracer> {
  readonly transactions: Played<T>['transactions'][number][] = [];
  readonly getters: Played<T>['getters'][number][] = [];

  constructor(
    private readonly cast: Cast,
    private readonly clauses: ClauseChecker,
    private readonly steps: readonly Step[],
    private readonly orders: number,
    private readonly tracerFor: TracerFor<T> | undefined,
  ) {}

  private runner(step: number, address: AccountAddress, code: Cell | null): Runner & { tracer: T | undefined } {
    const source = this.cast.sourceOf(address, code);
    const runner = { step, account: this.cast.nameOf(address), contract: source?.name, loaded: source?.loaded, code };
    return { ...runner, tracer: this.tracerFor?.(runner) };
  }

  private call(action: GetAction, options?: RunOptions): GetOutcome & { run: CodeRun | null } {
    const { on, method, getter } = action;
    const call = this.cast.network.getMethodCall(on, action.methodId, action.stack);
    const run = call && runGetMethod({ ...call, ...options });
    if (run === null)
      return { run, exitCode: null, gasUsed: 0, summary: 'the account has no code', result: null, typed: false };
    const { exitCode, gasUsed, stack } = run;
    const declared = this.cast.sourceAt(on)?.layouts?.handlers.map(({ name }) => name) ?? [];
    const hint = exitCode === NO_SUCH_METHOD ? didYouMean(method, declared) : undefined;
    const common = { run, exitCode, gasUsed, summary: exitText(run) + (hint === undefined ? '' : `; ${hint}`) };
    if (exitCode !== 0 && exitCode !== 1) return { ...common, result: null, typed: false };
    const typed = getter === undefined ? null : fromStack(getter.returns, stack);
    return { ...common, result: typed ?? fromUntypedStack(stack), typed: typed !== null };
  }

  private deliver({ at }: Step, sendings: readonly Sending[], options: DeliveryOptions): Delivery[] {
    const messages = sendings.map(({ message }) => message);
    return at.blame(() => this.cast.network.deliver(messages, options));
  }

  private sendFailures(
    { at, expected }: Step,
    sendings: readonly Sending[],
    deliveries: readonly Delivery[],
  ): Failure[] {
    const { cast } = this;
    return [
      ...deliveries.flatMap((delivery) => this.clauses.transaction(delivery)),
      ...failuresOf([...checkSend(cast, at, sendings, deliveries, expected), ...checkAccounts(cast, expected)]),
    ];
  }

  /** Of the steps after `index` that only look at what it has left. */
  private laterFailures(index: number): Failure[] {
    const differences: Difference[] = [];
    for (let next = index + 1; next < this.steps.length; next++) {
      const { at, action, expected } = this.steps[next];
      if (action.kind === 'send' || (action.kind === 'wait' && action.seconds > 0)) break;
      if (action.kind === 'get') differences.push(...checkGet(this.cast, at, action, this.call(action), expected));
      differences.push(...checkAccounts(this.cast, expected));
    }
    return failuresOf(differences);
  }

  private tryOrders(
    index: number,
    sendings: readonly Sending[],
    usual: readonly Delivery[],
    before: NetworkState,
  ): OrdersReport {
    const [step, { network }] = [this.steps[index], this.cast];
    const failuresAfter = (run: readonly Delivery[]): Failure[] => [
      ...this.sendFailures(step, sendings, run),
      ...this.laterFailures(index),
    ];
    const known = new Set(failuresAfter(usual).map(subjectOf));
    const after = network.snapshot();
    let tried = 0;
    try {
      const runs = otherOrders(usual, (choose) => {
        network.restore(before);
        return this.deliver(step, sendings, { choose });
      });
      for (const run of runs) {
        if (tried === this.orders) return { tried, complete: false, race: null };
        tried++;
        const failures = failuresAfter(run).filter((failure) => !known.has(subjectOf(failure)));
        if (failures.length === 0) continue;
        const race = { transactions: reportedTransactions(this.cast, sendings, run), failures };
        return { tried, complete: false, race };
      }
      return { tried, complete: true, race: null };
    } finally {
      network.restore(after);
    }
  }

  private send(index: number, sendings: readonly Sending[]): Partial<StepReport> {
    const [step, { cast }] = [this.steps[index], this];
    const before = this.orders > 0 ? cast.network.snapshot() : undefined;
    const runners: (Runner & { tracer: T | undefined })[] = [];
    const deliveries = this.deliver(step, sendings, {
      watch: (pending, account) => {
        const runner = this.runner(index, pending.address, codeMet(pending, activeState(account)));
        runners.push(runner);
        return { tracer: runner.tracer };
      },
    });
    const transactions = reportedTransactions(cast, sendings, deliveries);
    for (const [i, delivery] of deliveries.entries()) {
      this.transactions.push({ ...runners[i], delivery, reported: transactions[i] });
    }
    return {
      transactions,
      changes: accountChanges(cast, deliveries),
      failures: this.sendFailures(step, sendings, deliveries),
      orders: before && this.tryOrders(index, sendings, deliveries, before),
    };
  }

  private get(index: number, action: GetAction): Partial<StepReport> {
    const [{ at, expected }, { cast }] = [this.steps[index], this];
    const { on, method } = action;
    const runner = this.runner(index, on, cast.network.stateOf(on)?.code ?? null);
    const outcome = this.call(action, { tracer: runner.tracer });
    const { run, exitCode, summary, gasUsed, result } = outcome;
    if (run !== null) this.getters.push({ ...runner, method, run });
    return {
      get: { on: runner.account, method, exitCode, summary, gasUsed, result: result && reportedValue(cast, result) },
      failures: [
        ...this.clauses.call(action),
        ...failuresOf([...checkGet(cast, at, action, outcome, expected), ...checkAccounts(cast, expected)]),
      ],
    };
  }

  private wait({ at, expected }: Step, seconds: number): Partial<StepReport> {
    at.blame(() => {
      this.cast.network.now += seconds;
    });
    return { waited: seconds, failures: failuresOf(checkAccounts(this.cast, expected)) };
  }

  play(step: Step, index: number): StepReport {
    const { action, name, at } = step;
    let found: Partial<StepReport>;
    if (action.kind === 'send') found = this.send(index, action.sendings);
    else found = action.kind === 'get' ? this.get(index, action) : this.wait(step, action.seconds);
    const head = { kind: action.kind, name, line: at.place().line ?? 1, now: this.cast.network.now };
    return { ...head, transactions: [], changes: [], failures: [], ...found };
  }
}

/** `runScenario`, for tools that also need the machine's own records. */
export async function playScenario<T extends Tracer>(
  file: string,
  { state, orders = 0 }: ScenarioOptions = {},
  tracerFor?: TracerFor<T>,
): Promise<Played<T>> {
  const document = parseInputDocument(readText(file), file);
  if (!document.isObject) throw document.expected('a scenario, with `contracts` and `steps`');
  const settings = document.record(SCENARIO_KEYS);
  const written = (settings.steps ?? document.lacks('steps')).list();
  const cast = await setUp(file, settings, state);
  const steps = written.map((step) => readStep(cast, step));
  const clauses = new ClauseChecker(cast);
  const player = new Player(cast, clauses, steps, orders, tracerFor);
  const reports = steps.map((step, index) => player.play(step, index));
  if (state !== undefined) writeStateFile(state, { state: cast.network.snapshot(), names: cast.addresses });
  const { transactions, getters } = player;
  const tally = clauses.tally(transactions.map(({ delivery }) => delivery));
  const report: ScenarioReport = {
    passed: reports.every((step) => step.failures.length === 0 && !step.orders?.race),
    complete: reports.every((step) => step.orders?.complete !== false),
    accounts: Object.fromEntries([...cast.addresses].map(([name, address]) => [name, formatAddress(address)])),
    steps: reports,
    checkedTransactions: tally.checked,
    notes: [...cast.notes, ...tally.notes],
  };
  return { report, transactions, getters };
}

/** Runs a scenario file in YAML or JSON. A failed expectation is in the report, and bad input is an `InputError`. */
export async function runScenario(file: string, options: ScenarioOptions = {}): Promise<ScenarioReport> {
  return (await playScenario(file, options)).report;
}
