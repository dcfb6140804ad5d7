import { Cell } from '../../cells/cell';
import type { Contract } from '../../compiler-bridge/language/program';
import { structType } from '../../compiler-bridge/language/types';
import type { CompiledContract, CompiledFunctions } from '../../compiler-bridge/lowering/compile';
import { type AnyCell, SymbolicCell } from '../../symbolic/cells/content';
import { STORAGE_DEPTH } from '../../symbolic/cells/depth';
import { standardAddressValue } from '../../symbolic/cells/pieces';
import type { Claim } from '../../symbolic/clauses/claims';
import type { Inbound } from '../../symbolic/run/inbound';
import type { Situation, Subject } from '../../symbolic/run/situation';
import type { Surroundings } from '../../symbolic/spec/frame';
import { freshCellContent } from '../../symbolic/spec/fresh';
import type { Techniques } from '../../symbolic/techniques';
import { FALSE, ZERO } from '../../symbolic/terms';
import type { World } from '../../symbolic/world';
import type { Refutation } from './ledger';

/** The code that some clauses are checked on. */
export interface Target {
  /** Absent for the functions of a file that compiles no contract. */
  readonly contract?: Contract;
  /** Absent for code that another compiler made. */
  readonly compiled?: CompiledFunctions & Partial<Pick<CompiledContract, 'hasInit'>>;
  readonly subject: Subject;
  readonly bound: number;
  readonly techniques: Techniques;
  /** Whether proofs are attacked with concrete runs. */
  readonly selfCheck: boolean;
  /** What the verdicts rest on, as it comes to light. */
  readonly notes: Set<string>;
  /** The claims that read the `value` of a message whose mode adds to it. */
  readonly carrying: Set<Claim>;
  /** Counterexamples that came from the self-check, or up while one was sought for another claim. */
  readonly found: Map<Claim, Refutation>;
}

export type ContractTarget = Target & { readonly contract: Contract };

/** Any storage that parses exactly as the contract's fields. */
export function freshStorage(world: World, contract: Contract): AnyCell {
  return new SymbolicCell(freshCellContent(world, structType(contract.storage), 'self', STORAGE_DEPTH), {
    name: 'self',
    depth: STORAGE_DEPTH,
  });
}

/** Outside a message. */
export function surroundingsIn({ now, balance, value, ownHash }: Situation, code: AnyCell): Surroundings {
  return {
    code,
    now,
    balance,
    value,
    ownAddress: standardAddressValue(ZERO, ownHash),
    sender: undefined,
    external: false,
    bounced: FALSE,
  };
}

export function surroundingsOf(
  { situation, external, bounced, sender }: Inbound,
  code: AnyCell = Cell.EMPTY,
): Surroundings {
  const address = sender && standardAddressValue(sender.workchain, sender.hash);
  return { ...surroundingsIn(situation, code), external, bounced, sender: address };
}
