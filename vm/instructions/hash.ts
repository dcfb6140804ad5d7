import { createHash } from 'node:crypto';
import { copyBits } from '../../cells/bits';
import { Builder } from '../../cells/builder';
import { hashToInt, sha256 } from '../../cells/sha256';
import { Slice } from '../../cells/slice';
import { allBytes, bytesToInt } from '../crypto/bytes';
import { sha3 } from '../crypto/lazy';
import { Exit, TvmException } from '../errors';
import { type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';

export interface HashFunction {
  readonly bits: number;
  readonly bytesPerGas: number;
  readonly digest: (data: Uint8Array) => Uint8Array;
}

/** By their ids in HASHEXT. */
export const HASH_FUNCTIONS: readonly HashFunction[] = [
  { bits: 256, bytesPerGas: 33, digest: (data) => createHash('sha256').update(data).digest() },
  { bits: 512, bytesPerGas: 16, digest: (data) => createHash('sha512').update(data).digest() },
  { bits: 512, bytesPerGas: 19, digest: (data) => createHash('blake2b512').update(data).digest() },
  { bits: 256, bytesPerGas: 11, digest: (data) => sha3().keccak_256(data) },
  { bits: 512, bytesPerGas: 6, digest: (data) => sha3().keccak_512(data) },
];

export interface HashMode {
  /** -1 where the id is on the stack. */
  readonly id: number;
  /** Whether the top of the stack is hashed first. */
  readonly reversed: boolean;
  /** Whether the hash goes into a builder. */
  readonly appends: boolean;
}

export function hashMode(args: number): HashMode {
  const id = args & 255;
  return { id: id === 255 ? -1 : id, reversed: (args & 256) !== 0, appends: (args & 512) !== 0 };
}

/** Pops `count` slices and builders, paying for each in turn, and joins their bits. */
function popInput(vm: Machine, count: number, reversed: boolean, bytesPerGas: number): Uint8Array {
  const entries = vm.popMany(count);
  if (reversed) entries.reverse();
  const parts: (Slice | Builder)[] = [];
  let bits = 0;
  for (const entry of entries) {
    const part = vm.resolve(entry);
    if (!(part instanceof Slice || part instanceof Builder)) {
      throw new TvmException(Exit.typeCheck, 'expected slice or builder');
    }
    const paid = Math.floor(bits / 8 / bytesPerGas);
    bits += part.bits;
    vm.charge(1 + Math.floor(bits / 8 / bytesPerGas) - paid);
    parts.push(part);
  }
  if (bits % 8 !== 0) throw new TvmException(Exit.cellUnderflow, 'data does not consist of an integer number of bytes');
  const data = new Uint8Array(bits / 8);
  let at = 0;
  for (const part of parts) {
    if (part instanceof Slice) copyBits(data, at, part.cell.bytes, part.at, part.bits);
    else copyBits(data, at, part.bytes, part.offset * 8, part.bits);
    at += part.bits;
  }
  return data;
}

function hashMany(vm: Machine, args: number): void {
  const { id, reversed, appends } = hashMode(args);
  if (id < 0) vm.needDepth(2);
  const chosen = HASH_FUNCTIONS[id < 0 ? vm.popSmallInt(254) : id];
  const count = vm.popSmallInt(vm.stack.length - (appends ? 2 : 1));
  if (chosen === undefined) throw new TvmException(Exit.rangeCheck, 'invalid hash id');
  const hash = chosen.digest(popInput(vm, count, reversed, chosen.bytesPerGas));
  if (appends) vm.push(vm.popBuilder().fork().storeBytes(hash));
  else vm.push(hash.length === 32 ? bytesToInt(hash) : [bytesToInt(hash), bytesToInt(hash, 32)]);
}

export const HASH_INSTRUCTIONS: readonly Instruction[] = [
  instruction('F900', 'HASHCU', (vm) => vm.push(hashToInt(vm.popCell().hash()))),
  instruction('F901', 'HASHSU', (vm) =>
    vm.push(hashToInt(vm.createCell(new Builder().storeSlice(vm.popSlice())).hash())),
  ),
  instruction('F902', 'SHA256U', (vm) => vm.push(hashToInt(sha256(allBytes(vm.popSlice()))))),
  instruction('F904/14:10', 'HASHEXT', hashMany, {
    text: (args) => {
      const { id, reversed, appends } = hashMode(args);
      return `HASHEXT${appends ? 'A' : ''}${reversed ? 'R' : ''} ${id}`;
    },
  }),
  instruction('F916', 'HASHBU', (vm) => vm.push(hashToInt(vm.popBuilder().toCell().hash())), { since: 12 }),
];
