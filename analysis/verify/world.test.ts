// What clauses range over, and when they are read. Each false clause has a true twin.
import { beginCell } from '@ton/core';
import { signer } from '../../symbolic/witness/realize';
import { STORE, scratchVerifier } from './testing/verified';

const { check, source, tolk } = scratchVerifier();
const OFF = { selfCheck: false };
const verdictOf = async (report) => (await report).t.verdict;
const ONLY_ZERO = 'receive(msg: M) ensures "t": self.x == 0;';
const storing = (flag) => `${flag} NEGATE ${STORE}`;

describe('the world', () => {
  test.each([
    ['the value as it was sent', 'INMSG_ORIGVALUE INMSG_VALUE NEQ', 'sentValue'],
    ['storage fees', 'STORAGEFEES GTINT 5', 'storageFees'],
    ['a debt', 'DUEPAYMENT GTINT 5', 'debt'],
    ['the extra currencies of the message', 'INMSG_VALUEEXTRA ISNULL NOT', 'sender'],
    ['those of the account', 'BALANCE INDEX 1 ISNULL NOT', 'sender'],
  ])('has %s', async (_, flag, shown) => {
    const { t } = await check(storing(flag), ONLY_ZERO, OFF);
    expect(t.counterexample?.context.map(({ name }) => name)).toContain(shown);
  });

  test('has any amount of an extra currency', async () => {
    const code = `fun held(id: int): int asm "x{F880} @addop"
      fun onInternalMessage() { assert (held(1) == 0) throw 50; }`;
    const { t } = await tolk(code, 'contract C from "code" { receive() succeeds "t" if true; }', OFF);
    expect(t.counterexample?.exitCode).toBe(50);
  });

  test('has no debt beside savings, and no value above the one that was sent', async () => {
    expect(await verdictOf(check(storing('INMSG_ORIGVALUE INMSG_VALUE LESS'), ONLY_ZERO))).toBe('proved');
    const flag = 'DUEPAYMENT GTINT 0 BALANCE INDEX 0 INMSG_VALUE NEQ AND';
    expect(await verdictOf(check(storing(flag), ONLY_ZERO))).toBe('proved');
  });

  test('has arguments that are deeper than any message', async () => {
    const getter = (most) =>
      `contract C { get fun f(c: Cell): Int ensures "t": result <= ${most}; { return c.depth(); } }`;
    expect(await verdictOf(source(getter(600), OFF))).toBe('refuted');
    expect(await verdictOf(source(getter(1023), OFF))).toBe('refuted');
    expect(await verdictOf(source(getter(1024)))).toBe('proved');
  });

  test('gives a function that nothing calls any code', async () => {
    expect(
      await verdictOf(source('fun own(): Cell ensures "t": result == emptyCell(); { return myCode(); }', OFF)),
    ).toBe('refuted');
  });

  test('is fixed in parts, of which the report tells where the code reads them', async () => {
    expect((await check('NOP', ONLY_ZERO)).notes).toEqual([]);
    const { notes } = await check('MYADDR PUSHINT_4 1 PUSHINT_4 0 GETGASFEE', ONLY_ZERO);
    expect(notes).toEqual([expect.stringContaining('basechain'), expect.stringContaining('prices')]);
  });

  test('may have inputs so deep that a cell overflows, which `succeeds` leaves out and says so', async () => {
    const wrap = (times) => `PLDREFIDX 0 PUSHINT_16 ${times} PUSHCONT { NEWC STREF ENDC } REPEAT POPCTR c4`;
    const shallow = await check(wrap(3), 'receive(msg: M) succeeds "t" if true;');
    expect([shallow.t.verdict, shallow.notes]).toEqual([
      'proved',
      expect.arrayContaining([expect.stringContaining('200 cells')]),
    ]);
    expect(await verdictOf(check(wrap(520), 'receive(msg: M) succeeds "t" if true;', OFF))).toBe('refuted');
  });
});

