import type { ReplayReport } from '../../chain/replay/replay';
import { InputError } from '../../io/input-error';
import type { LineFinder } from '../../vm/trace/gas-profiler';
import { CONTRACT_OPTION } from '../code-options';
import { defineCommand, Status } from '../command';
import { ACCOUNT_OPTION, contractChoice, OLD_CODE_OPTION, respellAddress } from '../contract-choice';
import { printable } from '../output';
import { SHARD_OPTION } from '../shard';

function describe({ total, matched, mismatches, skipped, traces = [] }: ReplayReport): string {
  const { traceLines } = require('../trace-report') as typeof import('../trace-report');
  return [
    ...traces.flatMap(traceLines),
    ...skipped.map((file) => `note: skipped ${file}, which is not a replay file`),
    ...mismatches.flatMap(({ file, name, difference }) => [`mismatch in ${file}: ${name}`, `  ${difference}`]),
    `${matched} of ${total} ${total === 1 ? 'case matches' : 'cases match'}`,
  ]
    .map(printable)
    .join('\n');
}

async function linesOf(file: string, contract: string | undefined): Promise<LineFinder> {
  const { loadCode } = require('../../compiler-bridge/sources') as typeof import('../../compiler-bridge/sources');
  const { lineFinderOf } =
    require('../../compiler-bridge/sources/source-lines') as typeof import('../../compiler-bridge/sources/source-lines');
  const findLine = lineFinderOf(await loadCode(file, contract));
  if (findLine === undefined)
    throw new InputError({ file, code: 'usage', message: 'only a .tvx file has a map to its lines' });
  return findLine;
}

export const replay = defineCommand({
  usage: 'replay <paths..>',
  summary: 'Re-run recorded transactions and compare them hash for hash',
  examples: [
    ['tvmx replay block.json.gz', 'Replay one file'],
    ['tvmx replay block.json.gz --only 3fa9 --trace', 'Follow the cases with 3fa9 in their name step by step'],
    ['tvmx replay recorded/ --shard 2/4', 'Replay a quarter of the cases in a folder'],
    ['tvmx replay recorded/ --code wallet.tolk', 'See what a new build does with the same messages'],
  ],
  respell: respellAddress,
  options: (parser) =>
    parser
      .positional('paths', { type: 'string', array: true, demandOption: true, describe: 'Replay files or folders' })
      .option('code', { type: 'string', requiresArg: true, describe: 'Run this build in place of the recorded code' })
      .option('contract', CONTRACT_OPTION)
      .option('account', { ...ACCOUNT_OPTION, implies: 'code' })
      .option('old-code', { ...OLD_CODE_OPTION, implies: 'code' })
      .option('only', {
        type: 'string',
        requiresArg: true,
        conflicts: 'code',
        describe: 'Only the cases with this text in their name',
      })
      .option('trace', {
        type: 'boolean',
        conflicts: 'code',
        describe: 'Show every step, with its gas and the stack before it',
      })
      .option('source', {
        type: 'string',
        requiresArg: true,
        implies: 'trace',
        describe: 'Show the lines of this .tvx file in the trace',
      })
      .option('shard', SHARD_OPTION),
  async run(options) {
    const { paths, shard, only, trace, code, contract, source } = options;
    if (contract !== undefined && code === undefined && source === undefined)
      throw new InputError({ code: 'usage', message: '--contract needs --code or --source' });
    if (code !== undefined) {
      const { compile } = require('../../compiler-bridge/compile') as typeof import('../../compiler-bridge/compile');
      const { replayWithCode } = require('../../chain/replay/upgrade') as typeof import('../../chain/replay/upgrade');
      const { upgradeReport } = require('../reports/upgrade') as typeof import('../reports/upgrade');
      const build = await compile(code, { contract });
      return upgradeReport(replayWithCode(paths, build.code, { ...(await contractChoice(options)), shard }));
    }
    const { replayWithLines } = require('../../chain/replay/replay') as typeof import('../../chain/replay/replay');
    const report = replayWithLines(
      paths,
      { shard, only, trace },
      source === undefined ? undefined : await linesOf(source, contract),
    );
    return {
      status: report.matched === report.total ? Status.ok : Status.failed,
      json: report,
      text: () => describe(report),
    };
  },
});
