// The bounce phase. It sends back what is left of the inbound value, unless that cannot pay for the trip.
import { Builder } from '../../../cells/builder';
import { firstPart, forwardFee } from '../../../vm/fees';
import { storeCurrency, subtract, withCoins } from '../../state/currency';
import { type Message, messageCell } from '../../state/message';
import { MessageSize } from '../../state/message-size';
import { type ActionPhase, type BouncePhase, type ComputePhase, SKIP_REASONS } from '../transaction-record';
import { type Draft, impossible } from './draft';
import { routeTo } from './routing';

const BounceFlag = { rich: 1, wholeBody: 2 } as const;
const BouncedBy = { skippedCompute: 0, compute: 1, action: 2 } as const;
export const PLAIN_TAG = 0xffffffff;
export const RICH_TAG = 0xfffffffe;
const PLAIN_BODY_BITS = 256;

function plainBody({ body }: Message): Builder {
  return new Builder().storeNumber(PLAIN_TAG, 32).storeSlice(body.peekSlice(Math.min(body.bits, PLAIN_BODY_BITS)));
}

function richBody(inbound: Message, wholeBody: boolean, compute: ComputePhase, action: ActionPhase | null): Builder {
  const { body, value, createdLt, createdAt } = inbound;
  const builder = new Builder()
    .storeNumber(RICH_TAG, 32)
    .storeRef(new Builder().storeSlice(wholeBody ? body : body.peekSlice(body.bits)).toCell())
    .storeRef(storeCurrency(new Builder(), value).storeUint(createdLt, 64).storeNumber(createdAt, 32).toCell());
  if (compute.type === 'skipped') {
    const code = -1 - SKIP_REASONS.indexOf(compute.reason);
    return builder
      .storeNumber(BouncedBy.skippedCompute, 8)
      .storeNumber(code >>> 0, 32)
      .storeBit(false);
  }
  return builder
    .storeNumber(action === null ? BouncedBy.compute : BouncedBy.action, 8)
    .storeNumber((action?.resultCode ?? compute.exitCode) >>> 0, 32)
    .storeBit(true)
    .storeNumber(compute.gasUsed >>> 0, 32)
    .storeNumber(compute.steps, 32);
}

export function bouncePhase(
  draft: Draft,
  inbound: Message,
  compute: ComputePhase,
  action: ActionPhase | null,
): BouncePhase {
  const { version, inboundValue } = draft;
  const flags = version >= 12 ? Number(inbound.extraFlags & 3n) : 0;
  let content = new Builder();
  if (flags & BounceFlag.rich) content = richBody(inbound, (flags & BounceFlag.wholeBody) !== 0, compute, action);
  else if (draft.config.bouncesBody) content = plainBody(inbound);
  const body = content.toSlice();

  const route = routeTo(draft, inbound.source, true);
  if (route === null) throw impossible('the message must bounce, and its source can take no messages');
  const size = new MessageSize().add(version < 13 ? inbound.value.extra : null).addRefs(body);
  const { cells: messageCells, bits: messageBits } = size;
  const fee = forwardFee(route.prices, BigInt(messageCells), BigInt(messageBits));
  const coins = inboundValue.coins - draft.gasFees - draft.actionFine;
  if (coins < fee) return { type: 'no-funds', messageCells, messageBits, messageFees: 0n, forwardFees: fee };

  const balance = subtract(draft.balance, withCoins(inboundValue, coins));
  if (balance === null) throw impossible('the balance does not cover the bounced value');
  const messageFees = firstPart(route.prices, fee);
  const forwardFees = fee - messageFees;
  draft.balance = balance;
  draft.totalFees += messageFees;
  draft.ltSpan++;
  const info = {
    kind: 'internal',
    ihrDisabled: true,
    bounce: false,
    bounced: true,
    source: inbound.destination,
    destination: route.destination,
    value: withCoins(inboundValue, coins - fee),
    extraFlags: BigInt(flags),
    forwardFee: forwardFees,
    createdLt: draft.lt + 1n,
    createdAt: draft.now,
  } as const;
  draft.outMessages = [messageCell(info, body)];
  return { type: 'ok', messageCells, messageBits, messageFees, forwardFees };
}
