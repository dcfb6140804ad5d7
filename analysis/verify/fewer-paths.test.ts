// Inferred invariants, joined branches, open lengths and pruning. Each true clause has a twin that few runs break.
import { NO_TECHNIQUE } from '../../symbolic/techniques';
import { STORE, scratchVerifier, send } from './testing/verified';

const { check, tolk } = scratchVerifier();
const OFF = { selfCheck: false };
const verdictOf = async (report) => (await report).t.verdict;
const ensuring = (assembly, condition, options = OFF) =>
  check(assembly, `receive(msg: M) ensures "t": ${condition};`, options);

describe('a loop in foreign code', () => {
  const counting = (body) => `PLDU 8 PUSHINT_4 0 SWAP PUSHCONT { ${body} } REPEAT ${STORE}`;

  test('keeps a counter in step with its rounds', async () => {
    expect(await verdictOf(ensuring(counting('INC'), 'self.x == msg.a'))).toBe('proved');
    expect(await verdictOf(ensuring(counting('INC'), 'self.x == msg.a', { techniques: NO_TECHNIQUE }))).toBe('bounded');
    expect(await verdictOf(ensuring(counting('INC DUP EQINT 100 SUB'), 'self.x == msg.a'))).not.toBe('proved');
  });

  test('gets a bound on its gas, or else the cost of a round', async () => {
    const bounded = await ensuring(counting('INC'), 'true');
    const [{ max, proved }] = bounded.gas;
    expect([proved, max > 255 * 23, max < 255 * 23 + 2000]).toEqual([true, true, true]);
    const [snake] = (await ensuring('PUSHCONT { DUP SREFS } PUSHCONT { PLDREFIDX 0 CTOS } WHILE', 'true')).gas;
    expect([snake.proved, snake.dependsOn]).toEqual([
      false,
      expect.arrayContaining([expect.stringMatching(/each up to \d+ gas/)]),
    ]);
  });

  test('can run out of gas', async () => {
    const spinning = (bits) =>
      check(`PLDU ${bits} MULINT 100 MULINT 100 PUSHCONT { } REPEAT`, 'receive(msg: M) succeeds "t" if true;', OFF);
    expect(await verdictOf(spinning(2))).toBe('proved');
    expect(await verdictOf(spinning(8))).not.toBe('proved');
  });

  test('says what holds of every message that it sends', async () => {
    const paying = (value) =>
      `PLDU 8 PUSHINT_4 0 SWAP PUSHCONT { INC DUP SETGLOB 1 ${send(`GETGLOB 1 ${value}`)} } REPEAT`;
    const small = 'out.size == msg.a && forall (m in out) m.value <= 255';
    expect(await verdictOf(ensuring(paying(''), small))).toBe('proved');
    expect(await verdictOf(ensuring(paying('DUP EQINT 70 MULINT -100 ADD DUP ADD'), small))).not.toBe('proved');
    expect(await verdictOf(ensuring(paying(''), 'forall (m in out) m.value != 70'))).not.toBe('proved');
    expect(await verdictOf(ensuring(paying(''), 'out.size < 80 || out[70].value == 3'))).not.toBe('proved');
  });

  test('is unrolled where it commits', async () => {
    const committing = `PLDU 8 PUSHINT_4 0 SWAP PUSHCONT { INC DUP ${STORE} COMMIT } REPEAT PUSHINT_4 0 ${STORE}`;
    expect(await verdictOf(ensuring(committing, 'self.x != 100'))).toBe('bounded');
  });

  test('walks down a list of actions from the message', async () => {
    const checking = (test) =>
      `PLDREFIDX 0 DUP XCTOS THROWIF 40 PUSHCONT { DUP SEMPTY NOT } PUSHCONT { SDBEGINS x{0EC3C86D} LDU 8 SWAP ${test} THROWIFNOT 41 PLDREFIDX 0 XCTOS THROWIF 40 } WHILE DROP POPCTR c5`;
    const harmless = '!codeChanged() && forall (m in out) m.mode == 3';
    expect(await verdictOf(ensuring(checking('EQINT 3'), harmless))).toBe('proved');
    expect(await verdictOf(ensuring(checking('LESSINT 4'), harmless))).toBe('refuted');
  });

  test('keeps the keys and the types of a map that it adds to', async () => {
    const code = (change) => `struct S { m: map<uint16, uint8> }
      fun onInternalMessage(in: InMessage) {
        var s = S.fromCell(contract.getData());
        var i = 0;
        val n = in.body.preloadUint(8);
        while (i < n) { ${change} i += 1; }
        contract.setData(s.toCell());
      }`;
    const spec =
      'contract C from "code" { m: map<Int as uint16, Int as uint8>; always "t": forall (k, _ in old(self.m)) self.m.exists(k); }';
    const grown = await tolk(code('s.m.set(i, 1);'), spec, OFF);
    expect(grown.clauses.map(({ verdict }) => verdict)).toEqual(['proved', 'proved']);
    expect(await verdictOf(tolk(code('if (i == 100) { s.m.delete(i); }'), spec, { ...OFF, bound: 2 }))).not.toBe(
      'proved',
    );
  });
});

