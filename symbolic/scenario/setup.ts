// The chain as a scenario finds it before its first step.
import { existsSync } from 'node:fs';
import { readBocFile } from '../../cells/boc';
import type { Cell } from '../../cells/cell';
import type { Input } from '../../compiler-bridge/codec/input';
import { readCell, readStruct } from '../../compiler-bridge/codec/plain';
import type { Account, ShardAccount } from '../../vm/chain/account';
import type { AccountAddress } from '../../vm/chain/addresses';
import { Config } from '../../vm/chain/config';
import { defaultConfig, withVersion } from '../../vm/chain/default-config';
import { EMPTY_CELL } from '../../vm/chain/network/letters';
import { activeState, Network } from '../../vm/chain/network/network';
import { readStateFile } from '../../vm/chain/network/state-file';
import { openWallet } from '../../vm/chain/network/wallets';
import { readReplayFile } from '../../vm/chain/replay/files';
import { asSeed, type Replay, type ReplayCase } from '../../vm/chain/replay/format';
import { EMPTY_STATE, stateInitCell } from '../../vm/chain/state-init';
import { Cast, type Member } from './cast';
import { loadSource, type Source } from './source';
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

const CONTRACT_KEYS = ['source', 'contract', 'storage', 'balance', 'address', 'deployed', 'replay', 'case'] as const;
type Declaration = Partial<Record<(typeof CONTRACT_KEYS)[number], Input>>;

/** Fixed, so that a scenario gives the same hashes on every day. */
const DEFAULT_TIME = 1_800_000_000;
const DEFAULT_BALANCE = 10n ** 9n;
const MOST_TRANSACTIONS = 1_000_000;

interface Recorded {
  readonly replay: Replay;
  readonly item: ReplayCase;
  readonly account: Account;
}

function recordedAccount(cast: Cast, file: Input, wanted: Input | undefined): Recorded {
  const replay = file.blame(() => readReplayFile(cast.pathOf(file)));
  const { cases } = replay;
  const names = cases.map(({ name }) => name);
  if (wanted === undefined && cases.length !== 1) {
    throw file.fault(
      'missing-key',
      `the file has ${cases.length} cases`,
      'add `case`, with a name or a position from 0',
    );
  }
  const text = wanted?.text() ?? '0';
  const item = cases[names.indexOf(text)] ?? (/^\d+$/.test(text) ? cases[Number(text)] : undefined);
  if (item === undefined) throw (wanted as Input).unknown('case', names);
  const { account } = item.account;
  if (account === null) throw (wanted ?? file).fault('bad-value', 'the account of this case does not exist yet');
  return { replay, item, account };
}

class DeclaredContract implements Member {
  readonly code: Cell | null;
  private storage: Cell | undefined;
  private resolving = false;

  constructor(
    private readonly cast: Cast,
    private readonly name: Input,
    private readonly declared: Declaration,
    readonly source: Source | undefined,
    readonly recorded: Recorded | undefined,
  ) {
    this.code = source?.loaded.code ?? (recorded && activeState(recorded.item.account)?.code) ?? null;
  }

  private readStorage(): Cell {
    const { cast, source, recorded } = this;
    const { storage } = this.declared;
    if (storage === undefined && recorded !== undefined) return activeState(recorded.item.account)?.data ?? EMPTY_CELL;
    const layout = source?.layouts?.storage;
    const scope = cast.scope(source);
    const [only, other] = storage?.isObject ? storage.members().map(({ key }) => key.text()) : [];
    const isField = layout?.fields.some((field) => field.name === only);
    const isCell =
      !other && !isField && (only === 'cell' || only === 'file' || scope.structs.some((s) => s.name === only));
    if (layout !== undefined && (storage === undefined || (storage.isObject && !isCell))) {
      return readStruct(layout, storage ?? this.name.emptied(), scope);
    }
    if (storage?.isObject && !isCell) {
      throw storage.fault(
        'no-layout',
        'this source declares no fields',
        'give a BoC or `{ cell: […] }`, or a .tvx file as `source`',
      );
    }
    return storage === undefined ? EMPTY_CELL : readCell(storage, scope);
  }

  private data(): Cell {
    this.storage ??= this.readStorage();
    return this.storage;
  }

  init(): Cell {
    return stateInitCell({ ...EMPTY_STATE, code: this.code, data: this.data() });
  }

  address(): AccountAddress {
    const name = this.name.text();
    const known = this.cast.addresses.get(name);
    if (known !== undefined) return known;
    if (this.resolving) {
      const help =
        'an address is the hash of the code and the first storage; give one contract of the circle an `address`';
      throw this.name.fault('address-cycle', `the address of \`${name}\` depends on itself`, help);
    }
    this.resolving = true;
    const given = this.recorded?.account.address ?? (this.declared.address && this.cast.address(this.declared.address));
    return this.cast.christen(name, given ?? { workchain: 0, hash: this.init().hash() });
  }

  place(): void {
    const { cast, code, recorded } = this;
    const { deployed, balance, storage } = this.declared;
    const [address, data] = [this.address(), this.data()];
    if (deployed?.flag() === false) {
      if (balance === undefined) return;
      throw balance.fault('bad-value', 'a contract that is not deployed has no balance', 'send it coins in a step');
    }
    const before: ShardAccount | undefined = recorded?.item.account;
    const sameCode = before !== undefined && activeState(before)?.code?.hash() === code?.hash();
    if (before !== undefined) cast.network.adopt(address, before);
    if (sameCode && balance === undefined && storage === undefined) return;
    if (before !== undefined && !sameCode)
      cast.notes.push(`$${this.name.text()} runs the code of its source, not the recorded code`);
    const held = recorded?.account.storage.balance;
    const coins = balance?.coins() ?? held?.coins ?? DEFAULT_BALANCE;
    this.name.blame(() => cast.network.place({ address, code, data, balance: coins, extraBalance: held?.extra }));
  }
}

function nameIn(key: Input): Input {
  if (/^[^\s$]+$/.test(key.text())) return key;
  throw key.expected('a name with no space and no `$`');
}

async function declareContracts(cast: Cast, contracts: Input | undefined): Promise<Map<string, DeclaredContract>> {
  const sources = new Map<string, Source>();
  const load = async (file: Input, wanted: string | undefined): Promise<Source> => {
    const key = `${cast.pathOf(file)}\0${wanted}`;
    let source = sources.get(key);
    if (source === undefined) {
      source = await loadSource(cast.pathOf(file), wanted).catch((error): never => {
        throw file.placed(error);
      });
      sources.set(key, source);
      cast.addSource(source);
    }
    return source;
  };
  const declared = new Map<string, DeclaredContract>();
  for (const { key, value } of contracts?.members('the contracts by name') ?? []) {
    const declaration = value.record(CONTRACT_KEYS);
    const { source, contract, replay, address } = declaration;
    if (source === undefined && replay === undefined) value.lacks('source', 'a contract needs `source` or `replay`');
    if (replay === undefined && declaration.case !== undefined)
      value.lacks('replay', '`case` chooses in a replay file');
    if (replay && address) throw address.fault('bad-value', 'a recorded account keeps its own address');
    const loaded = source && (await load(source, contract?.text()));
    const recorded = replay && recordedAccount(cast, replay, declaration.case);
    const member = new DeclaredContract(cast, nameIn(key), declaration, loaded, recorded);
    declared.set(key.text(), member);
    cast.members.set(key.text(), member);
  }
  return declared;
}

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
