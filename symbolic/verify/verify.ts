import { Cell } from '../../cells/cell';
import { InputError } from '../../cells/input-error';
import type { Clause, Contract, FunctionDeclaration, Program } from '../../compiler-bridge/language/program';
import { reachOfExpressions } from '../../compiler-bridge/language/reach';
import { isShipped } from '../../compiler-bridge/language/shipped';
import { INT, showType } from '../../compiler-bridge/language/types';
import { subexpressions } from '../../compiler-bridge/language/walk';
import { compileFunctions } from '../../compiler-bridge/lowering/compile';
import { defaultConfig } from '../../vm/chain/default-config';
import { Deadline } from '../limits';
import { DEFAULT_BOUND } from '../machine/symbolic-machine';
import { type Progress, Search } from '../search';
import { Solver } from '../solver/solver';
import { type Claim, claimsOf, innerClaimsOf } from './claims';
import type { Goal } from './goal';
import { type Account, Ledger, type Refutation } from './ledger';
import { functionsOf, looseFunctionsOf, Plan, reportedClaimsOf } from './plan';
import type { VerifyReport } from './report';
import { loadSpecification, type Specified, type SubjectOptions } from './subjects';

export interface VerifyOptions extends SubjectOptions {
  /** How many rounds of a loop or a recursion may depend on an unknown. 8 by default. */
  readonly bound?: number;
  /** In seconds. Clauses that are open by then are `unknown`. */
  readonly timeout?: number;
  /** Ends the search as the timeout does. */
  readonly signal?: AbortSignal;
  /** Checks only the clauses with these labels, and bounds no gas. */
  readonly only?: readonly string[];
  readonly onProgress?: (progress: Progress) => void;
}

function dependsOnSurroundings(clause: Clause): boolean {
  if (clause.kind !== 'invariant') return false;
  const definitions = [...reachOfExpressions([clause.condition]).functions].flatMap((each) => each.definition ?? []);
  const parts = [clause.condition, ...definitions].flatMap((root) => subexpressions(root));
  return parts.some((part) => part.kind === 'builtin' && (part.name === 'now' || part.name === 'myBalance'));
}

function claimsOfContract({ contract, compiled }: Specified): Claim[] {
  const handlers = contract.handlers.filter(({ kind }) => compiled !== undefined || kind !== 'init');
  const own = handlers.flatMap((handler) => {
    const inner = compiled ? innerClaimsOf(contract, handler) : [];
    return [...claimsOf(contract, handler), ...inner.filter(({ routine, clause }) => routine === handler && clause)];
  });
  return [...claimsOf(contract), ...own];
}

/** Without their own code, only lemmas and logic functions can be checked. */
function checkableFunctions({ contract, compiled }: Specified): FunctionDeclaration[] {
  return functionsOf(contract).filter(({ kind }) => compiled !== undefined || kind === 'logic' || kind === 'lemma');
}

function notesOnContract({ contract, compiled }: Specified): string[] {
  const notes = contract.clauses
    .filter(dependsOnSurroundings)
    .map(
      ({ label }) =>
        `"${label}" speaks of the time or the balance, which change between runs. It is taken as given before each.`,
    );
  if (contract.from === undefined && compiled === undefined)
    notes.push(
      `The code is not that of ${contract.name}'s bodies, so \`init\`, its functions and the clauses in bodies were not checked.`,
    );
  return notes;
}

function notesOnVerdicts(ledger: Ledger, generalGoals: ReadonlyMap<Contract, Goal | undefined>): string[] {
  return ledger.all.flatMap(({ claim, verdict, holds }) => {
    const { label, kind, routine } = claim;
    if (routine === undefined && kind !== 'always' && !holds)
      return [`The other verdicts take "${label}" as given, and that is ${verdict}.`];
    const narrowed = kind === 'requires' && holds && [...generalGoals.values()].some((goal) => goal?.failed(claim));
    return narrowed ? [`"${label}" is proved only for the messages that meet their handler's \`requires\`.`] : [];
  });
}

/** That every call passes values of the declared types is said only where it may be false. */
function isWorthReporting({ claim, holds, verdict }: Account): boolean {
  if (claim.kind !== 'arguments' || verdict === 'refuted') return true;
  const isPlain = claim.routine?.parameters.every(({ type }) => showType(type) === showType(INT) && !type.refinements);
  return !holds && !isPlain;
}

