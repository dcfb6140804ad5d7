import { join } from 'node:path';
import type { FuzzedClause, FuzzReport } from '../../analysis/fuzz/fuzz';
import type { ClauseReport, GasReport, VerifyReport } from '../../analysis/verify/report';
import { writeAtomically } from '../../io/files';
import type { Counterexample, NamedValue } from '../../symbolic/clauses/evidence';
import { explainExitCode } from '../../vm/exit-codes';
import { printable } from '../output';

const COLOURS: Readonly<Record<string, number>> = { proved: 32, refuted: 31 };
const OTHER_COLOUR = 33;
const VERDICT_WIDTH = 9;
const COINS: ReadonlySet<string> = new Set(['value', 'balance', 'sentValue', 'storageFees', 'debt']);

function coloured(verdict: string): string {
  const padded = verdict.padEnd(VERDICT_WIDTH);
  const plain = !process.stdout.isTTY || process.env.NO_COLOR !== undefined;
  return plain ? padded : `\x1b[${COLOURS[verdict] ?? OTHER_COLOUR}m${padded}\x1b[0m`;
}

function inTon(nanotons: string): string {
  const digits = nanotons.padStart(10, '0');
  return `${digits.slice(0, -9)}.${digits.slice(-9)}`.replace(/\.?0*$/, '');
}

/** Addresses and hashes keep both ends, which is enough to tell them apart. */
function brief(value: string): string {
  return value.replace(/([0-9a-fA-F]{8})[0-9a-fA-F]{48,}([0-9a-fA-F]{8})\b/g, (whole, first, last) =>
    /^\d+$/.test(whole) && whole.length > 64 ? whole : `${first}…${last}`,
  );
}

function assignment({ name, value }: NamedValue): string {
  return `${name} = ${COINS.has(name) ? `${inTon(value)} TON` : value}`;
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.map((line, i) => `${(i === 0 ? title : '').padEnd(VERDICT_WIDTH)}${brief(line)}`);
}

function counterexampleLines({
  trigger,
  inputs,
  context,
  storage,
  sent,
  exitCode,
  gasUsed,
  failedAt,
  failure,
  skipsSignatures,
}: Counterexample): string[] {
  const mattering = [...inputs, ...context].filter(({ matters }) => matters);
  const fields = storage
    .filter(({ matters, value, after }) => matters || (after ?? value) !== value)
    .map((field) => `${assignment(field)}${(field.after ?? field.value) === field.value ? '' : ` -> ${field.after}`}`);
  const ending = `exit code ${exitCode} (${explainExitCode(exitCode)})${failedAt ? ` at ${failedAt}` : ''}, ${gasUsed} gas`;
  return [
    ...section('given', [trigger, ...mattering.map((value) => `  ${assignment(value)}`)]),
    ...section('skips', skipsSignatures ? ['the signature checks: only the holder of the key can make this run'] : []),
    ...section('storage', fields),
    ...section('sends', sent),
    ...section('ends', gasUsed === 0 ? [] : [ending]),
    ...section('where', failure?.sides.map(({ text, value }) => `${text} is ${value}`) ?? []),
  ];
}

const indented = (lines: readonly string[]): string[] =>
  lines.map((line) => `${' '.repeat(VERDICT_WIDTH + 2)}${printable(line)}`);

/** What `verify` or `fuzz` says of a clause. */
type Judged = ClauseReport & Pick<FuzzedClause, 'earlier'>;

function inputsOf({ inputs }: Counterexample): string {
  return brief(inputs.map(assignment).join(', ')).replace(/^(.{90}).{2,}$/, '$1…');
}

function clauseLines(clause: Judged): string[] {
  const { verdict, label, reason, line, file, counterexample, earlier = [] } = clause;
  const head = `  ${coloured(verdict)}${printable(label)}`;
  if (verdict === 'proved') return [head];
  if ('tested' in clause && verdict === 'unknown') return [`${head}: ${reason}`];
  const steps = section(
    'after',
    earlier.map((step) => `${step.trigger}: ${inputsOf(step)}`),
  );
  return [
    head,
    ...indented([
      `${file}:${line}: ${reason}`,
      ...steps,
      ...(counterexample ? counterexampleLines(counterexample) : []),
    ]),
  ];
}

/** By contract and handler. */
function describeClauses(clauses: readonly Judged[]): string[] {
  const groups = new Map<string, Judged[]>();
  for (const clause of clauses) {
    const title = [clause.contract, clause.routine].filter(Boolean).join('.');
    groups.set(title, [...(groups.get(title) ?? []), clause]);
  }
  return [...groups].flatMap(([title, own]) => [printable(title), ...own.flatMap(clauseLines)]);
}

function tally(clauses: readonly Judged[]): string {
  const counts = new Map<string, number>();
  for (const { verdict } of clauses) counts.set(verdict, (counts.get(verdict) ?? 0) + 1);
  return [...counts].map(([verdict, count]) => `${count} ${verdict}`).join(', ');
}

function gasLines(bounds: readonly GasReport[]): string[] {
  const several = new Set(bounds.map(({ contract }) => contract)).size > 1;
  const names = bounds.map(({ contract, routine }) => (several ? `${contract}.${routine}` : routine));
  const width = Math.max(...names.map((name) => name.length));
  return bounds.flatMap(({ max, proved, fee, dependsOn, costliest }, i) => {
    const example = costliest ? inputsOf(costliest) : '';
    return [
      `  ${names[i].padEnd(width)}  ${proved ? 'at most ' : 'seen up to '}${max} gas (${inTon(fee)} TON)`,
      ...(dependsOn.length > 0 ? [`      depends on ${dependsOn.join('; ')}`] : []),
      ...(example === '' ? [] : [`      costliest: ${example}`]),
    ].map(printable);
  });
}

export function describeVerification({ clauses, gas, warnings, notes, statistics }: VerifyReport): string[] {
  const remarks = [
    ...warnings.map(({ file, line, message }) => `warning: ${file}:${line}: ${message}`),
    ...notes.map((note) => `note: ${note}`),
  ];
  const warned = warnings.length === 0 ? '' : `, ${warnings.length} ${warnings.length === 1 ? 'warning' : 'warnings'}`;
  return [
    ...describeClauses(clauses),
    ...(gas.length > 0 ? ['', 'Worst-case gas', ...gasLines(gas)] : []),
    ...(remarks.length > 0 ? ['', ...remarks.map(printable)] : []),
    '',
    `${tally(clauses)}${warned} (${statistics.paths} paths, ${statistics.seconds.toFixed(1)} s)`,
  ];
}

export function describeFuzzing({ clauses, seed, sequences, steps, finished }: FuzzReport): string[] {
  const unfinished = finished ? '' : '; not finished';
  return [
    ...describeClauses(clauses),
    '',
    `${tally(clauses)} (seed ${seed}, ${sequences} sequences, ${steps} steps${unfinished})`,
  ];
}

/** Gives a line for each file. Labels are the user's text, so only their letters and digits reach a name. */
export function saveWitnesses(folder: string, clauses: readonly Judged[]): string[] {
  const taken = new Set<string>();
  return clauses.flatMap(({ label, line, witness }) => {
    if (witness === undefined) return [];
    let name = `${line}-${label.replace(/[^\p{L}\p{N}]+/gu, '-').slice(0, 60)}`.replace(/-$/, '');
    while (taken.has(name)) name += '_';
    taken.add(name);
    const file = join(folder, `${name}.json`);
    writeAtomically(file, `${JSON.stringify(witness, null, 2)}\n`);
    return [printable(`saved ${file}`)];
  });
}
