// What a `Transaction` says, field by field. An optional amount or argument that is absent is zero.
import type { Cell } from '../../cells/cell';
import type { Hash } from '../../cells/sha256';
import type { AccountStatus } from '../state/account';
import type { Currency } from '../state/currency';

export type TransactionKind = 'ordinary' | 'tick' | 'tock';
export type StatusChange = 'unchanged' | 'frozen' | 'deleted';

/** In the order of their tags. */
export const SKIP_REASONS = ['no-state', 'bad-state', 'no-gas', 'suspended'] as const;
export type SkipReason = (typeof SKIP_REASONS)[number];

export interface StoragePhase {
  readonly feesCollected: bigint;
  readonly feesDue: bigint;
  readonly statusChange: StatusChange;
}

export interface CreditPhase {
  readonly dueFeesCollected: bigint;
  readonly credit: Currency;
}

export interface SkippedComputePhase {
  readonly type: 'skipped';
  readonly reason: SkipReason;
}

export interface VmComputePhase {
  readonly type: 'vm';
  readonly exitCode: number;
  readonly success: boolean;
  readonly exitArgument: number;
  readonly steps: number;
  readonly gasUsed: number;
  /** The limit at the start, before any ACCEPT. */
  readonly gasLimit: number;
  readonly gasCredit: number;
  readonly gasFees: bigint;
}

export type ComputePhase = SkippedComputePhase | VmComputePhase;

export interface ActionPhase {
  readonly actionListHash: Hash;
  readonly resultCode: number;
  /** The index of the action that failed. */
  readonly resultArgument: number;
  readonly success: boolean;
  readonly valid: boolean;
  readonly noFunds: boolean;
  readonly statusChange: StatusChange;
  readonly totalActions: number;
  readonly specialActions: number;
  readonly skippedActions: number;
  readonly messagesCreated: number;
  readonly messageCells: number;
  readonly messageBits: number;
  readonly totalForwardFees: bigint;
  readonly totalActionFees: bigint;
}

export interface BouncePhase {
  readonly type: 'ok' | 'no-funds';
  readonly messageCells: number;
  readonly messageBits: number;
  /** The validators' share of the forward fee. */
  readonly messageFees: bigint;
  /** The rest of it, or for `no-funds` all that would have been needed. */
  readonly forwardFees: bigint;
}

export interface Transaction {
  readonly kind: TransactionKind;
  /** The account's address within its workchain. */
  readonly account: Hash;
  readonly lt: bigint;
  readonly now: number;
  readonly previousHash: Hash;
  readonly previousLt: bigint;
  readonly oldAccountHash: Hash;
  readonly originalStatus: AccountStatus;
  readonly inMessage: Cell | null;
  readonly creditFirst: boolean;
  readonly storage: StoragePhase | null;
  readonly credit: CreditPhase | null;
  readonly compute: ComputePhase;
  readonly action: ActionPhase | null;
  readonly bounce: BouncePhase | null;
  readonly aborted: boolean;
  readonly destroyed: boolean;
  readonly outMessages: readonly Cell[];
  readonly totalFees: Currency;
  readonly endStatus: AccountStatus;
  readonly newAccountHash: Hash;
}

/** Shared by the reader and the writer, in the order of their tags. */
export const ACCOUNT_STATUSES: readonly AccountStatus[] = ['uninit', 'frozen', 'active', 'nonexistent'];
export const TRANSACTION_TAG = 0b0111;
export const HASH_UPDATE_TAG = 0x72;
export const DESCRIPTION_TAGS: Readonly<Record<TransactionKind, number>> = { ordinary: 0, tick: 2, tock: 3 };
export const OUT_MESSAGE_KEY_BITS = 15;
