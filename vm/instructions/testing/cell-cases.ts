// Operands with the structure that random cells lack: dictionaries, addresses and messages, whole or slightly damaged.
import { Builder } from '../../../cells/builder';
import { Cell } from '../../../cells/cell';
import { integerKey } from '../../../cells/dictionary';
import { Slice } from '../../../cells/slice';
import type { Dice } from '../../testing/dice';
import { LIBRARIES } from '../../testing/vectors';
import type { Value } from '../../values';
import { DICTIONARY_FORMS } from '../dictionary';
import { DICTIONARY_JUMP_FORMS } from '../dictionary-jump';

/** One instruction by its name, and its operands, deepest first. */
export type Case = readonly [name: string, ...operands: Value[]];

function noise(dice: Dice, bits: number): Builder {
  return new Builder().storeLowBits(dice.bits(bits), bits);
}

function libraryCell(dice: Dice): Cell {
  return new Builder().storeNumber(2, 8).storeHash(dice.pick(LIBRARIES).hash()).toCell(true);
}

/** In any of the three forms that holds it, the shortest or not. */
function labelled(dice: Dice, value: bigint, length: number, room: number): Builder {
  const lengthBits = 32 - Math.clz32(room);
  const same = value === 0n || value === BigInt.asUintN(length, -1n);
  const node = new Builder();
  if (same && dice.chance(0.6)) return node.storeNumber(value === 0n ? 6 : 7, 3).storeNumber(length, lengthBits);
  if (length > 100 || dice.chance(0.5)) node.storeNumber(2, 2).storeNumber(length, lengthBits);
  else node.storeBit(false).storeLowBits(-2n, length + 1);
  return node.storeLowBits(value, length);
}

function damaged(dice: Dice, node: Builder): Cell {
  if (!dice.chance(0.04)) return node.toCell();
  const whole = node.toSlice();
  return dice.oneOf(
    () => libraryCell(dice),
    () => new Builder().storeSlice(whole.peekSlice(dice.between(0, whole.bits), whole.refs)).toCell(),
    () => new Builder().storeSlice(whole.peekSlice(whole.bits, dice.between(0, whole.refs))).toCell(),
    () => (node.fits(1) ? node.storeBit(true) : node).toCell(),
    () => node.storeRef(Cell.EMPTY).toCell(),
  );
}

/** Lists the keys of its leaves in `keys`. */
function tree(dice: Dice, room: number, path: Builder, keys: Slice[], prefixCode: boolean): Cell {
  const forks = room > 0 && keys.length < 6 && path.bits < 900 && dice.chance(0.55);
  const length = forks || prefixCode ? dice.pick([0, dice.between(0, room - Number(forks))]) : room;
  const value = BigInt.asUintN(length, dice.pick([0n, -1n, dice.bits(length)]));
  const node = labelled(dice, value, length, room);
  const here = path.fork().storeLowBits(value, length);
  if (prefixCode) node.storeBit(forks);
  if (forks) {
    for (const bit of [false, true])
      node.storeRef(tree(dice, room - length - 1, here.fork().storeBit(bit), keys, prefixCode));
  } else {
    keys.push(here.toSlice());
    if (dice.chance(0.5)) node.storeRef(Cell.EMPTY);
    else if (dice.chance(0.1)) node.storeZeros(1023 - node.bits);
    else node.storeNumber(0x71, 8);
  }
  return damaged(dice, node);
}

function keyNear(dice: Dice, key: Slice): Slice {
  const flip = key.bits > 0 && dice.chance(0.4) ? 1n << BigInt(dice.between(0, key.bits - 1)) : 0n;
  return integerKey(key.clone().loadUint(key.bits) ^ flip, key.bits);
}

export function dictionaryCase(dice: Dice): Case {
  const form = dice.chance(0.05) ? dice.pick(DICTIONARY_JUMP_FORMS) : dice.pick(DICTIONARY_FORMS);
  const bits = dice.pick([0, 1, 2, 3, 8, 32, 256, form.key === 'slice' ? 990 : 64]);
  const keys: Slice[] = [];
  const root = tree(dice, bits, new Builder(), keys, false);
  const cut = 'operation' in form && form.operation === 'subdictionary' ? dice.between(0, bits) : undefined;
  const near = keyNear(dice, dice.pick(keys)).peekSlice(cut ?? bits);
  const key = form.key === 'slice' ? near : form.key === 'signed' ? near.loadInt(near.bits) : near.loadUint(near.bits);
  const content = noise(dice, dice.pick([0, 8, 8, 1010]));
  const kind = 'value' in form ? form.value : 'slice';
  const value = kind === 'builder' ? content : kind === 'ref' ? dice.pick([content.toCell(), null]) : content.toSlice();
  return [form.name, value, key, ...(cut === undefined ? [] : [BigInt(cut)]), root, BigInt(bits)];
}

