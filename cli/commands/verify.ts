import type { ClauseReport, VerifyReport } from '../../analysis/verify/report';
import { defineCommand, Status } from '../command';
import { interruptibly, TIMEOUT_OPTION, wholeNumber } from '../long-run';
import { CONFIG_OPTION, SPEC_ARGUMENT, SPEC_OPTIONS } from '../spec-options';

/** A vacuous storage layout means that no run commits at all, which leaves the other verdicts saying little. */
function statusOf({ clauses, warnings }: VerifyReport, strict: boolean): Status {
  if (clauses.some(({ verdict }) => verdict === 'refuted')) return Status.failed;
  const settled = ({ verdict, kind }: ClauseReport): boolean =>
    verdict === 'proved' || (verdict === 'vacuous' && kind !== 'layout' && !strict);
  return clauses.every(settled) && !(strict && warnings.length > 0) ? Status.ok : Status.incomplete;
}

export const verify = defineCommand({
  usage: 'verify <spec>',
  summary: 'Prove or refute each clause of a specification, on the bytecode',
  examples: [
    ['tvmx verify bank.tvx', 'Check every clause, and bound the gas of every handler'],
    ['tvmx verify bank.tvx --code deployed.boc --save found/', 'Check other code, and keep the counterexamples'],
  ],
  options: (parser) =>
    parser
      .positional('spec', SPEC_ARGUMENT)
      .options(SPEC_OPTIONS)
      .option('bound', {
        type: 'number',
        requiresArg: true,
        describe: 'How many rounds of a loop may depend on an unknown (8 by default)',
        coerce: wholeNumber('bound'),
      })
      .option('data', {
        type: 'string',
        requiresArg: true,
        describe: 'A BoC of real storage, to check against the layout and the invariants',
      })
      .option('config', CONFIG_OPTION)
      .option('strict', { type: 'boolean', default: false, describe: 'Fail on a warning or a vacuous clause too' })
      .option('timeout', TIMEOUT_OPTION)
      .option('sarif', { type: 'string', requiresArg: true, describe: 'Write the verdicts to this file as SARIF' }),
  async run({ spec, code, contract, library, only, save, bound, timeout, sarif, data, config, strict }) {
    const { verifyOnThread } = require('../../analysis/verify/thread') as typeof import('../../analysis/verify/thread');
    const { describeVerification, saveWitnesses } =
      require('../reports/clauses') as typeof import('../reports/clauses');
    const report = await interruptibly((signal, show) =>
      verifyOnThread(
        { file: spec, options: { code, contract, libraries: library, only, bound, timeout, data, config } },
        { signal, onProgress: ({ paths, waiting }) => show(`${paths} paths done, ${waiting} waiting`) },
      ),
    );
    const saved = save === undefined ? [] : saveWitnesses(save, report.clauses);
    if (sarif !== undefined) {
      const { verificationSarif } = require('../reports/sarif') as typeof import('../reports/sarif');
      const { writeOutput } = require('../write-output') as typeof import('../write-output');
      writeOutput(sarif, verificationSarif(report), spec);
    }
    return {
      status: statusOf(report, strict),
      json: report,
      text: () => [...describeVerification(report), ...saved].join('\n'),
    };
  },
});
