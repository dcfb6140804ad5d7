import type { MessageRun } from '../../../symbolic/run/run';
import type { Trial } from '../../../symbolic/witness/trial';
import type { TransactionWitness } from '../../../symbolic/witness/witness';
import type { MessageKind } from '../report';

/** A sealed path, for the rules to look at. */
export interface Suspect {
  readonly run: MessageRun;
  readonly kind: MessageKind;
  readonly opcode: string | null;
  /** A run through the same instructions has been looked at. */
  readonly repeated: boolean;
  readonly bound: number;
  /** A trial that pays for the run. It is shared, so a rule works on a copy. */
  trial(): Trial | undefined;
}

/** Every transaction in it has been run, and did what `message` says. */
export interface Evidence {
  readonly message: string;
  readonly witness: TransactionWitness;
  readonly followUp?: TransactionWitness;
}

/** `cleared` says that other paths of the same handler need no look either. */
export type Check = (suspect: Suspect) => Evidence | 'cleared' | undefined;
