import type { Slice } from '../../../cells/slice';
import {
  fitsStandardForm,
  hashSlice,
  internalAddressSlice,
  isInternal,
  loadInternalAddress,
  MASTERCHAIN,
} from '../addresses';
import type { Workchain } from '../config';
import type { ForwardPrices } from '../prices';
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
  const address = loadInternalAddress(written.clone());
  const { workchain, bits, anycast } = address;
  const toMasterchain = workchain === MASTERCHAIN;
  if (toMasterchain ? bits.bits !== 256 : !takes(config.workchains.get(workchain), bits.bits)) return null;
  let destination = written;
  if (anycast !== null) {
    if (!allowAnycast) return null;
    // An anycast message stays in the sender's shard.
    destination = internalAddressSlice({ ...address, anycast: hashSlice(draft.address.hash).loadSlice(anycast.bits) });
  } else if (address.variable && fitsStandardForm(address)) {
    destination = internalAddressSlice(address);
  }
  return { destination, prices: config.tariff(toMasterchain || draft.masterchain).forward };
}
