// Taking in the inbound message. An external one is refused where it is too large or the account cannot pay for it.
import type { Slice } from '../../../cells/slice';
import { forwardFee } from '../../../vm/fees';
import { addressParts, fitsStandardForm, isInternal, MASTERCHAIN } from '../../state/addresses';
import { expectCanonicalExtra, withCoins } from '../../state/currency';
import { isLibraryMap } from '../../state/libraries';
import type { Message } from '../../state/message';
import { MAX_MERKLE_DEPTH, MessageSize } from '../../state/message-size';
import { malformed, parseInput, VALIDATION_CELLS } from '../../state/tlb';
import type { Draft } from './draft';

function expectShortestForm(written: Slice): void {
  if (written.peekNumber(2) !== 0b11) return;
  const address = addressParts(written);
  if (fitsStandardForm(address) || address.workchain === 0 || address.workchain === MASTERCHAIN) {
    throw malformed('an address should be in the standard form');
  }
}

/** Throws an `InputError` on a message that no block could hold as an inbound one. */
export function checkInbound(message: Message): void {
  parseInput('inbound message', () => {
    if (message.kind === 'external-out') throw malformed('it is an outbound external message');
    if (isInternal(message.source) !== (message.kind === 'internal'))
      throw malformed('its source is of the wrong kind');
    if (message.padded !== 0) throw malformed('an amount has a leading zero byte');
    if (!isLibraryMap(message.init?.libraries ?? null, VALIDATION_CELLS - 1)) {
      throw malformed('the libraries of its StateInit are malformed');
    }
    expectShortestForm(message.source);
    expectShortestForm(message.destination);
    expectCanonicalExtra(message.value.extra);
  });
}

export function importInternal(draft: Draft, message: Message): void {
  const { value, extraFlags, createdLt } = message;
  // Messages never travel by IHR, so its fee goes to the receiver.
  draft.inboundValue = draft.version < 12 ? withCoins(value, value.coins + extraFlags) : value;
  if (draft.masterchain && draft.address.hash === draft.config.blackHole) draft.inboundValue = withCoins(value, 0n);
  if (createdLt >= draft.lt) draft.lt = createdLt + 1n;
}

/** Gives the reason where the message is refused. */
export function importExternal(draft: Draft, message: Message): string | null {
  const { limits } = draft.config;
  if (draft.version >= 10 && message.destination.peekNumber(3) !== 0b100)
    return 'its destination is not a plain address';
  if (message.cell.depth > limits.externalMessageDepth) return `it is over ${limits.externalMessageDepth} cells deep`;
  const size = new MessageSize(limits.messageCells).addRefs(message.initField).addRefs(message.bodyField);
  if (size.cells > limits.messageCells || size.bits > limits.messageBits) return 'it is too large';
  if (size.merkleDepth > MAX_MERKLE_DEPTH) return 'its Merkle cells are nested too deep';
  const fee = draft.special
    ? 0n
    : forwardFee(draft.config.tariff(draft.masterchain).forward, BigInt(size.cells), BigInt(size.bits));
  if (draft.balance.coins < fee) return `the account cannot pay the import fee of ${fee} nanotons`;
  draft.pay(fee);
  return null;
}
