import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Address, beginCell, Cell, toNano } from '@ton/core';
import { keyPairFromSeed, sign } from '@ton/crypto';
import { internal } from '@ton/sandbox';
import '@ton/test-utils';
import { runtime, text } from 'ton-assembly';
import { checkSource, loadProgram } from '../language/load';
import { clausesIn, isProofAid, statementsIn } from '../language/walk';
import { compileContract } from './compile';
import { ALICE, BOB, Deployed, NOW, outcomeOf } from './testing/reference';

const FOLDER = join(__dirname, '../../fixtures/examples');
const NAMES = readdirSync(FOLDER).flatMap((file) => /^(.*)\.broken\.tvx$/.exec(file)?.[1] ?? []);

const compile = (name) => compileContract(loadProgram(join(FOLDER, `${name}.tvx`)));
const deploy = (name, ...args) => Deployed.create(compile(name), args);
const op = (opcode) => beginCell().storeUint(opcode, 32);
const comment = (words) => op(0).storeStringTail(words).endCell();

async function filled(name, opcode, items) {
  const contract = await deploy(name);
  for (const item of items) expect((await contract.send(op(opcode).storeInt(item, 32).endCell())).exitCode).toBe(0);
  return contract;
}

async function itemsOf(contract, getter, size) {
  const items = [];
  for (let index = 0; index < size; index++) items.push(Number(await contract.get(getter, index)));
  return items;
}

