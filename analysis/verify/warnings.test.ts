import { beginCell } from '@ton/core';
import { STORE, scratchVerifier, send } from './testing/verified';

const { check, source } = scratchVerifier();
const kindsOf = async (report) => (await report).warnings.map(({ kind }) => kind);

test('a handler that can never succeed, unless it is meant not to', async () => {
  const { warnings } = await check('LDU 16', 'receive(msg: M);');
  expect(warnings).toMatchObject([{ kind: 'never-succeeds', subject: 'receive(M)', line: 2 }]);
  expect(await kindsOf(check('LDU 16', 'receive(msg: M) aborts if true;'))).toEqual([]);
  expect(await kindsOf(check('LDU 8', 'receive(msg: M);'))).toEqual([]);
});

test.each([
  'always myBalance() >= old(myBalance());',
  'invariant self.x <= 255;',
  'receive(msg: M) requires msg.a > 3; ensures msg.a > 0;',
  'receive(msg: M) gas <= 1000000;',
])('a clause that holds whatever the code does: %s', async (clause) => {
  expect(await kindsOf(check('NOP', clause))).toEqual(['always-true']);
});

test('that of a get-method or a function', async () => {
  const program =
    'fun f(n: Int): Int ensures result == result; { return n; } contract C { get fun g(): Int ensures now() >= 0; { return f(1); } }';
  expect(await kindsOf(source(program))).toEqual(['always-true', 'always-true']);
});

test.each([
  ['NOP', 'always self.x == old(self.x);'],
  ['NOP', 'always !codeChanged() && !signedBy(5);'],
  ['NOP', 'always out.size <= 4;'],
  ['PLDU 8 THROWIF 50', 'receive(msg: M) ensures msg.a == 0;'],
])('none for one that the code has to see to: %s, %s', async (assembly, clause) => {
  const { warnings, clauses } = await check(assembly, clause);
  expect([warnings, new Set(clauses.map(({ verdict }) => verdict))]).toEqual([[], new Set(['proved'])]);
});

test.each([
  [1, []],
  [64, ['carried-value']],
  [130, ['carried-value']],
])('the value of a message in mode %i', async (mode, kinds) => {
  expect(await kindsOf(check(send('PUSHINT_4 0', mode), 'always out[0].value == 0;'))).toEqual(kinds);
  expect(await kindsOf(check(send('PUSHINT_4 0', mode), 'always out.size == 1;'))).toEqual([]);
});

describe('given storage', () => {
  const given = (value, bits, clauses = '') =>
    check(`PUSHINT_4 0 ${STORE}`, `invariant "t": self.x < 9; ${clauses}`, {
      data: beginCell().storeUint(value, bits).endCell(),
    });

  test('that is sound', async () => {
    expect(await given(8, 8)).toMatchObject({
      t: { verdict: 'proved' },
      notes: [expect.stringContaining('given storage parses')],
    });
  });

  test('that breaks an invariant', async () => {
    expect((await given(9, 8)).t).toMatchObject({
      verdict: 'refuted',
      reason: '`self.x < 9` is false of the given storage',
    });
  });

  test('that does not parse', async () => {
    const { clauses } = await given(0, 9);
    expect(clauses.at(-1)).toMatchObject({
      label: 'storage layout',
      reason: 'the given storage does not parse as its fields',
    });
  });

  test.each(['self.x <= now() - 1', 'forall (i in 0..1000000) i != self.x + 2000000 - self.x * 10000'])(
    'that %s cannot be checked on',
    async (condition) => {
      expect(await kindsOf(given(1, 8, `invariant ${condition};`))).toContain('unchecked-data');
    },
  );
});
