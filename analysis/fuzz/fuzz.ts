import { setImmediate } from 'node:timers/promises';
import { replayToJson } from '../../chain/replay/format';
import type { Contract, Handler } from '../../compiler-bridge/language/program';
import { structType } from '../../compiler-bridge/language/types';
import { InputError } from '../../io/input-error';
import { type Claim, claimsOf, claimsOnTheWay } from '../../symbolic/clauses/claims';
import { callWitness, describeCall, describeTransaction } from '../../symbolic/clauses/counterexample';
import type { Counterexample, Failure } from '../../symbolic/clauses/evidence';
import { Deadline, ToolLimit } from '../../symbolic/limits';
import { Solver } from '../../symbolic/solver/solver';
import { isRefined } from '../../symbolic/spec/refinements';
import { trimTermTable } from '../../symbolic/terms';
import { replayOf } from '../../symbolic/witness/witness';
import { Choices, Random } from '../choices';
import { type Account, Ledger, type Refutation } from '../verify/ledger';
import type { ClauseReport } from '../verify/report';
import { loadSpecification, type SubjectOptions } from '../verify/subjects';
import { acceptedExamples, type Example } from './examples';
import { constantsOf } from './hints';
import { type Campaign, play, type Sequence, type Step } from './sequence';
import { shrink } from './shrink';
import { solvedStarts } from './starts';
import { Generator } from './values';

export interface FuzzOptions extends SubjectOptions {
  /** 1 by default. The same seed gives the same report. */
  readonly seed?: number;
  /** How many sequences to play for each contract; 500 by default. */
  readonly runs?: number;
  /** False reports a failing sequence as it was found, which is quicker. */
  readonly shrink?: boolean;
  /** In seconds. */
  readonly timeout?: number;
  readonly signal?: AbortSignal;
  readonly only?: readonly string[];
  readonly onProgress?: (progress: { readonly sequences: number; readonly steps: number }) => void;
}

export interface FuzzedClause extends ClauseReport {
  /** Testing proves nothing. */
  readonly verdict: 'refuted' | 'unknown';
  /** How many steps had a bearing on it. */
  readonly tested: number;
  /** The steps that led to the storage of the counterexample, shrunk. */
  readonly earlier?: readonly Counterexample[];
}

export interface FuzzReport {
  readonly seed: number;
  readonly sequences: number;
  readonly steps: number;
  /** False where time ran out first, or no step met the invariants. */
  readonly finished: boolean;
  readonly clauses: readonly FuzzedClause[];
}

const DEFAULT_RUNS = 500;
const STEPS = 6;
const SOLVED_STARTS = 24;
/** Exploring takes seconds, so it waits until chance has had this many tries at the external handlers. */
const SEQUENCES_BEFORE_EXPLORING = 40;
const SEQUENCES_BETWEEN_PAUSES = 10;

function isConstrained({ clauses, storage }: Contract): boolean {
  return clauses.some(({ kind }) => kind === 'invariant') || isRefined(structType(storage));
}

function describe(contract: Contract, step: Step, failure?: Failure): Counterexample | undefined {
  const { checked } = step;
  return 'call' in step
    ? describeCall(contract, step.call, checked, undefined, failure)
    : describeTransaction(contract, step.transaction, checked, undefined, failure);
}

/** The steps up to the first that breaks `claim`, if one does. */
function stepsToBreach(campaign: Campaign, sequence: Sequence, claim: Claim): Step[] | undefined {
  const steps: Step[] = [];
  for (const step of play(campaign, sequence)) {
    steps.push(step);
    if (step.checked.breaches.some((breach) => breach.claim === claim)) return steps;
  }
  return undefined;
}

type Finding = Refutation & Pick<FuzzedClause, 'earlier'>;

function findingOf(campaign: Campaign, failing: Sequence, claim: Claim): Finding | undefined {
  const { contract } = campaign;
  // What was found is worth finishing, whatever the time.
  const unhurried = { ...campaign, deadline: new Deadline() };
  const fails = (sequence: Sequence): boolean =>
    !campaign.deadline.passed && stepsToBreach(unhurried, sequence, claim) !== undefined;
  const steps = stepsToBreach(unhurried, campaign.shrinks ? shrink(failing, fails) : failing, claim);
  const last = steps?.pop();
  const breach = last?.checked.breaches.find((each) => each.claim === claim);
  if (steps === undefined || last === undefined || breach === undefined) return undefined;
  const exitCode = last.checked.behaviour?.finish?.exitCode ?? 0;
  return {
    reason: breach.reason,
    witness:
      'call' in last
        ? callWitness(last.getter, last.call, exitCode)
        : replayToJson(replayOf(claim.label, last.transaction)),
    counterexample: describe(contract, last, breach.failure),
    earlier: steps.flatMap((step) => describe(contract, step) ?? []),
  };
}

