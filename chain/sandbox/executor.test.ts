import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { Address, beginCell, internal, SendMode, type TupleItem, toNano } from '@ton/core';
import { keyPairFromSeed } from '@ton/crypto';
import { Blockchain, type IExecutor, Executor as Reference } from '@ton/sandbox';
import { WalletContractV4 } from '@ton/ton';
import { bocFromBase64, bocToBase64 } from '../../cells/boc';
import { Cell } from '../../cells/cell';
import { hashToHex } from '../../cells/sha256';
import { toCoreCell } from '../../cells/ton-core';
import { assemble, piece } from '../../vm/testing/assemble';
import { Param } from '../state/config';
import { defaultConfig, withParam } from '../state/default-config';
import { withEntry } from '../state/maps';
import { EMPTY_STATE } from '../state/state-init';
import * as parts from '../testing/parts';
import { comparable, executorArgs, runOn } from '../testing/reference';
import { parseTransaction } from '../transaction/transaction-reader';
import { Executor } from './executor';
import type { GetMethodArgs, GetMethodResult, RunCommonArgs } from './types';

const config = withParam(defaultConfig(12), Param.sizeLimits, null);
const block = (seqno: number) => ({
  workchain: -1,
  shard: 1n << 63n,
  seqno,
  rootHash: Buffer.alloc(32, seqno),
  fileHash: Buffer.alloc(32, 9),
});
const prevBlocksInfo = { lastMcBlocks: [block(1), block(2)], prevKeyBlock: block(3), lastMcBlocks100: [block(4)] };
const ours = new Executor();
let reference: Reference;

beforeAll(async () => {
  reference = await Reference.create();
});

test('it is an IExecutor to the type checker', () => {
  const tsc = join(require.resolve('typescript/package.json'), '../bin/tsc');
  const options = '--ignoreConfig --noEmit --strict --skipLibCheck --module node16 --target es2023 --types node'.split(
    ' ',
  );
  const { status, stdout } = spawnSync(process.execPath, [tsc, ...options, join(__dirname, 'testing/assignable.ts')], {
    encoding: 'utf8',
  });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});

test('a wallet deploys, signs and sends through a Blockchain as on the reference', async () => {
  const story = async (executor: IExecutor) => {
    const chain = await Blockchain.create({ executor });
    chain.now = parts.NOW;
    const { publicKey, secretKey } = keyPairFromSeed(Buffer.alloc(32, 1));
    const wallet = chain.openContract(WalletContractV4.create({ workchain: 0, publicKey }));
    const funder = await chain.treasury('funder');
    const funded = await funder.send({ to: wallet.address, value: toNano(5), bounce: false });
    const transfer = {
      seqno: 0,
      timeout: parts.NOW + 60,
      secretKey,
      sendMode: SendMode.PAY_GAS_SEPARATELY,
      messages: [internal({ to: funder.address, value: '1' })],
    };
    const sent = await wallet.sendTransfer(transfer);
    const repeated = await wallet.sendTransfer(transfer).catch(({ error, exitCode }) => ({ error, exitCode }));
    const hashes = [...funded.transactions, ...sent.transactions].map((transaction) =>
      transaction.hash().toString('hex'),
    );
    return { hashes, repeated, seqno: await wallet.getSeqno() };
  };
  const result = await story(ours);
  expect(result).toEqual(await story(reference));
  expect(result).toMatchObject({ hashes: { length: 4 }, repeated: { exitCode: 33 }, seqno: 1 });
});

