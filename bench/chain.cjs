// Jetton transfers through `Chain` and through the `Blockchain` of @ton/sandbox, in CPU time.
// Usage: node --expose-gc bench/chain.cjs [transfers]
const assert = require('node:assert');
const { join } = require('node:path');
const { beginCell, contractAddress, toNano } = require('@ton/core');
const { Blockchain } = require('@ton/sandbox');
const { Chain, compile } = require('..');

const TRANSFERS = Number(process.argv[2] ?? 10_000);
const ROUNDS = 10;
const HOLDERS = 8;
const NOW = 1_800_000_000;
const SUPPLY = 10n ** 18n;
const VALUE = toNano('0.2');
/** The sender's wallet, its jetton wallet, the receiver's jetton wallet, and the excess that comes back. */
const TRANSACTIONS_EACH = 4;

async function cpuSeconds(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

function jettonWallet(code, owner, minter) {
  const data = beginCell().storeCoins(0).storeAddress(owner).storeAddress(minter).storeRef(code).endCell();
  return { code, data };
}

/** `side` has `wallet(name)` and `send(wallet, message)`. Gives a function that makes so many more transfers. */
async function prepare(side, code) {
  const minter = await side.wallet('minter');
  const holders = [];
  for (let i = 0; i < HOLDERS; i++) {
    const wallet = await side.wallet(`holder ${i}`);
    const init = jettonWallet(code, wallet.address, minter.address);
    const to = contractAddress(0, init);
    const mint = beginCell()
      .storeUint(0x178d4519, 32)
      .storeUint(0, 64)
      .storeCoins(SUPPLY)
      .storeUint(0, 2 + 2 + 4 + 1);
    await side.send(minter, { to, init, value: VALUE, body: mint.endCell() });
    holders.push({ wallet, to });
  }
  let made = 0;
  return async (count) => {
    for (const end = made + count; made < end; made++) {
      const { wallet, to } = holders[made % HOLDERS];
      const body = beginCell()
        .storeUint(0x0f8a7ea5, 32)
        .storeUint(made, 64)
        .storeCoins(1 + made)
        .storeAddress(holders[(made + 1) % HOLDERS].wallet.address)
        .storeAddress(wallet.address)
        .storeUint(0, 1 + 4 + 1)
        .endCell();
      const { transactions } = await side.send(wallet, { to, value: VALUE, body });
      assert.strictEqual(transactions.length, TRANSACTIONS_EACH);
    }
  };
}

function ourSide(config, history) {
  const chain = new Chain({ config, now: NOW, history });
  return { wallet: (name) => chain.wallet(name), send: (from, message) => chain.send({ from, ...message }) };
}

async function sandboxSide() {
  const blockchain = await Blockchain.create();
  blockchain.now = NOW;
  return {
    config: blockchain.config,
    wallet: (name) => blockchain.treasury(name),
    send(from, message) {
      // Its history is off too, or it would fill the heap and be charged for collecting it.
      blockchain.transactions.length = 0;
      return from.send(message);
    },
  };
}

async function compareSpeed(code, sandbox) {
  const sides = [await prepare(ourSide(sandbox.config, false), code), await prepare(sandbox, code)];
  const seconds = [0, 0];
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, transfer] of sides.entries()) seconds[i] += await cpuSeconds(() => transfer(TRANSFERS / ROUNDS));
  }
  const [ours, theirs] = seconds;
  console.log(`${TRANSFERS} transfers: Chain ${ours.toFixed(2)} s, @ton/sandbox ${theirs.toFixed(2)} s`);
  console.log(`  ${(theirs / ours).toFixed(1)} times as fast`);
}

async function showGrowth(code, config) {
  for (const history of [false, true]) {
    const transfer = await prepare(ourSide(config, history), code);
    const costs = [];
    for (let part = 0; part < ROUNDS; part++) {
      const count = TRANSFERS / ROUNDS;
      costs.push((((await cpuSeconds(() => transfer(count))) * 1e6) / count).toFixed(0));
    }
    console.log(
      `microseconds a transfer in each tenth of the run, history ${history ? 'on' : 'off'}: ${costs.join(', ')}`,
    );
  }
}

async function showMemory(code, config) {
  const transfer = await prepare(ourSide(config, false), code);
  const sizes = [];
  for (let part = 0; part < 5; part++) {
    await transfer(20_000 / TRANSACTIONS_EACH);
    global.gc();
    global.gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    sizes.push(((heapUsed + arrayBuffers) / 2 ** 20).toFixed(1));
  }
  console.log(`MiB held after each 20,000 of 100,000 transactions, history off: ${sizes.join(', ')}`);
}

async function main() {
  assert(global.gc, 'run this with node --expose-gc');
  const { code } = await compile(join(__dirname, '../fixtures/examples/jetton-wallet.tvx'));
  const sandbox = await sandboxSide();
  await compareSpeed(code, sandbox);
  await showGrowth(code, sandbox.config);
  await showMemory(code, sandbox.config);
}

void main();
