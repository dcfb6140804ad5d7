/** Compiled contracts on @ton/sandbox's own executor. */
import { Address, beginCell, type Cell, type TupleItem, toNano } from '@ton/core';
import { Blockchain, createShardAccount, GetMethodError, internal } from '@ton/sandbox';
import { checkSource } from '../../language/load';
import { type CompiledContract, compileContract } from '../compile';
import { initialData } from '../initial-data';

export const ALICE = new Address(0, Buffer.alloc(32, 0xa1));
export const BOB = new Address(0, Buffer.alloc(32, 0xb0));
export const NOW = 1_800_000_000;
const HOME = new Address(0, Buffer.alloc(32, 0xc0));

export function argument(value: bigint | number | Address | Cell): TupleItem {
  if (Address.isAddress(value)) return { type: 'slice', cell: beginCell().storeAddress(value).endCell() };
  return typeof value === 'object' ? { type: 'cell', cell: value } : { type: 'int', value: BigInt(value) };
}

export function outcomeOf(transaction: any) {
  const { exitCode, gasUsed } = transaction.description.computePhase;
  return { exitCode: exitCode as number, gas: Number(gasUsed), out: transaction.outMessages.values() as any[] };
}

let shared: Blockchain | undefined;

export class Deployed {
  constructor(
    readonly chain: Blockchain,
    readonly address: Address,
  ) {}

  static async create(source: string | CompiledContract, args: Parameters<typeof argument>[0][] = [], address = HOME) {
    const compiled = typeof source === 'string' ? compileContract(checkSource(source)) : source;
    shared ??= await Blockchain.create();
    shared.now = NOW;
    const data = initialData(compiled, args.map(argument));
    await shared.setShardAccount(
      address,
      createShardAccount({ address, code: compiled.code, data, balance: toNano(100) }),
    );
    return new Deployed(shared, address);
  }

  /** One transaction; what it sends is not delivered. */
  async send(body: Cell, { from = ALICE, value = toNano(10), bounced = false } = {}) {
    const contract = await this.chain.getContract(this.address);
    return outcomeOf(
      await contract.receiveMessage(internal({ from, to: this.address, value, body, bounced, bounce: false }), {
        now: this.chain.now,
      }),
    );
  }

  /** The values that it leaves, or its exit code. */
  async get(method: string, ...args: Parameters<typeof argument>[0][]): Promise<any> {
    try {
      const { stack } = await this.chain.runGetMethod(this.address, method, args.map(argument));
      return stack.map((item: any) => item.value ?? item.cell ?? item.items ?? null);
    } catch (error) {
      if (error instanceof GetMethodError) return error.exitCode;
      throw error;
    }
  }

  async data(): Promise<Cell> {
    return ((await this.chain.getContract(this.address)).accountState as any).state.data;
  }
}
