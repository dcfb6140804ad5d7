// What the declarations of several families share.
import { hashToHex } from '../../cells/sha256';
import type { Slice } from '../../cells/slice';
import type { Op } from '../code';
import type { Details, Payload } from '../instruction';
import type { Value } from '../values';

export const highNibble = (args: number): number => (args >> 4) & 15;
export const lowNibble = (args: number): number => args & 15;
export const signedByte = (args: number): number => (args << 24) >> 24;
/** A width or a shift from 1 to 256, kept in the last byte. */
export const byteWidth = (args: number): number => (args & 255) + 1;
/** A count from -1 to 14, kept in the last four bits. */
export const countOrAll = (args: number): number => ((args + 1) & 15) - 1;

/** For an instruction whose name in the table differs from its mnemonic. */
export function shownAs(mnemonic: string): Details {
  return { text: () => mnemonic };
}

export function withArgument(mnemonic: string, argument: (args: number) => number | string = Number): Details {
  return { text: (args) => `${mnemonic} ${argument(args)}` };
}

/** An operand that depends on the argument bits alone. */
export function precomputed(operand: (args: number) => Value): Payload {
  return { size: () => [0, 0], operand: (_, args) => operand(args) };
}

/** `op.operand` is the small signed integer in the last byte. */
export function withSignedByte(mnemonic: string): Details {
  return { ...withArgument(mnemonic, signedByte), payload: precomputed((args) => BigInt(signedByte(args))) };
}

export function refText(op: Op, index = 0): string {
  return `(${hashToHex(op.code.peekRef(index).hash()).toUpperCase()})`;
}

/** `op.operand` is the next reference of the code. */
export function withRef(mnemonic: string): Details {
  return {
    payload: { size: () => [0, 1], operand: (payload) => payload.peekRef() },
    text: (_, op) => `${mnemonic} ${refText(op)}`,
  };
}

export function sliceText(slice: Slice): string {
  return slice.refs === 0 ? `x${slice.toHex()}` : `x${slice.toHex()},${slice.refs}`;
}

/** `op.operand` is a slice kept in the code, whose end is marked by a one and then zeros. */
export function withSlice(mnemonic: string, size: Payload['size']): Details {
  const operand = (payload: Slice): Slice => {
    payload.to -= Math.min(payload.countTrailing(false) + 1, payload.bits);
    return payload;
  };
  return { payload: { size, operand }, text: (_, op) => `${mnemonic} ${sliceText(op.operand as Slice)}` };
}
