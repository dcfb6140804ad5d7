// Seeded amounts, cells, messages and actions, sound and unsound.
import { Builder } from '../../cells/builder';
import { Cell } from '../../cells/cell';
import { hashFromInt } from '../../cells/sha256';
import { Slice } from '../../cells/slice';
import { ActionTag } from '../../vm/action-tags';
import { piece } from '../../vm/testing/assemble';
import type { Dice } from '../../vm/testing/dice';
import { type AccountAddress, addressSlice, hashSlice, writeAddress } from '../state/addresses';
import type { Currency } from '../state/currency';
import { writeMap } from '../state/maps';
import { storeMessageInfo } from '../state/message';
import { EMPTY_STATE, type StateInit, stateInitCell } from '../state/state-init';
import { NO_ADDRESS } from '../transaction/c7';
import * as parts from './parts';

export const LIBRARIES = [piece('71').toCell(), parts.tree(3, 700), parts.tree(12, 800)];

export function several<T>(dice: Dice, most: number, make: () => T): T[] {
  return Array.from({ length: dice.between(0, most) }, make);
}

/** Of any size from nothing to some tens of TON. */
export function randomCoins(dice: Dice): bigint {
  return dice.chance(0.08) ? 0n : dice.bits(dice.chance(0.6) ? dice.between(27, 35) : dice.between(10, 27));
}

export function extraCurrencies(amounts: readonly (readonly [id: number, amount: bigint])[]): Cell | null {
  return writeMap(
    amounts.map(([id, amount]) => [id, new Builder().storeVarUint(amount, 5)] as const),
    32,
  );
}

export function randomExtra(dice: Dice, amount: () => bigint): Cell | null {
  return extraCurrencies([1, 100, 0xffffffef].filter(() => dice.chance(0.6)).map((id) => [id, amount()]));
}

export function randomBits(dice: Dice, width: number): Builder {
  return new Builder().storeUint(dice.bits(width), width);
}

export function randomTree(dice: Dice): Cell {
  if (dice.chance(0.03)) return several(dice, 4, () => 0).reduce((cell) => parts.merkleProof(cell), parts.tree(2));
  if (dice.chance(0.03)) return parts.libraryCell(dice.pick(LIBRARIES));
  return parts.tree(dice.between(1, dice.pick([2, 6, 45])), dice.pick([0, 0, 20, 1000]));
}

export function randomBody(dice: Dice): Cell {
  const builder = randomBits(dice, dice.pick([0, 0, 32, 96, dice.between(0, 700), dice.between(0, 1023)]));
  for (const ref of several(dice, dice.pick([0, 1, 4]), () => randomTree(dice))) builder.storeRef(ref);
  return builder.toCell();
}

export function randomState(dice: Dice, code: Cell | null): StateInit {
  return {
    ...EMPTY_STATE,
    fixedPrefixLength: dice.chance(0.12) ? dice.pick([1, 5, 8, 9, 30, 31]) : 0,
    tick: dice.chance(0.08),
    tock: dice.chance(0.08),
    code,
    data: dice.chance(0.9) ? randomTree(dice) : null,
    libraries: dice.chance(0.15)
      ? parts.libraryMap(
          LIBRARIES.filter(() => dice.chance(0.5)),
          dice.chance(0.5),
        )
      : null,
  };
}

export function randomAddress(dice: Dice): AccountAddress {
  return { workchain: dice.chance(0.2) ? -1 : 0, hash: hashFromInt(dice.bits(256)) };
}

export function externalAddress(dice: Dice): Slice {
  const length = dice.pick([0, 8, 256, 511]);
  return dice.chance(0.5)
    ? NO_ADDRESS
    : new Builder()
        .storeNumber(512 + length, 11)
        .storeBuilder(randomBits(dice, length))
        .toSlice();
}

function oddDestination(dice: Dice): Slice {
  const { workchain, hash } = randomAddress(dice);
  const variable = (bits: number, chain: number) =>
    new Builder()
      .storeNumber(0b110, 3)
      .storeNumber(bits, 9)
      .storeInt(BigInt(chain), 32)
      .storeBuilder(randomBits(dice, bits))
      .toSlice();
  return dice.oneOf(
    () => addressSlice({ workchain: 5, hash }),
    () =>
      writeAddress({ anycast: randomBits(dice, dice.between(1, 31)).toSlice(), workchain, account: hashSlice(hash) }),
    () => variable(256, workchain),
    () => variable(200, 0),
    () => NO_ADDRESS,
  );
}

