// The contracts that a scenario declares.
import type { Cell } from '../../cells/cell';
import { EMPTY_CELL } from '../../chain/network/letters';
import { activeState } from '../../chain/network/network';
import { readReplayFile } from '../../chain/replay/files';
import type { Replay, ReplayCase } from '../../chain/replay/format';
import type { Account, ShardAccount } from '../../chain/state/account';
import type { AccountAddress } from '../../chain/state/addresses';
import { EMPTY_STATE, stateInitCell } from '../../chain/state/state-init';
import type { Input } from '../../compiler-bridge/codec/input';
import type { Cast, Member } from './cast';
import { loadSource, type Source } from './source';
import { firstStorage } from './storage';

const CONTRACT_KEYS = [
  'source',
  'contract',
  'storage',
  'init',
  'balance',
  'address',
  'deployed',
  'replay',
  'case',
] as const;
type Declaration = Partial<Record<(typeof CONTRACT_KEYS)[number], Input>>;

const DEFAULT_BALANCE = 10n ** 9n;

export interface Recorded {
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

export class DeclaredContract implements Member {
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

  private data(): Cell {
    const { storage, init } = this.declared;
    const kept = storage || init ? undefined : this.recorded?.item.account;
    this.storage ??= kept
      ? (activeState(kept)?.data ?? EMPTY_CELL)
      : firstStorage(this.cast.scope(this.source), this.source, this.name, this.declared);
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
    const { deployed, balance, storage, init } = this.declared;
    const [address, data] = [this.address(), this.data()];
    if (deployed?.flag() === false) {
      if (balance === undefined) return;
      throw balance.fault('bad-value', 'a contract that is not deployed has no balance', 'send it coins in a step');
    }
    const before: ShardAccount | undefined = recorded?.item.account;
    const sameCode = before !== undefined && activeState(before)?.code?.hash() === code?.hash();
    if (before !== undefined) cast.network.adopt(address, before);
    if (sameCode && !balance && !storage && !init) return;
    if (before !== undefined && !sameCode)
      cast.notes.push(`$${this.name.text()} runs the code of its source, not the recorded code`);
    const held = recorded?.account.storage.balance;
    const coins = balance?.coins() ?? held?.coins ?? DEFAULT_BALANCE;
    this.name.blame(() => cast.network.place({ address, code, data, balance: coins, extraBalance: held?.extra }));
  }
}

export function nameIn(key: Input): Input {
  if (/^[^\s$]+$/.test(key.text())) return key;
  throw key.expected('a name with no space and no `$`');
}

export async function declareContracts(
  cast: Cast,
  contracts: Input | undefined,
): Promise<Map<string, DeclaredContract>> {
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
