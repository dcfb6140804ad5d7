import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fuzz } from '../../fuzz/fuzz';
import { scratchVerifier, verified as verify } from '../testing/verified';
import { verifyWatched } from '../verify';

const { source } = scratchVerifier();
const FIXTURES = join(__dirname, '../../../fixtures');
const VERDICT = /\/\/ (refuted|unknown|bounded|vacuous)$/;

const filesIn = (folder) => readdirSync(join(FIXTURES, folder)).filter((name) => name.endsWith('.tvx'));
const reports = new Map();

function verified(...parts) {
  const file = join(FIXTURES, ...parts);
  if (!reports.has(file)) reports.set(file, verify(file));
  return reports.get(file);
}

/** The lines that carry a verdict in a comment. */
function marked(...parts) {
  const lines = readFileSync(join(FIXTURES, ...parts), 'utf8').split('\n');
  return lines.flatMap((text, i) => (VERDICT.test(text) ? [`${i + 1} ${VERDICT.exec(text)[1]}`] : []));
}

const notProved = ({ clauses }) =>
  clauses
    .filter(({ verdict }) => verdict !== 'proved')
    .sort((a, b) => a.line - b.line)
    .map(({ line, verdict }) => `${line} ${verdict}`);

const clauseOf = (report, label) => report.clauses.find((clause) => clause.label === label);

test.each(filesIn('examples').filter((name) => !name.includes('.broken')))('%s is proved', async (name) => {
  const report = await verified('examples', name);
  expect(report.clauses.length).toBeGreaterThan(2);
  expect(notProved(report)).toEqual([]);
});

test.each(filesIn('examples').filter((name) => name.includes('.broken')))('%s is refuted at its line', async (name) => {
  const report = await verified('examples', name);
  expect(marked('examples', name)).toHaveLength(1);
  expect(notProved(report)).toContain(marked('examples', name)[0]);
  for (const clause of report.clauses) expect(clause.witness !== undefined).toBe(clause.verdict === 'refuted');
});

test.each(filesIn('proofs'))('%s gets the verdicts in its comments', async (name) => {
  expect(notProved(await verified('proofs', name))).toEqual(marked('proofs', name));
});

test('a failed induction with no real run behind it shows the state', async () => {
  const { reason } = clauseOf(await verified('proofs', 'loops.tvx'), 'weak invariant');
  expect(reason).toMatch(/the invariant of the loop on line 19 is too weak.* i = -\d+/);
});

test("a function's counterexample is in terms of its arguments", async () => {
  const { witness, reason } = clauseOf(await verified('proofs', 'loops.tvx'), 'late invariant');
  expect(witness).toMatchObject({ format: 'tvmx-arguments/1', routine: 'late' });
  expect(Number(witness.values.n)).toBeGreaterThan(300);
  expect(reason).toBe('`flag == 0` is false after 301 rounds');
});

test('the report names what is trusted, and a `requires` that leans on that of a handler', async () => {
  expect((await verified('proofs', 'calls.tvx')).notes).toEqual([
    expect.stringContaining('Keeper has neither `init` nor a default'),
    expect.stringContaining('`oracle` is trusted'),
    expect.stringContaining('A real run breaks "ensures result > 1"'),
  ]);
  expect((await verified('proofs', 'contract.tvx')).notes).toContainEqual(
    expect.stringMatching(/^"even" is proved only/),
  );
});

test('with `only`, the aids that a proof leans on are still checked', async () => {
  const { clauses } = await verify(join(FIXTURES, 'proofs/loops.tvx'), { only: ['late result', 'weak result'] });
  expect(clauses.map(({ verdict }) => verdict)).toEqual(['unknown', 'refuted']);
});

test('fuzzing tests the clauses of functions and loops too', async () => {
  const { clauses } = await fuzz(join(FIXTURES, 'examples/sorted-insert.broken.tvx'), { runs: 20 });
  expect(clauseOf({ clauses }, 'still sorted').verdict).toBe('refuted');
  expect(clauseOf({ clauses }, 'in range').tested).toBeGreaterThan(0);
});

test('a report made on the way gives no verdict that the last one takes back', async () => {
  const interims = [];
  const { clauses } = await verifyWatched(join(FIXTURES, 'proofs/contract.tvx'), {}, (report) => interims.push(report));
  expect(new Set(interims[0].clauses.map(({ verdict }) => verdict))).toEqual(new Set(['unknown']));
  for (const early of interims.flatMap((report) => report.clauses).filter(({ verdict }) => verdict === 'proved'))
    expect(clauses.find(({ label, line }) => label === early.label && line === early.line).verdict).toBe('proved');
});

test('a bound on gas does not rest on an `assert` that is only bounded', async () => {
  const { gas } = await source(`message(1) M { x: Int as uint8; n: Int as uint1 }
    fun announce(n: Int as uint1) { repeat (n) invariant true; { emit(emptyCell()); } }
    contract C {
      limits: map<Int as uint8, Int as uint8>;
      receive(m: M) requires m.x < 5; {
        throwIf(100, self.limits.isEmpty());
        announce(m.n);
        assert m.x < 5 && (forall (k, v in self.limits) v + out.size >= 0);
        if (m.x >= 5) { repeat (50) { let _ = beginCell().endCell(); } }
      }
    }`);
  expect(gas.find(({ routine }) => routine === 'any internal message')?.max).toBeGreaterThan(50 * 500);
});