describe('a place that is unknown', () => {
  test('is read without a path for each', async () => {
    const bit = `LDU 8 DROP PUSHINT_4 -3 NEWC STI 256 ENDC CTOS SWAP SDSKIPFIRST PLDU 1 ${STORE}`;
    const exact = await ensuring(bit, 'self.x == (msg.a == 254 ? 0 : 1)');
    expect([exact.t.verdict, exact.statistics.paths < 60]).toEqual(['proved', true]);
    expect(await verdictOf(ensuring(bit, 'self.x == 1'))).toBe('refuted');
  });

  test('is shifted to without a path for each', async () => {
    const bit = `PLDU 8 MULINT 2 PUSHINT_16 1000 SWAP RSHIFT_VAR PUSHINT_4 1 AND ${STORE}`;
    const exact = await ensuring(bit, 'self.x == ((1000 >> 2 * msg.a) & 1)');
    expect([exact.t.verdict, exact.statistics.paths < 60]).toEqual(['proved', true]);
    expect(await verdictOf(ensuring(bit, 'self.x == ((936 >> 2 * msg.a) & 1)'))).toBe('refuted');
  });
});

describe('small branches', () => {
  const bits = `PUSHINT_4 0 SWAP ${'LDU 1 ROTREV PUSHCONT { INC NOP } IF SWAP '.repeat(8)} DROP ${STORE}`;

  test('are joined, with the gas of the dearest way', async () => {
    const clause = 'self.x <= 8 && (msg.a == 255 ==> self.x == 8)';
    const [joined, apart] = [
      await ensuring(bits, clause),
      await ensuring(bits, clause, { ...OFF, techniques: NO_TECHNIQUE }),
    ];
    expect([joined.t.verdict, joined.gas[0].max]).toEqual(['proved', apart.gas[0].max]);
    expect(joined.statistics.paths * 10).toBeLessThan(apart.statistics.paths);
    expect(await verdictOf(ensuring(bits, 'self.x != 7'))).toBe('refuted');
  });

  test('leave c7 as long as it really is', async () => {
    const length = `LDU 8 NIP PLDREFIDX 0 CTOS PLDDICT SETGLOB 5 PUSHCTR c7 TLEN ${STORE}`;
    expect(await verdictOf(ensuring(length, 'self.x == 1 || self.x == 6'))).toBe('proved');
    for (const wrong of [1, 6]) expect(await verdictOf(ensuring(length, `self.x == ${wrong}`))).toBe('refuted');
  });
});

test('a clause is decided by the paths that its premise allows', async () => {
  const maze = 'LDU 1 SWAP PUSHCONT { NEWC DROP } IF '.repeat(30);
  const code = `LDU 8 SWAP EQINT 7 THROWIF 40 PLDREFIDX 0 CTOS ${maze}`;
  const aborts = (condition) =>
    check(code, `receive(msg: M) aborts "t" if ${condition} with 40;`, { ...OFF, only: ['t'], timeout: 20 });
  const pruned = await aborts('msg.a == 7');
  expect([pruned.t.verdict, pruned.statistics.paths < 200]).toEqual(['proved', true]);
  expect(await verdictOf(aborts('msg.a == 7 || msg.a == 200'))).toBe('refuted');
});
