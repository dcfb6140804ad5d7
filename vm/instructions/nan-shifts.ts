// Older versions shift NaN as if it were a number with no limbs. Consensus depends on what comes out.
import { NAN } from '../values';
import type { Rounding } from './division';
import type { IntOrNan } from './integers';

/** The reference keeps an integer in limbs of this many bits, each in a 64-bit word. */
export const LIMB_BITS = 52;

/** Zero once a whole limb of zeros has been shifted in, for as long as those limbs fit. */
export function shiftedLeftNan(shift: number): IntOrNan {
  return shift >= LIMB_BITS && shift < 6 * LIMB_BITS ? 0n : NAN;
}

/** NaN counts as negative once the shift is longer than a word's spare bits, and as zero before. */
export function shiftedRightNan(shift: number, rounding: Rounding): IntOrNan {
  if (shift === 0) return NAN;
  return rounding === 'floor' && shift > 64 - LIMB_BITS ? -1n : 0n;
}
