// Random programs against @ton/sandbox. PROGRAMS and FIRST_SEED choose a longer or another run.

import { Comparison, REFERENCE_VERSION } from '../chain/testing/program-reference';
import { run } from '../chain/testing/programs';
import { randomProgram } from '../chain/testing/random-programs';
import { instructionTable } from './instructions';

const COUNT = Number(process.env.PROGRAMS ?? 400);
const FIRST_SEED = Number(process.env.FIRST_SEED ?? 1);
const MAX_REPORTED = 20;

test(
  `${COUNT} random programs run as on the reference`,
  async () => {
    const comparison = await Comparison.create();
    const differences = [];
    for (let done = 1; done <= COUNT && differences.length < MAX_REPORTED; done++) {
      const difference = await comparison.check(FIRST_SEED + done - 1);
      if (difference !== null) differences.push(difference);
      if (done % 10_000 === 0) process.stderr.write(`${done} programs, ${differences.length} differ\n`);
    }
    expect(differences).toEqual([]);
  },
  120_000 + COUNT * 100,
);

test('most random programs run to their end, and together they reach most instructions', () => {
  const completed = new Set();
  const tracer = { before() {}, after: (_, op) => completed.add(op.instruction), note() {} };
  const programs = Array.from({ length: 600 }, (_, seed) => randomProgram(seed, REFERENCE_VERSION));
  const exitCodes = programs.map((program) => run(program, { tracer }).exitCode);
  expect(exitCodes.filter((code) => code === 0).length).toBeGreaterThan(0.6 * programs.length);
  expect(completed.size).toBeGreaterThan(0.85 * instructionTable().instructions.length);
});
