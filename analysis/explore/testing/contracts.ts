import { beginCell, Cell, Dictionary, loadTransaction } from '@ton/core';
import { Executor } from '@ton/sandbox';
import { bocFromBase64, bocToBase64 } from '../../../cells/boc';
import { Config } from '../../../chain/state/config';
import { withParam } from '../../../chain/state/default-config';
import { loadCode } from '../../../compiler-bridge/sources';
import { scratchProject } from '../../../compiler-bridge/sources/testing/project';
import { exploreCode } from '..';
import type { Exploration } from '../report';

export const write = scratchProject();

export async function codeOf(source: string, extension = 'tvx') {
  return (await loadCode(write(`contract.${extension}`, source))).code;
}

export async function exploreSource(source: string, options = {}, extension = 'tvx') {
  return exploreCode(await codeOf(source, extension), { timeout: 100, ...options });
}

let reference: Promise<Executor> | undefined;

/** Runs witnesses on the reference emulator, and gives their exit codes. */
export async function expectRealWitnesses({ witnesses }: Exploration, indexes: number[]) {
  const config = bocToBase64(withParam(new Config(bocFromBase64(witnesses.config)), 43, null).root);
  const libraries = Dictionary.empty(Dictionary.Keys.Buffer(32), Dictionary.Values.Cell());
  for (const library of (witnesses.libraries ?? []).map(Cell.fromBase64)) libraries.set(library.hash(), library);
  const exitCodes: number[] = [];
  for (const item of indexes.map((index) => witnesses.cases[index])) {
    reference ??= Executor.create();
    const expected = item.transaction ? loadTransaction(Cell.fromBase64(item.transaction).beginParse()) : undefined;
    const { result } = await (await reference).runTransaction({
      ...{ config, verbosity: 'short', shardAccount: item.account, debugEnabled: false },
      libs: libraries.size > 0 ? beginCell().storeDictDirect(libraries).endCell() : null,
      message: expected ? expected.raw.refs[0].refs[0] : Cell.fromBase64(item.message!),
      now: expected?.now ?? item.now!,
      lt: expected?.lt ?? BigInt(item.lt!),
      randomSeed: Buffer.from(item.randomSeed ?? witnesses.randomSeed, 'hex'),
      ignoreChksig: item.ignoreSignatures === true,
    });
    const phase =
      result.success && loadTransaction(Cell.fromBase64(result.transaction).beginParse()).description.computePhase;
    expect(phase || result.vmResults?.vmExitCode).toEqual(expected?.description.computePhase ?? item.rejected);
    exitCodes.push(phase ? phase.exitCode : item.rejected);
  }
  return exitCodes;
}

export const BANK = `
  message(1) Deposit {}
  message(2) Withdraw { amount: Int as coins }
  contract Bank {
    owner: Address;
    held: Int as coins = 0;
    init(owner: Address) { self.owner = owner; }
    receive(msg: Deposit) { self.held += value(); }
    receive(msg: Withdraw) {
      throwUnless(73, sender() == self.owner);
      throwUnless(74, msg.amount <= self.held);
      self.held -= msg.amount;
      send(SendParameters { to: sender(), value: msg.amount, mode: 1 });
    }
    get fun total(): Int { return self.held; }
    get fun mixed(a: Int, b: Cell, c: Slice): Int { return a + b.hash() % 2 + c.bits(); }
  }`;
