import type { CaptureReport } from '../../chain/capture/capture';
import { defineCommand, Status } from '../command';
import { printable } from '../output';

function describe(report: CaptureReport): string[] {
  const subject = [`transaction ${report.hash}`, `of account  ${report.account}`];
  if (!report.matched) {
    return [...subject, 'does not match when emulated, so no file was written:', `  ${report.difference}`];
  }
  return [
    ...subject,
    `  earlier transactions run: ${report.earlierTransactions}`,
    `  libraries: ${report.libraries}`,
    `  previous blocks: ${report.previousBlocks ? 'included' : 'not needed'}`,
    `the emulated hash matches; wrote ${report.file}`,
  ];
}

function showProgress(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text.slice(0, process.stderr.columns - 1)}`);
}

export const capture = defineCommand({
  usage: 'capture <hash>',
  summary: 'Write the replay file of a real transaction, from a Toncenter-compatible API',
  examples: [
    ['tvmx capture <hash> --out tests/swap.json', 'Capture from mainnet, with any key in TONCENTER_API_KEY'],
    ['tvmx capture <hash> --endpoint http://127.0.0.1:8081', 'Capture from your own server'],
  ],
  // A hash in base64url may start with a dash, like an option. Plain base64 has a plus for it.
  respell: (word) => word.replace(/^-(?=[\w-]{42}=?$)/, '+'),
  options: (parser) =>
    parser
      .positional('hash', { type: 'string', demandOption: true, describe: 'In hex, base64 or base64url' })
      .option('out', { type: 'string', requiresArg: true, describe: 'The file to write; packed if it ends in .gz' })
      .option('endpoint', { type: 'string', requiresArg: true, describe: 'The server of api/v2 and api/v3' })
      .option('testnet', { type: 'boolean', describe: "Use Toncenter's testnet" })
      .option('rate', { type: 'number', requiresArg: true, describe: 'Requests a second: 1, or 10 with a key' }),
  async run({ hash, out, endpoint, testnet, rate }) {
    const { captureTransaction } =
      require('../../chain/capture/capture') as typeof import('../../chain/capture/capture');
    const apiKey = process.env.TONCENTER_API_KEY;
    const options = { out, endpoint, testnet, apiKey, requestsPerSecond: rate, onProgress: showProgress };
    const report = await captureTransaction(hash, options).finally(() => showProgress(''));
    return {
      status: report.matched ? Status.ok : Status.failed,
      json: report,
      text: () => describe(report).map(printable).join('\n'),
    };
  },
});
