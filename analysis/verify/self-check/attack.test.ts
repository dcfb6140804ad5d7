// Each test puts a fault into the engine, which the self-check has to notice.
import { scratchProject } from '../../../compiler-bridge/sources/testing/project';
import { BUG_REPORT } from '../../../symbolic/limits';
import { Path } from '../../../symbolic/path';
import { Situation } from '../../../symbolic/run/situation';
import { atMost, FALSE, int } from '../../../symbolic/terms';
import { verifyWatched } from '../verify';

const write = scratchProject();
afterEach(() => jest.restoreAllMocks());

async function expectCaught(program) {
  const file = write('spec.tvx', program);
  const verdictIn = ({ clauses }) => clauses.find(({ label }) => label === 't').verdict;
  expect(verdictIn(await verifyWatched(file, { selfCheck: false }))).toBe('proved');
  const report = await verifyWatched(file, {});
  expect(verdictIn(report)).toBe('refuted');
  expect(report.notes).toContainEqual(expect.stringContaining(BUG_REPORT));
}

test('a part of the world that is pinned', async () => {
  const { context } = Situation.prototype;
  jest.spyOn(Situation.prototype, 'context').mockImplementation(function (subject) {
    return { ...context.call(this, subject), storageFees: 0n };
  });
  await expectCaught(`asm fun fees(): Int { STORAGEFEES }
    contract C { paid: Bool = false; receive() ensures "t": !self.paid; { self.paid = fees() > 0; } }`);
});

test.each([
  ['message', 'message(1) M { n: Int as uint8 } contract C { receive(msg: M) ensures "t": msg.n <= 3; {} }'],
  ['get-method', 'contract C { get fun f(n: Int): Int ensures "t": result <= 3; { return n; } }'],
  ['function', 'fun f(n: Int): Int ensures "t": result <= 3; { return n; }'],
  ['lemma', 'lemma small(n: Int) ensures "t": n <= 3;'],
])('inputs of a %s that are left out', async (_, program) => {
  const { fresh } = Path.prototype;
  jest.spyOn(Path.prototype, 'fresh').mockImplementation(function (label, ...rest) {
    const unknown = fresh.call(this, label, ...rest);
    if (/^(msg\.)?n$/.test(label)) this.narrow(atMost(unknown, int(3)));
    return unknown;
  });
  await expectCaught(program);
});

test('a definition that cannot be met is reported, and proves nothing', async () => {
  const { define } = Path.prototype;
  jest.spyOn(Path.prototype, 'define').mockImplementation(function () {
    define.call(this, FALSE);
  });
  const program = 'contract C { get fun f(n: Int as uint8): Int ensures "t": sqrt(n) < 0; { return n; } }';
  const { clauses } = await verifyWatched(write('spec.tvx', program), { selfCheck: false });
  expect(clauses.find(({ label }) => label === 't')).toMatchObject({
    verdict: 'unknown',
    reason: expect.stringContaining(BUG_REPORT),
  });
});
