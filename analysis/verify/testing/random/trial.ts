// One seed: a random program gets random clauses, and the verifier's verdicts are held against concrete runs.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Cell } from '../../../../cells/cell';
import { Slice } from '../../../../cells/slice';
import { toCoreCell } from '../../../../cells/ton-core';
import { InputError } from '../../../../io/input-error';
import { type Checked, checkCall, checkTransaction } from '../../../../symbolic/clauses/concrete';
import { Z3 } from '../../../../symbolic/solver/z3';
import { trimTermTable } from '../../../../symbolic/terms';
import { Choices, Random } from '../../../choices';
import type { VerifyReport } from '../../report';
import { loadSpecification, type Specified } from '../../subjects';
import { type VerifyOptions, verifyWatched } from '../../verify';
import { type Candidate, candidateClauses, chooseClauses, focusedClauses, withClauses } from './clauses';
import { bugReportsIn, disagreements, isProof } from './comparison';
import { OWN_LIBRARY } from './inputs';
import { GENERATORS, type Kind, kindOf } from './kinds';
import { GETTER_ID, MIRROR, type RandomProgram } from './program';
import { INVARIANT } from './source-programs';
import { firstRun, type Run, randomRuns } from './worlds';

export interface Trial {
  readonly seed: number;
  readonly listing: string;
  /** Why the compiler or the verifier would not take the program. */
  readonly refusal?: string;
  readonly clauses: readonly {
    readonly label: string;
    readonly verdict: string;
    readonly reason: string;
    readonly broken: boolean;
  }[];
  /** It was verified a second time, with no technique. */
  readonly compared?: boolean;
  /** Each false proof, and each note that asks for a bug report. */
  readonly failures: readonly string[];
}

interface Breach {
  readonly label: string;
  /** Absent where the label alone names the clause. */
  readonly line?: number;
  readonly reason: string;
  readonly run: Run;
  /** For a handler's bound on gas. */
  readonly spent?: { readonly routine: string; readonly gas: number };
}

export interface Settings {
  /** By default the seed chooses. */
  readonly kind?: Kind;
  /** For each verification. */
  readonly seconds?: number;
}

const SECONDS = 0.8;
const OPTIONS = { selfCheck: false, bound: 3, libraries: [toCoreCell(OWN_LIBRARY)] } as VerifyOptions;

function check({ contract, compiled }: Specified, run: Run): Checked {
  if ('request' in run) return checkTransaction(contract, run.request, run.result, undefined, compiled?.debug);
  const getter: any = contract.handlers.find((each) => each.kind === 'getter' && each.methodId === GETTER_ID);
  return checkCall(contract, getter, run.call, undefined, compiled?.debug);
}

function breachesIn(specified: Specified, runs: readonly Run[]): Breach[] {
  return runs.flatMap((run) => {
    const { breaches, behaviour, handler } = check(specified, run);
    return breaches.flatMap(({ claim: { label, line, kind, routine }, reason }) => {
      const spent =
        kind === 'gas' && routine === handler ? { routine: routine!.name, gas: Number(behaviour!.gas.lo) } : undefined;
      const mirrored = label.startsWith(MIRROR) ? [{ label: label.slice(MIRROR.length), reason, run }] : [];
      return [{ label, line, reason, run, spent }, ...mirrored];
    });
  });
}

/** A report's "at most" is a proof too. */
function falseGasBounds({ gas }: VerifyReport, breaches: readonly Breach[]): string[] {
  return gas.flatMap(({ routine, max, proved }) => {
    const over = proved && breaches.find(({ spent }) => spent?.routine === routine && spent.gas > max);
    return over ? [`${routine} is said to use at most ${max} gas, but a run uses more\n  ${describe(over.run)}`] : [];
  });
}

function show(value: unknown): string {
  if (value instanceof Cell)
    return `${value.exotic ? 'an exotic' : 'a'} cell of ${value.bits} bits, ${value.depthAtLevel(0)} deep`;
  if (!(value instanceof Slice)) return String(value);
  const start = value.clone().loadUint(Math.min(value.bits, 64));
  return `${value.bits} bits from 0x${start.toString(16)} and ${value.refs} references`;
}

