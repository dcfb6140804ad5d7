import type { Contract } from '../../compiler-bridge/language/program';
import { structType } from '../../compiler-bridge/language/types';
import { type AnyCell, SymbolicCell } from '../cells/content';
import { standardAddressValue } from '../cells/pieces';
import type { Gap } from '../limits';
import type { Path } from '../path';
import type { Situation, Subject } from '../run/situation';
import type { Entry } from '../search';
import type { Surroundings } from '../spec/frame';
import { freshCellContent } from '../spec/fresh';
import { FALSE, ZERO } from '../terms';
import type { World } from '../world';
import type { GasBound } from './gas-bound';
import type { Account } from './ledger';

/** A contract's specification, and the code that it is checked on. */
export interface Target {
  readonly contract: Contract;
  readonly subject: Subject;
  readonly bound: number;
  /** What the verdicts rest on, as it comes to light. */
  readonly notes: Set<string>;
}

/** An entry whose paths count for some claims, and for one gas bound. */
export abstract class CheckedEntry implements Entry {
  constructor(
    protected readonly target: Target,
    protected readonly accounts: readonly Account[],
    protected readonly gas: GasBound | undefined,
  ) {}

  abstract follow(path: Path): void;

  leave(gap: Gap): void {
    for (const account of this.accounts) account.leave(gap);
    this.gas?.leave(gap);
  }

  get settled(): boolean {
    return this.gas === undefined && this.accounts.every((account) => account.refutation !== undefined);
  }
}

/** Any storage that parses exactly as the contract's fields. */
export function freshStorage(world: World, contract: Contract): AnyCell {
  return new SymbolicCell(freshCellContent(world, structType(contract.storage), 'self'), { name: 'self' });
}

/** Outside a message. */
export function surroundingsIn({ now, balance, value, ownHash }: Situation): Surroundings {
  return {
    now,
    balance,
    value,
    ownAddress: standardAddressValue(ZERO, ownHash),
    sender: undefined,
    external: false,
    bounced: FALSE,
  };
}
