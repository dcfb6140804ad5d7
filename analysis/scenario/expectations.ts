// Holds what happened in a step against its `expect`.
import type { Cell } from '../../cells/cell';
import { type Delivery, keyOf } from '../../chain/network/network';
import type { AccountAddress } from '../../chain/state/addresses';
import { contentOf } from '../../compiler-bridge/codec/cells';
import type { Datum } from '../../compiler-bridge/codec/datum';
import type { Input } from '../../compiler-bridge/codec/input';
import { type Difference, integerMeets, Matcher } from '../../compiler-bridge/codec/match';
import { didYouMean } from '../../compiler-bridge/language/problems';
import type { Cast } from './cast';
import { type Outcome, outcomeOf, senderOf } from './outcomes';
import type { Expected, GetAction, Sending } from './steps';
import { spellsCell } from './storage';

const STATUSES = ['active', 'uninit', 'frozen', 'nonexistent'];
const PATTERN_KEYS = ['from', 'to', 'value', 'body', 'bounced', 'exit', 'count'] as const;

function matcherAt(cast: Cast, address: AccountAddress): Matcher {
  return new Matcher(cast.scope(cast.sourceAt(address)), cast.nameOf);
}

function unmet(at: Input, key: string, found: string | number): Difference {
  return { at, message: `${key}: expected ${at.text()}, found ${found}` };
}

function checkCount(
  key: string,
  actual: number | null,
  expected: Input | undefined,
  found = `${actual}`,
): Difference[] {
  if (expected === undefined) return [];
  return integerMeets(BigInt(actual ?? 0), expected) && actual !== null ? [] : [unmet(expected, key, found)];
}

function checkStorage(cast: Cast, address: AccountAddress, path: string, expected: Input): Difference[] {
  const [state, source] = [cast.network.stateOf(address), cast.sourceAt(address)];
  const whole = state?.data && spellsCell(expected, source, cast.scope(source));
  const actual: Datum = whole ? { kind: 'cell', value: state.data as Cell } : cast.storageOf(address, state);
  if (whole || actual.kind !== 'cell') return matcherAt(cast, address).compare(path, actual, expected);
  const cause = source?.layouts ? 'it does not parse as its fields' : 'no source declares the fields of this code';
  return [{ at: expected, message: `${path}: ${cause}` }];
}

type AccountExpected = Partial<Record<'storage' | 'balance' | 'status', Input>>;

function checkAccount(cast: Cast, address: AccountAddress, prefix: string, expected: AccountExpected): Difference[] {
  const { storage, balance, status } = expected;
  const coins: Datum = { kind: 'int', value: cast.network.balanceOf(address), coins: true };
  const held = cast.network.account(address).account?.storage.state.status ?? 'nonexistent';
  if (status !== undefined && !STATUSES.includes(status.text())) throw status.unknown('status', STATUSES);
  return [
    ...(status === undefined || status.text() === held ? [] : [unmet(status, `${prefix}status`, held)]),
    ...(balance ? matcherAt(cast, address).compare(`${prefix}balance`, coins, balance) : []),
    ...(storage ? checkStorage(cast, address, `${prefix}storage`, storage) : []),
  ];
}

export function checkAccounts(cast: Cast, { accounts }: Expected): Difference[] {
  return (accounts?.members('accounts by their `$name`') ?? []).flatMap(({ key, value }) =>
    checkAccount(cast, cast.existing(key), `${key.text()} `, value.record(['storage', 'balance', 'status'])),
  );
}

/** `expected` names a message, as `Deposit` or `{ Deposit: { … } }`, or is a whole body. */
function bodyMatches(cast: Cast, delivery: Delivery, expected: Input): boolean {
  const scope = cast.scope(cast.receiverOf(delivery));
  const tag = expected.isObject ? expected.tagged('a body') : { key: expected, value: expected.emptied() };
  const matcher = new Matcher(scope, cast.nameOf);
  const struct = scope.structs.find(({ name }) => name === tag.key.content);
  if (struct === undefined) {
    if (expected.content === null) return delivery.message.body.isEmpty;
    const names = scope.structs.map(({ name }) => name);
    if (!expected.isObject && didYouMean(expected.text(), names)) throw expected.unknown('message', names);
    return matcher.compare('', { kind: 'cell', value: contentOf(delivery.message.body) }, expected).length === 0;
  }
  const body = cast.bodyOf(delivery.message, cast.receiverOf(delivery));
  if (body.kind !== 'struct' || body.name !== struct.name) return false;
  return tag.value.content === null || matcher.compare('', body, tag.value).length === 0;
}

