import { InputError } from '../../io/input-error';
import { defineCommand, Status } from '../command';

function parseOrders(text: unknown): number {
  if (typeof text === 'string' && /^[1-9]\d{0,5}$/.test(text)) return Number(text);
  throw new InputError({ code: 'usage', message: `--orders takes one number from 1 to 999999, found \`${text}\`` });
}

export const run = defineCommand({
  usage: 'run <scenario>',
  summary: 'Send messages through an emulated chain',
  examples: [
    ['tvmx run bank.yaml', 'Run a scenario and check its expectations'],
    ['tvmx run bank.yaml --state chain.json', 'Go on from the last run, and save the chain again'],
    ['tvmx run bank.yaml --orders 100', 'Also try other orders of delivery, to find races'],
  ],
  options: (parser) =>
    parser
      .positional('scenario', { type: 'string', demandOption: true, describe: 'A scenario in YAML or JSON' })
      .option('state', { type: 'string', requiresArg: true, describe: 'A file that keeps the chain between runs' })
      .option('orders', {
        type: 'string',
        requiresArg: true,
        coerce: parseOrders,
        describe: 'Re-run each step under up to this many other delivery orders',
      }),
  async run({ scenario, state, orders }) {
    const { runScenario } = require('../../analysis/scenario/play') as typeof import('../../analysis/scenario/play');
    const { describeScenario } = require('../reports/scenario') as typeof import('../reports/scenario');
    const report = await runScenario(scenario, { state, orders });
    const status = !report.passed ? Status.failed : report.complete ? Status.ok : Status.incomplete;
    return { status, json: report, text: () => describeScenario(report) };
  },
});
