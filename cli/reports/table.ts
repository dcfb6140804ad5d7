import { printable } from '../output';

export function grouped(amount: number | bigint): string {
  return amount.toLocaleString('en-US', { maximumFractionDigits: 1 });
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Such as `+26 (+1.5%)`; empty where the two are equal. */
export function changeText(before: number, after: number): string {
  if (before === after) return '';
  const sign = after > before ? '+' : '-';
  const size = Math.abs(after - before);
  return `${sign}${grouped(size)}${before === 0 ? '' : ` (${sign}${((100 * size) / before).toFixed(1)}%)`}`;
}

/** Lines with their columns lined up. `sides` has an `l` or an `r` for each column. */
export function table(sides: string, rows: readonly (readonly string[])[]): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = [...sides].map((_, column) => cells.reduce((most, row) => Math.max(most, row[column].length), 0));
  const padded = (cell: string, i: number): string =>
    sides[i] === 'r' ? cell.padStart(widths[i]) : cell.padEnd(widths[i]);
  return cells.map((row) => row.map(padded).join('  ').trimEnd());
}
