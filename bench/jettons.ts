// Jetton transfers among a few holders, on `Chain` or on the `Blockchain` of @ton/sandbox.
import assert from 'node:assert';
import { join } from 'node:path';
import { type Address, beginCell, type Cell, contractAddress, type StateInit, toNano } from '@ton/core';
import type { Blockchain } from '@ton/sandbox';
import { type Chain, compile } from 'tvmx';

export const NOW = 1_800_000_000;
/** The sender's wallet, its jetton wallet, the receiver's jetton wallet, and the excess that comes back. */
export const TRANSACTIONS_A_TRANSFER = 4;

const HOLDERS = 8;
const SUPPLY = 10n ** 18n;
const VALUE = toNano('0.2');
const Op = { internalTransfer: 0x178d4519, transfer: 0x0f8a7ea5 } as const;

interface Letter {
  readonly to: Address;
  readonly value: bigint;
  readonly body: Cell;
  readonly init?: StateInit;
}

interface Wallet {
  readonly address: Address;
  /** Gives the number of transactions that follow. */
  send(letter: Letter): Promise<number>;
}

type WalletSource = (name: string) => Promise<Wallet>;

export function walletsOfChain(chain: Chain): WalletSource {
  return async (name) => {
    const from = chain.wallet(name);
    return { address: from.address, send: async (letter) => chain.send({ from, ...letter }).transactions.length };
  };
}

export function walletsOfSandbox(blockchain: Blockchain): WalletSource {
  blockchain.now = NOW;
  return async (name) => {
    const from = await blockchain.treasury(name);
    const send = async (letter: Letter): Promise<number> => {
      // Its history is off too, or it would fill the heap and be charged for collecting it.
      (blockchain as unknown as { transactions: unknown[] }).transactions.length = 0;
      const { transactions } = (await from.send(letter)) as unknown as { transactions: unknown[] };
      return transactions.length;
    };
    return { address: from.address, send };
  };
}

export interface Jettons {
  readonly jettonWallet: Address;
  /** Makes so many more transfers, no two of them alike. */
  transfer(count: number): Promise<void>;
}

export async function mintJettons(walletOf: WalletSource): Promise<Jettons> {
  const { code } = await compile(join(__dirname, '../fixtures/examples/jetton-wallet.tvx'));
  const minter = await walletOf('minter');
  const holders: { wallet: Wallet; to: Address }[] = [];
  for (let i = 0; i < HOLDERS; i++) {
    const wallet = await walletOf(`holder ${i}`);
    const data = beginCell().storeCoins(0).storeAddress(wallet.address).storeAddress(minter.address).storeRef(code);
    const init = { code, data: data.endCell() };
    const to = contractAddress(0, init);
    const mint = beginCell()
      .storeUint(Op.internalTransfer, 32)
      .storeUint(0, 64)
      .storeCoins(SUPPLY)
      .storeUint(0, 2 + 2 + 4 + 1);
    await minter.send({ to, init, value: VALUE, body: mint.endCell() });
    holders.push({ wallet, to });
  }
  let made = 0;
  const transfer = async (count: number): Promise<void> => {
    for (const end = made + count; made < end; made++) {
      const { wallet, to } = holders[made % HOLDERS];
      const body = beginCell()
        .storeUint(Op.transfer, 32)
        .storeUint(made, 64)
        .storeCoins(1 + made)
        .storeAddress(holders[(made + 1) % HOLDERS].wallet.address)
        .storeAddress(wallet.address)
        .storeUint(0, 1 + 4 + 1)
        .endCell();
      assert.strictEqual(await wallet.send({ to, value: VALUE, body }), TRANSACTIONS_A_TRANSFER);
    }
  };
  return { jettonWallet: holders[0].to, transfer };
}
