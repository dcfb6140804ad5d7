import type {
  BuildComparison,
  GasComparison,
  GasDifference,
  InstructionDifference,
} from '../../analysis/gas/comparison';
import type { GasProfile, MessageGas } from '../../analysis/gas/profile';
import { printable } from '../output';
import { changeText, counted, grouped, table } from './table';

const MAX_SOURCE_TEXT = 70;

type Cells = readonly string[];

/** A table of the first `top` rows, after an empty line. */
function section<Row>(
  sides: string,
  head: Cells,
  rows: readonly Row[],
  top: number,
  cells: (row: Row) => Cells,
): string[] {
  if (rows.length === 0) return [];
  const more = rows.length > top ? [`and ${grouped(rows.length - top)} more; see --top`] : [];
  return ['', ...table(sides, [head, ...rows.slice(0, top).map(cells)]), ...more];
}

function tons(nanotons: bigint): string {
  return `${nanotons / 10n ** 9n}.${(nanotons % 10n ** 9n).toString().padStart(9, '0')}`;
}

function handlerLines(messages: readonly MessageGas[]): string[] {
  return [
    ...section(
      'lrrr',
      ['handler', 'proved worst case', 'its fee, TON', 'profiled run'],
      messages,
      messages.length,
      (row) => [
        row.name,
        typeof row.bound === 'number' ? grouped(row.bound) : 'none',
        typeof row.bound === 'number' ? tons(row.fee) : '-',
        row.runs === 0 ? '-' : grouped(row.max),
      ],
    ),
    ...messages.flatMap(({ name, remark }) => (remark === undefined ? [] : [printable(`  ${name}: ${remark}`)])),
  ];
}

function messageLines(messages: readonly MessageGas[], top: number): string[] {
  if (messages.some(({ bound }) => bound !== undefined)) return handlerLines(messages);
  const rows = messages.length > top ? messages.toSorted((a, b) => b.total - a.total) : messages;
  return section('lrrrrr', ['message', 'runs', 'min', 'max', 'total', 'max fee, TON'], rows, top, (row) => [
    row.name,
    ...[row.runs, row.min, row.max, row.total].map(grouped),
    tons(row.fee),
  ]);
}

function shareOf(gas: number, { total }: GasProfile): string {
  return `${((100 * gas) / Math.max(total, 1)).toFixed(1)}%`;
}

export function sourceLines(profile: GasProfile, top: number): string[] {
  return section('lrrl', ['source line', 'gas', 'share', ''], profile.lines, top, ({ file, line, text, gas }) => [
    `${file}:${line}`,
    grouped(gas),
    shareOf(gas, profile),
    text.length > MAX_SOURCE_TEXT ? `${text.slice(0, MAX_SOURCE_TEXT)}…` : text,
  ]);
}

export function profileLines(profile: GasProfile, top: number): string[] {
  const { total, messages, instructions } = profile;
  const runs = messages.reduce((sum, row) => sum + row.runs, 0);
  return [
    `${grouped(total)} gas in ${counted(runs, 'transaction')}`,
    ...messageLines(messages, top),
    ...section('lrrr', ['instruction', 'runs', 'gas', 'share'], instructions, top, ({ name, count, gas }) => [
      name,
      grouped(count),
      grouped(gas),
      shareOf(gas, profile),
    ]),
    ...sourceLines(profile, top),
  ];
}

function differenceCells({ name, verdict, measure, before, after }: GasDifference): Cells {
  const figure = (gas: number | null, absent: boolean): string => (absent ? '-' : gas === null ? 'none' : grouped(gas));
  return [
    name,
    measure,
    figure(before, verdict === 'new'),
    figure(after, verdict === 'gone'),
    before === null || after === null ? '' : changeText(before, after),
    verdict === 'same' ? '' : verdict,
  ];
}

/** Where not all fit, the messages that are the same give way. None that differs is left out. */
export function comparisonLines({ messages }: GasComparison, sides: Cells, top: number): string[] {
  const rows = messages.length > top ? messages.filter(({ verdict }) => verdict !== 'same') : messages;
  const same = messages.length - rows.length;
  return [
    ...section('llrrrl', ['message', 'gas', ...sides, 'change', ''], rows, rows.length, differenceCells),
    ...(same > 0 ? [`${counted(same, 'message')} the same`] : []),
  ];
}

export function buildLines(comparison: BuildComparison, sides: Cells, top: number): string[] {
  const cells = ({ name, before, after }: InstructionDifference): Cells => [
    name,
    grouped(before),
    grouped(after),
    changeText(before, after),
  ];
  return [
    ...table('lrrr', [['', ...sides, 'change'], cells({ name: 'total gas', ...comparison.total })]),
    ...comparisonLines(comparison, sides, top),
    ...section('lrrr', ['instruction', ...sides, 'change'], comparison.instructions, top, cells),
  ];
}

export function baselineVerdict({ messages, regressed, gone }: GasComparison): string {
  const unchecked = `${counted(gone, 'message')} of the baseline did not run; if that is meant, --save it again`;
  if (regressed > 0) return `gas regressed in ${regressed} of ${counted(messages.length, 'message')}`;
  return gone > 0 ? `no regression, but ${unchecked}` : 'no regression';
}