function checkPattern(cast: Cast, deliveries: readonly Delivery[], pattern: Input): Difference[] {
  const { from, to, value, body, bounced, exit, count } = pattern.record(PATTERN_KEYS);
  const is = (expected: Input, address: AccountAddress | null): boolean =>
    keyOf(cast.existing(expected)) === (address && keyOf(address));
  const tests: [string, Input | undefined, (delivery: Delivery, expected: Input) => boolean][] = [
    ['to', to, ({ address }, expected) => is(expected, address)],
    ['from', from, (delivery, expected) => is(expected, senderOf(delivery))],
    ['bounced', bounced, ({ message }, expected) => message.bounced === expected.flag()],
    ['body', body, (delivery, expected) => bodyMatches(cast, delivery, expected)],
    ['value', value, ({ message }, expected) => integerMeets(message.value.coins, expected)],
    ['exit', exit, (delivery) => checkOutcome(outcomeOf(delivery), { exit }).length === 0],
  ];
  let left = deliveries;
  const passed: string[] = [];
  for (const [key, expected, test] of tests) {
    if (expected === undefined) continue;
    left = left.filter((delivery) => test(delivery, expected));
    if (left.length === 0 && count === undefined) {
      const among = passed.length === 0 ? '' : ` with this ${passed.join(' and ')}`;
      return [{ at: expected, message: `messages: none${among} has this \`${key}\`` }];
    }
    passed.push(`\`${key}\``);
  }
  return checkCount('messages', left.length, count, `${left.length} of this kind`);
}

/** An exit code of success also says that the transaction took effect, unless another key speaks of that. */
function checkOutcome(outcome: Outcome, { exit, action, rejected, gas }: Expected): Difference[] {
  const { exitCode, actionCode, summary } = outcome;
  const undone = (outcome.rejected && rejected === undefined) || (Boolean(actionCode) && action === undefined);
  const misleads = undone && (exitCode === 0 || exitCode === 1);
  return [
    ...checkCount('exit', misleads ? null : exitCode, exit, summary),
    ...checkCount('action', actionCode, action, summary),
    ...checkCount('gas', outcome.gasUsed, gas),
    ...(rejected === undefined || rejected.flag() === outcome.rejected ? [] : [unmet(rejected, 'rejected', summary)]),
  ];
}

/** The keys for one transaction and one account speak of the receiver of the step's first message. */
export function checkSend(
  cast: Cast,
  at: Input,
  sendings: readonly Sending[],
  deliveries: readonly Delivery[],
  expected: Expected,
): Difference[] {
  const [{ to, byWallet }] = sendings;
  const root = deliveries.find(({ parent, index }) => parent === null && index === 0) as Delivery;
  const first = byWallet ? deliveries.find(({ parent }) => parent === root) : root;
  const senders = new Set(deliveries.map(({ parent }) => parent));
  const unsent = deliveries.filter(
    (order) => order.parent === null && sendings[order.index].byWallet && !senders.has(order),
  );
  const proper = deliveries.filter(({ parent, index }) => parent !== null || !sendings[index].byWallet);
  const executed = proper.filter(({ result }) => result.outcome === 'executed');
  return [
    ...unsent
      .map(outcomeOf)
      .map(({ summary }) => ({ at, message: `the wallet could not send the message: ${summary}` })),
    ...(first === undefined ? [] : checkOutcome(outcomeOf(first), expected)),
    ...checkAccount(cast, to, '', expected),
    ...checkCount('transactions', executed.length, expected.transactions),
    ...(expected.messages?.list() ?? []).flatMap((pattern) => checkPattern(cast, proper, pattern)),
  ];
}

export interface GetOutcome {
  readonly exitCode: number | null;
  readonly gasUsed: number;
  readonly summary: string;
  /** Null where the method failed. */
  readonly result: Datum | null;
  /** Whether `result` has the declared type. It is a list of the stack's values otherwise. */
  readonly typed: boolean;
}

function checkResult(matcher: Matcher, { result, typed, summary }: GetOutcome, expected: Input): Difference[] {
  if (result === null) return [{ at: expected, message: `result: there is none: ${summary}` }];
  if (!typed) {
    const single = !expected.isList && result.kind === 'list' && result.items.length === 1;
    return matcher.compare('result', single ? result.items[0] : result, expected);
  }
  if (!expected.isList || result.kind === 'list') return matcher.compare('result', result, expected);
  const flat = (datum: Datum): Datum[] =>
    datum.kind === 'struct' ? [...datum.fields.values()].flatMap(flat) : [datum];
  const whole = expected.list().length === 1 && expected.list()[0].isObject;
  return matcher.compare('result', { kind: 'list', items: whole ? [result] : flat(result) }, expected);
}

/** A get-method is expected to succeed unless `exit` says otherwise. */
export function checkGet(
  cast: Cast,
  at: Input,
  { on }: GetAction,
  outcome: GetOutcome,
  expected: Expected,
): Difference[] {
  const { exit, result, gas } = expected;
  const failed = outcome.result === null && exit === undefined && result === undefined;
  return [
    ...(failed ? [{ at, message: `the get-method failed: ${outcome.summary}` }] : []),
    ...checkCount('exit', outcome.exitCode, exit, outcome.summary),
    ...checkCount('gas', outcome.gasUsed, gas),
    ...(result ? checkResult(matcherAt(cast, on), outcome, result) : []),
    ...checkAccount(cast, on, '', expected),
  ];
}
