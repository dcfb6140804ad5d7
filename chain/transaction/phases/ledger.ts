import type { Cell } from '../../../cells/cell';
import { type Currency, NO_CURRENCY } from '../../state/currency';

/** The running totals of an action phase. They reach the account only where every action succeeds. */
export class Ledger {
  reserved: Currency = NO_CURRENCY;
  readonly messages: Cell[] = [];
  messageCells = 0;
  messageBits = 0;
  forwardFees = 0n;
  actionFees = 0n;
  /** For messages that could not be sent. */
  fine = 0n;
  /** For messages that were fine, and due only where a later action fails. */
  fineOnFailure = 0n;
  specialActions = 0;
  skippedActions = 0;
  destroyAccount = false;
  /** Whether a message has carried off the inbound value or the balance. */
  carried = false;

  constructor(
    /** The balance that is neither spent nor reserved. */
    public remaining: Currency,
    /** The balance without the inbound value, as the compute phase found it. Null where the value was the greater. */
    readonly originalBalance: Currency | null,
  ) {}
}
