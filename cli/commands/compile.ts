import type { LoadedCode } from '../../compiler-bridge/sources';
import { InputError } from '../../io/input-error';
import { CODE_ARGUMENT, CONTRACT_OPTION, OUT_OPTION } from '../code-options';
import { defineCommand, Status } from '../command';
import { printable } from '../output';

function abiOf({ abi }: LoadedCode, file: string): unknown {
  if (abi !== undefined) return abi;
  throw new InputError({
    file,
    code: 'no-abi',
    message: 'it has no ABI',
    help: 'only .tvx, Tact and Tolk from 1.4 have one',
  });
}

export const compile = defineCommand({
  usage: 'compile <file>',
  summary: 'Compile a .tvx, Tolk, FunC, Tact or TASM source',
  examples: [
    ['tvmx compile wallet.tolk --out wallet.boc', 'Write the code as a binary BoC'],
    ['tvmx compile jetton.tact --contract Minter --emit abi', "Print one contract's ABI"],
  ],
  options: (parser) =>
    parser
      .positional('file', CODE_ARGUMENT)
      .option('emit', { choices: ['boc', 'asm', 'abi'] as const, default: 'boc' as const, describe: 'What to produce' })
      .option('contract', CONTRACT_OPTION)
      .option('out', OUT_OPTION),
  async run({ file, emit, contract, out, json }) {
    const { loadCode, listingOf } =
      require('../../compiler-bridge/sources') as typeof import('../../compiler-bridge/sources');
    const { writeBoc } = require('../../cells/boc') as typeof import('../../cells/boc');
    const { hashToHex } = require('../../cells/sha256') as typeof import('../../cells/sha256');
    const { writeOutput } = require('../write-output') as typeof import('../write-output');
    const loaded = await loadCode(file, contract);
    const { name, warnings } = loaded;
    const boc = writeBoc(loaded.code);
    const hash = hashToHex(loaded.code.hash());
    const asm = emit === 'asm' ? listingOf(loaded.code, file) : undefined;
    const abi = emit === 'abi' ? abiOf(loaded, file) : undefined;
    const text = asm ?? (abi === undefined ? undefined : `${JSON.stringify(abi, null, 2)}\n`);
    if (out !== undefined) writeOutput(out, text ?? boc, file);
    if (warnings !== undefined && !json) process.stderr.write(`${warnings.trimEnd()}\n`);
    return {
      status: Status.ok,
      json: { name, hash, boc: boc.toString('base64'), asm, abi, warnings, out },
      text: () => (out === undefined ? (text ?? boc.toString('base64')) : printable(`wrote ${out}; code hash ${hash}`)),
    };
  },
});