/** Gives a note for each clause that a real run breaks, and that is proved all the same by what is trusted. */
function enterFound(ledger: Ledger, found: ReadonlyMap<Claim, Refutation>, trusts: boolean): string[] {
  return ledger.all.flatMap((account) => {
    const { claim, holds } = account;
    if (found.has(claim) && holds && trusts)
      return [`A real run breaks "${claim.label}", so a trusted function does not meet its clauses.`];
    account.refutation ??= found.get(claim);
    return [];
  });
}

function looseFunctions(program: Program, { contract, code }: VerifyOptions): FunctionDeclaration[] {
  return contract === undefined && code === undefined ? looseFunctionsOf(program) : [];
}

/** Checks every clause of a `.tvx` file on the bytecode. Throws an `InputError` on bad input. */
export function verify(file: string, options: VerifyOptions = {}): Promise<VerifyReport> {
  return verifyWatched(file, options);
}

/** `onInterim` is given, now and then, the report that would stand if the search stopped there. */
export async function verifyWatched(
  file: string,
  options: VerifyOptions,
  onInterim?: (report: VerifyReport) => void,
): Promise<VerifyReport> {
  const started = performance.now();
  const deadline = new Deadline(options.timeout, options.signal);
  const { program, contracts } = await loadSpecification(file, options);
  const loose = looseFunctions(program, options);
  const functions = [...new Set([...contracts.flatMap(checkableFunctions), ...loose])].filter(
    ({ span }) => !isShipped(span),
  );
  const ledger = new Ledger(options.only && new Set(options.only));
  ledger.open(contracts.flatMap(claimsOfContract));
  ledger.open(
    functions
      .toSorted((a, b) => a.span.line - b.span.line)
      .flatMap((each) => reportedClaimsOf(each).sort((a, b) => a.line - b.line)),
  );
  ledger.expectLabels(file);
  if (ledger.all.length === 0)
    throw new InputError({ file, code: 'nothing-to-verify', message: 'it has no contract and no clause' });

  const notes = new Set(contracts.flatMap(notesOnContract));
  for (const { name } of functions.filter(({ trusted }) => trusted))
    notes.add(`\`${name}\` is trusted: its clauses are assumed, and not proved.`);
  if (options.only !== undefined)
    notes.add('Only some clauses were checked. They take the invariants and the storage layout as given.');
  const common = { bound: options.bound ?? DEFAULT_BOUND, notes, found: new Map<Claim, Refutation>() };
  const plan = new Plan((claim) => ledger.find(claim) !== undefined, options.only === undefined);
  const generalGoals = new Map(contracts.map((each) => [each.contract, plan.addContract({ ...each, ...common })]));
  if (loose.length > 0) {
    const subject = { code: Cell.EMPTY, libraries: [], config: defaultConfig() };
    plan.addFunctions({ ...common, subject, compiled: compileFunctions(program) }, loose);
  }

  const solver = await Solver.create(deadline);
  const search = new Search(solver);
  const { goals } = plan;
  const report = (gas: VerifyReport['gas']): VerifyReport => {
    const verdicts = new Ledger();
    verdicts.open(ledger.all.map(({ claim }) => claim));
    for (const goal of goals) goal.enterInto(verdicts, deadline.gap);
    const distrust = enterFound(
      verdicts,
      common.found,
      functions.some(({ trusted }) => trusted),
    );
    return {
      clauses: verdicts.all.filter(isWorthReporting).map((account) => account.report()),
      gas,
      notes: [...notes, ...distrust, ...notesOnVerdicts(verdicts, generalGoals)],
      statistics: { ...solver.statistics, paths: search.paths, seconds: (performance.now() - started) / 1000 },
    };
  };
  plan.pursue(search);
  onInterim?.(report([]));
  await search.run((progress) => {
    options.onProgress?.(progress);
    onInterim?.(report([]));
  });
  onInterim?.(report([]));
  return report(goals.flatMap((goal) => goal.gasBounds.flatMap((bound) => bound.report() ?? [])));
}
