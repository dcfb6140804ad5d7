// Elliptic curves. The operands are checked and the gas is paid exactly; what comes out is unknown.
import { Slice } from '../../cells/slice';
import { Exit, TvmException } from '../../vm/errors';
import { G1_BYTES, G2_BYTES, GROUP_PRICES, SIGNATURE_PRICES } from '../../vm/instructions/bls';
import { RISTRETTO_PRICES } from '../../vm/instructions/ristretto';
import { P256_GAS, RECOVER_GAS, TWEAK_GAS } from '../../vm/instructions/signature';
import { Content } from '../cells/content';
import { fixed, unsignedRange } from '../cells/pieces';
import type { Reader } from '../cells/reader';
import { all, and, fitsWidth, is, TRUE } from '../terms';
import { on, type SymbolicHandler } from './handler';
import { asUint256, popMessage, popWholeBytes } from './hashes';
import type { SymbolicOperands } from './operands';
import { endsWithTrue, type Rehearsal, rehearse, succeeds } from './rehearsal';

const UINT_256 = unsignedRange(256);

function needBytes(reader: Reader, count: number): void {
  if (!reader.has(count * 8)) throw new TvmException(Exit.cellUnderflow);
}

function pushPublicKey(vm: SymbolicOperands, rehearsal: Rehearsal): void {
  const found = vm.path.expect(rehearsal.holds('valid', endsWithTrue, true));
  if (found) {
    vm.push(4n);
    for (const index of [1, 2]) vm.pushTerm(rehearsal.result(index, UINT_256));
  }
  vm.pushBool(found);
}

function checkP256(vm: SymbolicOperands, fromSlice: boolean): void {
  const [key, signature] = [vm.popReader(), vm.popReader()];
  popMessage(vm, fromSlice);
  needBytes(signature, 64);
  needBytes(key, 33);
  vm.charge(P256_GAS);
  const valid = vm.path.freshBool('p256.valid', true);
  vm.world.forgeries.push({ valid, key: key.uint(33 * 8) });
  vm.pushFlag(valid);
}

const SECP_HANDLERS: readonly SymbolicHandler[] = [
  on('ECRECOVER', 4, (vm) => {
    const rehearsal = rehearse(vm, 4);
    const [s, r] = [vm.popTerm(), vm.popTerm()];
    vm.popBounded(255);
    for (const term of [vm.popTerm(), r, s]) asUint256(vm, term);
    vm.charge(RECOVER_GAS);
    pushPublicKey(vm, rehearsal);
  }),
  on('SECP256K1_XONLY_PUBKEY_TWEAK_ADD', 2, (vm) => {
    const rehearsal = rehearse(vm, 2);
    for (const term of [vm.popTerm(), vm.popTerm()]) asUint256(vm, term);
    vm.charge(TWEAK_GAS);
    pushPublicKey(vm, rehearsal);
  }),
  on('P256_CHKSIGNU', 3, (vm) => checkP256(vm, false)),
  on('P256_CHKSIGNS', 3, (vm) => checkP256(vm, true)),
];

/** The first `points` of the operands are points, and the others factors. */
function ristretto(name: keyof typeof RISTRETTO_PRICES, count: number, points: number): SymbolicHandler[] {
  return (name === 'FROMHASH' ? [false] : [false, true]).map((quiet) =>
    on(`RIST255_${quiet ? 'Q' : ''}${name}`, count, (vm) => {
      const rehearsal = rehearse(vm, count);
      const operands = Array.from({ length: count }, () => vm.popTerm()).reverse();
      vm.charge(RISTRETTO_PRICES[name]);
      const inRange = all(operands.slice(0, points).map((term) => fitsWidth(term, 256, false)));
      const decodes =
        points === 0 || name === 'FROMHASH' ? TRUE : rehearsal.holds('valid', quiet ? endsWithTrue : succeeds, true);
      const valid = vm.path.expect(and(inRange, decodes));
      if (!valid && !quiet) throw new TvmException(Exit.rangeCheck);
      if (valid && name !== 'VALIDATE') vm.pushTerm(rehearsal.result(0, UINT_256));
      if (quiet) vm.pushBool(valid);
    }),
  );
}

