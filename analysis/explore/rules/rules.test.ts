import { beginCell } from '@ton/core';
import { fromCoreCell } from '../../../cells/ton-core';
import { parseReplay } from '../../../chain/replay/format';
import { expectRealWitnesses, exploreSource } from '../testing/contracts';
import { stateOf } from './transactions';

const OWNER_ONLY = 'throwUnless(73, sender() == self.owner);';
const SIGNED = 'throwUnless(35, checkSignature(msg.order.toCell().hash(), msg.signature, self.key));';
const COUNTED = 'throwUnless(33, msg.order.seqno == self.seqno);';

const owned = (handlers, fields = '') => `
  message(1) Pay { to: Address; amount: Int as coins }
  message(2) Replace { cell: Cell }
  message(3) Hand { to: Address }
  message(4) Count { times: Int as uint16 }
  contract C { owner: Address; ${fields} init(owner: Address) { self.owner = owner; } ${handlers} }`;
const pay = (guard, to = 'msg.to') =>
  `receive(msg: Pay) { ${guard} send(SendParameters { to: ${to}, value: msg.amount, mode: 1 }); }`;
const hand = (guard) => `receive(msg: Hand) { ${guard} self.owner = msg.to; }`;
const wallet = (body, handlers = '') => `
  struct Order { seqno: Int as uint32 }
  message(5) Signed { signature: Slice as bits512; order: Ref<Order> }
  message(6) Rekey { key: Int as uint256 }
  contract C {
    seqno: Int as uint32 = 0; key: Int as uint256;
    init(key: Int) { self.key = key; }
    external(msg: Signed) { ${body} } ${handlers}
  }`;
const SOUND_WALLET = `${COUNTED} ${SIGNED} acceptMessage(); self.seqno += 1;`;
const MEMBERS = 'members: map<Address, Int as coins>;';

async function rulesOf(source, options = {}) {
  const report = await exploreSource(source, options);
  await expectRealWitnesses(
    report,
    report.findings.flatMap(({ witness, followUp }) => [witness, followUp ?? witness]),
  );
  return report.findings.map(({ rule }) => rule);
}

test.each([
  ['unauthorized-drain', 'to an address in the message', owned(pay('')), owned(pay(OWNER_ONLY))],
  [
    'unauthorized-drain',
    'of the whole balance',
    owned('receive() { send(SendParameters { to: sender(), value: 0, mode: 128 }); }'),
    owned('receive() { send(SendParameters { to: sender(), value: 0, mode: 64 }); }'),
  ],
  [
    'unauthorized-drain',
    'past a check of the wrong field',
    owned(pay('throwUnless(73, msg.to == self.owner);', 'sender()')),
    owned(pay('throwUnless(73, msg.to == self.owner);')),
  ],
  [
    'unauthorized-drain',
    'past a check of a map that is the wrong way round',
    owned(pay('throwIf(73, self.members.exists(sender()));'), MEMBERS),
    owned(pay('throwUnless(73, self.members.exists(sender()));'), MEMBERS),
  ],
  [
    'unauthorized-upgrade',
    'of the code',
    owned('receive(msg: Replace) { setCode(msg.cell); }'),
    owned(`receive(msg: Replace) { ${OWNER_ONLY} setCode(msg.cell); }`),
  ],
  [
    'unauthorized-upgrade',
    'to code that nobody approved',
    owned(
      'receive(msg: Replace) { throwIf(73, self.approved == 0); setCode(msg.cell); }',
      'approved: Int as uint256 = 0;',
    ),
    owned(
      'receive(msg: Replace) { throwUnless(73, msg.cell.hash() == self.approved); setCode(msg.cell); }',
      'approved: Int as uint256 = 0;',
    ),
  ],
  [
    'unauthorized-takeover',
    'of an address',
    owned(hand('') + pay(OWNER_ONLY)),
    owned(hand(OWNER_ONLY) + pay(OWNER_ONLY)),
  ],
  [
    'unauthorized-takeover',
    'of a key',
    wallet(SOUND_WALLET, 'receive(msg: Rekey) { self.key = msg.key; }'),
    wallet(SOUND_WALLET, 'receive(msg: Rekey) { throwUnless(73, self.key == 0); self.key = msg.key; }'),
  ],
  [
    'accept-before-auth',
    'by order',
    wallet(`acceptMessage(); ${COUNTED} ${SIGNED} self.seqno += 1;`),
    wallet(SOUND_WALLET),
  ],
  [
    'accept-before-auth',
    'with no signature at all',
    wallet('acceptMessage(); self.seqno += 1;'),
    wallet(`${COUNTED} acceptMessage(); self.seqno += 1;`),
  ],
  ['external-replay', 'with no counter', wallet(`${SIGNED} acceptMessage();`), wallet(SOUND_WALLET)],
  [
    'unbounded-gas',
    'by the sender',
    owned('receive(msg: Count) { repeat (msg.times) { self.n = 1 - self.n; } }', 'n: Int as int8 = 0;'),
    owned(
      'receive(msg: Count) { throwIf(9, msg.times > 3); repeat (msg.times) { self.n = 1; } }',
      'n: Int as int8 = 0;',
    ),
  ],
  [
    'unbounded-gas',
    'by a map',
    owned('receive() { foreach (k, v in self.members) { self.owner = k; } }', MEMBERS),
    owned('receive() { throwUnless(73, self.members.exists(sender())); }', MEMBERS),
  ],
])('%s %s', async (rule, _, flawed, sound) => {
  expect(await rulesOf(flawed)).toEqual([rule]);
  expect(await rulesOf(sound)).toEqual([]);
});