describe('gas', () => {
  const updates = (requires) => `message(1) Set { key: Int as uint256 }
    contract C {
      m: map<Int as uint256, Bool>;
      receive(msg: Set) ${requires} succeeds "t" if true; { repeat (9) { self.m.set(msg.key, true); } }
    }`;

  test("can run out at the network's limit, where only the most that a path uses passes it", async () => {
    const { t } = await source(updates(''), { ...OFF, only: ['t'] });
    expect(t).toMatchObject({ verdict: 'refuted', counterexample: { exitCode: -14 } });
    expect(await verdictOf(source(updates('requires self.m.size <= 50;'), { only: ['t'] }))).toBe('proved');
  });

  test('can run out at a limit that the message sets', async () => {
    const limited = (least) =>
      check(`PLDU 8 ADDINT ${least} MULINT 10 SETGASLIMIT NEWC ENDC`, 'receive(msg: M) succeeds "t" if true;', OFF);
    expect(await verdictOf(limited(30))).toBe('refuted');
    expect(await verdictOf(limited(90))).toBe('proved');
  });
});

describe('signedBy', () => {
  const wallet = (body, clauses, options = {}) =>
    source(
      `message(1) Order { sig: Slice as bits512 }
      contract C { key: Int as uint256; n: Int as uint8; receive(msg: Order) ${clauses} { ${body} } }`,
      { ...OFF, ...options },
    );
  const CHECK = 'throwUnless(35, checkSignature(7, msg.sig, self.key));';

  test('does not cover a commit that came before the check', async () => {
    const clause = 'aborts "t" if !signedBy(self.key);';
    const unchecked = 'self.n = 1; commit(); let _ = checkSignature(7, msg.sig, self.key);';
    expect(await verdictOf(wallet(`self.n = 1; commit(); ${CHECK}`, clause))).toBe('refuted');
    expect(await verdictOf(wallet(unchecked, clause))).toBe('refuted');
    expect(await verdictOf(wallet(`${CHECK} self.n = 1; commit();`, clause))).toBe('proved');
  });

  test('counts a check that came after the commit which stands', async () => {
    const clause = 'ensures "t": signedBy(self.key) ==> self.n == 2;';
    expect(await verdictOf(wallet(`self.n = 1; commit(); ${CHECK} self.n = 2;`, clause))).toBe('refuted');
    expect(await verdictOf(wallet(`self.n = 2; commit(); ${CHECK}`, clause))).toBe('proved');
  });

  test('narrows the runs in `requires`', async () => {
    const body = 'self.n = checkSignature(7, msg.sig, self.key) ? 1 : 0;';
    expect(await verdictOf(wallet(body, 'requires signedBy(self.key); ensures "t": self.n == 1;'))).toBe('proved');
    expect(await verdictOf(wallet(body, 'requires signedBy(self.key); ensures "t": self.n == 0;'))).toBe('refuted');
  });

  test('is skipped in a witness only for a key of the given storage, and the witness says so', async () => {
    const key = signer(7).key;
    const run = (options) =>
      wallet(`${CHECK} self.n = 1;`, `requires self.key == ${key}; ensures "t": self.n == 0;`, options);
    expect(await verdictOf(run({}))).toBe('unknown');
    const { t } = await run({ data: beginCell().storeUint(key, 256).storeUint(0, 8).endCell() });
    expect(t).toMatchObject({ verdict: 'refuted', counterexample: { skipsSignatures: true } });
  });
});

describe('more data after a message', () => {
  const STORES_REST = storing('LDU 8 LDREF SEMPTY NOT');

  test('is covered by `ensures` and `modifies`', async () => {
    const { t } = await check(STORES_REST, ONLY_ZERO, OFF);
    expect(t.counterexample?.trigger).toBe('receive(M), with more data after it');
    expect(
      await verdictOf(check(STORES_REST, 'receive(msg: M) requires self.x == 0; modifies "t": nothing;', OFF)),
    ).toBe('refuted');
  });

  test('is not where another handler takes it', async () => {
    expect(await verdictOf(check(STORES_REST, `${ONLY_ZERO} receive(body: Slice);`))).toBe('proved');
  });

  test('is not covered by `with N` or `succeeds`', async () => {
    expect(await verdictOf(check('LDU 8 LDREF ENDS THROW 50', 'receive(msg: M) aborts "t" if true with 50;'))).toBe(
      'proved',
    );
    expect(await verdictOf(check('LDU 8 LDREF ENDS', 'receive(msg: M) succeeds "t" if true;'))).toBe('proved');
  });
});

