import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Address, beginCell, Cell, comment, contractAddress, toNano } from '@ton/core';
import { keyPairFromSeed } from '@ton/crypto';
import { internal, WalletContractV4, WalletContractV5R1 } from '@ton/ton';
import BN from 'bn.js';
import { runtime, text } from 'ton-assembly';
import { Chain } from './chain';
import { GetMethodError, RejectedMessageError } from './results';

const keys = keyPairFromSeed(Buffer.alloc(32, 1));
const stranger = new Address(0, Buffer.alloc(32, 7));
const asm = (source) => runtime.compileCell(text.parse('test.tasm', source).instructions);
const contract = (source) => ({ code: asm(source), data: Cell.EMPTY });

function fundedV4(chain) {
  const wallet = chain.open(WalletContractV4.create({ workchain: 0, publicKey: keys.publicKey }));
  chain.send({ from: chain.wallet('faucet'), to: wallet, value: '5 TON', bounce: false });
  return wallet;
}

const payment = (seqno, secretKey = keys.secretKey) => ({
  seqno,
  secretKey,
  sendMode: 1,
  timeout: 2 ** 32 - 1,
  messages: [internal({ to: stranger, value: '1', bounce: false, body: 'rent' })],
});

test('a wallet v4 wrapper deploys itself and sends signed transfers', async () => {
  const chain = new Chain();
  const wallet = fundedV4(chain);
  const { transactions } = await wallet.sendTransfer(payment(await wallet.getSeqno()));
  expect(transactions.map((item) => item.exitCode)).toEqual([0, null]);
  expect(transactions[1].parent).toBe(transactions[0]);
  expect(transactions[1].inMessage.body.equals(comment('rent'))).toBe(true);
  expect(transactions[0].toCore().hash()).toEqual(transactions[0].hash);
  await wallet.sender(keys.secretKey).send({ to: stranger, value: toNano(2), bounce: false, sendMode: 1 });
  expect(await wallet.getSeqno()).toBe(2);
  expect(chain.balanceOf(stranger)).toBe(toNano(3));
  expect(await wallet.getBalance()).toBe(chain.balanceOf(wallet));
});

test('a wallet v5 wrapper works too', async () => {
  const chain = new Chain();
  const wallet = chain.open(WalletContractV5R1.create({ publicKey: keys.publicKey }));
  chain.deploy(wallet.init, { balance: '2 TON' });
  await wallet.sendTransfer(payment(0));
  expect(chain.balanceOf(stranger)).toBe(toNano(1));
});

test('a wrong signature is rejected and leaves no trace, unless signatures are ignored', async () => {
  const forged = payment(0, keyPairFromSeed(Buffer.alloc(32, 2)).secretKey);
  const chain = new Chain();
  const error = await fundedV4(chain)
    .sendTransfer(forged)
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(RejectedMessageError);
  expect(error.exitCode).toBe(35);
  expect(chain.history).toHaveLength(2);
  expect((await fundedV4(new Chain({ ignoreSignatures: true })).sendTransfer(forged)).transactions).toHaveLength(2);
});

test('a failure bounces, and coins are conserved', () => {
  const chain = new Chain();
  const alice = chain.wallet('alice', { balance: new BN('10000000000') });
  const init = contract('THROW 77');
  const to = contractAddress(0, init);
  const { transactions } = chain.send({ from: alice, to, init, value: 1_000_000_000 });
  expect(transactions.map((item) => item.exitCode)).toEqual([0, 77, 0]);
  expect(transactions[2].inMessage.info.bounced).toBe(true);
  const sum = (read) => transactions.reduce((total, item) => total + read(item), 0n);
  const inFlight = sum(({ inMessage: { info } }) => info.forwardFee ?? 0n);
  expect(chain.balanceOf(alice) + chain.balanceOf(to) + sum((item) => item.fees) + inFlight).toBe(toNano(10));
});