test.each([
  ['an address that guards nothing', owned(hand(''))],
  ['a payment to an address in a map', owned(pay('throwUnless(73, self.members.exists(msg.to));'), MEMBERS)],
  [
    'a sender with a derived address',
    owned(pay('throwUnless(73, sender() == contractAddress(StateInit { code: myCode(), data: msg.toCell() }));')),
  ],
  [
    'a first message that names the owner',
    owned(
      `receive(msg: Hand) { throwIf(73, self.ready); self.ready = true; self.owner = msg.to; } ${pay(OWNER_ONLY)}`,
      'ready: Bool = false;',
    ),
  ],
  [
    'an admin that is not set',
    owned(pay('throwUnless(73, self.admin == null || self.admin == sender());'), 'admin: Address?;'),
  ],
])('no finding for %s', async (_, source) => {
  expect(await rulesOf(source)).toEqual([]);
});

test('storage that is given is taken as it is', async () => {
  const source = owned(pay('throwUnless(73, self.admin == null || self.admin == sender());'), 'admin: Address?;');
  const data = fromCoreCell(beginCell().storeUint(4, 3).storeUint(7, 264).storeAddress(null).endCell());
  expect(await rulesOf(source, { data })).toEqual(['unauthorized-drain']);
});

test('a replay sends the same message to the account that the first one left', async () => {
  const { findings, witnesses } = await exploreSource(wallet(`${SIGNED} acceptMessage();`));
  const { cases } = parseReplay(witnesses);
  const [first, second] = [cases[findings[0].witness], cases[findings[0].followUp!]];
  expect(first.ignoreSignatures).toBe(false);
  expect(second.trigger.cell.hash()).toBe(first.trigger.cell.hash());
  expect(second.account.cell.hash()).toBe(first.expected.transaction.newAccountHash);
  expect(stateOf(second.account)!.data!.hash()).toBe(stateOf(first.account)!.data!.hash());
});

test('storage that is replaced whole', async () => {
  const replace = 'LDREF DROP POPCTR c4';
  const code = (guard) => `THROWIF_SHORT 11 ${guard} ${replace}`;
  const rules = async (text) => (await exploreSource(text, {}, 'tasm')).findings.map(({ rule }) => rule);
  expect(await rules(code(''))).toEqual(['unauthorized-upgrade']);
  expect(await rules(code('PUSHCTR c4 CTOS SEMPTY THROWIFNOT_SHORT 40'))).toEqual([]);
  expect(await rules(code('PUSHCTR c4 CTOS PLDU 1 THROWIF_SHORT 40'))).toEqual([]);
});