describe('a rich bounce', () => {
  const refunds = (transferMode, otherMode, readsRich = false) =>
    tolk(
      `struct (0x00000002) Transfer { amount: uint32 }
      struct (0x00000003) Other {}
      fun onInternalMessage(in: InMessage) {
        createMessage({ bounce: BounceMode.${transferMode}, dest: in.senderAddress, value: ton("1"), body: Transfer { amount: 1 } }).send(1);
        createMessage({ bounce: BounceMode.${otherMode}, dest: in.senderAddress, value: ton("1"), body: Other {} }).send(1);
      }
      fun onBouncedMessage(in: InMessageBounced) {
        var body = in.bouncedBody;
        if (body.loadUint(32) != 0xffffffff) { ${readsRich ? 'body = body.loadRef().beginParse();' : 'return;'} }
        contract.setData(beginCell().storeUint(body.skipBits(32).loadUint(32), 32).endCell());
      }`,
      `message(2) Transfer { amount: Int as uint32 }
      contract C from "code" { last: Int as uint32; bounced(msg: bounced<Transfer>) ensures "t": self.last == msg.amount; }`,
    );

  test.each(['RichBounce', 'RichBounceOnlyRootCell'])('is covered where the contract asks for %s', async (mode) => {
    expect((await refunds(mode, 'Only256BitsOfBody')).t.counterexample?.trigger).toContain('as a rich bounce');
    expect(await verdictOf(refunds(mode, 'Only256BitsOfBody', true))).toBe('proved');
  });

  test('is not where it asks for one of another message alone', async () => {
    expect(await verdictOf(refunds('Only256BitsOfBody', 'RichBounce'))).toBe('proved');
  });
});

test('setting the code that the account has is no change of code', async () => {
  const clause = 'always "t": !codeChanged();';
  expect(await check('MYCODE SETCODE', clause)).toMatchObject({ t: { verdict: 'proved' }, notes: [] });
  expect(await verdictOf(check('NEWC ENDC SETCODE MYCODE SETCODE', clause))).toBe('proved');
  expect(await verdictOf(check('MYCODE SETCODE NEWC ENDC SETCODE', clause))).toBe('refuted');
});

test('a missing library refutes nothing', async () => {
  const library = 'NEWC STSLICECONST x{02} PUSHINT_16 256 STZEROES PUSHINT_4 -1 ENDXC CTOS';
  const { t } = await check(library, 'receive(msg: M) succeeds "t" if true;');
  expect(t).toMatchObject({ verdict: 'unknown', reason: expect.stringContaining('library') });
});

test('a message to an addr_var goes to its standard form', async () => {
  const to = 'STSLICECONST b{010000} STSLICECONST b{110100000000} PUSHINT_16 288 STZEROES';
  const sends = `NEWC ${to} PUSHINT_8 100 STGRAMS PUSHINT_8 107 STZEROES ENDC PUSHINT_4 1 SENDRAWMSG`;
  expect(await verdictOf(check(sends, 'always "t": out[0].value == 100 && out[0].to!!.workchain == 0;'))).toBe(
    'proved',
  );
});

test('no counterexample has a message that the network cannot make', async () => {
  expect(await verdictOf(check('INMSG_UTIME NOW GREATER THROWIF 50', 'receive(msg: M) succeeds "t" if true;'))).toBe(
    'unknown',
  );
});

test('a function returns whether or not its actions could be committed', async () => {
  expect(await verdictOf(source('fun lots() succeeds "t" if true; { repeat (520) { reserve(0, 0); } }'))).toBe(
    'proved',
  );
});

test('a rejected message uses no more gas than the balance buys', async () => {
  expect(await verdictOf(check('NEWC ENDC ACCEPT', 'external() requires myBalance() <= 20000; gas "t" <= 300;'))).toBe(
    'proved',
  );
});