test('any address can be a sender, in any spelling', () => {
  const chain = new Chain();
  const spellings = [
    stranger.toRawString(),
    stranger.toString(),
    stranger.toString({ urlSafe: false, bounceable: false }),
  ];
  for (const to of spellings) chain.send({ from: stranger, to, value: 5n, bounce: false });
  expect(chain.balanceOf(stranger)).toBe(15n);
  expect(() => chain.balanceOf(`${spellings[1].slice(0, -2)}AA`)).toThrow(/checksum/);
});

test('get-methods see the time, the config and libraries', () => {
  const library = asm('DROP NOW');
  const pointer = beginCell().storeUint(2, 8).storeBuffer(library.hash()).endCell({ exotic: true });
  const chain = new Chain({ now: 1000 });
  const address = chain.deploy({ code: pointer, data: Cell.EMPTY });
  expect(() => chain.get(address, 'now')).toThrow(GetMethodError);
  chain.addLibrary(library);
  chain.now += 60;
  expect(chain.get(address, 'now').stack.readNumber()).toBe(1060);
  expect(() => chain.get(stranger, 'now')).toThrow(/not active/);
  expect(() => Object.assign(chain, { now: 999 })).toThrow(/cannot go back/);

  const recent = chain.deploy(contract('DROP INMSG_VALUE'));
  expect(chain.get(recent, 0).stack.readNumber()).toBe(0);
  chain.config = new Chain({ version: 10 }).config;
  expect(() => chain.get(recent, 0)).toThrow(/exit code/);
});

test('a snapshot can be restored many times', async () => {
  const chain = new Chain();
  const wallet = fundedV4(chain);
  const snapshot = chain.snapshot();
  const hashes = [];
  for (let i = 0; i < 3; i++) {
    hashes.push((await wallet.sendTransfer(payment(0))).transactions[0].hash);
    chain.now += 10;
    chain.restore(snapshot);
    expect([chain.balanceOf(stranger), chain.history.length, chain.now]).toEqual([0n, 2, snapshot.now]);
  }
  expect(hashes).toEqual([hashes[0], hashes[0], hashes[0]]);
});

test('a loop of messages stops at the limit and is undone', () => {
  const chain = new Chain({ maxTransactions: 50, history: false });
  const echo = contract('PUSHINT_8 24 NEWC STU 6 MYADDR STSLICER PUSHINT_4 0 STUR 111 ENDC PUSHINT_8 64 SENDRAWMSG');
  const [alice, to] = [chain.wallet('alice'), chain.deploy(echo)];
  expect(() => chain.send({ from: alice, to, value: '100 TON' })).toThrow(/limit of 50 transactions/);
  expect([chain.balanceOf(alice), chain.lt, chain.history]).toEqual([toNano(1_000_000), 0n, []]);
});

test('a saved chain goes on exactly as the one in memory', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'tvmx-chain-'));
  const chain = new Chain({ version: 12, randomSeed: Buffer.alloc(32, 9) });
  const wallet = fundedV4(chain);
  chain.save(join(folder, 'chain.json'));
  const loaded = Chain.load(join(folder, 'chain.json'));
  rmSync(folder, { recursive: true });
  const again = loaded.open(WalletContractV4.create({ workchain: 0, publicKey: keys.publicKey }));
  const hashes = async (sender) => (await sender.sendTransfer(payment(0))).transactions.map((item) => item.hash);
  expect(await hashes(again)).toEqual(await hashes(wallet));
  expect(loaded.randomSeed).toEqual(chain.randomSeed);
});

test('the example in the manual runs', async () => {
  const page = readFileSync(join(__dirname, '../../docs/library.md'), 'utf8');
  const [, example] = /## `Chain`.*?```js\n(.*?)```/s.exec(page);
  const log = jest.fn();
  const load = (name) => (name === 'tvmx' ? { Chain } : require(name));
  await new Function('require', 'console', `return (async () => {${example}})()`)(load, { log });
  expect(log.mock.calls[0][0].map(([exitCode]) => exitCode)).toEqual([0, 0]);
});
