import { openOrdinary } from '../../cells/access';
import type { Cell } from '../../cells/cell';
import { type Hash, hashFromInt, hashToInt } from '../../cells/sha256';
import type { Slice } from '../../cells/slice';
import { InputError } from '../../io/input-error';
import {
  type ForwardPrices,
  type GasPrices,
  parseForwardPrices,
  parseGasPrices,
  parseStoragePrices,
  type StoragePrices,
} from '../../vm/fees';
import { NEWEST_VERSION, OLDEST_VERSION } from '../../vm/instruction';
import type { Tuple } from '../../vm/values';
import { type AccountAddress, MASTERCHAIN } from './addresses';
import { findInMap, readMap } from './maps';
import { DEFAULT_LIMITS, loadSizeLimits, type SizeLimits } from './size-limits';
import { expectTag, orNull, parseInput } from './tlb';

export const Param = {
  configAddress: 0,
  electorAddress: 1,
  minterAddress: 2,
  burning: 5,
  version: 8,
  workchains: 12,

  storagePrices: 18,
  globalId: 19,
  masterchainGas: 20,
  gas: 21,
  masterchainForward: 24,
  forward: 25,
  specialAccounts: 31,
  sizeLimits: 43,
  suspended: 44,
  precompiled: 45,
} as const;

export const PARAM_KEY_BITS = 32;
/** The most cells in one of the config's own lists. */
const MAX_LIST_CELLS = 100_000;

const BOUNCE_BODY_CAPABILITY = 4n;
const UNPACKED_PARAMS = [
  Param.globalId,
  Param.masterchainGas,
  Param.gas,
  Param.masterchainForward,
  Param.forward,
  Param.sizeLimits,
];

export interface Workchain {
  readonly acceptsMessages: boolean;
  readonly minAddressBits: number;
  readonly maxAddressBits: number;
  readonly addressBitsStep: number;
}

/** The prices that depend on the workchain. */
export interface Tariff {
  readonly gas: GasPrices;
  readonly forward: ForwardPrices;
}

function loadWorkchain(slice: Slice): Workchain {
  const basic = slice.skip(8 + 32 + 3 * 8).loadBit();
  const acceptsMessages = slice.skip(1).loadBit();
  slice.skip(13 + 2 * 256 + 32 + 4);
  const [minAddressBits, maxAddressBits, addressBitsStep] = [0, 1, 2].map(() => (basic ? 256 : slice.loadNumber(12)));
  return { acceptsMessages, minAddressBits, maxAddressBits, addressBitsStep };
}

function entriesOf(root: Cell | null, keyBits: number): [bigint, Slice][] {
  return [...readMap(root, keyBits, MAX_LIST_CELLS)];
}

export function checkVersion(version: number): void {
  if (Number.isInteger(version) && version >= OLDEST_VERSION && version <= NEWEST_VERSION) return;
  throw new InputError({
    code: 'unsupported-version',
    message: `global version ${version} is not supported; tvmx runs versions ${OLDEST_VERSION} to ${NEWEST_VERSION}`,
    help: 'the version is config parameter 8',
  });
}

/** A blockchain config, parsed. Make one for each config and keep it. */
export class Config {
  readonly version: number;
  readonly limits: SizeLimits;
  /** Whether a bounced message of the old format carries the start of the original body. */
  readonly bouncesBody: boolean;
  readonly workchains: ReadonlyMap<number, Workchain>;
  /** Oldest first. */
  readonly storagePrices: readonly StoragePrices[];
  /** The masterchain account that burns whatever it is sent. */
  readonly blackHole: Hash | null;
  private readonly basechain: Tariff;
  private readonly masterchain: Tariff;
  private readonly specialAccounts: ReadonlySet<Hash>;
  private readonly precompiled: ReadonlyMap<Hash, number>;
  private readonly suspended: { readonly addresses: Cell | null; readonly until: number } | null;
  /** c7's tuple of parameters: before any storage prices hold, then for each of them. */
  private readonly unpackedByPeriod: readonly Tuple[];

