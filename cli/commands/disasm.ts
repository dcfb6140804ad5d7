import { CODE_ARGUMENT, CONTRACT_OPTION } from '../code-options';
import { defineCommand, Status } from '../command';

export const disasm = defineCommand({
  usage: 'disasm <code>',
  summary: 'Print code as TVM assembly',
  examples: [['tvmx disasm wallet.boc > wallet.tasm', 'Write a listing that `tvmx compile` reads']],
  options: (parser) => parser.positional('code', CODE_ARGUMENT).option('contract', CONTRACT_OPTION),
  async run({ code: file, contract }) {
    const { loadCode, listingOf } =
      require('../../compiler-bridge/sources') as typeof import('../../compiler-bridge/sources');
    const { hashToHex } = require('../../cells/sha256') as typeof import('../../cells/sha256');
    const { code } = await loadCode(file, contract);
    const asm = listingOf(code, file);
    return { status: Status.ok, json: { hash: hashToHex(code.hash()), asm }, text: () => asm };
  },
});
