// What a contract wrapper of @ton/core sees of a chain.
import {
  type Address,
  type Contract,
  type ContractProvider,
  type ContractState,
  comment,
  type OpenedContract,
  type StateInit,
  toNano,
} from '@ton/core';
import type { Chain } from './chain';
import type { SendResult } from './results';

/** A wrapper with its provider filled in. Its `send…` methods also give the transactions that they caused. */
export type Opened<Wrapper> = {
  [Key in keyof Wrapper]: Wrapper[Key] extends (provider: ContractProvider, ...args: infer Args) => infer Result
    ? Key extends 'sender'
      ? (...args: Args) => Result
      : Key extends `send${string}`
        ? (...args: Args) => Promise<SendResult & { readonly result: Awaited<Result> }>
        : Key extends `${'get' | 'is'}${string}`
          ? (...args: Args) => Result
          : Wrapper[Key]
    : Wrapper[Key];
};

function contractState(chain: Chain, address: Address): ContractState {
  const { account, lastTransactionLt: lt, lastTransactionHash } = chain.shardAccount(address);
  const bytes = (hash: bigint): Buffer => Buffer.from(hash.toString(16).padStart(64, '0'), 'hex');
  const held = account?.storage.state;
  let state: ContractState['state'] = { type: 'uninit' };
  if (held?.type === 'frozen') state = { type: 'frozen', stateHash: bytes(held.stateHash) };
  if (held?.type === 'active')
    state = { type: 'active', code: held.state.code?.toBoc(), data: held.state.data?.toBoc() };
  const other = account?.storage.balance.other;
  return {
    balance: account?.storage.balance.coins ?? 0n,
    extracurrency: other ? Object.fromEntries(other) : null,
    last: lt === 0n ? null : { lt, hash: bytes(lastTransactionHash) },
    state,
  };
}

export function providerOf(chain: Chain, address: Address, init: StateInit | null): ContractProvider {
  const neededInit = (): StateInit | null => (chain.statusOf(address) === 'active' ? null : init);
  return {
    getState: async () => contractState(chain, address),
    async get(method, args) {
      const { stack, gasUsed } = chain.get(address, method, args);
      return { stack, gasUsed: BigInt(gasUsed) };
    },
    async external(body) {
      chain.sendExternal({ to: address, body, init: neededInit() });
    },
    internal: (via, { value, body, bounce, sendMode, extracurrency }) =>
      via.send({
        to: address,
        // By @ton/core's convention, a text here is a number of whole coins.
        value: typeof value === 'string' ? toNano(value) : value,
        body: typeof body === 'string' ? comment(body) : body,
        bounce: bounce ?? true,
        init: neededInit(),
        sendMode,
        extracurrency,
      }),
    open: <T extends Contract>(contract: T) => chain.open(contract) as unknown as OpenedContract<T>,
    async getTransactions(account, lt, _hash, limit) {
      const found = chain.history.filter((item) => item.lt <= lt && item.address.equals(account));
      return found
        .reverse()
        .slice(0, limit)
        .map((item) => item.toCore());
    },
  };
}

/** `collect` runs a function, and gives the transactions that were made until it settled. */
export function openWrapper<Wrapper extends Contract>(
  wrapper: Wrapper,
  provider: ContractProvider,
  collect: (run: () => unknown) => Promise<SendResult>,
): Opened<Wrapper> {
  return new Proxy(wrapper, {
    get(target, key) {
      const member: unknown = Reflect.get(target, key);
      if (typeof member !== 'function' || typeof key !== 'string' || !/^(get|is|send)/.test(key)) return member;
      const call = (...args: unknown[]): unknown => member.call(target, provider, ...args);
      // The wallets of @ton/ton have a method `sender`, whose result is wanted at once.
      return /^send(?!er$)/.test(key) ? (...args: unknown[]) => collect(() => call(...args)) : call;
    },
  }) as Opened<Wrapper>;
}
