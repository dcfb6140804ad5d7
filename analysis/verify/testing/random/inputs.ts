// The fields that random programs draw on, and their values in ordinary and in rare worlds.
import { keyPairFromSeed, sign } from '@ton/crypto';
import { Builder } from '../../../../cells/builder';
import { Cell } from '../../../../cells/cell';
import { Hashmap, integerKey } from '../../../../cells/dictionary';
import { Slice } from '../../../../cells/slice';
import { addressSlice } from '../../../../chain/state/addresses';
import { libraryCell, merkleProof, numberCell, SENDER } from '../../../../chain/testing/parts';
import { PLAIN_MESSAGE } from '../../../../symbolic/witness/witness';
import { ActionTag } from '../../../../vm/action-tags';
import type { Choices } from '../../../choices';

/** How the values of one run are drawn. */
export interface Draw {
  readonly choices: Choices;
  /** Never true in an ordinary world. */
  rare(): boolean;
  /** Some faults need every cell of a run to be a library. */
  readonly allLibraries: boolean;
}

export type Input = bigint | Cell | Slice | null;

export interface Field {
  readonly type: string;
  /** The instructions that read and write it in bytecode. */
  readonly load: string;
  readonly store: string;
  /** Its default in a compiled contract, in source and as a value. */
  readonly initial?: readonly [string, Input];
  write(builder: Builder, value: any): Builder;
  draw(draw: Draw): Input;
}

const KEYS = keyPairFromSeed(Buffer.alloc(32, 1));
const PUBLIC_KEY = BigInt(`0x${KEYS.publicKey.toString('hex')}`);
export const SIGNED_HASH = 7;
const SIGNATURE = sign(Buffer.from(SIGNED_HASH.toString(16).padStart(64, '0'), 'hex'), KEYS.secretKey);

const byte = (value: number) => new Builder().storeNumber(value, 8);

function mapOf(keys: readonly bigint[], keyBits = 256): Cell | null {
  const map = new Hashmap(null, keyBits);
  for (const key of keys) map.set(integerKey(key, keyBits), byte(1));
  return map.root;
}

const CHAINS = [Cell.EMPTY];
while (CHAINS.length <= 1000) CHAINS.push(new Builder().storeRef(CHAINS.at(-1)!).toCell());

/** The key 0 lies under a fork for each of the others. */
const DEEP_MAPS = [30, 110, 256].map((depth) =>
  mapOf([0n, ...Array.from({ length: depth }, (_, i) => 1n << BigInt(i))]),
);
const SMALL_MAPS = [null, mapOf([0n]), mapOf([1n]), mapOf([0n, 1n, 2n])];
const ADDRESS_KEY = addressSlice(SENDER).loadUint(267);
const ADDRESS_MAPS = [null, mapOf([ADDRESS_KEY], 267), mapOf([ADDRESS_KEY, ADDRESS_KEY + 1n], 267)];
/** The keys have the length of an address, but another tag, or an anycast. */
const NOT_ADDRESS_MAPS = [mapOf([0n], 267), mapOf([ADDRESS_KEY, ADDRESS_KEY | (1n << 264n)], 267)];

/** The one library that the verifier is told of. */
export const OWN_LIBRARY = byte(42).toCell();
/** Each is a well-formed map, so that it can be opened both as a cell and as a dictionary. */
const OTHER_LIBRARIES = Array.from({ length: 12 }, (_, i) => mapOf([BigInt(i)])!);
export const LIBRARIES = [OWN_LIBRARY, ...OTHER_LIBRARIES];

const library = ({ choices }: Draw) => libraryCell(choices.pick(OTHER_LIBRARIES));

function number(bits: number, usual: readonly number[], unusual: readonly number[], initial = 0): Field {
  return {
    type: `Int as uint${bits}`,
    load: `LDU ${bits}`,
    store: `STU ${bits}`,
    initial: [String(initial), BigInt(initial)],
    write: (builder, value) => builder.storeUint(value, bits),
    draw: ({ choices, rare }) => BigInt(choices.pick(rare() ? unusual : usual)),
  };
}

