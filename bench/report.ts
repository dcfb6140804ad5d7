// Tables in Markdown, printed row by row. They go straight to the stream, since jest decorates `console.log`.

export function note(text: string): void {
  process.stdout.write(`\n${text}\n`);
}

export function row(...cells: readonly (string | number)[]): void {
  const texts = cells.map((cell) => (typeof cell === 'number' ? cell.toLocaleString('en') : cell));
  process.stdout.write(`| ${texts.join(' | ')} |\n`);
}

export function table(title: string, ...columns: readonly string[]): void {
  note(`${title}\n`);
  row(...columns);
  process.stdout.write(`${'|---'.repeat(columns.length)}|\n`);
}

export function duration(seconds: number): string {
  const [scale, unit] = seconds >= 1 ? [1, 's'] : seconds >= 1e-3 ? [1e3, 'ms'] : [1e6, 'µs'];
  return `${Number((seconds * scale).toPrecision(3))} ${unit}`;
}

export function ratio(theirs: number, ours: number): string {
  return (theirs / ours).toFixed(1);
}
