import { Cell } from '../../cells/cell';
import type { FunctionDeclaration, Program } from '../../compiler-bridge/language/program';
import { reachOf } from '../../compiler-bridge/language/reach';
import { isShipped } from '../../compiler-bridge/language/shipped';
import { INT, showType } from '../../compiler-bridge/language/types';
import { compileFunctions } from '../../compiler-bridge/lowering/compile';
import { InputError } from '../../io/input-error';
import { type Claim, claimsOf, innerClaimsOf, reportedAs } from '../../symbolic/clauses/claims';
import { Deadline } from '../../symbolic/limits';
import { DEFAULT_BOUND } from '../../symbolic/machine/symbolic-machine';
import { type Progress, Search } from '../../symbolic/search';
import { Solver } from '../../symbolic/solver/solver';
import { EVERY_TECHNIQUE, type Techniques } from '../../symbolic/techniques';
import { givenConfig } from '../given-config';
import { AnyCode } from './any-code';
import { checkGivenStorage } from './given-storage';
import { type Account, Ledger, type Refutation } from './ledger';
import { functionsOf, looseFunctionsOf, Plan, reportedClaimsOf } from './plan';
import {
  enterFound,
  notesOnContract,
  notesOnVerdicts,
  warningsOnClauses,
  warningsOnHandlers,
  warningsOnStorage,
} from './remarks';
import type { VerifyReport } from './report';
import {
  type ConfigOptions,
  loadSpecification,
  type Specified,
  type StorageOptions,
  type SubjectOptions,
} from './subjects';
import type { Target } from './target';

export interface VerifyOptions extends SubjectOptions, StorageOptions, ConfigOptions {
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

/** That every call passes values of the declared types is said only where it may be false. */
function isWorthReporting({ claim, holds, verdict }: Account): boolean {
  if (claim.kind !== 'arguments' || verdict === 'refuted' || verdict === 'unknown') return true;
  const callee = claim.routine as FunctionDeclaration;
  const { fields, message } = reachOf(callee);
  const takesAnything =
    fields.size === 0 &&
    !message &&
    callee.parameters.every(({ type }) => showType(type) === showType(INT) && !type.refinements);
  return !holds && !takesAnything;
}

function looseFunctions(program: Program, { contract, code }: VerifyOptions): FunctionDeclaration[] {
  return contract === undefined && code === undefined ? looseFunctionsOf(program) : [];
}

/** Checks every clause of a `.tvx` file on the bytecode. Throws an `InputError` on bad input. */
export function verify(file: string, options: VerifyOptions = {}): Promise<VerifyReport> {
  return verifyWatched(file, options);
}

/**
 * `onInterim` is given, now and then, the report that would stand if the search stopped there. Only tests of the proofs
 * themselves turn `selfCheck` or `techniques` off.
 */
export async function verifyWatched(
  file: string,
  options: VerifyOptions & { readonly selfCheck?: boolean; readonly techniques?: Techniques },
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
  const common = {
    ...{ bound: options.bound ?? DEFAULT_BOUND, selfCheck: options.selfCheck ?? true, notes },
    techniques: options.techniques ?? EVERY_TECHNIQUE,
    ...{ found: new Map<Claim, Refutation>(), carrying: new Set<Claim>() },
  };
  const plan = new Plan((claim) => ledger.find(reportedAs(claim)) !== undefined, options.only === undefined);
  const targets = contracts.map((each) => ({ ...each, ...common }));
  const generalGoals = targets.map((target) => plan.addContract(target));
  const outside: Target = {
    ...common,
    subject: { code: Cell.EMPTY, libraries: [], config: givenConfig(options.config) },
  };
  if (loose.length > 0) plan.addFunctions({ ...outside, compiled: compileFunctions(program) }, loose);
  const [given] = contracts.flatMap(({ contract, subject: { code, data } }) =>
    data ? [checkGivenStorage(contract, code, data)] : [],
  );
  if (given?.broken.size === 0 && given.unchecked.length === 0)
    notes.add('The given storage parses, and meets the invariants.');

  const solver = await Solver.create(deadline);
  const search = new Search(solver);
  const verdictsSoFar = (): { verdicts: Ledger; distrust: string[] } => {
    const verdicts = new Ledger();
    verdicts.open([...ledger.all.map(({ claim }) => claim), ...(given?.broken.keys() ?? [])]);
    plan.enterInto(verdicts, deadline.gap);
    const distrust = enterFound(
      verdicts,
      common.found,
      functions.some(({ trusted }) => trusted),
    );
    for (const account of verdicts.all) account.refutation ??= given?.broken.get(account.claim);
    return { verdicts, distrust };
  };
  const report = (gas: VerifyReport['gas'] = [], tested: readonly AnyCode[] = []): VerifyReport => {
    const { verdicts, distrust } = verdictsSoFar();
    const warnings = [
      ...contracts.flatMap(({ contract }) => warningsOnHandlers(contract, plan.goals)),
      ...warningsOnClauses(verdicts, tested, common.carrying),
      ...(given ? warningsOnStorage(given) : []),
    ];
    return {
      clauses: verdicts.all.filter(isWorthReporting).map((account) => account.report()),
      gas,
      warnings: warnings.sort((a, b) => a.line - b.line),
      notes: [...notes, ...distrust, ...notesOnVerdicts(verdicts, generalGoals)],
      statistics: { ...solver.statistics, paths: search.paths, seconds: (performance.now() - started) / 1000 },
    };
  };
  plan.pursue(search);
  onInterim?.(report());
  await search.run((progress) => {
    options.onProgress?.(progress);
    onInterim?.(report());
  });
  onInterim?.(report());
  const proved = verdictsSoFar().verdicts.all.filter(({ verdict }) => verdict === 'proved');
  const tested = proved.map(
    ({ claim }) => new AnyCode(targets.find(({ contract }) => contract === claim.contract) ?? outside, claim),
  );
  const anyCode = new Search(solver);
  for (const entry of tested.flatMap(({ entries }) => entries)) anyCode.add(entry);
  await anyCode.run();
  return report(
    plan.gasBounds(deadline.gap).flatMap((bound) => bound.report() ?? []),
    tested,
  );
}
