// Results in SARIF 2.1.0, which code scanning services read.
import { createHash } from 'node:crypto';
import { isAbsolute, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Exploration, RULES, titleOf } from '../../analysis/explore/report';
import type { Verdict, VerifyReport, Warning } from '../../analysis/verify/report';

type Level = 'error' | 'warning' | 'note';
type Rules = Readonly<Record<string, { readonly level: Level; readonly summary: string }>>;

interface Item {
  readonly rule: string;
  readonly message: string;
  readonly file: string;
  readonly line: number;
  /** What it is about, in words that stay the same from one build to the next. */
  readonly place: string;
}

/** Relative to the working directory where it lies below it, as scanning services want. */
function uriOf(file: string): string {
  const path = relative('.', file);
  const outside = isAbsolute(path) || /^\.\.[\\/]/.test(path);
  return outside ? pathToFileURL(file).href : path.split(/[\\/]/).map(encodeURIComponent).join('/');
}

function sarif(rules: Rules, items: readonly Item[], notes: readonly string[]): string {
  const driver = {
    name: 'tvmx',
    version: (require('tvmx/package.json') as { version: string }).version,
    rules: Object.entries(rules).map(([id, { level, summary }]) => ({
      id,
      shortDescription: { text: summary },
      defaultConfiguration: { level },
    })),
  };
  const results = items.map(({ rule, message, file, line, place }) => ({
    ruleId: rule,
    ruleIndex: Object.keys(rules).indexOf(rule),
    level: rules[rule].level,
    message: { text: `${place}: ${message}` },
    locations: [
      { physicalLocation: { artifactLocation: { uri: uriOf(file) }, region: { startLine: Math.max(line, 1) } } },
    ],
    partialFingerprints: {
      'tvmx/v1': createHash('sha256')
        .update(`${rule} ${uriOf(file)} ${place}`)
        .digest('hex'),
    },
  }));
  const toolExecutionNotifications = notes.map((text) => ({ level: 'warning', message: { text } }));
  const run = { tool: { driver }, invocations: [{ executionSuccessful: true, toolExecutionNotifications }], results };
  const log = { $schema: 'https://json.schemastore.org/sarif-2.1.0.json', version: '2.1.0', runs: [run] };
  return `${JSON.stringify(log, null, 2)}\n`;
}

/** Bytecode has no lines, so each finding stands at the first of its file. */
export function explorationSarif(reports: readonly (Exploration & { file: string })[]): string {
  return sarif(
    RULES,
    reports.flatMap(({ file, findings }) => findings.map((each) => ({ ...each, file, line: 1, place: titleOf(each) }))),
    reports.flatMap(({ file, gaps }) => gaps.map(({ reason }) => `${file} is not explored completely: ${reason}`)),
  );
}

const VERDICTS: Readonly<Record<Exclude<Verdict, 'proved'>, Rules[string]>> = {
  refuted: { level: 'error', summary: 'A real run breaks the clause' },
  unknown: { level: 'warning', summary: 'The clause is neither proved nor refuted' },
  bounded: { level: 'warning', summary: 'The clause holds only as far as its loops were followed' },
  vacuous: { level: 'warning', summary: 'No run meets the conditions of the clause' },
};

const WARNINGS: Readonly<Record<Warning['kind'], Rules[string]>> = {
  'never-succeeds': { level: 'warning', summary: 'The handler can never succeed' },
  'always-true': { level: 'warning', summary: 'The clause holds whatever the code does' },
  'carried-value': { level: 'warning', summary: 'The clause reads the value of a message in mode 64 or 128' },
  'unchecked-data': { level: 'warning', summary: 'The clause was not checked on the given storage' },
};

/** One result for each clause that is not proved, and for each warning. */
export function verificationSarif({ clauses, warnings, notes }: VerifyReport): string {
  const items = clauses
    .filter(({ verdict }) => verdict !== 'proved')
    .map(({ verdict, label, reason, file, line }) => {
      const message = reason === '' ? verdict : `${verdict}: ${reason}`;
      return { rule: verdict, message, file, line, place: label };
    });
  const warned = warnings.map(({ kind, subject, ...rest }) => ({ ...rest, rule: kind, place: subject }));
  return sarif({ ...VERDICTS, ...WARNINGS }, [...items, ...warned], notes);
}
