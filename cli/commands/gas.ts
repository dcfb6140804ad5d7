import { basename } from 'node:path';
import type { GasComparison } from '../../analysis/gas/comparison';
import type { GasProfile } from '../../analysis/gas/profile';
import { InputError } from '../../io/input-error';
import { CONTRACT_OPTION } from '../code-options';
import { defineCommand, Status } from '../command';
import { ACCOUNT_OPTION, contractChoice, OLD_CODE_OPTION, respellAddress } from '../contract-choice';
import { TIMEOUT_OPTION } from '../long-run';
import { printable } from '../output';
import { SPEC_OPTIONS } from '../spec-options';

type Library = typeof import('../../analysis/gas');

const FILE = { type: 'string', requiresArg: true } as const;

function usage(message: string): InputError {
  return new InputError({ code: 'usage', message, help: 'see `tvmx gas --help`' });
}

function statusOf(comparison: GasComparison | undefined, { messages }: GasProfile): Status {
  const open = messages.length === 0 || messages.some(({ bound }) => bound === null);
  if (comparison === undefined) return open ? Status.incomplete : Status.ok;
  if (comparison.regressed > 0) return Status.failed;
  return comparison.gone > 0 ? Status.incomplete : Status.ok;
}

/** The shortest headings that tell two builds apart. */
function headingsOf(builds: readonly string[]): string[] {
  const names = builds.map((file) => basename(file));
  if (builds.length === 1) return ['as given', names[0]];
  return names[0] === names[1] ? [...builds] : names;
}

export const gas = defineCommand({
  usage: 'gas <file>',
  summary: 'Profile the gas of a scenario, a replay file or a specification, and compare it with a baseline',
  examples: [
    ['tvmx gas scenario.yaml --flame gas.svg', 'Gas by message, instruction and line, and a flame graph'],
    ['tvmx gas bank.tvx --against gas.json', 'Fail where a proved worst case rose since --save gas.json'],
    ['tvmx gas recorded.json --code old.tolk --code new.tolk', 'Two builds side by side'],
  ],
  respell: respellAddress,
  options: (parser) =>
    parser
      .positional('file', {
        type: 'string',
        demandOption: true,
        describe: 'A scenario, replay file or folder, or .tvx',
      })
      .option('flame', { ...FILE, describe: 'Write a flame graph to this SVG file' })
      .option('save', { ...FILE, describe: 'Write the figures to this baseline file' })
      .option('against', { ...FILE, describe: 'Compare with this baseline, and fail on a regression' })
      .option('tolerance', { type: 'number', default: 0, requiresArg: true, describe: 'The rise allowed, in percent' })
      .option('code', { ...FILE, array: true, describe: 'Compare with this build; give it twice to compare two' })
      .option('contract', CONTRACT_OPTION)
      .option('account', ACCOUNT_OPTION)
      .option('old-code', OLD_CODE_OPTION)
      .option('top', { type: 'number', default: 15, requiresArg: true, describe: 'How many rows a table shows' })
      .option('timeout', TIMEOUT_OPTION)
      .option('library', SPEC_OPTIONS.library),
  async run(options) {
    const { file, code = [], contract, flame, save, against, tolerance, top, timeout } = options;
    if (code.length > 2) throw usage('--code may be given at most twice');
    if (!(Number.isInteger(top) && top > 0)) throw usage('--top takes a whole number, 1 or more');
    const { baselineVerdict, buildLines, comparisonLines, profileLines, sourceLines } =
      require('../reports/gas') as typeof import('../reports/gas');
    const { checkOutput, writeOutput } = require('../write-output') as typeof import('../write-output');
    if (save !== undefined) checkOutput(save, file);
    const library = require('../../analysis/gas') as Library;
    const baseline = against === undefined ? undefined : library.readGasBaseline(against);
    const builds = code.length === 2 ? code : [undefined, ...code];
    const settings = { ...(await contractChoice(options)), contract, timeout, libraries: options.library };
    const profiles = await library.profileBuilds(file, builds, settings);
    const profile = profiles[profiles.length - 1];
    const first = profiles.length === 2 ? profiles[0] : undefined;
    const headings = first === undefined ? [] : headingsOf(code);
    const between = first && library.compareBuilds(first, profile);
    const comparison = baseline && library.compareGas(baseline, profile, tolerance);
    const status = statusOf(comparison, profile);
    // Saving a regression over the baseline that caught it would let the next run pass.
    const saves = save !== undefined && status !== Status.failed;
    if (saves) library.writeGasBaseline(save, profile);
    if (flame !== undefined) {
      const calls = first ? library.sideBySide(profiles.map((item, i) => [headings[i], item.calls])) : profile.calls;
      writeOutput(flame, library.flameGraph(calls, `Gas of ${basename(file)}`), file);
    }

    const text = (): string[] => [
      ...profile.notes.map((note) => printable(`note: ${note}`)),
      ...(between === undefined
        ? profileLines(profile, top)
        : [...buildLines(between, headings, top), ...sourceLines(profile, top)]),
      ...(comparison
        ? [...comparisonLines(comparison, ['baseline', 'now'], top), '', baselineVerdict(comparison)]
        : []),
      ...[flame, saves ? save : undefined].flatMap((name) => (name === undefined ? [] : printable(`wrote ${name}`))),
    ];
    const { calls: _, ...figures } = profile;
    return { status, json: { ...figures, builds: between, baseline: comparison }, text: () => text().join('\n') };
  },
});
