// Concrete runs of a random program. Every one of them could happen on the chain.

import { Builder } from '../../../../cells/builder';
import type { Cell } from '../../../../cells/cell';
import { Slice } from '../../../../cells/slice';
import { NO_ACCOUNT } from '../../../../chain/state/account';
import { withExtraAmount } from '../../../../chain/state/currency';
import { defaultConfig } from '../../../../chain/state/default-config';
import { librariesFromCells } from '../../../../chain/state/libraries';
import { type Message, parseMessage } from '../../../../chain/state/message';
import { EMPTY_STATE } from '../../../../chain/state/state-init';
import { accountWith, CONTRACT, coins, EXTERNAL, inbound, LT, NOW, SEED, TON } from '../../../../chain/testing/parts';
import { type GetMethodCall, runGetMethod } from '../../../../chain/transaction/get-method';
import type { CodeRun } from '../../../../chain/transaction/run-code';
import {
  runTransaction,
  type TransactionRequest,
  type TransactionResult,
} from '../../../../chain/transaction/transaction';
import { unlessInvalid } from '../../../../symbolic/witness/witness';
import type { Choices } from '../../../choices';
import { type Draw, type Input, LIBRARIES, MESSAGE_FIELDS, STORAGE_FIELDS, trailingData } from './inputs';
import { GETTER_ID, OPCODE, type RandomProgram } from './program';

export type Run = {
  readonly ordinary: boolean;
  /** What was drawn, for the report of a failure. */
  readonly facts: Readonly<Record<string, Input | number | boolean | string | undefined>>;
  readonly outcome: CodeRun;
  /** What it returned, or left in `self.r`. */
  readonly value: bigint | undefined;
} & ({ readonly call: GetMethodCall } | { readonly request: TransactionRequest; readonly result: TransactionResult });

const ORDINARY_RUNS = 8;
const RARE_RUNS = 28;
const DAY = 86_400;
const DEPTH_LIMIT = 512;
const EXTRA = withExtraAmount(null, 7n, 5n);

const config = defaultConfig();
const block = { config, now: NOW, lt: LT, randomSeed: SEED, findLibrary: librariesFromCells(LIBRARIES) };

/** What comes back from an account that does not exist. */
function bounceOf(sent: Message): Message | undefined {
  const result = runTransaction({ ...block, account: NO_ACCOUNT, trigger: sent });
  const [bounce] = result.outcome === 'executed' ? result.transaction.outMessages : [];
  return bounce && parseMessage(bounce);
}

class World {
  private readonly draw: Draw;
  private readonly facts: Record<string, any> = {};

  constructor(
    private readonly program: RandomProgram,
    private readonly code: Cell,
    private readonly choices: Choices,
    private readonly ordinary: boolean,
  ) {
    const odds = choices.pick([2, 2, 4]);
    this.draw = { choices, rare: () => !ordinary && choices.oneIn(odds), allLibraries: !ordinary && choices.oneIn(6) };
  }

  private rarely<T>(name: string, usual: T, ...others: T[]): T {
    if (!this.draw.rare() || this.choices.oneIn(3)) return usual;
    this.facts[name] = this.choices.pick(others);
    return this.facts[name];
  }

  private values(owner: string, names: readonly string[], fields: typeof MESSAGE_FIELDS): Input[] {
    return names.map((name) => {
      this.facts[`${owner}.${name}`] = fields[name].draw(this.draw);
      return this.facts[`${owner}.${name}`];
    });
  }

  storage(values = this.values('self', this.program.storage, STORAGE_FIELDS)): Cell {
    const builder = new Builder();
    for (const [i, name] of this.program.storage.entries()) STORAGE_FIELDS[name].write(builder, values[i]);
    return builder.toCell();
  }

