import {
  type Exploration,
  type ExploredPath,
  type HandlerReport,
  layoutText,
  type SentMessage,
  titleOf,
  unreachedLines,
  works,
} from '../../analysis/explore/report';
import { explainExitCode } from '../../vm/exit-codes';
import { printable } from '../output';
import { counted, grouped } from './table';

interface Group {
  readonly handler: HandlerReport;
  readonly paths: readonly ExploredPath[];
  /** Whether its kind of message has no other handler. */
  readonly alone: boolean;
}

const WIDTH = 120;
const SHOWN = { exits: 6, conditions: 2, sends: 3, gaps: 5 } as const;
/** Past this many lines, each handler gets one line unless all is asked for. */
const SCREEN_LINES = 70;

const unique = (items: readonly string[]): string[] => [...new Set(items)];
const more = (count: number): string[] => (count > 0 ? [`and ${count} more`] : []);

function gasText(paths: readonly ExploredPath[]): string {
  const min = paths.reduce((least, { gas }) => Math.min(least, gas.min), Number.POSITIVE_INFINITY);
  const max = paths.reduce((most, { gas }) => Math.max(most, gas.max), 0);
  return `gas ${grouped(min)}${max > min ? ` to ${grouped(max)}` : ''}`;
}

/** The paths that work, or all where none does. */
function main(paths: readonly ExploredPath[]): readonly ExploredPath[] {
  return paths.some(works) ? paths.filter(works) : paths;
}

/** A path that asks for more than another adds no one. One that sends nothing may just be ignoring a stranger. */
function callersText(paths: readonly ExploredPath[]): string {
  const working = paths.filter(works);
  if (working.length === 0) return 'no one';
  const least = (some: readonly ExploredPath[]): string[] => {
    const sets = [...new Map(some.map(({ callers }) => [callers.join(), callers])).values()];
    const minimal = sets.filter((set) => !sets.some((other) => other !== set && other.every((c) => set.includes(c))));
    return unique(minimal.map((set) => set.join(' and ') || 'anyone'));
  };
  const [all, acting] = [least(working), least(working.filter(({ changes }) => changes))];
  if (acting.length === 0 || acting.join() === all.join()) return all.join('; or ');
  return `${acting.join('; or ')} (ignored from ${all.join('; or ')})`.replace('from anyone)', 'from others)');
}

function sendText({ to, value, mode, opcode }: SentMessage): string {
  const what = value === 'any' ? `a message ${to}` : `${opcode ?? 'a message'} to ${to} with ${value}`;
  return `${what}, mode ${mode}`;
}

function exitLines(paths: readonly ExploredPath[], full: boolean): string[] {
  const failing = paths.filter((path) => !works(path));
  const codes = [...new Set(failing.map(({ exitCode }) => exitCode))];
  // The contract's own codes say more than the machine's.
  codes.sort((a, b) => Number(a < 32) - Number(b < 32) || a - b);
  const shown = full ? codes : codes.slice(0, SHOWN.exits);
  const lines = shown.map((code) => {
    const own = failing.filter(({ exitCode }) => exitCode === code);
    const conditions = unique(own.map(({ condition }) => condition));
    const kept = full ? conditions : conditions.slice(0, SHOWN.conditions);
    const meaning = explainExitCode(code).replace(/^thrown by the contract(; )?|:.*/g, '');
    const words = code === 0 || code === 1 ? 'not accepted' : meaning;
    const unconfirmed = own.every(({ witness }) => witness === null) ? ' [unconfirmed]' : '';
    const when = [...kept, ...more(conditions.length - kept.length)].join('; ');
    return `exit ${`${code}`.padEnd(4)}${words && ` (${words})`}${unconfirmed} ${when === 'always' ? '' : 'if '}${when}`;
  });
  const others = codes.slice(shown.length);
  return others.length > 0 ? [...lines, `also exit ${others.join(', ')}`] : lines;
}

function headOf({ handler, alone }: Group): string {
  if (handler.kind !== 'getter')
    return `${titleOf(handler)}${handler.opcode === null && !alone ? ', other bodies' : ''}`;
  const results = handler.results?.join(', ');
  return `${titleOf(handler)}(${handler.arguments?.join(', ')})${results ? ` -> ${results}` : ''}`;
}