function describe({ facts, outcome, value }: Run): string {
  const inputs = Object.entries(facts).map(([name, fact]) => `${name} = ${show(fact)}`);
  return `${inputs.join('; ')}\n  exit code ${outcome.exitCode}, ${outcome.gasUsed} gas, result ${value ?? 'none'}`;
}

async function judge(
  program: RandomProgram,
  choices: Choices,
  file: string,
  timeout: number,
  write: (clauses: Candidate[]) => void,
) {
  const load = async (clauses: Candidate[]) => {
    write(clauses);
    return (await loadSpecification(file, OPTIONS)).contracts[0];
  };
  const { code } = (await load([])).subject;
  const runs = randomRuns(program, code, choices);
  const candidates = candidateClauses(program, runs, choices);
  const guessed = breachesIn(await load(candidates), runs);
  const breaking = (label: string) => guessed.filter((each) => each.label === label).map(({ run }) => run);
  const focus = focusedClauses(candidates, breaking, choices);
  const options = { ...OPTIONS, timeout, only: focus?.map(({ label }) => label) };
  const specified = await load(focus ?? chooseClauses(program, candidates, breaking, choices));
  const breaches = breachesIn(specified, [...new Set(guessed.map(({ label }) => breaking(label)[0]))]);
  const first = program.hasDefaults && program.source.includes(INVARIANT) && firstRun(program, code, choices);
  if (first && !check(specified, first).admissible)
    breaches.push({ label: INVARIANT, reason: 'it is false at deployment', run: first });

  // Z3 loads once, and not at the expense of one program's time.
  await Z3.load();
  const report = await verifyWatched(file, options);
  const failures = [...bugReportsIn(report), ...falseGasBounds(report, guessed)];
  const clauses = report.clauses.map(({ label, line, verdict, reason }) => {
    const breach = breaches.find((each) => each.label === label && (each.line ?? line) === line);
    if (breach !== undefined && isProof(verdict))
      failures.push(`"${label}" on line ${line} is ${verdict}, but ${breach.reason}\n  ${describe(breach.run)}`);
    return { label, verdict, reason, broken: breach !== undefined };
  });
  // The report lists this clause wherever it may be false, so leaving it out says that it holds.
  for (const { label, line, reason, run } of breaches.filter((each) => each.label === 'argument types'))
    if (!report.clauses.some((each) => each.label === label && each.line === line))
      failures.push(`"${label}" on line ${line} is not listed, but ${reason}\n  ${describe(run)}`);
  const compared = choices.oneIn(program.assembly === undefined ? 8 : 4);
  if (compared) failures.push(...(await disagreements(file, options, report)));
  return { clauses, failures, compared };
}

/** The program's files are written to `folder`. */
export async function runTrial(seed: number, folder: string, settings: Settings = {}): Promise<Trial> {
  const { kind = kindOf(seed), seconds = SECONDS } = settings;
  trimTermTable();
  const choices = new Choices([], new Random(seed));
  const program = GENERATORS[kind](choices);
  const { assembly, snippets } = program;
  const file = join(folder, 'spec.tvx');
  if (assembly !== undefined) writeFileSync(join(folder, 'code.tasm'), assembly);
  let listing = '';
  const write = (clauses: Candidate[]) => {
    const source = withClauses(program, clauses);
    writeFileSync(file, source);
    listing = `${source}${assembly ? `// code.tasm\n${assembly}\n` : ''}// made of: ${snippets.join(', ')}`;
  };
  try {
    return { seed, ...(await judge(program, choices, file, seconds, write)), listing };
  } catch (error: any) {
    if (error instanceof InputError) return { seed, listing, refusal: error.message, clauses: [], failures: [] };
    return { seed, listing, clauses: [], failures: [`it crashed: ${error?.stack ?? JSON.stringify(error)}`] };
  }
}