  private message(): Message | undefined {
    const { entry, message } = this.program;
    const body = new Builder().storeNumber(OPCODE, 32);
    for (const [i, value] of this.values('msg', message, MESSAGE_FIELDS).entries())
      MESSAGE_FIELDS[message[i]].write(body, value);
    if (this.draw.rare() && this.choices.oneIn(3)) {
      this.facts.trailing = trailingData(this.choices);
      body.storeSlice(this.facts.trailing);
    }
    const gasPrice = config.tariff(false).gas.gasPrice >> 16n;
    const little = gasPrice * BigInt(100 + this.choices.below(this.choices.pick([3000, 12_000])));
    const value = coins(
      this.rarely('value', TON, little, little, 1000n * TON),
      this.rarely('extra value', null, EXTRA),
    );
    this.facts.bounceable = this.choices.oneIn(2);
    const result = inbound(entry === 'external' ? EXTERNAL : { value, bounce: this.facts.bounceable }, body.toCell());
    return result.cell.depthAtLevel(0) > DEPTH_LIMIT ? undefined : result;
  }

  transaction(data: Cell, trigger = this.message()): Run | undefined {
    if (trigger === undefined) return undefined;
    const account = accountWith(config, {
      address: CONTRACT,
      balance: coins(this.rarely('balance', 10n * TON, 0n, 0n, 1000n), this.rarely('extra balance', null, EXTRA)),
      state: { status: 'active', init: { ...EMPTY_STATE, code: this.code, data } },
      lastPaid: NOW - this.rarely('seconds since it paid', 0, 60, DAY, 365 * DAY),
      duePayment: this.rarely('debt', 0n, 1n, 5000n, TON / 20n),
    });
    const request = { ...block, account, trigger };
    const result = runTransaction(request);
    if (result.run === null) return undefined;
    const stored = result.run.committed && new Slice(result.run.committed.data);
    const value = stored?.has(257) ? stored.loadInt(257) : undefined;
    return { ordinary: this.ordinary, facts: this.facts, outcome: result.run, value, request, result };
  }

  call(data: Cell): Run {
    const gasLimit = this.ordinary || this.choices.oneIn(3) ? undefined : 5_000_000;
    this.facts['gas limit'] = gasLimit ?? 'the default';
    const call = {
      ...{ ...block, address: CONTRACT, code: this.code, data, methodId: GETTER_ID, gasLimit, maxGas: gasLimit },
      balance: coins(this.rarely('balance', 10n * TON, 0n), this.rarely('extra balance', null, EXTRA)),
      lt: this.rarely('logical time', 0n, 1n, 70_000_000_000_001n),
      duePayment: this.rarely('debt', 0n, 1n, TON / 20n),
      stack: this.values('msg', this.program.message, MESSAGE_FIELDS),
    };
    const outcome = runGetMethod(call);
    const top = outcome.stack.at(-1);
    const value = outcome.exitCode === 0 && typeof top === 'bigint' ? top : undefined;
    return { ordinary: this.ordinary, facts: this.facts, outcome, value, call };
  }

  run(data = this.storage()): Run | undefined {
    if (data.depthAtLevel(0) > DEPTH_LIMIT) return undefined;
    return this.program.entry === 'get' ? this.call(data) : this.transaction(data);
  }

  /** The return of a message that `earlier` sent. */
  bounce(earlier: Run): Run | undefined {
    if (!('result' in earlier) || earlier.result.outcome !== 'executed') return undefined;
    const sent = earlier.result.transaction.outMessages.map(parseMessage).find(({ bounce }) => bounce);
    const trigger = sent && bounceOf(sent);
    if (trigger === undefined) return undefined;
    this.facts['bounce of a message sent with extra flags'] = sent!.extraFlags;
    this.facts.body = trigger.body;
    return this.transaction(earlier.outcome.committed!.data, trigger);
  }
}

export function randomRuns(program: RandomProgram, code: Cell, choices: Choices): Run[] {
  const world = (ordinary: boolean) => new World(program, code, choices, ordinary);
  const runs = Array.from({ length: ORDINARY_RUNS + RARE_RUNS }, (_, i) =>
    unlessInvalid(() => world(i < ORDINARY_RUNS).run()),
  ).filter((run) => run !== undefined);
  const bounces = runs.flatMap((run, i) => (i % 3 === 0 && unlessInvalid(() => world(false).bounce(run))) || []);
  return [...runs, ...bounces];
}

/** An ordinary run on the storage that the contract is deployed with. */
export function firstRun(program: RandomProgram, code: Cell, choices: Choices): Run | undefined {
  const world = new World(program, code, choices, true);
  return unlessInvalid(() => world.run(world.storage(program.storage.map((name) => STORAGE_FIELDS[name].initial![1]))));
}
