import type { Slice } from '../../../cells/slice';
import { AddressTag } from '../../../vm/address';
import type { ForwardPrices } from '../../../vm/fees';
import {
  addressParts,
  fitsStandardForm,
  hashSlice,
  isInternal,
  MASTERCHAIN,
  writeAddress,
} from '../../state/addresses';
import type { Workchain } from '../../state/config';
import type { Draft } from './draft';

export interface Route {
  /** As the message will carry it. */
  readonly destination: Slice;
  readonly prices: ForwardPrices;
}

function takes(workchain: Workchain | undefined, bits: number): boolean {
  if (workchain === undefined || !workchain.acceptsMessages) return false;
  const { minAddressBits: min, maxAddressBits: max, addressBitsStep: step } = workchain;
  return bits >= min && bits <= max && (bits === min || bits === max || (step > 0 && (bits - min) % step === 0));
}

/** Null where no message can go to `written`. */
export function routeTo(draft: Draft, written: Slice, allowAnycast: boolean): Route | null {
  const { config } = draft;
  if (!isInternal(written)) return { destination: written, prices: config.tariff(draft.masterchain).forward };
  const address = addressParts(written);
  const { workchain, account, anycast } = address;
  const toMasterchain = workchain === MASTERCHAIN;
  if (toMasterchain ? account.bits !== 256 : !takes(config.workchains.get(workchain), account.bits)) return null;
  let destination = written;
  if (anycast !== null) {
    if (!allowAnycast) return null;
    // An anycast message stays in the sender's shard.
    destination = writeAddress({ ...address, anycast: hashSlice(draft.address.hash).loadSlice(anycast.bits) });
  } else if (address.tag === AddressTag.variable && fitsStandardForm(address)) {
    destination = writeAddress(address);
  }
  return { destination, prices: config.tariff(toMasterchain || draft.masterchain).forward };
}
