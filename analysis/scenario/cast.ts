// Who is who in a scenario: its contracts, its wallets, and the code and layouts of any account.
import { dirname, isAbsolute, join } from 'node:path';
import { readBocFile } from '../../cells/boc';
import type { Cell } from '../../cells/cell';
import { activeState, type Delivery, keyOf, type Network, type Pending } from '../../chain/network/network';
import { openWallet } from '../../chain/network/wallets';
import type { AccountAddress } from '../../chain/state/addresses';
import { toCoreAddress } from '../../chain/state/core-values';
import type { StateInit } from '../../chain/state/state-init';
import { decodeBody } from '../../compiler-bridge/codec/bodies';
import { decodeStruct } from '../../compiler-bridge/codec/cells';
import { type Datum, NULL_DATUM } from '../../compiler-bridge/codec/datum';
import type { Input } from '../../compiler-bridge/codec/input';
import { readAddress, type Scope } from '../../compiler-bridge/codec/plain';
import type { Namer } from '../../compiler-bridge/codec/show';
import { didYouMean } from '../../compiler-bridge/language/problems';
import type { Struct } from '../../compiler-bridge/language/program';
import type { Source } from './source';

/** A contract that the scenario declares. Its address may depend on those of others, so it is worked out on demand. */
export interface Member {
  readonly source: Source | undefined;
  readonly code: Cell | null;
  address(): AccountAddress;
  /** Its `StateInit`. */
  init(): Cell;
}

/** The code that a message meets: the account's, or else that which it brings. */
export function codeMet({ message }: Pending, state: StateInit | null): Cell | null {
  return (state ?? message.init)?.code ?? null;
}

export class Cast {
  readonly members = new Map<string, Member>();
  readonly addresses = new Map<string, AccountAddress>();
  readonly notes: string[] = [];
  private readonly names = new Map<string, string>();
  private readonly sources: Source[] = [];
  private readonly structs: Struct[] = [];

  constructor(
    private readonly file: string,
    readonly network: Network,
  ) {}

  /** A file that the scenario names, beside it unless its path is absolute. */
  pathOf(input: Input): string {
    const written = input.text('a file name').replaceAll('\\', '/');
    if (written.includes('\0')) throw input.expected('a file name');
    return isAbsolute(written) ? written : join(dirname(this.file), written);
  }

  addSource(source: Source): void {
    this.sources.push(source);
    this.structs.push(...source.structs);
  }

  christen(name: string, address: AccountAddress): AccountAddress {
    this.addresses.set(name, address);
    if (!this.names.has(keyOf(address))) this.names.set(keyOf(address), name);
    return address;
  }

  /** `$name` where the account has one. */
  readonly nameOf: Namer = (address) => {
    const name = this.names.get(keyOf(address));
    return name === undefined ? toCoreAddress(address).toString() : `$${name}`;
  };

  memberAt(address: AccountAddress): Member | undefined {
    return this.members.get(this.names.get(keyOf(address)) ?? '');
  }

  /** The contract that a `$name` stands for. */
  member(input: Input): Member {
    const member = input.text().startsWith('$') ? this.members.get(input.text().slice(1)) : undefined;
    if (member !== undefined) return member;
    throw input.unknown(
      'contract',
      [...this.members.keys()].map((name) => `$${name}`),
    );
  }

  private readonly resolve = (input: Input): AccountAddress => {
    const name = input.text().slice(1);
    const known = this.addresses.get(name) ?? this.members.get(name)?.address();
    if (known !== undefined) return known;
    if (!/^[^\s$]+$/.test(name)) throw input.expected('a name such as `$alice`');
    const hint = didYouMean(name, this.members.keys())?.replace('`', () => '`$');
    if (hint !== undefined) this.notes.push(`line ${input.place().line}: \`$${name}\` is a new wallet; ${hint}`);
    return this.christen(name, openWallet(this.network, name));
  };

  /** An address, where a name that is new makes a wallet. */
  address(input: Input): AccountAddress {
    return readAddress(input, this.scope());
  }

  /** An address, where a name that is new can only be a slip. */
  existing(input: Input): AccountAddress {
    const text = input.text('an address');
    if (!text.startsWith('$') || this.addresses.has(text.slice(1))) return this.address(input);
    throw input.unknown(
      'account',
      [...this.addresses.keys()].map((name) => `$${name}`),
    );
  }

  private readonly cellForms = new Map<string, (argument: Input) => Cell>([
    ['code', (name) => this.member(name).code ?? name.lacks('source')],
    ['file', (name) => readBocFile(this.pathOf(name))],
  ]);

  /** Where two files declare a name, that of `first` is meant. */
  scope(first?: Source): Scope {
    const structs = first === undefined ? this.structs : [...first.structs, ...this.structs];
    return { structs, addressOf: this.resolve, cellForms: this.cellForms };
  }

  /** By the code that runs, so that it also finds a contract that another has deployed or upgraded. */
  sourceOf(address: AccountAddress, code: Cell | null): Source | undefined {
    const own = this.memberAt(address)?.source;
    if (code === null || own?.loaded.code.equals(code)) return own;
    const same = this.sources.filter((source) => source.loaded.code.equals(code));
    return same.find((source) => source.spec !== undefined) ?? same[0];
  }

  sourceAt(address: AccountAddress): Source | undefined {
    return this.sourceOf(address, this.network.stateOf(address)?.code ?? null);
  }

  receiverOf(delivery: Delivery): Source | undefined {
    return this.sourceOf(delivery.address, codeMet(delivery, activeState(delivery.request.account)));
  }

  /** By field where the layout is known and the data follows it. */
  storageOf(address: AccountAddress, state: StateInit | null): Datum {
    if (!state?.data) return NULL_DATUM;
    const layouts = this.sourceOf(address, state.code)?.layouts;
    return (layouts && decodeStruct(layouts.storage, state.data)) ?? { kind: 'cell', value: state.data };
  }

  /** A struct with no opcode fits too much, so it is tried only where the receiver has a handler for it. */
  bodyOf({ body, bounced }: Pending['message'], receiver: Source | undefined): Datum {
    const handled = (receiver?.layouts?.handlers ?? []).flatMap((handler) =>
      'pattern' in handler && handler.pattern.kind === 'struct' ? [handler.pattern.struct] : [],
    );
    const messages = this.scope(receiver).structs.filter(({ opcode }) => opcode !== undefined);
    return decodeBody(body, bounced, [...handled, ...messages]);
  }
}
