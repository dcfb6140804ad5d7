import { allBytes, checkUint256, firstBytes, intToBytes } from '../crypto/bytes';
import { secp256k1 } from '../crypto/lazy';
import type { PublicKey } from '../crypto/secp256k1';
import { verifyEd25519, verifyP256 } from '../crypto/signatures';
import { type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';

export const FREE_ED25519_CHECKS = 10;
export const ED25519_GAS = 4000;
export const P256_GAS = 3500;
export const RECOVER_GAS = 1500;
export const TWEAK_GAS = 1250;

/** From this global version on, the two weakest Ed25519 keys never verify, and ECRECOVER takes Ethereum's 27 and 28. */
const REVISED_SIGNATURES_SINCE = 14;

/** Zero, and the neutral point. */
export const WEAK_KEYS: readonly bigint[] = [0n, 1n << 248n];

export function chargeSignatureCheck(vm: Machine): void {
  if (++vm.environment.signatureChecks > FREE_ED25519_CHECKS) vm.charge(ED25519_GAS);
  else vm.environment.waivedGas += ED25519_GAS;
}

function popData(vm: Machine, fromSlice: boolean): Buffer {
  return fromSlice ? allBytes(vm.popSlice()) : intToBytes(checkUint256(vm.popIntOrNan(), 'data hash'));
}

function checkEd25519(vm: Machine, fromSlice: boolean): void {
  vm.needDepth(3);
  const keyOperand = vm.popIntOrNan();
  const signatureOperand = vm.popSlice();
  const data = popData(vm, fromSlice);
  const signature = firstBytes(signatureOperand, 64, 'Ed25519 signature must contain at least 512 data bits');
  const key = checkUint256(keyOperand, 'Ed25519 public key');
  chargeSignatureCheck(vm);
  const weak = vm.version >= REVISED_SIGNATURES_SINCE && WEAK_KEYS.includes(key);
  vm.pushBool(vm.environment.options.ignoreSignatures || (!weak && verifyEd25519(data, signature, intToBytes(key))));
}

function checkP256(vm: Machine, fromSlice: boolean): void {
  vm.needDepth(3);
  const keyOperand = vm.popSlice();
  const signatureOperand = vm.popSlice();
  const data = popData(vm, fromSlice);
  const signature = firstBytes(signatureOperand, 64, 'P256 signature must contain at least 512 data bits');
  const key = firstBytes(keyOperand, 33, 'P256 public key must contain at least 33 data bytes');
  vm.charge(P256_GAS);
  const valid = verifyP256(data, signature, key);
  if (!valid) vm.tracer?.note(`P256_CHKSIGN: ${valid === null ? 'Failed to import public key' : 'Wrong signature'}`);
  vm.pushBool(valid === true || vm.environment.options.ignoreSignatures === true);
}

/** As the three parts of its uncompressed encoding. */
function pushPublicKey(vm: Machine, key: PublicKey | null): void {
  if (key !== null) vm.stack.push(4n, key.x, key.y);
  vm.pushBool(key !== null);
}

function recoverKey(vm: Machine): void {
  vm.needDepth(4);
  const sOperand = vm.popIntOrNan();
  const rOperand = vm.popIntOrNan();
  const v = vm.popSmallInt(255);
  const hashOperand = vm.popIntOrNan();
  const r = checkUint256(rOperand, 'r');
  const s = checkUint256(sOperand, 's');
  const hash = checkUint256(hashOperand, 'data hash');
  vm.charge(RECOVER_GAS);
  const recoveryId = vm.version >= REVISED_SIGNATURES_SINCE && (v === 27 || v === 28) ? v - 27 : v;
  pushPublicKey(vm, secp256k1().recover(hash, recoveryId, r, s));
}

function tweakKey(vm: Machine): void {
  vm.needDepth(2);
  const tweakOperand = vm.popIntOrNan();
  const key = checkUint256(vm.popIntOrNan(), 'key');
  const tweak = checkUint256(tweakOperand, 'tweak');
  vm.charge(TWEAK_GAS);
  pushPublicKey(vm, secp256k1().addTweak(key, tweak));
}

export const SIGNATURE_INSTRUCTIONS: readonly Instruction[] = [
  instruction('F910', 'CHKSIGNU', (vm) => checkEd25519(vm, false)),
  instruction('F911', 'CHKSIGNS', (vm) => checkEd25519(vm, true)),
  instruction('F912', 'ECRECOVER', recoverKey),
  instruction('F913', 'SECP256K1_XONLY_PUBKEY_TWEAK_ADD', tweakKey),
  instruction('F914', 'P256_CHKSIGNU', (vm) => checkP256(vm, false)),
  instruction('F915', 'P256_CHKSIGNS', (vm) => checkP256(vm, true)),
];
