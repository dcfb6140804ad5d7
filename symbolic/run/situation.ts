import type { Cell } from '../../cells/cell';
import { hashFromInt } from '../../cells/sha256';
import type { Slice } from '../../cells/slice';
import type { Config } from '../../chain/state/config';
import { type ContractContext, NO_INBOUND } from '../../chain/transaction/c7';
import { accountSeed, LT_PER_BLOCK } from '../../chain/transaction/phases/compute';
import type { Tuple } from '../../vm/values';
import { Content, type SymbolicCell } from '../cells/content';
import { unknownCurrencies } from '../cells/currencies';
import { fixed, freshAccountHash, standardAddress, unsignedRange } from '../cells/pieces';
import { add, atMost, choose, equal, fitsWidth, type Int, int, is, modulo, subtract, ZERO } from '../terms';
import { intValue, sliceValue, Unmodelled } from '../values';
import type { World } from '../world';

export const TON = 1_000_000_000n;

/** The values that a witness has where nothing speaks against them. */
export const USUAL = {
  now: 1_800_000_000n,
  lt: 70_000_000_000_001n,
  value: TON,
  savings: 1000n * TON,
  blockSeed: (1n << 256n) / 255n,
} as const;

/** The code under test, and the network that it runs on. */
export interface Subject {
  readonly code: Cell;
  readonly libraries: readonly Cell[];
  readonly config: Config;
  /** Real storage, where the user gave some. A witness may skip the signature checks of the keys in it. */
  readonly data?: Cell;
  /** Texts that the code may know only by their hashes. A witness tries them. */
  readonly texts?: readonly string[];
}

/** The storage prices in force depend on the time. */
function unpackedConfig(config: Config, now: Int): Tuple {
  const periods = config.storagePrices.map(({ since }) => ({ since, entry: config.unpacked(since)[0] as Slice }));
  const bitsOf = (entry: Slice): Int => int(entry.clone().loadUint(entry.bits));
  const bits = periods.reduce(
    (earlier, { since, entry }) => choose(atMost(int(since), now), bitsOf(entry), earlier),
    bitsOf(periods[0].entry),
  );
  return [sliceValue(new Content([fixed(periods[0].entry.bits, bits)])), ...config.unpacked(0).slice(1)];
}

/** An active account in the basechain at any time, with any balance and any debt. */
export class Situation {
  readonly now: Int;
  readonly lt: Int;
  readonly blockSeed: Int;
  /** What RANDSEED gives. */
  readonly seed: Int;
  readonly ownHash: Int;
  /** The balance at the start of the compute phase, less the inbound value. */
  readonly savings: Int;
  readonly balance: Int;
  readonly extraBalance: SymbolicCell;
  /** What the storage phase took, and what it left owing. */
  readonly storageFees: Int;
  readonly debt: Int;
  private readonly blockLt: Int;

  constructor(
    world: World,
    readonly value: Int,
  ) {
    const { path } = world;
    // No block has a time or a seed of 0, and the reference takes those for the wall clock and a random seed.
    this.now = path.fresh('now', { ...unsignedRange(32), lo: 1n }, USUAL.now);
    this.lt = path.fresh('lt', unsignedRange(64), USUAL.lt);
    this.blockLt = path.fresh('blockLt', unsignedRange(64), USUAL.lt - (USUAL.lt % LT_PER_BLOCK));
    this.blockSeed = path.fresh('blockSeed', { ...unsignedRange(256), lo: 1n }, USUAL.blockSeed);
    this.ownHash = freshAccountHash(path, 'myAddress');
    this.savings = path.fresh('balance', unsignedRange(120), USUAL.savings);
    this.balance = add(this.savings, value);
    this.extraBalance = unknownCurrencies(world, 'extraBalance');
    this.storageFees = path.fresh('storageFees', unsignedRange(120));
    this.debt = path.fresh('debt', unsignedRange(120));
    this.seed = world.observeHash('seed', (values) =>
      accountSeed(hashFromInt(values.int(this.blockSeed)), hashFromInt(values.int(this.ownHash))),
    );
    path.narrow(fitsWidth(this.balance, 120, false));
    path.narrow(atMost(this.blockLt, this.lt));
    world.likely.push(
      is(this.debt, 0),
      is(this.storageFees, 0),
      atMost(this.debt, int(TON / 100n)),
      atMost(this.storageFees, int(TON)),
      fitsWidth(this.lt, 62, false),
      equal(this.blockLt, subtract(this.lt, modulo(this.lt, int(LT_PER_BLOCK)))),
    );
  }

  get ownAddress(): Content {
    return new Content(standardAddress(ZERO, this.ownHash));
  }

  context({ code, config }: Subject): ContractContext {
    const precompiledGas = config.precompiledGas(code);
    return {
      now: intValue(this.now),
      blockLt: intValue(this.blockLt),
      lt: intValue(this.lt),
      randomSeed: intValue(this.seed),
      balance: intValue(this.balance),
      extraBalance: this.extraBalance,
      address: sliceValue(this.ownAddress),
      config: config.root,
      code,
      inboundValue: intValue(this.value),
      inboundExtra: null,
      storageFees: intValue(this.storageFees),
      previousBlocks: new Unmodelled('the list of previous blocks'),
      unpackedConfig: unpackedConfig(config, this.now),
      duePayment: intValue(this.debt),
      precompiledGas: precompiledGas === null ? null : BigInt(precompiledGas),
      inbound: NO_INBOUND,
    };
  }
}
