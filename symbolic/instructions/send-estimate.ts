// SENDMSG. Whether the message parses is exact; its fee is an unknown between the fees of the least and the greatest size.
import { MAX_BITS } from '../../cells/cell';
import { Exit, TvmException } from '../../vm/errors';
import { Gas } from '../../vm/gas';
import { ESTIMATE_ONLY } from '../../vm/instructions/action';
import { forwardPrices } from '../../vm/instructions/fee';
import { maxMessageCells } from '../../vm/instructions/send-estimate';
import { Parameter, parameter, parameters } from '../../vm/parameters';
import type { Tuple } from '../../vm/values';
import type { AnyCell, Content } from '../cells/content';
import { STANDARD_ADDRESS_BITS } from '../cells/pieces';
import { Reader } from '../cells/reader';
import { ToolLimit } from '../limits';
import {
  add,
  and,
  atMost,
  type Bool,
  choose,
  digits,
  equal,
  FALSE,
  type Int,
  int,
  is,
  minimum,
  offset,
  or,
  scale,
  subtract,
  within,
} from '../terms';
import { send } from './actions';
import { measure } from './data-size';
import { sizeFee } from './fees';
import { on, type SymbolicHandler } from './handler';
import type { SymbolicOperands } from './operands';
import { Rehearsal, succeeds } from './rehearsal';

const CARRYING_MODES = 128 | 64;
const TIME_BITS = 64 + 32;

function invalid(): never {
  throw new TvmException(Exit.unknownError);
}

function need<T>(value: T | undefined): T {
  return value === undefined ? invalid() : value;
}

class OutgoingReader extends Reader {
  field(width: number): Int {
    return this.has(width) ? this.uint(width) : invalid();
  }

  flag(): boolean {
    return this.path.decide(is(this.field(1), 1));
  }

  /** Whether an address with anycast or of variable length comes next, or with `external` any internal one. */
  private unusualAddress(external: boolean): boolean {
    if (!this.has(2)) invalid();
    if (!this.path.decide(is(this.peekUint(1), 1))) return false;
    if (!this.has(3)) invalid();
    return external || !this.path.expect(is(this.peekUint(3), 0b100));
  }

  /** Where the message goes to the masterchain; undefined for an address that only the concrete handler reads. */
  header(): Bool | undefined {
    const external = this.flag();
    const second = this.field(external ? 1 : 3);
    if (external && !this.path.expect(is(second, 1))) invalid();
    if (this.unusualAddress(false)) return undefined;
    need(this.address());
    if (this.unusualAddress(external)) return undefined;
    const destination = need(external ? this.address() : this.standardAddress());
    if (external) return FALSE;
    const before = this.length;
    const value = need(this.varUint(4));
    if (!this.path.expect(equal(subtract(before, this.length), offset(scale(digits(value, 8, 15), 8n), 4)))) invalid();
    need(this.maybeRef());
    need(this.varUint(4));
    need(this.varUint(4));
    return inMasterchain(new Reader(this.path, destination));
  }

  ending(): void {
    this.field(TIME_BITS);
    if (this.flag()) {
      if (this.flag()) this.has(0, 1) ? this.ref() : invalid();
      else {
        if (this.flag()) this.field(5);
        if (this.flag()) this.field(2);
        for (let i = 0; i < 3; i++) need(this.maybeRef());
      }
    }
    const inline = is(this.field(1), 0);
    if (!this.path.expect(or(inline, and(is(this.length, 0), is(this.refCount, 1))))) invalid();
  }
}

function inMasterchain(standard: Reader): Bool {
  standard.take(3);
  return is(standard.uint(8), 0xff);
}

function ownMasterchain(vm: SymbolicOperands): Bool {
  const own = vm.asContent(parameter(vm, Parameter.address));
  const address =
    vm.path.known(own.length) === BigInt(STANDARD_ADDRESS_BITS) && new Reader(vm.path, own).standardAddress();
  if (!address) throw new ToolLimit('unsupported', 'SENDMSG met an own address that is not standard');
  return inMasterchain(new Reader(vm.path, address));
}

/** c7 without what the estimate does not read, so that a witness stays free to choose that. */
function neededOfC7(vm: SymbolicOperands, mode: Int): Tuple {
  const carries = (Number(vm.path.known(mode) ?? CARRYING_MODES) & CARRYING_MODES) !== 0;
  const amounts = carries ? [Parameter.balance, Parameter.incomingValue] : [];
  for (const index of amounts) {
    const [amount] = vm.asTuple(parameter(vm, index), undefined, 1);
    if (vm.typeOf(amount) !== 'int') throw new ToolLimit('unsupported', 'SENDMSG met a balance that is no integer');
  }
  const kept: number[] = [Parameter.address, ...amounts];
  return [
    parameters(vm).map((value, i) => {
      if (i === Parameter.unpackedConfig) return [null, ...vm.asTuple(value).slice(1)];
      return kept.includes(i) ? value : null;
    }),
  ];
}

function estimate(vm: SymbolicOperands, message: AnyCell, content: Content, rehearsal: Rehearsal): Int {
  const reader = new OutgoingReader(vm.path, content);
  let toMasterchain = reader.header();
  if (toMasterchain !== undefined) reader.ending();
  else {
    vm.require(rehearsal.holds('valid', succeeds, false), Exit.unknownError);
    toMasterchain = vm.path.freshBool('SENDMSG.masterchain');
  }
  const masterchain = or(ownMasterchain(vm), toMasterchain);
  vm.chargeAnyLoad(message);
  const size = measure(vm, content);
  // The cells of extra currencies are not counted, and the count stops at the limit of a message.
  const counted = minimum(size.cells, int(maxMessageCells(vm)));
  vm.chargeBetween(0, scale(counted, BigInt(Gas.cellLoad)));
  if (counted.kind !== 'constant') vm.gasDependsOn.add('the size of a message');
  const [inMaster, inBase] = [true, false].map((flag) => {
    const prices = forwardPrices(vm, flag);
    const most = sizeFee(prices, offset(counted, 2), add(size.bits, minimum(content.length, int(MAX_BITS))));
    return { least: int(prices.lumpPrice), most: offset(most, prices.lumpPrice) };
  });
  const [least, most] = [
    choose(masterchain, inMaster.least, inBase.least),
    choose(masterchain, inMaster.most, inBase.most),
  ];
  const fee = rehearsal.result(0, { lo: least.lo, hi: most.hi }, least.lo as bigint);
  vm.path.define(and(atMost(least, fee), atMost(fee, most)));
  return fee;
}

export const SEND_ESTIMATE_HANDLERS: readonly SymbolicHandler[] = [
  on('SENDMSG', 'always', (vm, _, op) => {
    vm.needDepth(2);
    const operands = vm.stack.slice(-2);
    const flags = vm.popBounded(2047);
    const sends = vm.path.decide(atMost(flags, int(ESTIMATE_ONLY - 1)));
    const mode = sends ? flags : offset(flags, -ESTIMATE_ONLY);
    vm.require(within(mode, 0, 255), Exit.rangeCheck);
    const message = vm.popAnyCell();
    const content = vm.loadContent(message);
    vm.pushTerm(estimate(vm, message, content, new Rehearsal(vm, op, operands, neededOfC7(vm, mode))));
    if (sends) send(vm, message, mode);
  }),
];
