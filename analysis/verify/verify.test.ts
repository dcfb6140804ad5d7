import { join } from 'node:path';
import { problemOf } from '../../compiler-bridge/sources/testing/project';
import { NO_TECHNIQUE } from '../../symbolic/techniques';
import { STORE, scratchVerifier, send, verified as verify } from './testing/verified';

const { write, check } = scratchVerifier();
const CHALLENGES = join(__dirname, '../../fixtures/challenges');
const ONLY_ZERO = 'receive(msg: M) ensures "t": self.x == 0;';

describe('nothing that was left out reads as proved', () => {
  test('the same clause is proved where nothing is', async () => {
    expect((await check(`PUSHINT_4 0 ${STORE}`, ONLY_ZERO)).t.verdict).toBe('proved');
  });

  test('code from the message is not followed', async () => {
    const { t } = await check(`PLDREFIDX 0 CTOS BLESS EXECUTE PUSHINT_4 0 ${STORE}`, ONLY_ZERO);
    expect(t).toMatchObject({ verdict: 'unknown', reason: expect.stringContaining('code from the message') });
  });

  test('a child machine', async () => {
    const { t } = await check(`PUSHINT_4 0 PUSHSLICE x{} RUNVM 0 PUSHINT_4 0 ${STORE}`, ONLY_ZERO);
    expect(t).toMatchObject({ verdict: 'unknown', reason: expect.stringContaining('RUNVM') });
  });

  test('previous blocks', async () => {
    const { t } = await check(`PREVKEYBLOCK PUSHINT_4 0 ${STORE}`, ONLY_ZERO);
    expect(t).toMatchObject({ verdict: 'unknown', reason: expect.stringContaining('previous blocks') });
  });

  test('a missing library', async () => {
    const library = 'NEWC STSLICECONST x{02} PUSHINT_16 256 STZEROES PUSHINT_4 -1 ENDXC CTOS';
    const { t } = await check(`${library} PUSHINT_4 1 ${STORE}`, ONLY_ZERO);
    expect(t).toMatchObject({ verdict: 'unknown', reason: expect.stringContaining('library') });
  });

  test('a loop past the bound, and the bug that a higher bound finds', async () => {
    const loop = (rounds) => `PLDU 8 PUSHINT_4 0 SWAP PUSHCONT { INC } REPEAT EQINT ${rounds} NEGATE ${STORE}`;
    const bounded = await check(loop(52), ONLY_ZERO, { selfCheck: false, techniques: NO_TECHNIQUE });
    expect(bounded.t.verdict).toBe('bounded');
    expect(bounded.gas[0]).toMatchObject({ proved: false, dependsOn: [expect.stringContaining('loop')] });
    const inputOf = ({ t }) => t.counterexample.inputs[0];
    expect(inputOf(await check(loop(52), ONLY_ZERO, { bound: 60 }))).toMatchObject({ name: 'msg.a', value: '52' });
    expect(inputOf(await check(loop(12), ONLY_ZERO))).toMatchObject({ name: 'msg.a', value: '12' });
  });

  test('an interruption', async () => {
    const { clauses } = await verify(join(CHALLENGES, 'counter/spec.tvx'), { signal: AbortSignal.abort() });
    expect(new Set(clauses.map(({ verdict, reason }) => `${verdict} ${reason}`))).toEqual(
      new Set(['unknown interrupted']),
    );
  });
});

test('a cell from the message may be one that cannot be opened', async () => {
  const { t } = await check('PLDREFIDX 0 CTOS', 'receive(msg: M) succeeds "t" if true;');
  expect(t).toMatchObject({ verdict: 'refuted', counterexample: { exitCode: 9 } });
});

