import { defineCommand, Status } from '../command';
import { interruptibly, TIMEOUT_OPTION, wholeNumber } from '../long-run';
import { SPEC_ARGUMENT, SPEC_OPTIONS } from '../spec-options';

export const fuzz = defineCommand({
  usage: 'fuzz <spec>',
  summary: 'Test the clauses of a specification on random sequences of messages',
  examples: [
    ['tvmx fuzz bank.tvx', 'Play 500 sequences, and shrink any that breaks a clause'],
    ['tvmx fuzz bank.tvx --seed 7 --runs 100000 --timeout 60', 'Search for a minute'],
  ],
  options: (parser) =>
    parser
      .positional('spec', SPEC_ARGUMENT)
      .options(SPEC_OPTIONS)
      .option('seed', {
        type: 'number',
        requiresArg: true,
        describe: 'Chooses the sequences (1 by default)',
        coerce: wholeNumber('seed'),
      })
      .option('runs', {
        type: 'number',
        requiresArg: true,
        describe: 'How many sequences (500 by default)',
        coerce: wholeNumber('runs'),
      })
      .option('timeout', TIMEOUT_OPTION),
  async run({ spec, code, contract, library, only, save, seed, runs, timeout }) {
    const { fuzz: test } = require('../../analysis/fuzz/fuzz') as typeof import('../../analysis/fuzz/fuzz');
    const { describeFuzzing, saveWitnesses } = require('../reports/clauses') as typeof import('../reports/clauses');
    const report = await interruptibly((signal, show) =>
      test(spec, {
        ...{ code, contract, libraries: library, only, seed, runs, timeout, signal },
        onProgress: ({ sequences, steps }) => show(`${sequences} sequences, ${steps} steps`),
      }),
    );
    const saved = save === undefined ? [] : saveWitnesses(save, report.clauses);
    const refuted = report.clauses.some(({ verdict }) => verdict === 'refuted');
    const status = refuted ? Status.failed : report.finished ? Status.ok : Status.incomplete;
    return { status, json: report, text: () => [...describeFuzzing(report), ...saved].join('\n') };
  },
});
