import { existsSync } from 'node:fs';
import { InputError } from '../../io/input-error';
import { CODE_ARGUMENT, CONTRACT_OPTION, OUT_OPTION } from '../code-options';
import { defineCommand, Status } from '../command';
import { printable } from '../output';

export const init = defineCommand({
  usage: 'init <code>',
  summary: 'Write a starter specification for a contract',
  examples: [['tvmx init bank.tolk --out bank.tvx', "Start from the layouts and handlers in the contract's ABI"]],
  options: (parser) =>
    parser
      .positional('code', CODE_ARGUMENT)
      .option('contract', CONTRACT_OPTION)
      .option('out', OUT_OPTION)
      .option('force', { type: 'boolean', default: false, describe: 'Replace the file of --out if it exists' }),
  async run({ code, contract, out, force }) {
    if (out !== undefined && !force && existsSync(out)) {
      throw new InputError({
        file: out,
        code: 'exists',
        message: 'the file exists',
        help: 'pass --force to replace it',
      });
    }
    const { starterSpec } = require('../../analysis/starter') as typeof import('../../analysis/starter');
    const { writeOutput } = require('../write-output') as typeof import('../write-output');
    const spec = await starterSpec(code, { contract, specFile: out });
    if (out !== undefined) writeOutput(out, spec, code);
    return {
      status: Status.ok,
      json: { spec, out },
      text: () =>
        out === undefined ? spec : printable(`wrote ${out}; add clauses to it, then run \`tvmx verify\` on it`),
    };
  },
});
