// The chain as a scenario finds it before its first step.
import { existsSync } from 'node:fs';
import { readBocFile } from '../../cells/boc';
import type { Cell } from '../../cells/cell';
import { Network } from '../../chain/network/network';
import { readStateFile } from '../../chain/network/state-file';
import { openWallet } from '../../chain/network/wallets';
import { asSeed } from '../../chain/replay/format';
import { Config } from '../../chain/state/config';
import { defaultConfig, withVersion } from '../../chain/state/default-config';
import type { Input } from '../../compiler-bridge/codec/input';
import { readCell } from '../../compiler-bridge/codec/plain';
import { Cast } from './cast';
import { type DeclaredContract, declareContracts, nameIn, type Recorded } from './contracts';
import { readTime } from './times';

export const SCENARIO_KEYS = [
  'contracts',
  'steps',
  'wallets',
  'now',
  'seed',
  'config',
  'version',
  'libraries',
  'ignoreSignatures',
  'sandboxQuirks',
  'maxTransactions',
] as const;
export type Settings = Partial<Record<(typeof SCENARIO_KEYS)[number], Input>>;

/** Fixed, so that a scenario gives the same hashes on every day. */
const DEFAULT_TIME = 1_800_000_000;
const MOST_TRANSACTIONS = 1_000_000;

/** The first recorded account brings its block's config, seed and time, and each brings its libraries. */
function takeSurroundings(network: Network, recorded: readonly Recorded[], fresh: boolean): void {
  for (const library of recorded.flatMap(({ replay }) => replay.libraries)) network.addLibrary(library);
  if (!fresh || recorded.length === 0) return;
  const [{ replay, item }] = recorded;
  network.config = replay.config;
  network.randomSeed = item.randomSeed ?? replay.randomSeed;
  network.previousBlocks = replay.previousBlocks ?? null;
  network.now = Math.max(...recorded.map((each) => each.item.now));
}

function applySettings(cast: Cast, settings: Settings, fresh: boolean): void {
  const { network } = cast;
  const { config, version, seed, now, libraries } = settings;
  const cellIn = (input: Input): Cell =>
    input.isObject || /^(te6cc|b5ee9c72)/i.test(input.text())
      ? readCell(input, cast.scope())
      : input.blame(() => readBocFile(cast.pathOf(input)));
  if (config) network.config = config.blame(() => new Config(cellIn(config)));
  if (version) network.config = version.blame(() => withVersion(network.config, version.number(0, 2 ** 31)));
  if (seed) network.randomSeed = seed.blame(() => asSeed(seed.text('64 hex digits')));
  if (now) network.now = fresh ? readTime(now) : Math.max(network.now, readTime(now));
  for (const library of libraries?.list() ?? []) network.addLibrary(cellIn(library));
  network.ignoreSignatures = settings.ignoreSignatures?.flag() ?? false;
  network.sandboxQuirks = settings.sandboxQuirks?.flag() ?? false;
  network.maxTransactions = settings.maxTransactions?.number(1, MOST_TRANSACTIONS) ?? network.maxTransactions;
}

/** An account that `stateFile` knows by its name stays as it was saved. */
export async function setUp(file: string, settings: Settings, stateFile: string | undefined): Promise<Cast> {
  const network = new Network(defaultConfig(), DEFAULT_TIME);
  const cast = new Cast(file, network);
  const saved = stateFile !== undefined && existsSync(stateFile) ? readStateFile(stateFile) : undefined;
  if (saved !== undefined) network.restore(saved.state);
  for (const [name, address] of saved?.names ?? []) cast.christen(name, address);

  const contracts = await declareContracts(cast, settings.contracts);
  const isNew = (name: string): boolean => saved?.names.has(name) !== true;
  const recorded = [...contracts.values()].flatMap((contract) => contract.recorded ?? []);
  takeSurroundings(network, recorded, saved === undefined);
  applySettings(cast, settings, saved === undefined);

  for (const { key, value } of settings.wallets?.members('balances by name') ?? []) {
    const [name, balance] = [nameIn(key).text(), value.coins()];
    if (contracts.has(name)) throw key.fault('duplicate-key', `\`${name}\` is a contract too`);
    if (isNew(name)) cast.christen(name, openWallet(network, name, balance));
  }
  for (const { key } of settings.contracts?.members() ?? []) {
    const name = key.text();
    const contract = contracts.get(name) as DeclaredContract;
    const address = contract.address();
    if (isNew(name) && network.stateOf(address) === null) contract.place();
    else if (cast.nameOf(address) !== `$${name}`) {
      const message = `\`${name}\` has the same address as \`${cast.nameOf(address).slice(1)}\``;
      throw key.fault('same-address', message, 'give it other storage, or an `address`');
    } else if (contract.source && cast.sourceAt(address) === undefined) {
      cast.notes.push(`$${name} keeps its saved code, which is not that of ${contract.source.file}`);
    }
  }
  return cast;
}
