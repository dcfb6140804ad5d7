// Integers of variable length: a count of bytes in 4 or 5 bits, then the bytes.
import { bitLength } from '../../cells/bits';
import { Exit, TvmException } from '../errors';
import { type Handler, type Instruction, instruction } from '../instruction';
import { NAN } from '../values';

function loader(lengthBits: number, signed: boolean): Handler {
  return (vm) => {
    const slice = vm.popSlice().clone();
    if (slice.bits < lengthBits || slice.bits < lengthBits + slice.peekNumber(lengthBits) * 8) {
      throw new TvmException(Exit.cellUnderflow, 'cannot deserialize a variable-length integer');
    }
    const bits = slice.loadNumber(lengthBits) * 8;
    vm.stack.push(signed ? slice.loadInt(bits) : slice.loadUint(bits), slice);
  };
}

function bitsOf(value: bigint, signed: boolean): number {
  return signed && value !== 0n ? bitLength(value < 0n ? ~value : value) + 1 : bitLength(value);
}

function storer(lengthBits: number, signed: boolean): Handler {
  return (vm) => {
    vm.needDepth(2);
    const value = vm.popIntOrNan();
    const builder = vm.popBuilder();
    if (value === NAN || (value < 0n && !signed)) throw new TvmException(Exit.rangeCheck);
    const length = (bitsOf(value, signed) + 7) >>> 3;
    if (length >>> lengthBits !== 0) throw new TvmException(Exit.rangeCheck);
    if (!builder.fits(lengthBits + length * 8)) {
      throw new TvmException(Exit.cellOverflow, 'cannot serialize a variable-length integer');
    }
    vm.push(
      builder
        .fork()
        .storeNumber(length, lengthBits)
        .storeLowBits(value, length * 8),
    );
  };
}

export const COINS_INSTRUCTIONS: readonly Instruction[] = [
  instruction('FA00', 'LDGRAMS', loader(4, false)),
  instruction('FA01', 'LDVARINT16', loader(4, true)),
  instruction('FA02', 'STGRAMS', storer(4, false)),
  instruction('FA03', 'STVARINT16', storer(4, true)),
  instruction('FA04', 'LDVARUINT32', loader(5, false)),
  instruction('FA05', 'LDVARINT32', loader(5, true)),
  instruction('FA06', 'STVARUINT32', storer(5, false)),
  instruction('FA07', 'STVARINT32', storer(5, true)),
];