function cell(depths: readonly number[]): Field {
  return {
    type: 'Cell',
    load: 'LDREF',
    store: 'STREF',
    initial: ['emptyCell()', Cell.EMPTY],
    write: (builder, value) => builder.storeRef(value),
    draw(draw) {
      const { choices } = draw;
      if (draw.allLibraries) return library(draw);
      if (!draw.rare()) return choices.pick([SMALL_MAPS[1], SMALL_MAPS[3], numberCell(5), CHAINS[1]]);
      if (!choices.oneIn(5)) return CHAINS[choices.pick(depths)];
      return choices.pick([library(draw), merkleProof(numberCell(5)), DEEP_MAPS[1]]);
    },
  };
}

function map(key: string, draw: Field['draw']): Field {
  const write = (builder, value) => builder.storeMaybeRef(value);
  return {
    type: `map<${key}, Int as uint8>`,
    load: 'LDDICT',
    store: 'STDICT',
    initial: ['emptyMap()', null],
    write,
    draw,
  };
}

function bits(type: string, width: number, draw: Field['draw']): Field {
  const load = `PUSHINT_16 ${width} LDSLICEX`;
  return { type, load, store: 'STSLICE', write: (builder, value) => builder.storeSlice(value), draw };
}

const numberMap = (draw: Draw) => draw.choices.pick(draw.rare() ? DEEP_MAPS : SMALL_MAPS);

/** Five, in one byte or in two. */
const amount: Field = {
  ...cell([]),
  type: 'Ref<Amount>',
  draw: ({ rare }) => (rare() ? new Builder().storeNumber(0x20005, 20) : new Builder().storeNumber(0x105, 12)).toCell(),
};

/** Ordinary runs stay within the verifier's bound. The others pass the rounds at which faults are planted. */
const [FEW_ROUNDS, MANY_ROUNDS] = [
  [0, 1, 2, 3],
  [5, 6, 8, 13, 13, 22, 45],
];
const pickRounds = ({ choices, rare }: Draw) => choices.pick(rare() || rare() ? MANY_ROUNDS : FEW_ROUNDS);

export const SHARE_KEY_BITS = 16;

const shares = map(`Int as uint${SHARE_KEY_BITS}`, (draw) => {
  const { choices, rare } = draw;
  const entries = new Hashmap(null, SHARE_KEY_BITS);
  const count = pickRounds(draw);
  const [first, stride] = [rare() ? choices.pick([0, 0, 32_760, 65_536 - count]) : 1, choices.pick([1, 1, 3])];
  // One large value late in the walk is what a check that stops early misses.
  const outlier = rare() ? choices.pick([0, count - 1, count - 1, 4, 5, 7, 12]) : -1;
  for (let i = 0; i < count; i++) {
    const key = integerKey(BigInt((first + i * stride) % 65_536), SHARE_KEY_BITS);
    entries.set(key, byte(i === outlier ? choices.pick([0, 255, 255]) : 1));
  }
  return entries.root;
});

/** Cells that each refer first to the one before. `link` fills one, and at most one of them is odd. */
function linked(link: (builder: Builder, isOdd: boolean, choices: Choices) => Builder): Field {
  return {
    ...cell([]),
    draw(draw) {
      const { choices, rare } = draw;
      const count = pickRounds(draw);
      const odd = rare() ? choices.pick([0, 0, count - 1, count - 5, count - 6, count - 8]) : -1;
      let list = Cell.EMPTY;
      for (let i = 0; i < count; i++) list = link(new Builder().storeRef(list), i === odd, choices).toCell();
      return list;
    },
  };
}

const snake = linked((builder, isOdd, choices) => builder.storeZeros(isOdd ? choices.pick([0, 255, 1016]) : 1));

const actions = linked((builder, isOdd, choices) =>
  isOdd && choices.oneIn(3)
    ? builder.storeNumber(ActionTag.setCode, 32).storeRef(Cell.EMPTY)
    : builder
        .storeNumber(ActionTag.send, 32)
        .storeNumber(isOdd ? 1 : 3, 8)
        .storeRef(PLAIN_MESSAGE),
);