class Tally {
  sequences = 0;
  steps = 0;
  admissible = 0;
  readonly tested = new Map<Claim, number>();
  /** The handlers that have accepted a message. */
  readonly accepting = new Set<Handler | undefined>();
  readonly findings = new Map<Claim, Finding>();

  playOne(campaign: Campaign, claims: ReadonlySet<Claim>, random: Random): void {
    const sequence: Sequence = Array.from({ length: STEPS + 1 }, () => []);
    trimTermTable();
    this.sequences++;
    for (const step of play(campaign, sequence, random)) {
      const { checked } = step;
      if (checked.admissible && 'transaction' in step && step.transaction.result.outcome === 'executed')
        this.accepting.add(checked.handler);
      this.steps++;
      if (checked.admissible) this.admissible++;
      for (const claim of checked.exercised) this.tested.set(claim, (this.tested.get(claim) ?? 0) + 1);
      for (const { claim } of checked.breaches.filter(
        (each) => claims.has(each.claim) && !this.findings.has(each.claim),
      )) {
        const finding = findingOf(campaign, sequence, claim);
        if (finding !== undefined) this.findings.set(claim, finding);
      }
    }
  }

  report(account: Account): FuzzedClause {
    const tested = this.tested.get(account.claim) ?? 0;
    const finding = this.findings.get(account.claim);
    const reason = tested === 0 ? 'no step had a bearing on it' : `it held in ${tested} steps, which proves nothing`;
    return { ...account.report(), verdict: finding ? 'refuted' : 'unknown', reason, tested, ...finding };
  }
}

/** Tests the clauses of a `.tvx` file on random sequences of messages and calls. Throws an `InputError` on bad input. */
export async function fuzz(file: string, options: FuzzOptions = {}): Promise<FuzzReport> {
  const { seed = 1, runs = DEFAULT_RUNS } = options;
  const deadline = new Deadline(options.timeout, options.signal);
  const { contracts } = await loadSpecification(file, options);
  if (contracts.length === 0)
    throw new InputError({ file, code: 'no-contract', message: 'it has no contract to send messages to' });
  const ledger = new Ledger(options.only && new Set(options.only));
  for (const { contract, compiled } of contracts) {
    ledger.open(claimsOf(contract));
    for (const handler of contract.handlers.filter(({ kind }) => kind !== 'init'))
      ledger.open([...claimsOf(contract, handler), ...(compiled ? claimsOnTheWay(contract, handler) : [])]);
  }
  ledger.expectLabels(file);
  const claims = new Set(ledger.all.map(({ claim }) => claim));
  const random = new Random(seed);
  const tally = new Tally();
  try {
    for (const { contract, subject, compiled } of contracts) {
      const constants = constantsOf(contract, subject.code);
      const generator = new Generator(new Choices([], random), { constants, numbers: [], addresses: [] });
      const starts = isConstrained(contract)
        ? solvedStarts(await Solver.create(deadline), contract, generator, SOLVED_STARTS)
        : [];
      const externals = contract.handlers.filter(({ kind }) => kind === 'external');
      let examples: Example[] = [];
      for (let run = 0; run < runs; run++) {
        if (
          run === Math.min(SEQUENCES_BEFORE_EXPLORING, runs >> 1) &&
          !externals.every((each) => tally.accepting.has(each))
        )
          examples = await acceptedExamples(contract, subject, deadline, options.signal);
        deadline.check();
        tally.playOne(
          {
            contract,
            subject,
            debug: compiled?.debug,
            constants,
            starts,
            examples,
            deadline,
            shrinks: options.shrink ?? true,
          },
          claims,
          random,
        );
        if (run % SEQUENCES_BETWEEN_PAUSES !== 0) continue;
        options.onProgress?.(tally);
        await setImmediate();
      }
    }
  } catch (error) {
    if (!(error instanceof ToolLimit) || error.gap.kind !== 'time') throw error;
  }
  const { sequences, steps, admissible } = tally;
  return {
    seed,
    sequences,
    steps,
    finished: !deadline.passed && admissible > 0,
    clauses: ledger.all.map((account) => tally.report(account)),
  };
}