/** Ends a message with its StateInit and body, each in place or in a reference. */
export function finishMessage(dice: Dice, head: Builder, init: Cell | null, body: Cell): Cell {
  head.storeBit(init !== null);
  if (init !== null && dice.chance(0.5)) head.storeBit(false).storeSlice(new Slice(init));
  else if (init !== null) head.storeMaybeRef(init);
  if (head.refs.length === 4) return head.storeBit(false).toCell();
  const inPlace = !body.exotic && head.fits(1 + body.bits, body.refs.length) && dice.chance(0.7);
  return (inPlace ? head.storeBit(false).storeSlice(new Slice(body)) : head.storeMaybeRef(body)).toCell();
}

/** The reference aborts on a shortfall of an extra currency, so these are small and come only where `holdsExtra`. */
function spending(dice: Dice, holdsExtra: boolean): Currency {
  const extra = holdsExtra && dice.chance(0.4) ? randomExtra(dice, () => BigInt(dice.between(0, 12))) : null;
  return parts.coins(randomCoins(dice) >> BigInt(dice.between(0, 6)), extra);
}

function paddedHead(dice: Dice): Builder {
  const head = new Builder().storeNumber(0b010000, 6).storeSlice(addressSlice(parts.SENDER));
  const padded = dice.between(0, 2);
  const amount = (index: number, value: number, bytes: number) => {
    const length = bytes + (index === padded ? 1 : 0);
    head.storeNumber(length, 4).storeNumber(value, length * 8);
  };
  amount(0, 100_000_000, 4);
  head.storeBit(false);
  amount(1, 1, 1);
  amount(2, 0, 0);
  return head.storeZeros(96);
}

function randomOutbound(dice: Dice, own: Slice, holdsExtra: boolean): Cell {
  const external = dice.chance(0.15);
  const source = dice.chance(0.92) ? NO_ADDRESS : dice.pick([own, own, addressSlice(parts.SENDER)]);
  const destination = dice.chance(0.9) ? addressSlice(randomAddress(dice)) : oddDestination(dice);
  const info = parts.messageInfo({
    kind: external ? 'external-out' : 'internal',
    ihrDisabled: dice.chance(0.7),
    bounce: dice.chance(0.5),
    bounced: dice.chance(0.1),
    source,
    destination: external ? externalAddress(dice) : destination,
    value: spending(dice, holdsExtra),
    extraFlags: dice.chance(0.8) ? 0n : BigInt(dice.between(0, 5)),
    forwardFee: dice.chance(0.9) ? 0n : randomCoins(dice),
  });
  const state = dice.chance(0.3) ? randomState(dice, randomTree(dice)) : null;
  const init = state && stateInitCell(dice.chance(0.1) ? { ...state, libraries: randomTree(dice) } : state);
  const head = dice.chance(0.03) ? paddedHead(dice) : storeMessageInfo(new Builder(), info);
  return finishMessage(dice, head, init, dice.chance(0.03) ? randomTree(dice) : randomBody(dice));
}

function randomAction(dice: Dice, own: Slice, holdsExtra: boolean): Builder {
  const flag = (bit: number, probability: number) => (dice.chance(probability) ? bit : 0);
  const bounce = flag(16, 0.3);
  const sendMode = flag(1, 0.4) | flag(2, 0.4) | flag(32, 0.15) | dice.pick([0, 0, 0, 64, 128, 160]) | bounce;
  const roll = dice.between(0, 99);
  if (roll < 60)
    return parts.sendAction(dice.chance(0.05) ? dice.between(0, 255) : sendMode, randomOutbound(dice, own, holdsExtra));
  if (roll < 80) {
    const mode = dice.pick([0, 1, 2, 3, 4, 5, 6, 7, 12, 13, 14, 15, 2, 6, 8, 32]) | bounce;
    return parts.reserveAction(mode, spending(dice, holdsExtra));
  }
  if (roll < 91)
    return parts.libraryAction(
      dice.pick([0, 1, 1, 2, 2, 2, 3]) | bounce,
      dice.chance(0.8) ? dice.pick(LIBRARIES) : randomTree(dice),
      dice.chance(0.3),
    );
  if (roll < 96) return new Builder().storeNumber(ActionTag.setCode, 32).storeRef(randomTree(dice));
  return dice.oneOf(
    () => parts.sendAction(sendMode, randomBody(dice)),
    () => parts.sendAction(sendMode, parts.outbound(parts.coins(1n))).storeBit(true),
    () => new Builder().storeNumber(ActionTag.send, 32).storeNumber(sendMode, 8),
    () => randomBits(dice, dice.between(0, 64)),
  );
}

export function randomActionList(dice: Dice, own: Slice, holdsExtra: boolean): Cell {
  if (dice.chance(0.005)) {
    return parts.actionList(
      Array.from({ length: dice.between(254, 257) }, () => parts.reserveAction(0, parts.coins(1n))),
    );
  }
  const first = dice.chance(0.98) ? Cell.EMPTY : randomTree(dice);
  return parts.actionList(
    several(dice, dice.pick([1, 2, 3, 6]), () => randomAction(dice, own, holdsExtra)),
    first,
  );
}