/** Some bits, and mostly a signature of them. */
const tail: Field = {
  ...bits('Slice as remaining', 0, ({ choices, rare }) => {
    const width = choices.pick(rare() ? [0, 1, 7, 9, 46, 255, 300] : [8, 16]);
    const front = new Builder().storeLowBits(rare() ? choices.pick([-1n, choices.bits(300)]) : 0n, width).toCell();
    const whole = new Builder().storeSlice(new Slice(front));
    if (rare() && choices.oneIn(3)) return whole.storeZeros(choices.pick([0, 511 - width, 512])).toSlice();
    return whole.storeBytes(sign(Buffer.from(front.hash(), 'latin1'), KEYS.secretKey)).toSlice();
  }),
  load: 'PUSHSLICE x{}',
};

/** Arguments of a get-method can be deeper than anything in a message. */
const INPUT_DEPTHS = [199, 300, 505, 507, 508, 509, 510, 511, 512, 513, 700, 1000];

export const MESSAGE_FIELDS: Readonly<Record<string, Field>> = {
  a: number(8, [1, 2, 4, 6, 10, 50], [0, 0, 3, 101, 200, 255]),
  few: number(4, [0, 1, 2], [5, 9, 11, 15, 15]),
  many: number(12, [0, 1, 2, 3], [20, 255, 513, 700, 1000, 2200]),
  n: { ...number(8, [], []), draw: (draw) => BigInt(pickRounds(draw)) },
  at: number(10, [0, 1, 2, 7], [8, 9, 45, 254, 255, 256, 257, 512, 1023]),
  k: number(256, [0, 1, 2, 3], [0, 0, 3]),
  sig: bits('Slice as bits512', 512, ({ choices }) =>
    new Builder().storeBytes(choices.oneIn(3) ? Buffer.alloc(64, 9) : SIGNATURE).toSlice(),
  ),
  refined: { ...number(8, [2, 4, 10], [0, 3, 7, 201, 255]), type: 'Refined' },
  c: cell(INPUT_DEPTHS),
  d: cell(INPUT_DEPTHS),
  e: cell(INPUT_DEPTHS),
  p: amount,
  q: amount,
  map: map('Int as uint256', (draw) => (draw.allLibraries ? library(draw) : numberMap(draw))),
  book: map('Address', ({ choices, rare }) => choices.pick(rare() ? NOT_ADDRESS_MAPS : ADDRESS_MAPS)),
  snake,
  actions,
  // It takes all the rest, so it comes last.
  tail,
};

export const STORAGE_FIELDS: Readonly<Record<string, Field>> = {
  // Every program leaves its result here, in the first field.
  r: {
    ...number(0, [0, 0, 1, 7], [0, 100]),
    ...{ type: 'Int', load: 'PUSHINT_16 257 LDIX', store: 'PUSHINT_16 257 STIX' },
    write: (builder, value) => builder.storeInt(value, 257),
  },
  small: number(8, [0, 1, 10], [100, 250, 255], 10),
  twin: number(8, [0, 1, 10], [100, 250, 255], 10),
  key: { ...number(256, [], []), draw: () => PUBLIC_KEY },
  owner: bits('Address', 267, ({ choices }) =>
    addressSlice(choices.oneIn(2) ? SENDER : { workchain: 0, hash: '\x0a'.repeat(32) }),
  ),
  kept: cell([199, 500, 508, 509, 510, 511]),
  map: map('Int as uint256', numberMap),
  book: map('Address', ({ choices }) => choices.pick(ADDRESS_MAPS)),
  shares,
  flags: {
    ...number(256, [], []),
    draw: ({ choices, rare }) => (rare() ? choices.pick([1n << 255n, 1n << 45n, choices.bits(256)]) : 0n),
  },
};

/** What may follow the last field of a message. */
export function trailingData(choices: Choices): Slice {
  return new Slice(choices.pick([new Builder().storeBit(true).toCell(), byte(0).toCell(), CHAINS[1]]));
}