function handlerLines(group: Group, full: boolean): string[] {
  const { handler, paths } = group;
  const sends = unique(paths.flatMap((path) => path.sends.map(sendText)));
  const shown = full ? sends : sends.slice(0, SHOWN.sends);
  const details = [
    ...(handler.layout.some(({ type }) => type !== 'rest') ? [`reads     ${layoutText(handler.layout)}`] : []),
    ...[...shown, ...more(sends.length - shown.length)].map((send, i) => `${i === 0 ? 'sends' : '     '}     ${send}`),
    ...exitLines(paths, full),
  ];
  const caller = handler.kind === 'getter' || handler.kind === 'bounced' ? '' : `, by ${callersText(paths)}`;
  const head = `${headOf(group)}: ${counted(paths.length, 'path')}, ${gasText(main(paths))}${caller}`;
  return [head, ...details.map((line) => `  ${line}`)];
}

function briefLine(group: Group): string {
  const { handler, paths } = group;
  const exits = [...new Set(paths.map(({ exitCode }) => exitCode))].join(' ');
  const caller = handler.kind === 'getter' || handler.kind === 'bounced' ? '' : `by ${callersText(paths)}, `;
  return `${headOf(group)}: ${gasText(main(paths))}, ${caller}exits ${exits}`;
}

function summaryLines(report: Exploration): string[] {
  const { paths, coverage, complete, gaps, missingLibraries } = report;
  const unreached = unreachedLines(report).map(({ file, line, text }) => `not reached: ${file}:${line}: ${text}`);
  const confirmed = paths.filter(({ witness }) => witness !== null).length;
  const share =
    coverage.instructions === 0 ? '' : ` (${Math.floor((100 * coverage.reached) / coverage.instructions)}%)`;
  const reached = `${grouped(coverage.reached)} of ${counted(coverage.instructions, 'instruction')} reached${share}`;
  return [
    `${counted(paths.length, 'path')}, ${grouped(confirmed)} confirmed by a real run; ${reached}`,
    ...unreached.slice(0, SHOWN.gaps),
    ...more(unreached.length - SHOWN.gaps),
    complete ? 'complete: every path was followed to its end' : 'incomplete:',
    ...gaps.slice(0, SHOWN.gaps).map(({ reason, count }) => `  ${reason} (${counted(count, 'path')})`),
    ...more(gaps.length - SHOWN.gaps).map((line) => `  ${line}`),
    ...missingLibraries.map((hash) => `give the library ${hash} with --library`),
  ];
}

/** `full` leaves nothing out to fit a screen. */
export function describeExploration(report: Exploration, full: boolean): string[] {
  const handlers = report.handlers.map((handler) => ({
    handler,
    paths: handler.paths.map((index) => report.paths[index]),
    alone: report.handlers.every((other) => other === handler || other.kind !== handler.kind),
  }));
  const detailed = handlers.flatMap((group) =>
    group.handler.kind === 'getter' && !full ? [briefLine(group)] : handlerLines(group, full),
  );
  const fits = full || detailed.length <= SCREEN_LINES;
  const body = fits ? detailed : handlers.map((group) => briefLine(group));
  const clip = (line: string): string => (full || line.length <= WIDTH ? line : `${line.slice(0, WIDTH - 1)}…`);
  const findings = report.findings.flatMap((finding) => [
    `${finding.level}: ${finding.rule} in ${titleOf(finding)} (witness ${finding.witness})`,
    `  ${finding.message}`,
  ]);
  const sections = [
    report.storage.some(({ type }) => type !== 'rest') ? [clip(`storage: ${layoutText(report.storage)}`)] : [],
    [...body.map(clip), ...(fits ? [] : ['(--full shows the layouts, conditions and messages of each)'])],
    findings.length > 0 ? findings : ['no findings'],
    summaryLines(report),
  ];
  return sections.flatMap((lines, i) => (lines.length > 0 && i < 3 ? [...lines, ''] : lines)).map(printable);
}