describe.each(NAMES)('%s', (name) => {
  const file = join(FOLDER, `${name}.tvx`);

  test('has the same code without its clauses and proof aids', () => {
    const { functions, contracts } = loadProgram(file);
    const routines = [...functions, ...contracts.flatMap(({ handlers, methods }) => [...handlers, ...methods])];
    const spans = [
      ...contracts.flatMap(({ clauses }) => clauses),
      ...routines.flatMap(({ clauses, body = [] }) => [
        ...clauses,
        ...clausesIn(body),
        ...statementsIn(body).filter(isProofAid),
      ]),
    ].map(({ span }) => span);
    const own = spans.filter(({ source }) => source.file === file);
    const bare = own.reduce(
      (rest, { start, end }) => rest.slice(0, start) + ' '.repeat(end + 1 - start) + rest.slice(end + 1),
      own[0].source.text,
    );
    expect(bare).not.toMatch(/^\s*(?:ensures|invariant|always|aborts|requires)/m);
    expect(compileContract(checkSource(bare, file)).code.hash()).toEqual(compile(name).code.hash());
  });

  test('has a twin with other code and one marked clause', () => {
    expect(compile(`${name}.broken`).code.hash()).not.toEqual(compile(name).code.hash());
    expect(readFileSync(join(FOLDER, `${name}.broken.tvx`), 'utf8').match(/".*\/\/ refuted$/gm)).toHaveLength(1);
  });

  test('prints assembly that gives the same code', () => {
    const { assembly, code } = compile(name);
    expect(runtime.compileCell((text.parse(name, assembly) as any).instructions).hash()).toEqual(code.hash());
  });
});

test('swap', async () => {
  const shelf = await filled('swap', 0x53570001, [10, 20, 30, 40]);
  await shelf.send(op(0x53570002).storeUint(0, 8).storeUint(2, 8).endCell());
  expect(await itemsOf(shelf, 'item', 4)).toEqual([30, 20, 10, 40]);
  expect((await shelf.send(op(0x53570002).storeUint(0, 8).storeUint(4, 8).endCell())).exitCode).toBe(100);
});

test('largest', async () => {
  expect(await (await filled('largest', 0x4c470001, [-5, 9, 3])).get('record')).toEqual([9n]);
  expect(await (await filled('largest.broken', 0x4c470001, [-5, 9, 3])).get('record')).toEqual([3n]);
});

test('binary search', async () => {
  const index = await filled('binary-search', 0x42530001, [0, 2, 3, 5, 6]);
  expect(await itemsOf(index, 'find', 8)).toEqual([0, -1, 1, 2, -1, 3, 4, -1]);
});

test('factorial', async () => {
  const contract = await deploy('factorial');
  const expected = Array.from({ length: 57 }, (_, index) => BigInt(index + 1)).reduce((a, b) => a * b);
  expect([await contract.get('looped', 57), await contract.get('recursed', 57)]).toEqual([[expected], [expected]]);
  expect(await contract.get('looped', 58)).toBe(100);
});

test('sorted insertion', async () => {
  expect(await itemsOf(await filled('sorted-insert', 0x53490001, [5, 1, 9, 5, 3]), 'price', 5)).toEqual([
    1, 3, 5, 5, 9,
  ]);
});

test('timer', async () => {
  const timer = await deploy('timer');
  const start = op(0x544d0001).storeUint(1, 16).endCell();
  const codes = [];
  for (const body of [start, start, ...['stop', 'tick', 'tick', 'stop', 'stops'].map(comment)])
    codes.push((await timer.send(body)).exitCode);
  expect(codes).toEqual([0, 100, 102, 0, 101, 0, 130]);
});

test('optionals', async () => {
  const settings = await deploy('optionals', ALICE);
  const update = (fee, delegate) =>
    op(0x4f500001).storeMaybeUint(fee, 8).storeAddress(delegate).storeMaybeRef(null).endCell();
  expect(await settings.get('fee')).toEqual([5n]);
  expect((await settings.send(update(9, null), { from: BOB })).exitCode).toBe(401);
  expect((await settings.send(update(101, null))).exitCode).toBe(133);
  await settings.send(update(null, BOB));
  await settings.send(update(9, null), { from: BOB });
  expect(await settings.data()).toEqualCell(
    beginCell().storeAddress(ALICE).storeMaybeUint(9, 8).storeAddress(BOB).storeBit(0).endCell(),
  );
});

test('token', async () => {
  const token = await deploy('token', ALICE);
  const move = (opcode, to, amount) => token.send(op(opcode).storeAddress(to).storeCoins(amount).endCell());
  await move(0x544b0001, ALICE, 100);
  await move(0x544b0002, BOB, 30);
  await move(0x544b0002, ALICE, 50);
  expect((await move(0x544b0002, BOB, 71)).exitCode).toBe(402);
  await token.send(op(0x544b0003).storeCoins(5).endCell());
  expect([await token.get('balanceOf', ALICE), await token.get('balanceOf', BOB)]).toEqual([[65n], [30n]]);
});

test('signed wallet', async () => {
  const keys = keyPairFromSeed(Buffer.alloc(32, 1));
  const wallet = await deploy('signed-wallet', 7, BigInt(`0x${keys.publicKey.toString('hex')}`));
  const order = beginCell()
    .storeUint(7, 32)
    .storeUint(NOW + 1, 32)
    .storeUint(0, 32)
    .storeAddress(BOB)
    .storeCoins(123)
    .endCell();
  const submit = async (signature) => {
    const body = op(0x7369676e).storeBuffer(signature).storeRef(order).endCell();
    const contract = await wallet.chain.getContract(wallet.address);
    return contract.receiveMessage(
      { info: { type: 'external-in', dest: wallet.address, importFee: 0n }, body },
      { now: NOW },
    );
  };
  await expect(submit(Buffer.alloc(64))).rejects.toMatchObject({ exitCode: 36 });
  const { out } = outcomeOf(await submit(sign(order.hash(), keys.secretKey)));
  expect(out.map(({ info }) => [info.dest.toRawString(), info.value.coins])).toEqual([[BOB.toRawString(), 123n]]);
  await expect(submit(sign(order.hash(), keys.secretKey))).rejects.toMatchObject({ exitCode: 33 });
});

test('auction', async () => {
  const auction = await deploy('auction', BOB, NOW + 10);
  const bid = (price, from) => auction.send(op(0x10).storeCoins(toNano(price)).endCell(), { from });
  const payees = ({ out }) => out.map(({ info }) => info.dest.toRawString());
  expect(payees(await bid(1, ALICE))).toEqual([]);
  expect((await bid(1, BOB)).exitCode).toBe(101);
  expect(payees(await bid(2, BOB))).toEqual([ALICE.toRawString()]);
  expect((await auction.send(comment('settle'))).exitCode).toBe(102);
  auction.chain.now = NOW + 10;
  expect(payees(await auction.send(comment('settle')))).toEqual([BOB.toRawString()]);
});

test('the jetton pair mints, transfers, bounces and burns', async () => {
  const minter = await deploy('jetton-minter', ALICE, Cell.EMPTY, compile('jetton-wallet').code);
  const { chain } = minter;
  const walletOf = async (owner) =>
    new Deployed(chain, (await minter.get('get_wallet_address', owner))[0].beginParse().loadAddress());
  const [alices, bobs] = [await walletOf(ALICE), await walletOf(BOB)];
  const deliver = async (to, body, from: Address = ALICE) =>
    (await chain.sendMessage(internal({ from, to: to.address, value: toNano(1), body: body.endCell(), bounce: true })))
      .transactions;
  const balance = async (wallet) => (await wallet.get('get_wallet_data'))[0];
  const transfer = (amount) =>
    op(0x0f8a7ea5)
      .storeUint(1, 64)
      .storeCoins(amount)
      .storeAddress(BOB)
      .storeAddress(ALICE)
      .storeBit(0)
      .storeCoins(1000)
      .storeMaybeRef(comment('hello'));

  await deliver(minter, op(0x642b7d07).storeUint(0, 64).storeAddress(ALICE).storeCoins(1000));
  expect(await balance(alices)).toBe(1000n);

  const transactions = await deliver(alices, transfer(300));
  expect(transactions.map(({ inMessage }) => inMessage.body.beginParse().loadUint(32))).toEqual([
    0x0f8a7ea5, 0x178d4519, 0x7362d09c, 0xd53276db,
  ]);
  expect(outcomeOf(transactions[0]).gas).toBeLessThanOrEqual(8617);
  expect([await balance(alices), await balance(bobs)]).toEqual([700n, 300n]);
  expect(outcomeOf((await deliver(alices, transfer(1), BOB))[0]).exitCode).toBe(705);

  // Bob's wallet is filled to the brim, so that the next credit fails and comes back.
  const brim = (1n << 120n) - 301n;
  await deliver(
    bobs,
    op(0x178d4519)
      .storeUint(0, 64)
      .storeCoins(brim)
      .storeUint(0, 2 + 2 + 4 + 1),
    minter.address,
  );
  const bounced = await deliver(alices, transfer(200));
  expect(bounced.map((transaction) => outcomeOf(transaction).exitCode)).toEqual([0, 5, 0]);
  expect(await balance(alices)).toBe(700n);

  await deliver(alices, op(0x595f07bc).storeUint(0, 64).storeCoins(150).storeAddress(ALICE).storeBit(0));
  expect([await balance(alices), (await minter.get('get_jetton_data'))[0]]).toEqual([550n, 850n]);
});
