import type { Command } from './command';

export const JSON_SUMMARY = 'Print one JSON document and nothing else';

const OPTIONS: readonly (readonly [string, string])[] = [
  ['-h, --help', 'Show help; after a command, with its options and examples'],
  ['    --json', JSON_SUMMARY],
  ['    --version', 'Show version number'],
];

function columns(rows: readonly (readonly [string, string])[]): string[] {
  const width = Math.max(...rows.map(([name]) => name.length));
  return rows.map(([name, meaning]) => `  ${name.padEnd(width)}  ${meaning}`);
}

/** The text of a bare `tvmx --help`. It is made without yargs, which takes longer to load than all the rest. */
export function overview(commands: readonly Command<unknown>[]): string {
  return [
    'An exact emulator and a symbolic verifier for TON smart contracts.',
    '',
    'Usage: tvmx <command> [options]',
    '',
    'Commands:',
    ...columns(commands.map(({ usage, summary }) => [`tvmx ${usage}`, summary])),
    '',
    'Options:',
    ...columns(OPTIONS),
  ].join('\n');
}