/** An operand of a BLS instruction: a point of so many bytes, an integer, or any whole bytes. */
type Operand = number | 'factor' | 'message';

/** A point of so many bytes, or a flag. Only a `check` takes a malformed point without throwing. */
type Result = number | 'flag' | 'check';

function finishBls(vm: SymbolicOperands, rehearsal: Rehearsal, operands: readonly Operand[], result: Result): void {
  for (const operand of [...operands].reverse()) {
    if (operand === 'factor') vm.popTerm();
    else if (operand === 'message') popWholeBytes(vm);
    else needBytes(vm.popReader(), operand);
  }
  if (result !== 'check') vm.require(rehearsal.holds('valid', succeeds, true), Exit.unknownError);
  if (typeof result !== 'number') {
    vm.pushFlag(rehearsal.holds('result', endsWithTrue, true));
    return;
  }
  const bits = result * 8;
  const point = rehearsal.int('result', unsignedRange(bits), ({ stack: [top] }) =>
    top instanceof Slice ? top.clone().loadUint(bits) : 0n,
  );
  vm.pushContent(new Content([fixed(bits, point)]));
}

function bls(name: string, gas: number, operands: readonly Operand[], result: Result): SymbolicHandler {
  return on(`BLS_${name}`, operands.length, (vm) => {
    vm.charge(gas);
    finishBls(vm, rehearse(vm, operands.length), operands, result);
  });
}

/** Its operands are `each` some number of times, then that number. */
function blsOfMany(
  name: string,
  gas: (count: number) => number,
  each: readonly Operand[],
  result: Result,
  least = 0,
): SymbolicHandler {
  return on(`BLS_${name}`, 'always', (vm) => {
    const count = vm.popSmallInt(Math.trunc((vm.stack.length - 1) / each.length), least);
    vm.charge(gas(count));
    vm.pushNumber(count);
    const rehearsal = rehearse(vm, count * each.length + 1);
    vm.pop();
    finishBls(vm, rehearsal, Array.from({ length: count }, () => each).flat(), result);
  });
}

function groupHandlers(group: 'G1' | 'G2', bytes: number): SymbolicHandler[] {
  const gas = GROUP_PRICES[group];
  return [
    bls(`${group}_ADD`, gas.add, [bytes, bytes], bytes),
    bls(`${group}_SUB`, gas.add, [bytes, bytes], bytes),
    bls(`${group}_NEG`, gas.negate, [bytes], bytes),
    bls(`${group}_MUL`, gas.multiply, [bytes, 'factor'], bytes),
    blsOfMany(`${group}_MULTIEXP`, gas.sumOfProducts, [bytes, 'factor'], bytes),
    bls(`MAP_TO_${group}`, gas.map, [bytes], bytes),
    bls(`${group}_INGROUP`, gas.inGroup, [bytes], 'check'),
    on(`BLS_${group}_ISZERO`, 1, (vm) => {
      const reader = vm.popReader();
      needBytes(reader, bytes);
      vm.pushFlag(is(reader.uint(bytes * 8), 0xc0n << BigInt(bytes * 8 - 8)));
    }),
  ];
}

export const CURVE_HANDLERS: readonly SymbolicHandler[] = [
  ...SECP_HANDLERS,
  ...ristretto('FROMHASH', 2, 2),
  ...ristretto('VALIDATE', 1, 1),
  ...ristretto('ADD', 2, 2),
  ...ristretto('SUB', 2, 2),
  ...ristretto('MUL', 2, 1),
  ...ristretto('MULBASE', 1, 0),
  bls('VERIFY', SIGNATURE_PRICES.verify, [G1_BYTES, 'message', G2_BYTES], 'check'),
  blsOfMany('AGGREGATE', SIGNATURE_PRICES.aggregate, [G2_BYTES], G2_BYTES, 1),
  blsOfMany('PAIRING', SIGNATURE_PRICES.pairing, [G1_BYTES, G2_BYTES], 'flag'),
  ...groupHandlers('G1', G1_BYTES),
  ...groupHandlers('G2', G2_BYTES),
];
