import { InputError } from '../io/input-error';
import { type Command, type Report, Status } from './command';
import { type Output, outputOfError, outputOfReport } from './output';
import { JSON_SUMMARY, overview } from './overview';

const HELP_WORDS: readonly string[] = ['--help', '-h', 'help'];

function usageError(message: string, command: string | undefined): InputError {
  return new InputError({
    code: 'usage',
    message: message.replace(/\s*\n\s*/g, ' '),
    help: `see \`tvmx ${command === undefined ? '' : `${command} `}--help\``,
  });
}

/** yargs makes a list of any option that is repeated. `declared` is its own record of the options. */
function checkRepeats(options: Readonly<Record<string, unknown>>, declared: unknown): string | true {
  const { string, number, array } = declared as Record<'string' | 'number' | 'array', string[]>;
  const repeated = [...string, ...number].find((name) => Array.isArray(options[name]) && !array.includes(name));
  return repeated === undefined || `--${repeated} is given more than once`;
}

/** The chosen command, ready to run, or the text of `--help` or `--version`. */
function parse(commands: readonly Command<unknown>[], args: readonly string[]): (() => Promise<Report>) | string {
  const named = commands.map(({ usage }) => usage.split(' ')[0]).find((name) => args.includes(name));
  if (named === undefined && args.some((word) => HELP_WORDS.includes(word))) return overview(commands);
  const yargs = require('yargs/yargs') as typeof import('yargs/yargs');
  let chosen: (() => Promise<Report>) | undefined;
  let text = '';
  const parser = yargs()
    .scriptName('tvmx')
    .locale('en')
    .parserConfiguration({ 'greedy-arrays': false, 'parse-numbers': false, 'parse-positional-numbers': false })
    .option('json', { type: 'boolean', default: false, describe: JSON_SUMMARY })
    .version((require('tvmx/package.json') as { version: string }).version)
    .alias('help', 'h')
    .wrap(Math.min(process.stdout.columns ?? 120, 120))
    .demandCommand(1, 'Name a command')
    .recommendCommands()
    .strict()
    .check(checkRepeats)
    .fail((message, error) => {
      throw error instanceof Error && error.name !== 'YError' ? error : usageError(message, named);
    });
  for (const command of commands) {
    parser.command(
      command.usage,
      command.summary,
      (inner) => command.options(inner.example(command.examples.map(([line, meaning]) => [line, meaning]))),
      (options) => {
        chosen = async () => command.run(options);
      },
    );
  }
  const respell = commands.find(({ usage }) => usage.split(' ')[0] === named)?.respell;
  parser.parseSync(respell === undefined ? args : args.map(respell), {}, (error, _, output) => {
    if (error) throw error instanceof InputError ? error : usageError(error.message, named);
    text = output;
  });
  return chosen ?? text;
}

/** Runs a command line, and gives what to print. It never throws. */
export async function dispatch(commands: readonly Command<unknown>[], args: readonly string[]): Promise<Output> {
  // Read from the words themselves, since a usage error has to honour it too.
  const json = args.includes('--json') || args.includes('--json=true');
  try {
    const parsed = parse(commands, args.length === 0 ? ['--help'] : args);
    if (typeof parsed !== 'string') return outputOfReport(await parsed(), json);
    if (args.length === 0) return { status: Status.badInput, stdout: '', stderr: `${parsed}\n` };
    return { status: Status.ok, stdout: `${parsed}\n`, stderr: '' };
  } catch (error) {
    return outputOfError(error, json);
  }
}
