import { Exit, TvmException } from '../../vm/errors';
import { HASH_FUNCTIONS, hashMode } from '../../vm/instructions/hash';
import { chargeSignatureCheck, ED25519_GAS } from '../../vm/instructions/signature';
import { NAN } from '../../vm/values';
import { Content, joinContents } from '../cells/content';
import { fixed } from '../cells/pieces';
import { divide, fitsWidth, type Int, int, is, lowBits, offset, shiftRight } from '../terms';
import { intValue } from '../values';
import { on, type SymbolicHandler } from './handler';
import type { SymbolicOperands } from './operands';
import { sha256Of } from './representation';
import { pushAppended } from './stores';

export function popWholeBytes(vm: SymbolicOperands): Content {
  const content = vm.popContent();
  vm.require(is(lowBits(content.length, 3), 0), Exit.cellUnderflow);
  return new Content(content.pieces, [], content.length);
}

/** Undefined for NaN. */
function popTermOrNan(vm: SymbolicOperands): Int | undefined {
  const value = vm.pop();
  return value === NAN ? undefined : vm.asTerm(value);
}

export function asUint256(vm: SymbolicOperands, term: Int | undefined): Int {
  if (term === undefined) throw new TvmException(Exit.rangeCheck);
  vm.require(fitsWidth(term, 256, false), Exit.rangeCheck);
  return term;
}

/** What a signature is checked against: a hash, or the bytes of a slice. */
export function popMessage(vm: SymbolicOperands, fromSlice: boolean): Content {
  return fromSlice ? popWholeBytes(vm) : new Content([fixed(256, asUint256(vm, popTermOrNan(vm)))]);
}

/** Pops `count` slices and builders, pays for them, and joins their bits. */
function popInput(vm: SymbolicOperands, count: number, reversed: boolean, bytesPerGas: number): Content {
  const entries = vm.popMany(count);
  if (reversed) entries.reverse();
  const wrong = entries.findIndex((entry) => !['slice', 'builder'].includes(vm.typeOf(entry)));
  const parts = entries.slice(0, wrong < 0 ? count : wrong).map((entry) => {
    vm.push(entry);
    const { pieces, length } = vm.typeOf(entry) === 'slice' ? vm.popContent() : vm.popBuilderContent();
    return new Content(pieces, [], length);
  });
  const input = joinContents(parts);
  const gas = offset(divide(input.length, int(8 * bytesPerGas)), parts.length);
  vm.chargeBetween(Math.max(Number(vm.path.facts.range(gas).lo), parts.length), gas);
  if (wrong >= 0) throw new TvmException(Exit.typeCheck);
  vm.require(is(lowBits(input.length, 3), 0), Exit.cellUnderflow);
  return input;
}

function hashMany(vm: SymbolicOperands, args: number): void {
  const mode = hashMode(args);
  if (mode.id < 0) vm.needDepth(2);
  const id = mode.id < 0 ? vm.popSmallInt(254) : mode.id;
  const count = vm.popSmallInt(vm.stack.length - (mode.appends ? 2 : 1));
  if (id >= HASH_FUNCTIONS.length) throw new TvmException(Exit.rangeCheck);
  const { bits, bytesPerGas } = HASH_FUNCTIONS[id];
  const input = popInput(vm, count, mode.reversed, bytesPerGas);
  const hash = id === 0 ? sha256Of(vm.world, input) : vm.world.dataHash(input, id);
  if (mode.appends) pushAppended(vm, vm.popBuilderContent(), new Content([fixed(bits, hash)]));
  else vm.push(bits === 256 ? intValue(hash) : [shiftRight(hash, 256), lowBits(hash, 256)].map(intValue));
}

function checkSignature(vm: SymbolicOperands, fromSlice: boolean): void {
  vm.needDepth(3);
  const key = popTermOrNan(vm);
  const signature = vm.popReader();
  const message = popMessage(vm, fromSlice);
  if (!signature.has(512)) throw new TvmException(Exit.cellUnderflow);
  const checkedKey = asUint256(vm, key);
  if (vm.signaturesUncounted) vm.chargeBetween(0, int(ED25519_GAS));
  else chargeSignatureCheck(vm);
  vm.pushFlag(vm.world.checkSignature(message, signature.uint(512), checkedKey));
}

// These run on concrete operands too, so that a hash of something unknown can be told apart from theirs.
export const HASH_HANDLERS: readonly SymbolicHandler[] = [
  on('HASHCU', 'always', (vm) => vm.pushTerm(vm.world.cellHash(vm.popAnyCell()))),
  on('HASHSU', 'always', (vm) => {
    vm.pushTerm(vm.world.cellHash(vm.createAnyCell(vm.popContent())));
  }),
  on('HASHBU', 'always', (vm) => vm.pushTerm(vm.world.cellHash(vm.finishCell(vm.popBuilderContent())))),
  on('SHA256U', 'always', (vm) => vm.pushTerm(sha256Of(vm.world, popWholeBytes(vm)))),
  on('HASHEXT', 'always', hashMany),
  on('CHKSIGNU', 'always', (vm) => checkSignature(vm, false)),
  on('CHKSIGNS', 'always', (vm) => checkSignature(vm, true)),
];
