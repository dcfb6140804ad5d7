// What a run of a scenario found, as plain data. An account is written `$name`, or else by its address.
import { hashToHex } from '../../cells/sha256';
import { activeState, type Delivery, keyOf } from '../../chain/network/network';
import type { AccountStatus, ShardAccount } from '../../chain/state/account';
import type { AccountAddress } from '../../chain/state/addresses';
import { showBody } from '../../compiler-bridge/codec/bodies';
import type { Datum } from '../../compiler-bridge/codec/datum';
import { changesBetween, type Plain, showDatum, toPlain } from '../../compiler-bridge/codec/show';
import type { Cast } from './cast';
import { type Outcome, outcomeOf, senderOf } from './outcomes';
import type { Sending } from './steps';

export interface ReportedValue {
  /** In the form that a scenario takes. */
  readonly value: Plain;
  /** One line, in which long parts are cut short. */
  readonly text: string;
}

export interface ReportedTransaction extends Outcome {
  /** The position in the step of the transaction that sent its message. */
  readonly parent: number | null;
  /** A wallet of the scenario took its order to send the step's message. */
  readonly walletOrder: boolean;
  /** Null for an external message. */
  readonly from: string | null;
  readonly to: string;
  /** The name of the receiver's code, where the scenario has its source. */
  readonly contract: string | null;
  readonly value: bigint;
  readonly bounced: boolean;
  readonly body: ReportedValue;
  /** What the validators took in it. */
  readonly fees: bigint;
  /** Null for a rejected message. */
  readonly hash: string | null;
  /** The bodies of its outbound external messages. */
  readonly emitted: readonly ReportedValue[];
}

export interface AccountChange {
  readonly account: string;
  readonly status: { readonly before: AccountStatus; readonly after: AccountStatus };
  readonly balance: { readonly before: bigint; readonly after: bigint };
  readonly codeChanged: boolean;
  /** `path` is empty where the storage has no known fields. */
  readonly storage: readonly { readonly path: string; readonly before: ReportedValue; readonly after: ReportedValue }[];
}

export interface Failure {
  readonly kind: 'expectation' | 'clause';
  /** The scenario for an expectation, and the specification for a clause. */
  readonly file: string;
  readonly line: number;
  readonly message: string;
}

export interface Race {
  /** In the order of delivery. */
  readonly transactions: readonly ReportedTransaction[];
  readonly failures: readonly Failure[];
}

export interface OrdersReport {
  /** How many orders were run, besides the usual one. */
  readonly tried: number;
  /** No other order is left. */
  readonly complete: boolean;
  /** The first order that broke something which the usual order keeps. */
  readonly race: Race | null;
}

export interface GetReport {
  readonly on: string;
  readonly method: string;
  /** Null where the account has no code. */
  readonly exitCode: number | null;
  readonly summary: string;
  readonly gasUsed: number;
  readonly result: ReportedValue | null;
}

export interface StepReport {
  readonly kind: 'send' | 'get' | 'wait';
  readonly name?: string;
  readonly line: number;
  /** The time after it. */
  readonly now: number;
  readonly transactions: readonly ReportedTransaction[];
  readonly changes: readonly AccountChange[];
  readonly get?: GetReport;
  readonly waited?: number;
  readonly failures: readonly Failure[];
  readonly orders?: OrdersReport;
}

export interface ScenarioReport {
  /** No expectation and no clause was broken, in any order that was tried. */
  readonly passed: boolean;
  /** False where `orders` was too few for some step. */
  readonly complete: boolean;
  /** The raw address of each name. */
  readonly accounts: Readonly<Record<string, string>>;
  readonly steps: readonly StepReport[];
  /** How many transactions were held against the clauses of a specification. */
  readonly checkedTransactions: number;
  readonly notes: readonly string[];
}

export function reportedValue(cast: Cast, datum: Datum): ReportedValue {
  return { value: toPlain(datum, cast.nameOf), text: showDatum(datum, cast.nameOf) };
}

function reportedBody(cast: Cast, body: Datum): ReportedValue {
  const plain = toPlain(body, cast.nameOf);
  const tag = body.kind === 'struct' ? body.name : body.kind === 'text' ? 'comment' : null;
  return { value: tag === null ? plain : { [tag]: plain }, text: showBody(body, cast.nameOf) };
}

export function reportedTransactions(
  cast: Cast,
  sendings: readonly Sending[],
  deliveries: readonly Delivery[],
): ReportedTransaction[] {
  const positions = new Map<Delivery | null, number>(deliveries.map((delivery, i) => [delivery, i]));
  return deliveries.map((delivery) => {
    const { message, result, parent } = delivery;
    const [sender, source] = [senderOf(delivery), cast.receiverOf(delivery)];
    const executed = result.outcome === 'executed' ? result : null;
    return {
      parent: positions.get(parent) ?? null,
      walletOrder: parent === null && sendings[delivery.index].byWallet,
      from: sender && cast.nameOf(sender),
      to: cast.nameOf(delivery.address),
      contract: source?.name ?? null,
      value: message.value.coins,
      bounced: message.bounced,
      body: reportedBody(cast, cast.bodyOf(message, source)),
      ...outcomeOf(delivery),
      fees: executed?.transaction.totalFees.coins ?? 0n,
      hash: executed && hashToHex(executed.cell.hash()),
      emitted: delivery.emitted.map((sent) => reportedBody(cast, cast.bodyOf(sent, source))),
    };
  });
}

function changeOf(cast: Cast, address: AccountAddress, before: ShardAccount): AccountChange {
  const after = cast.network.account(address);
  const both = <T>(read: (shard: ShardAccount) => T): { before: T; after: T } => ({
    before: read(before),
    after: read(after),
  });
  const state = both(activeState);
  const sameData = state.before?.data?.hash() === state.after?.data?.hash();
  const storage = sameData
    ? []
    : changesBetween(cast.storageOf(address, state.before), cast.storageOf(address, state.after), cast.nameOf);
  return {
    account: cast.nameOf(address),
    status: both(({ account }) => account?.storage.state.status ?? 'nonexistent'),
    balance: both(({ account }) => account?.storage.balance.coins ?? 0n),
    codeChanged: Boolean(state.before && state.after) && state.before?.code?.hash() !== state.after?.code?.hash(),
    storage: storage.map((change) => ({
      path: change.path,
      before: reportedValue(cast, change.before),
      after: reportedValue(cast, change.after),
    })),
  };
}

/** Call it while the network is as the deliveries left it. */
export function accountChanges(cast: Cast, deliveries: readonly Delivery[]): AccountChange[] {
  const firsts = new Map<string, Delivery>();
  for (const delivery of deliveries)
    if (!firsts.has(keyOf(delivery.address))) firsts.set(keyOf(delivery.address), delivery);
  return [...firsts.values()]
    .map(({ address, request }) => changeOf(cast, address, request.account))
    .filter(
      ({ status, balance, codeChanged, storage }) =>
        status.before !== status.after || balance.before !== balance.after || codeChanged || storage.length > 0,
    );
}
