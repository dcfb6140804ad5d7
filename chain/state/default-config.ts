// Mainnet's prices and limits at version 15. Of its other parameters, only those that transactions depend on are here.
import { Builder } from '../../cells/builder';
import type { Cell } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import { NEWEST_VERSION } from '../../vm/instruction';
import { Config, checkVersion, PARAM_KEY_BITS, Param } from './config';
import { withEntry, writeMap } from './maps';

type Field = readonly [value: number | bigint, width: number];

const CAPABILITIES = 0x3ee;
const MAINNET_ID = -239;
const CONFIG_ADDRESS = BigInt(`0x${'55'.repeat(32)}`);
const ELECTOR_ADDRESS = BigInt(`0x${'33'.repeat(32)}`);
const MINTER_ADDRESS = 0n;
const BLACK_HOLE_ADDRESS = BigInt(`0x${'ff'.repeat(32)}`);
const PRECOMPILED_CODE = 0x89468f02c78e570802e39979c8516fc38df07ea76a48357e0536f2ba7b3ee37bn;
const PRECOMPILED_GAS = 1000;
const BASECHAIN_REPRICED_AT = 1_777_500_000;

function record(...fields: Field[]): Builder {
  return fields.reduce((builder, [value, width]) => builder.storeLowBits(BigInt(value), width), new Builder());
}

function fields(width: number, ...values: number[]): Field[] {
  return values.map((value) => [value, width]);
}

function mapOf(keyBits: number, entries: [number | bigint, Builder | Cell][]): Cell {
  return writeMap(entries, keyBits) as Cell;
}

function versionParam(version: number, capabilities: number | bigint): Builder {
  return record([0xc4, 8], [version, 32], [capabilities, 64]);
}

function gasParam(flatPrice: number, price: number, specialLimit: number, blockLimit: number): Builder {
  const [flatLimit, limit, credit, freezeDue, deleteDue] = [100, 1_000_000, 10_000, 100_000_000, 1_000_000_000];
  return record(
    [0xd1, 8],
    ...fields(64, flatLimit, flatPrice),
    [0xde, 8],
    ...fields(64, price, limit, specialLimit, credit, blockLimit, freezeDue, deleteDue),
  );
}

function forwardParam(lumpPrice: number, bitPrice: number, cellPrice: number): Builder {
  const [ihrFactor, third] = [98_304, 21_845];
  return record([0xea, 8], ...fields(64, lumpPrice, bitPrice, cellPrice), [ihrFactor, 32], ...fields(16, third, third));
}

function storagePeriod(since: number, bitPrice: number, cellPrice: number): [number, Builder] {
  const [masterchainBit, masterchainCell] = [1000, 500_000];
  return [since, record([0xcc, 8], [since, 32], ...fields(64, bitPrice, cellPrice, masterchainBit, masterchainCell))];
}

function basechain(): Builder {
  return record(
    [0xa6, 8],
    [0, 32], // enabled since
    ...fields(8, 0, 0, 4), // shard splits
    [0b111, 3], // basic, active, accepts messages
    [0, 13 + 2 * 256 + 32], // flags, hashes of the zero state, version
    [1, 4], // the basic format
    [-1, 32],
    [0, 64],
  );
}

function sizeLimits(): Builder {
  return record(
    [2, 8],
    ...fields(32, 1 << 21, 1 << 13), // bits and cells of a message
    [200, 32], // cells of a library
    [512, 16], // depth of data
    [65_535, 32], // bytes of an external message
    [512, 16], // its depth
    ...fields(32, 1 << 16, 1 << 11), // cells of an account, in the basechain and the masterchain
    [256, 32], // public libraries
    [256, 32], // queue size at which messages are deferred
    [0, 32], // extra currencies in a message
    [8, 8], // fixed prefix length
    [26, 32], // cells from which the storage dictionary is kept
    [1, 1],
    [3, 32], // library loads
  );
}

function defaultRoot(version: number): Cell {
  const special = [MINTER_ADDRESS, ELECTOR_ADDRESS].map((address): [bigint, Builder] => [address, new Builder()]);
  const precompiled = mapOf(256, [[PRECOMPILED_CODE, record([0xb0, 8], [PRECOMPILED_GAS, 64])]]);
  const params: [number, Builder | Cell][] = [
    [Param.configAddress, record([CONFIG_ADDRESS, 256])],
    [Param.electorAddress, record([ELECTOR_ADDRESS, 256])],
    [Param.minterAddress, record([MINTER_ADDRESS, 256])],
    [Param.burning, record([1, 8], [1, 1], [BLACK_HOLE_ADDRESS, 256], ...fields(32, 1, 2))],
    [Param.version, versionParam(version, CAPABILITIES)],
    [Param.workchains, new Builder().storeMaybeRef(mapOf(32, [[0, basechain()]]))],
    [Param.storagePrices, mapOf(32, [storagePeriod(0, 1, 500), storagePeriod(BASECHAIN_REPRICED_AT, 0, 135)])],
    [Param.globalId, record([MAINNET_ID, 32])],
    [Param.masterchainGas, gasParam(1_000_000, 655_360_000, 70_000_000, 2_500_000)],
    [Param.gas, gasParam(6667, 4_369_067, 1_000_000, 10_000_000)],
    [Param.masterchainForward, forwardParam(10_000_000, 655_360_000, 65_536_000_000)],
    [Param.forward, forwardParam(66_667, 4_369_067, 436_906_667)],
    [Param.specialAccounts, new Builder().storeMaybeRef(mapOf(256, special))],
    [Param.sizeLimits, sizeLimits()],
    [Param.precompiled, record([0xc0, 8]).storeMaybeRef(precompiled)],
  ];
  return mapOf(
    PARAM_KEY_BITS,
    params.map(([id, value]) => [id, value instanceof Builder ? value.toCell() : value]),
  );
}

const defaults = new Map<number, Config>();

/** Today's mainnet prices and limits, under any supported global version. */
export function defaultConfig(version: number = NEWEST_VERSION): Config {
  checkVersion(version);
  const config = defaults.get(version) ?? new Config(defaultRoot(version));
  defaults.set(version, config);
  return config;
}

/** `config` with one parameter replaced, or removed where `value` is null. */
export function withParam(config: Config, id: number, value: Cell | null): Config {
  return new Config(withEntry(config.root, PARAM_KEY_BITS, BigInt(id), value) as Cell);
}

export function withVersion(config: Config, version: number): Config {
  checkVersion(version);
  const capabilities = new Slice(config.param(Param.version) as Cell).skip(8 + 32).loadUint(64);
  return withParam(config, Param.version, versionParam(version, capabilities).toCell());
}
