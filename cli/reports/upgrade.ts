import type { UpgradedCase, UpgradeReport } from '../../chain/replay/upgrade';
import { type Report, Status } from '../command';
import { printable } from '../output';
import { changeText, counted, grouped } from './table';

const SHOWN_CASES = 20;

function gasText(before: number, after: number): string {
  return before === after
    ? `${grouped(before)}, unchanged`
    : `${grouped(before)} -> ${grouped(after)}, ${changeText(before, after)}`;
}

function caseLines({ file, name, gas, changes }: UpgradedCase): string[] {
  return [
    '',
    `differs in ${file}: ${name}`,
    ...changes.flatMap(({ what, before, after }) =>
      before.length + after.length < 70
        ? [`  ${what}: ${before} -> ${after}`]
        : [`  ${what}:`, `    was ${before}`, `    is  ${after}`],
    ),
    `  gas: ${gasText(gas.before, gas.after)}`,
  ];
}

function gasLines(alike: readonly UpgradedCase[]): string[] {
  if (alike.length === 0) return [];
  const sum = (side: 'before' | 'after'): number => alike.reduce((total, { gas }) => total + gas[side], 0);
  const rise = ({ gas }: UpgradedCase): number => gas.after - gas.before;
  const worst = alike.reduce((most, item) => (rise(item) > rise(most) ? item : most));
  const lines = [`gas of the cases that behave alike: ${gasText(sum('before'), sum('after'))}`];
  if (rise(worst) <= 0 || alike.length === 1) return lines;
  return [...lines, `  the greatest rise is in ${worst.name}: ${gasText(worst.gas.before, worst.gas.after)}`];
}

function upgradeLines(report: UpgradeReport): string[] {
  const { newCode, oldCodes, guessed, cases, others, matched, total } = report;
  const differing = cases.filter(({ changes }) => changes.length > 0);
  const hidden = differing.length - SHOWN_CASES;
  return [
    `code ${newCode.slice(0, 12)} runs in place of ${oldCodes.map((hash) => hash.slice(0, 12)).join(', ')}`,
    ...(guessed ? ['note: that is the recorded code most like it; choose another with --account or --old-code'] : []),
    ...(others > 0 ? [`note: left out ${counted(others, 'case')} with other code or none`] : []),
    ...(report.readsOwnCode ? ['note: the new code reads its own code (MYCODE), and was given the recorded one'] : []),
    ...differing.slice(0, SHOWN_CASES).flatMap(caseLines),
    ...(hidden > 0 ? ['', `and ${hidden} more; --json lists them all`] : []),
    ...report.mismatches.flatMap(({ file, name, difference }) => [
      '',
      `not compared, as it does not replay with its own code: ${file}: ${name}`,
      `  ${difference}`,
    ]),
    '',
    ...gasLines(cases.filter(({ changes }) => changes.length === 0)),
    `${matched} of ${counted(total, 'case')} ${total === 1 ? 'behaves' : 'behave'} alike`,
  ];
}

export function upgradeReport(report: UpgradeReport): Report {
  const status = report.matched === report.total ? Status.ok : Status.failed;
  return { status, json: report, text: () => upgradeLines(report).map(printable).join('\n') };
}