describe('transactions', () => {
  /** Our result, once it is shown to equal the reference's. */
  async function agreed(
    code: Cell,
    changes: Partial<RunCommonArgs>,
    trigger: 'tick' | ReturnType<typeof parts.inbound> = parts.inbound(),
  ) {
    const request = parts.requestTo(code, { config, trigger });
    const args = { ...executorArgs(request), ...changes };
    const result = await runOn(ours, request, args);
    expect(comparable(result)).toEqual(comparable(await runOn(reference, request, args)));
    return result.result;
  }
  const transactionOf = (result: any) => parseTransaction(bocFromBase64(result.transaction));

  test('ignoreChksig lets a false signature pass', async () => {
    // Accepts where CHKSIGNU does, on a hash of 1, a signature of zeros and a key of 2.
    const code = assemble([piece('7189', piece('').storeZeros(512).toCell()), piece('72F910F2A3F800')]);
    const external = parts.inbound(parts.EXTERNAL);
    expect(await agreed(code, {}, external)).toMatchObject({ success: false, vmResults: { vmExitCode: 35 } });
    expect(await agreed(code, { ignoreChksig: true }, external)).toMatchObject({ success: true });
  });

  test('previous blocks reach the contract', async () => {
    // Throws the seqno of the key block.
    const result = await agreed(piece('F834016F12F2F0').toCell(), { prevBlocksInfo }, 'tick');
    expect(transactionOf(result)).toMatchObject({ kind: 'tick', compute: { exitCode: 3 } });
  });

  test('code in a missing library is a cell underflow', async () => {
    expect(transactionOf(await agreed(parts.libraryCell(Cell.EMPTY), {})).compute).toMatchObject({ exitCode: 9 });
  });

  test('a logical time of 0 means the next block', async () => {
    expect(transactionOf(await agreed(Cell.EMPTY, { lt: 0n })).lt).toBe(1_000_000n);
  });

  test('a seed of zeros is a random one, and a time of 0 the clock', async () => {
    // Stores RANDSEED as its data.
    const account = parts.accountWith(config, {
      address: parts.CONTRACT,
      balance: parts.coins(parts.TON),
      state: { status: 'active', init: { ...EMPTY_STATE, code: piece('F826C8CBFFC9ED54').toCell() } },
      lastPaid: 0,
    });
    const request = parts.requestTo(Cell.EMPTY, { config, account });
    const args = { ...executorArgs(request), now: 0, randomSeed: Buffer.alloc(32) };
    const before = Math.floor(Date.now() / 1000);
    const [first, second] = [await runOn(ours, request, args), await runOn(ours, request, args)].map(({ result }) =>
      transactionOf(result),
    );
    expect(first.now).toBeGreaterThanOrEqual(before);
    expect(first.newAccountHash).not.toBe(second.newAccountHash);
  });

  test('bad input is a failed result, and the executor goes on working', async () => {
    expect(await agreed(Cell.EMPTY, { shardAccount: 'AAAAAAAA' })).toMatchObject({
      error: expect.stringContaining('not a valid BoC'),
    });
    expect(await agreed(Cell.EMPTY, { now: parts.NOW - 1 })).toMatchObject({ success: false });
    expect(await agreed(Cell.EMPTY, {})).toMatchObject({ success: true });
  });

  test('an unsupported version rejects the call', async () => {
    const request = parts.requestTo(Cell.EMPTY);
    const root = withEntry(config.root, 32, 8n, piece('C400000008').storeZeros(64).toCell())!;
    await expect(runOn(ours, request, { ...executorArgs(request), config: bocToBase64(root) })).rejects.toThrow(
      'version 8 is not supported',
    );
  });
});

describe('get-methods', () => {
  function view({ output }: GetMethodResult) {
    return output.success
      ? { ...output, stack: bocFromBase64(output.stack).hash(), vm_log: '' }
      : { success: false, error: output.error };
  }

  async function agreed(code: Cell, changes: Partial<GetMethodArgs> = {}) {
    const args = {
      code: toCoreCell(code),
      data: beginCell().endCell(),
      methodId: 70_000,
      stack: [] as TupleItem[],
      config: bocToBase64(config.root),
      verbosity: 'short' as const,
      address: new Address(-1, Buffer.alloc(32, 5)),
      unixTime: parts.NOW,
      balance: 123n,
      randomSeed: Buffer.alloc(32, 3),
      gasLimit: 100_000n,
      debugEnabled: false,
      ...changes,
      libs: undefined,
    };
    const result = view(await ours.runGetMethod(args));
    expect(result).toEqual(view(await reference.runGetMethod(args)));
    return result;
  }

  test('c7 holds extra currencies and previous blocks', async () => {
    const changes = { prevBlocksInfo, extraCurrency: { 5: 77n } };
    expect(await agreed(piece('ED47').toCell(), changes)).toMatchObject({ vm_exit_code: 0 });
  });

  test('a missing library is named', async () => {
    const missing_library = hashToHex(Cell.EMPTY.hash()).toUpperCase();
    expect(await agreed(parts.libraryCell(Cell.EMPTY))).toMatchObject({ vm_exit_code: 9, missing_library });
  });

  test('continuations can be returned', async () => {
    // A literal, the same with a captured value, then c0 and c2.
    expect(await agreed(piece('9171719171EC1FED40ED42').toCell())).toMatchObject({ vm_exit_code: 0 });
  });

  test('a stack that is too large to write is an error', async () => {
    // Doubles a tuple 20 times.
    expect(await agreed(piece('801493206F02E4').toCell())).toEqual({
      success: false,
      error: "Couldn't serialize stack",
    });
  });

  test('a gas limit of 0 means a million', async () => {
    expect(await agreed(piece('EB').toCell(), { gasLimit: 0n })).toMatchObject({
      vm_exit_code: -14,
      gas_used: expect.stringMatching(/^1000\d{3}$/),
    });
  });
});
