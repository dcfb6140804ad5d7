import type { ReplayReport } from '../../vm/chain/replay/replay';
import { defineCommand, Status } from '../command';
import { printable } from '../output';
import { SHARD_OPTION } from '../shard';

function describe({ total, matched, mismatches, skipped }: ReplayReport): string {
  return [
    ...skipped.map((file) => `note: skipped ${file}, which is not a replay file`),
    ...mismatches.flatMap(({ file, name, difference }) => [`mismatch in ${file}: ${name}`, `  ${difference}`]),
    `${matched} of ${total} ${total === 1 ? 'case matches' : 'cases match'}`,
  ]
    .map(printable)
    .join('\n');
}

export const replay = defineCommand({
  usage: 'replay <paths..>',
  summary: 'Re-run recorded transactions and compare them hash for hash',
  examples: [
    ['tvmx replay block.json.gz', 'Replay one file'],
    ['tvmx replay recorded/ --shard 2/4', 'Replay a quarter of the cases in a folder'],
  ],
  options: (parser) =>
    parser
      .positional('paths', { type: 'string', array: true, demandOption: true, describe: 'Replay files or folders' })
      .option('shard', SHARD_OPTION),
  run({ paths, shard }) {
    const { replayFiles } = require('../../vm/chain/replay/replay') as typeof import('../../vm/chain/replay/replay');
    const report = replayFiles(paths, { shard });
    return {
      status: report.matched === report.total ? Status.ok : Status.failed,
      json: report,
      text: () => describe(report),
    };
  },
});
