import { Builder } from '../../cells/builder';
import { Slice } from '../../cells/slice';
import {
  AddressTag,
  addressBits,
  loadAddress,
  type MessageAddress,
  PLAIN_ADDRESSES_SINCE,
  STD_ADDRESS_BITS,
} from '../address';
import { Exit, TvmException } from '../errors';
import { type Details, type Instruction, instruction } from '../instruction';
import type { Machine } from '../machine';
import { VOID_SLICE } from '../values';

/** Before this global version, STOPTSTDADDRQ gives an operand of the wrong type back as a value that nothing takes. */
const KEEPS_OPERAND_SINCE = 14;

/** Why an address could not be read, or null where it could. */
type Failure = string | null;

const MALFORMED = 'cannot parse a MsgAddress';

/** An instruction and its quiet twin at the next opcode. */
function reader(opcode: number, name: string, run: (vm: Machine) => Failure, details?: Details): Instruction[] {
  const [loud, quiet] = [opcode, opcode + 1].map((code) => code.toString(16).toUpperCase());
  const orThrow = (vm: Machine): void => {
    const failure = run(vm);
    if (failure !== null) throw new TvmException(Exit.cellUnderflow, failure);
  };
  return [
    instruction(loud, name, orThrow, details),
    instruction(quiet, `${name}Q`, (vm) => vm.pushBool(run(vm) === null), details),
  ];
}

function startsWithStandard(slice: Slice): boolean {
  return slice.bits >= STD_ADDRESS_BITS && slice.peekNumber(3) === AddressTag.standard << 1;
}

function loadAny(vm: Machine): Failure {
  const slice = vm.popSlice().clone();
  const bits = addressBits(slice, vm.version >= PLAIN_ADDRESSES_SINCE);
  if (bits >= 0) vm.push(slice.loadSlice(bits));
  vm.push(slice);
  return bits >= 0 ? null : 'cannot load a MsgAddress';
}

function loadStandard(vm: Machine, optional: boolean): Failure {
  const slice = vm.popSlice().clone();
  if (optional && slice.bits >= 2 && slice.peekNumber(2) === AddressTag.none) vm.stack.push(null, slice.skip(2));
  else if (startsWithStandard(slice)) vm.stack.push(slice.loadSlice(STD_ADDRESS_BITS), slice);
  else {
    vm.push(slice);
    return optional && slice.bits < 2 ? 'cell underflow' : 'cannot load a MsgAddressInt';
  }
  return null;
}

/** Null unless the slice is one address and nothing more. */
function popAddress(vm: Machine): MessageAddress | null {
  const slice = vm.popSlice().clone();
  const address = loadAddress(slice, vm.version >= PLAIN_ADDRESSES_SINCE);
  return slice.isEmpty ? address : null;
}

function parse(vm: Machine): Failure {
  const address = popAddress(vm);
  if (address === null) return MALFORMED;
  const { tag, anycast, workchain, account } = address;
  if (tag === AddressTag.none) vm.push([0n]);
  else vm.push(tag === AddressTag.external ? [1n, account] : [BigInt(tag), anycast, BigInt(workchain), account]);
  return null;
}

function withPrefix(account: Slice, anycast: Slice): Builder {
  return new Builder().storeSlice(anycast).storeSlice(account.skip(anycast.bits));
}

/** Pushes the workchain, and the account with any anycast prefix in place: as an integer, or else as a slice. */
function rewrite(vm: Machine, asInteger: boolean): Failure {
  const address = popAddress(vm);
  if (address === null) return MALFORMED;
  const { tag, anycast, workchain, account } = address;
  if (tag < AddressTag.standard) return 'cannot parse a MsgAddressInt';
  if (asInteger && account.bits !== 256) return 'MsgAddressInt is not a standard 256-bit address';
  if (anycast !== null && anycast.bits > account.bits) return 'cannot rewrite address in a MsgAddressInt';
  vm.pushNumber(workchain);
  if (asInteger) vm.push((anycast === null ? account : withPrefix(account, anycast).toSlice()).loadUint(256));
  else if (anycast === null || anycast.bits === account.bits) vm.push(anycast ?? account);
  else vm.push(vm.loadCell(vm.createCell(withPrefix(account, anycast))));
  return null;
}

/** The quiet forms give their operands back and push true where they fail. */
function store(vm: Machine, optional: boolean, quiet: boolean): void {
  vm.needDepth(2);
  const builder = vm.popBuilder();
  const operand = vm.pop();
  const none = optional && vm.isNull(operand);
  const address = none ? null : optional && quiet ? vm.resolve(operand) : vm.asSlice(operand);
  const valid =
    address instanceof Slice && address.bits === STD_ADDRESS_BITS && address.refs === 0 && startsWithStandard(address);
  const stored = none ? builder.fits(2) : valid && builder.fits(STD_ADDRESS_BITS);
  const keepsOperand = none || address instanceof Slice || vm.version >= KEEPS_OPERAND_SINCE;
  if (stored) vm.push(valid ? builder.fork().storeSlice(address) : builder.fork().storeZeros(2));
  else if (quiet) vm.stack.push(keepsOperand ? address : VOID_SLICE, builder);
  else throw new TvmException(Exit.cellOverflow, none || valid ? undefined : 'not a MsgAddressInt');
  if (quiet) vm.pushBool(!stored);
}

export const ADDRESS_INSTRUCTIONS: readonly Instruction[] = [
  ...reader(0xfa40, 'LDMSGADDR', loadAny),
  ...reader(0xfa42, 'PARSEMSGADDR', parse),
  ...reader(0xfa44, 'REWRITESTDADDR', (vm) => rewrite(vm, true)),
  ...reader(0xfa46, 'REWRITEVARADDR', (vm) => rewrite(vm, false)),
  ...reader(0xfa48, 'LDSTDADDR', (vm) => loadStandard(vm, false), { since: 12 }),
  ...reader(0xfa50, 'LDOPTSTDADDR', (vm) => loadStandard(vm, true), { since: 12 }),
  instruction('FA52', 'STSTDADDR', (vm) => store(vm, false, false), { since: 12 }),
  instruction('FA53', 'STSTDADDRQ', (vm) => store(vm, false, true), { since: 12 }),
  instruction('FA54', 'STOPTSTDADDR', (vm) => store(vm, true, false), { since: 12 }),
  instruction('FA55', 'STOPTSTDADDRQ', (vm) => store(vm, true, true), { since: 12 }),
];
