// The steps of a scenario. All are read before the first one runs.
import type { Cell } from '../../cells/cell';
import { EMPTY_CELL, type ExternalLetter, externalMessage } from '../../chain/network/letters';
import { isWallet, messageFrom } from '../../chain/network/wallets';
import type { AccountAddress } from '../../chain/state/addresses';
import type { Message } from '../../chain/state/message';
import { methodId } from '../../chain/transaction/get-method';
import type { Input } from '../../compiler-bridge/codec/input';
import { readCell, readPlain } from '../../compiler-bridge/codec/plain';
import { readUntyped, toStack } from '../../compiler-bridge/codec/stack';
import type { Getter } from '../../compiler-bridge/language/program';
import type { Value } from '../../vm/values';
import type { Cast } from './cast';
import { readDuration } from './times';

const ACTIONS = ['send', 'external', 'get', 'wait'] as const;
const ACCOUNT_KEYS = ['storage', 'balance'] as const;
const EXPECTED = {
  send: ['exit', 'action', 'rejected', 'gas', ...ACCOUNT_KEYS, 'messages', 'transactions', 'accounts'],
  get: ['exit', 'result', 'gas', ...ACCOUNT_KEYS, 'accounts'],
  wait: ['accounts'],
} as const;

export type Expected = Partial<Record<(typeof EXPECTED)[keyof typeof EXPECTED][number], Input>>;

export interface Sending {
  readonly message: Message;
  readonly to: AccountAddress;
  /** `message` is an order to a wallet, which then sends the message that the step speaks of. */
  readonly byWallet: boolean;
}

export interface GetAction {
  readonly kind: 'get';
  readonly on: AccountAddress;
  readonly method: string;
  readonly methodId: number;
  readonly getter: Getter | undefined;
  readonly stack: readonly Value[];
}

export type Action =
  /** Several are on their way at once. */
  | { readonly kind: 'send'; readonly sendings: readonly Sending[] }
  | GetAction
  /** A step that only has expectations waits for no time. */
  | { readonly kind: 'wait'; readonly seconds: number };

export interface Step {
  readonly at: Input;
  readonly name: string | undefined;
  readonly action: Action;
  readonly expected: Expected;
}

function readLetter(
  cast: Cast,
  input: Input,
  fields: Partial<Record<'to' | 'body' | 'deploy', Input>>,
): ExternalLetter {
  const target = fields.to ?? input.lacks('to');
  const to = cast.address(target);
  const empty = fields.body === undefined || fields.body.content === null;
  const body: Cell = empty ? EMPTY_CELL : readCell(fields.body as Input, cast.scope(cast.sourceAt(to)));
  return { to, body, init: fields.deploy?.flag() ? cast.member(target).init() : null };
}

function readSend(cast: Cast, input: Input): Sending {
  const fields = input.record(['from', 'to', 'value', 'body', 'bounce', 'deploy', 'mode']);
  const from = cast.address(fields.from ?? input.lacks('from', 'a message with no sender is an `external` step'));
  const letter = {
    ...readLetter(cast, input, fields),
    value: { coins: (fields.value ?? input.lacks('value')).coins(), extra: null },
    bounce: fields.bounce?.flag() ?? true,
  };
  const byWallet = isWallet(cast.network, from);
  if (fields.mode && !byWallet) throw fields.mode.fault('bad-value', 'only a wallet of the scenario has a send mode');
  const message = input.blame(() => messageFrom(cast.network, from, letter, fields.mode?.number(0, 255)));
  return { message, to: letter.to, byWallet };
}

function readExternal(cast: Cast, input: Input): Sending {
  const letter = readLetter(cast, input, input.record(['to', 'body', 'deploy']));
  return { message: input.blame(() => externalMessage(letter)), to: letter.to, byWallet: false };
}

function readArguments(cast: Cast, on: AccountAddress, getter: Getter | undefined, args: Input): Value[] {
  const scope = cast.scope(cast.sourceAt(on));
  const written = args.content === null ? [] : args.list();
  if (getter === undefined) return written.map((item) => readUntyped(item, scope));
  const { parameters } = getter;
  if (written.length !== parameters.length) {
    const head = `${getter.name}(${parameters.map(({ name }) => name).join(', ')})`;
    throw args.fault('bad-value', `\`${head}\` takes ${parameters.length} in \`args\`, found ${written.length}`);
  }
  return parameters.flatMap(({ type }, i) => written[i].blame(() => toStack(type, readPlain(type, written[i], scope))));
}

function readGet(cast: Cast, input: Input): GetAction {
  const fields = input.record(['on', 'method', 'args']);
  const on = cast.existing(fields.on ?? input.lacks('on'));
  const written = fields.method ?? input.lacks('method');
  const method = written.text('a name or an id');
  const getters = (cast.sourceAt(on)?.layouts?.handlers ?? []).filter((handler) => handler.kind === 'getter');
  const id = /^(-?\d+|0x[\da-f]+)$/i.test(method)
    ? written.number(-(2 ** 31), 2 ** 31 - 1)
    : (getters.find(({ name }) => name === method)?.methodId ?? methodId(method));
  const getter = getters.find((candidate) => candidate.methodId === id);
  const stack = readArguments(cast, on, getter, fields.args ?? input.emptied());
  return { kind: 'get', on, method, methodId: id, getter, stack };
}

function readAction(cast: Cast, kind: (typeof ACTIONS)[number], input: Input): Action {
  if (kind === 'get') return readGet(cast, input);
  if (kind === 'wait') return { kind, seconds: readDuration(input) };
  const read = kind === 'send' ? readSend : readExternal;
  const sendings = (input.isList ? input.list() : [input]).map((item) => read(cast, item));
  if (sendings.length === 0) throw input.fault('bad-value', 'the list has no message');
  return { kind: 'send', sendings };
}

export function readStep(cast: Cast, at: Input): Step {
  const fields = at.record([...ACTIONS, 'expect', 'name']);
  const [kind, second] = ACTIONS.filter((key) => fields[key] !== undefined);
  if (second !== undefined) {
    throw at.fault('bad-value', `this step has both \`${kind}\` and \`${second}\``, 'start each step with `-`');
  }
  if (kind === undefined && fields.expect === undefined) {
    throw at.fault('missing-key', 'a step needs `send`, `external`, `get`, `wait` or `expect`');
  }
  const action: Action = kind ? readAction(cast, kind, fields[kind] as Input) : { kind: 'wait', seconds: 0 };
  const expected = fields.expect?.record<keyof Expected>(EXPECTED[action.kind], 'expectation') ?? {};
  return { at, name: fields.name?.text(), action, expected };
}
