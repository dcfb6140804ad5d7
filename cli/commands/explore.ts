import type { Exploration } from '../../analysis/explore/report';
import type { LoadedCode } from '../../compiler-bridge/sources';
import { InputError } from '../../io/input-error';
import { CODE_ARGUMENT, CONTRACT_OPTION } from '../code-options';
import { defineCommand, Status } from '../command';
import { interruptibly, TIMEOUT_OPTION, wholeNumber } from '../long-run';
import { printable } from '../output';
import { SHARD_OPTION } from '../shard';
import { CONFIG_OPTION, SPEC_OPTIONS } from '../spec-options';

const path = (describe: string) => ({ type: 'string', requiresArg: true, describe }) as const;
const count = (flag: string, describe: string) =>
  ({ type: 'number', requiresArg: true, describe, coerce: wholeNumber(flag) }) as const;

function statusOf(reports: readonly Exploration[]): Status {
  if (reports.some(({ findings }) => findings.some(({ level }) => level === 'error'))) return Status.failed;
  return reports.every(({ complete }) => complete) ? Status.ok : Status.incomplete;
}

export const explore = defineCommand({
  usage: 'explore <code..>',
  summary: "List a contract's paths and flaws, with no specification",
  examples: [
    ['tvmx explore wallet.boc', 'Every message and get-method, with unknown storage'],
    ['tvmx explore pool.boc --data state.boc --html pool.html', 'From one real state, with a page to look at'],
    ['tvmx explore build/*.boc --shard 1/4 --sarif found.sarif', 'A quarter of many contracts, for code scanning'],
  ],
  options: (parser) =>
    parser
      .positional('code', { ...CODE_ARGUMENT, array: true })
      .option('contract', CONTRACT_OPTION)
      .option('data', path('The storage, as a BoC; it is unknown otherwise'))
      .option('library', SPEC_OPTIONS.library)
      .option('config', CONFIG_OPTION)
      .option('timeout', { ...TIMEOUT_OPTION, describe: 'Seconds for each contract (60 by default)' })
      .option('bound', count('bound', 'How many rounds of a loop may depend on an unknown (4 by default)'))
      .option('patience', count('patience', 'Stop after this many runs that bring nothing new (10000 by default)'))
      .option('jobs', count('jobs', 'How many worker threads to use (by default one a core, up to 4)'))
      .option('shard', SHARD_OPTION)
      .option('full', { type: 'boolean', default: false, describe: 'Leave nothing out to fit the screen' })
      .option('save', path('Write the witnesses to this replay file'))
      .option('emit-tests', path('Write a jest suite for @ton/sandbox to this folder'))
      .option('sarif', path('Write the findings to this file as SARIF'))
      .option('html', path('Write a page with the paths, their gas and the coverage to this file')),
  async run(options) {
    const { code: files, shard, contract, bound, patience, timeout } = options;
    const single = (['data', 'save'] as const).find((flag) => options[flag] !== undefined);
    if (single !== undefined && files.length > 1) {
      throw new InputError({
        code: 'usage',
        message: `--${single} is for one contract, and ${files.length} were given`,
      });
    }
    const { availableParallelism } = require('node:os') as typeof import('node:os');
    const { readBocFile } = require('../../cells/boc') as typeof import('../../cells/boc');
    const { loadCode } = require('../../compiler-bridge/sources') as typeof import('../../compiler-bridge/sources');
    const { textsOf } =
      require('../../compiler-bridge/sources/loaded-code') as typeof import('../../compiler-bridge/sources/loaded-code');
    const { lineFinderOf } =
      require('../../compiler-bridge/sources/source-lines') as typeof import('../../compiler-bridge/sources/source-lines');
    const { exploreCode } = require('../../analysis/explore') as typeof import('../../analysis/explore');
    const { describeExploration } = require('../reports/exploration') as typeof import('../reports/exploration');
    const { checkOutputs, writeOutputs } = require('../explore-outputs') as typeof import('../explore-outputs');
    checkOutputs(options, [
      ...files,
      ...(options.library ?? []),
      ...[options.data, options.config].flatMap((file) => file ?? []),
    ]);
    const data = options.data === undefined ? undefined : readBocFile(options.data);
    const { givenConfig } = require('../../analysis/given-config') as typeof import('../../analysis/given-config');
    const config = options.config === undefined ? undefined : givenConfig(options.config).root;
    const libraries = options.library?.map(readBocFile);
    const jobs = options.jobs ?? Math.min(availableParallelism(), 4);
    const chosen = files.filter((_, i) => shard === undefined || i % shard.count === shard.index - 1);
    const loaded: (readonly [string, LoadedCode])[] = [];
    for (const file of chosen) loaded.push([file, await loadCode(file, contract)]);
    const reports: (Exploration & { file: string })[] = [];
    await interruptibly(async (signal, show) => {
      for (const [file, source] of loaded) {
        const report = await exploreCode(source.code, {
          ...{ data, config, libraries, bound, patience, timeout, jobs, signal, lineOf: lineFinderOf(source) },
          texts: textsOf(source),
          onProgress: ({ paths, waiting, coverage: { reached, instructions } }) =>
            show(`${paths} paths, ${waiting} waiting, ${reached} of ${instructions} instructions`),
        });
        reports.push({ file, ...report });
      }
    });
    const written = writeOutputs(options, reports);
    const text = (report: Exploration & { file: string }): string =>
      [
        ...(files.length > 1 ? [printable(`== ${report.file}`)] : []),
        ...describeExploration(report, options.full),
      ].join('\n');
    return {
      status: statusOf(reports),
      json: files.length === 1 && reports.length === 1 ? reports[0] : { contracts: reports },
      text: () => [...reports.map(text), ...written].join('\n\n') || 'this shard has no contract',
    };
  },
});