  /** `root` is that of the parameter dictionary. Throws an `InputError` on a bad one or an unsupported version. */
  constructor(readonly root: Cell) {
    const { version, capabilities } = this.require(Param.version, (slice) => {
      expectTag(slice, 0xc4, 8);
      return { version: slice.loadNumber(32), capabilities: slice.loadUint(64) };
    });
    checkVersion(version);
    this.version = version;
    this.bouncesBody = (capabilities & BOUNCE_BODY_CAPABILITY) !== 0n;
    this.limits = this.read(Param.sizeLimits, loadSizeLimits) ?? DEFAULT_LIMITS;
    this.basechain = this.readTariff(Param.gas, Param.forward);
    this.masterchain = this.readTariff(Param.masterchainGas, Param.masterchainForward);
    this.workchains = new Map(
      this.readList(Param.workchains, 32, (id, entry) => [Number(id) | 0, loadWorkchain(entry)] as const),
    );
    this.blackHole = this.read(Param.burning, (slice) => (slice.skip(8).loadBit() ? slice.loadHash() : null));
    const configAddress = this.read(Param.configAddress, (slice) => [slice.loadHash()]) ?? [];
    this.specialAccounts = new Set([...configAddress, ...this.readList(Param.specialAccounts, 256, hashFromInt)]);
    this.precompiled = new Map(
      this.readList(Param.precompiled, 256, (key, entry) => [hashFromInt(key), Number(entry.skip(8).loadUint(64))], 8),
    );
    this.suspended = this.read(Param.suspended, (slice) => ({
      addresses: slice.skip(8).loadMaybeRef(),
      until: slice.loadNumber(32),
    }));
    const periods = this.read(Param.storagePrices, ({ cell }) =>
      entriesOf(cell, 32).map(([, entry]) => ({ entry, prices: parseStoragePrices(entry) })),
    );
    this.storagePrices = periods?.map(({ prices }) => prices) ?? [];
    const unpacked = UNPACKED_PARAMS.map((id) => this.read(id, (slice) => slice));
    this.unpackedByPeriod = [null, ...(periods ?? []).map(({ entry }) => entry)].map((entry) => [entry, ...unpacked]);
  }

  param(id: number): Cell | null {
    return parseInput('config', () => findInMap(this.root, PARAM_KEY_BITS, BigInt(id))?.peekRef() ?? null);
  }

  tariff(masterchain: boolean): Tariff {
    return masterchain ? this.masterchain : this.basechain;
  }

  /** The tuple that UNPACKEDCONFIGTUPLE gives at a time. */
  unpacked(now: number): Tuple {
    let period = 0;
    while (period < this.storagePrices.length && this.storagePrices[period].since <= now) period++;
    return this.unpackedByPeriod[period];
  }

  /** Special accounts pay no fees and have no size limits. */
  isSpecial({ workchain, hash }: AccountAddress): boolean {
    return workchain === MASTERCHAIN && this.specialAccounts.has(hash);
  }

  /** A suspended address cannot be deployed to. */
  isSuspended({ workchain, hash }: AccountAddress, now: number): boolean {
    const { suspended } = this;
    if (suspended === null || suspended.until <= now) return false;
    const key = (BigInt(workchain >>> 0) << 256n) | hashToInt(hash);
    return orNull(() => findInMap(suspended.addresses, 32 + 256, key)) !== null;
  }

  /** The fixed gas that every run of this code is charged, where the config lists it. */
  precompiledGas(code: Cell | null): number | null {
    return code === null ? null : (this.precompiled.get(code.hash()) ?? null);
  }

  private read<T>(id: number, parse: (slice: Slice) => T): T | null {
    const cell = this.param(id);
    return cell === null ? null : parseInput(`config parameter ${id}`, () => parse(openOrdinary(cell)));
  }

  private require<T>(id: number, parse: (slice: Slice) => T): T {
    const value = this.read(id, parse);
    if (value === null) throw new InputError({ code: 'bad-config', message: `the config lacks parameter ${id}` });
    return value;
  }

  /** A parameter that is a `HashmapE`, after a tag of `tagBits` bits. */
  private readList<T>(id: number, keyBits: number, parse: (key: bigint, entry: Slice) => T, tagBits = 0): T[] {
    const parseAll = (slice: Slice): T[] =>
      entriesOf(slice.skip(tagBits).loadMaybeRef(), keyBits).map(([key, entry]) => parse(key, entry));
    return this.read(id, parseAll) ?? [];
  }

  private readTariff(gasId: number, forwardId: number): Tariff {
    return { gas: this.require(gasId, parseGasPrices), forward: this.require(forwardId, parseForwardPrices) };
  }
}