test('a breach that the action phase always undoes is no counterexample', async () => {
  const { t } = await check(`${send('BALANCE INDEX 0 INC')} PUSHINT_4 1 ${STORE}`, ONLY_ZERO);
  expect(t).toMatchObject({ verdict: 'unknown', reason: expect.stringContaining('action phase') });
  expect((await check(`${send('PUSHINT_4 1')} PUSHINT_4 1 ${STORE}`, ONLY_ZERO)).t.verdict).toBe('refuted');
});

test('a COMMIT stands although the run throws after it', async () => {
  const { t } = await check('COMMIT THROW 77', 'receive(msg: M) aborts "t" if true;');
  expect(t).toMatchObject({ verdict: 'refuted', counterexample: { exitCode: 77 } });
});

test('a run needs gas, so no message without value commits', async () => {
  expect((await check('NOP', 'receive(msg: M) ensures "t": value() > 0;')).t.verdict).toBe('proved');
});

test('an undefined value refutes the clause that needs it, and only that one', async () => {
  const { t } = await check('NOP', 'receive(msg: M) ensures "t": 10 / msg.a >= 0 || true;');
  expect(t).toMatchObject({ verdict: 'refuted', reason: expect.stringContaining('division by zero') });
  expect((await check('NOP', 'receive(msg: M) ensures "t": msg.a == 0 || 10 / msg.a >= 0;')).t.verdict).toBe('proved');
});

test.each([
  ['contradictory requirements', 'NOP', 'receive(msg: M) requires msg.a > 5 && msg.a < 3; ensures "t": false;'],
  ['contradictory invariants', 'NOP', 'invariant "t": self.x > 5; invariant self.x < 3;'],
  ['nothing commits', 'THROW 50', 'receive(msg: M) ensures "t": false;'],
])('vacuous: %s', async (_, assembly, clauses) => {
  expect((await check(assembly, clauses)).t.verdict).toBe('vacuous');
});

test('a counterexample has small values, marks those that matter, and shows both sides', async () => {
  const { clauses, notes } = await verify(join(CHALLENGES, 'bank/spec.tvx'), {
    code: join(CHALLENGES, 'bank/bug-overdraft-by-one.boc'),
  });
  const { inputs, failure } = clauses.find(({ label }) => label === 'overdraft')!.counterexample!;
  expect(inputs.map(({ name, matters }) => [name, matters])).toEqual([
    ['msg.queryId', false],
    ['msg.amount', true],
  ]);
  const [amount, held] = failure!.sides.map(({ value }) => BigInt(value));
  expect(amount).toBe(held + 1n);
  expect(amount).toBeLessThan(1000n);
  expect(notes).toEqual([expect.stringContaining('books balance')]);
});

test('worst-case gas is that of the costliest message', async () => {
  const { gas } = await verify(join(CHALLENGES, 'counter/spec.tvx'), {
    code: join(CHALLENGES, 'counter/bug-rare-gas.boc'),
  });
  const { max, proved, costliest } = gas.find(({ routine }) => routine === 'receive(Increment)')!;
  expect(proved).toBe(true);
  expect(costliest).toMatchObject({
    gasUsed: max,
    storage: [expect.anything(), expect.objectContaining({ after: '1000000' })],
  });
});

test('a path that can replace the code is reported', async () => {
  expect((await check('PLDREFIDX 0 SETCODE', '')).notes).toEqual([expect.stringContaining('can replace its code')]);
});

test('only the labels asked for, and a label that no clause has', async () => {
  const spec = join(CHALLENGES, 'counter/spec.tvx');
  expect((await verify(spec, { only: ['budget'] })).clauses).toMatchObject([{ label: 'budget', verdict: 'proved' }]);
  expect(await problemOf(() => verify(spec, { only: ['budgte'] }))).toMatchObject({ code: 'no-clause' });
});

test('missing code is the fault of the line that names it', async () => {
  const file = write('missing.tvx', '\ncontract C from "nowhere.boc" { x: Int; }');
  expect(await problemOf(() => verify(file))).toMatchObject({
    file,
    line: 2,
    message: expect.stringContaining('no such file'),
  });
});