export function prefixDictionaryCase(dice: Dice): Case {
  const bits = dice.pick([0, 1, 3, 8, 40]);
  const keys: Slice[] = [];
  const root = tree(dice, bits, new Builder(), keys, true);
  const text = new Builder().storeSlice(keyNear(dice, dice.pick(keys))).storeBuilder(noise(dice, dice.pick([0, 0, 2])));
  if (dice.chance(0.2)) text.storeRef(Cell.EMPTY);
  const key = text.toSlice();
  const name = dice.pick(['SET', 'REPLACE', 'ADD', 'DEL', 'GET', 'GETQ', 'GETJMP', 'GETEXEC']);
  const shortened = dice.chance(0.2) ? key.peekSlice(dice.between(0, key.bits)) : key;
  return [
    `PFXDICT${name}`,
    noise(dice, 8).toSlice(),
    shortened,
    root,
    BigInt(bits - Number(bits > 0 && dice.chance(0.1))),
  ];
}

function address(dice: Dice, tag: number): Builder {
  const builder = new Builder().storeNumber(tag, 2);
  const length = dice.pick([0, 5, 256, 256]);
  if (tag < 2) return tag === 0 ? builder : builder.storeNumber(length, 9).storeBuilder(noise(dice, length));
  const depth = dice.chance(0.8) ? null : dice.pick([0, 1, 5, 30, 31]);
  builder.storeBit(depth !== null);
  if (depth !== null) builder.storeNumber(depth, 5).storeBuilder(noise(dice, depth));
  if (tag === 3) builder.storeNumber(length, 9);
  return builder
    .storeLowBits(dice.pick([0n, -1n, 7n]), tag === 3 ? 32 : 8)
    .storeBuilder(noise(dice, tag === 3 ? length : 256));
}

export function addressCase(dice: Dice): Case {
  const whole = address(dice, dice.pick([0, 1, 2, 2, 2, 3]));
  const operand = new Slice(dice.chance(0.2) ? damaged(dice, whole.storeBit(true)) : whole.toCell());
  if (dice.chance(0.15)) operand.to = dice.between(0, operand.bits);
  const quiet = dice.pick(['', 'Q']);
  const reader = dice.pick([
    'LDMSGADDR',
    'PARSEMSGADDR',
    'REWRITESTDADDR',
    'REWRITEVARADDR',
    'LDSTDADDR',
    'LDOPTSTDADDR',
  ]);
  if (dice.chance(0.75)) return [reader + quiet, operand];
  const target = noise(dice, dice.pick([0, 756, 757, 1021, 1022]));
  return [dice.pick(['STSTDADDR', 'STOPTSTDADDR']) + quiet, dice.chance(0.2) ? null : operand, target];
}

function coins(dice: Dice): Builder {
  return new Builder().storeCoins(dice.bits(dice.pick([0, 0, 8, 32, 32, 64])));
}

export function sendCase(dice: Dice): Case {
  const shared = noise(dice, dice.between(0, 500)).toCell();
  const child = (): Cell => dice.pick([shared, noise(dice, 40).storeRef(shared).toCell(), libraryCell(dice)]);
  const external = dice.chance(0.2);
  const message = external
    ? new Builder().storeNumber(dice.pick([3, 3, 3, 2]), 2)
    : new Builder().storeNumber(dice.between(0, 7), 4);
  message.storeBuilder(address(dice, dice.pick([0, 0, 0, 1, 2])));
  message.storeBuilder(address(dice, dice.pick(external ? [0, 1, 1, 2] : [2, 2, 2, 2, 3, 0])));
  if (!external) {
    // Only the value is ever padded, as the reference aborts on a padded fee.
    message.storeBuilder(dice.chance(0.05) ? new Builder().storeNumber(0x20001, 20) : coins(dice));
    message.storeMaybeRef(dice.chance(0.3) ? child() : null);
    message.storeBuilder(coins(dice)).storeBuilder(coins(dice));
  }
  const init = dice.pick(['none', 'inline', 'ref']);
  message.storeZeros(96).storeBit(init !== 'none');
  if (init !== 'none') message.storeMaybeRef(init === 'ref' ? child() : null);
  if (init === 'inline') {
    message.storeBuilder(dice.chance(0.5) ? new Builder().storeNumber(0x1ff, 9) : new Builder().storeZeros(2));
    for (let i = 0; i < 3; i++) message.storeMaybeRef(dice.chance(0.7) ? child() : null);
  }
  const inline = !message.fits(0, 1) || dice.chance(0.8);
  message.storeMaybeRef(inline ? null : child());
  if (inline) message.storeZeros(Math.max(0, 1023 - message.bits - dice.between(0, 400)));
  while (inline && message.fits(0, 1) && dice.chance(0.5)) message.storeRef(child());
  const cell = message.fits(0, 1) ? damaged(dice, message) : message.toCell();
  return ['SENDMSG', cell, BigInt(dice.pick([0, 1, 64, 128, 192]) + dice.pick([0, 1024]))];
}

export function feeCase(dice: Dice): Case {
  const quantity = (): bigint => dice.bits(dice.pick([0, 7, 20, 40, 52, 62, 63, 63, 64]));
  const name = dice.pick(['GASFEE', 'STORAGEFEE', 'FORWARDFEE', 'ORIGINALFWDFEE', 'GASFEESIMPLE', 'FORWARDFEESIMPLE']);
  return [`GET${name}`, quantity(), quantity(), dice.chance(0.1) ? dice.bits(256) : quantity(), dice.pick([0n, -1n])];
}
