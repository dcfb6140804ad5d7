// "A value of type T" means the same to compiled validation, to parsing, to unknown values and to conformance.
import { Builder } from '../../cells/builder';
import { Cell } from '../../cells/cell';
import { CellError } from '../../cells/errors';
import { Slice } from '../../cells/slice';
import { runCode } from '../../chain/transaction/run-code';
import { checkSource } from '../../compiler-bridge/language/load';
import { compileContract } from '../../compiler-bridge/lowering/compile';
import { InputError } from '../../io/input-error';
import { Dice } from '../../vm/testing/dice';
import { SymbolicCell } from '../cells/content';
import { STORAGE_DEPTH } from '../cells/depth';
import { concreteWorld } from '../clauses/concrete';
import { FIRST_JOB } from '../job';
import { Infeasible } from '../limits';
import { and, FALSE, not, TRUE, trimTermTable } from '../terms';
import { RandomCells, randomTypes } from '../testing/random-types';
import { FIRST_SEED, newSolver, SCALE } from '../testing/soundness';
import { TetheredPath } from '../testing/tethered-path';
import { sameData } from './compare';
import { isValueOf } from './conformance';
import { Evaluation } from './evaluation';
import { taken } from './extent';
import { freshCellContent } from './fresh';
import { FAILED, parseCell } from './parse';
import { refined } from './refinements';
import { serialize } from './serialize';
import { freshOnStack, variablesOnStack } from './stack-values';

const FRAME = { surroundings: undefined, variables: new Map(), storage: () => FAILED } as any;

function unless(Fault, make) {
  try {
    return make();
  } catch (error) {
    if (error instanceof Fault) return undefined;
    throw error;
  }
}

/** Cells for random types, each with what the compiled `fromCell` makes of it. */
function* samples(types, cellsEach, damage) {
  for (let seed = FIRST_SEED; seed < FIRST_SEED + types * SCALE; seed++) {
    const dice = new Dice(seed);
    const source = `${randomTypes(dice)} contract C { get(1) fun f(c: Cell): Top { return Top.fromCell(c); } }`;
    const compiled = unless(InputError, () => compileContract(checkSource(source)));
    for (let i = 0; compiled && i < cellsEach; i++) {
      const type = compiled.contract.handlers[0].returns;
      const cells = new RandomCells(dice, i % 2 === 0 ? 0 : damage);
      const cell = unless(CellError, () => cells.cell(type));
      if (cell === undefined) continue;
      const findLibrary = (hash) => cells.libraries.get(hash);
      const gas = { limit: 1e7, max: 1e7, credit: 0 };
      const run = runCode(
        { code: compiled.root, data: Cell.EMPTY, stack: [cell, 1n], gas, c7: [] },
        { version: 15, findLibrary },
      );
      yield { name: `seed ${seed}, cell ${i}`, dice, type, cell, findLibrary, run };
    }
  }
}

/** Whether `tie` gets to its end on some path. */
function hasModel(solver, findLibrary, tie) {
  for (const jobs = [FIRST_JOB]; jobs.length > 0; ) {
    trimTermTable();
    const path = new TetheredPath(solver, jobs.pop()!, (job) => jobs.push(job));
    path.findLibrary = findLibrary;
    if (unless(Infeasible, () => tie(path) ?? true)) return true;
  }
  return false;
}

function settle(path, condition) {
  path.require(condition, 'the condition');
  path.catchUp();
  path.world.refine();
  path.catchUp();
  path.require(condition, 'the condition');
}

test('compiled validation accepts exactly what parses and meets its refinements', () => {
  const seen = { accepted: 0, malformed: 0, unrefined: 0 };
  for (const { name, type, cell, run } of samples(150, 16, 0.08)) {
    const world = concreteWorld();
    const { datum, valid } = parseCell(world, type, cell);
    const meets = valid === TRUE && refined(new Evaluation(world), type, datum, FRAME, 1) === TRUE;
    expect([name, run.exitCode === 0]).toEqual([name, meets]);
    seen[meets ? 'accepted' : valid === TRUE ? 'unrefined' : 'malformed']++;
  }
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(150);
});

test('the extent of a value is that of what is written for it', () => {
  let count = 0;
  for (const { name, type, cell } of samples(60, 4, 0)) {
    const evaluation = new Evaluation(concreteWorld());
    const { datum } = parseCell(evaluation.world, type, cell);
    const { length, refCount } = serialize(evaluation, type, datum)!;
    const extent = [taken(evaluation, 'bits', type, datum).lo, taken(evaluation, 'refs', type, datum).lo];
    expect([name, ...extent]).toEqual([name, length.lo, refCount.lo]);
    count++;
  }
  expect(count).toBeGreaterThan(150);
});

test('whatever parses is a model of the unknown value, with the same refinements', async () => {
  const solver = await newSolver();
  let count = 0;
  for (const { name, type, cell, findLibrary } of samples(40, 2, 0.03)) {
    if (parseCell(concreteWorld(), type, cell).valid !== TRUE) continue;
    const found = hasModel(solver, findLibrary, (path) => {
      const { world } = path;
      const unknown = new SymbolicCell(freshCellContent(world, type, 'top', STORAGE_DEPTH));
      path.tieValue(unknown, cell, 'the cell');
      const [ours, real] = [unknown, cell].map((each) => parseCell(world, type, each));
      const evaluation = new Evaluation(world);
      const meets = refined(evaluation, type, ours.datum, FRAME, 1);
      const wanted = refined(evaluation, type, real.datum, FRAME, 1) === TRUE ? meets : not(meets);
      settle(path, and(ours.valid, sameData(evaluation, ours.datum, real.datum, 1), wanted, evaluation.defined));
    });
    expect([name, found]).toEqual([name, true]);
    count++;
  }
  expect(count).toBeGreaterThan(40);
}, 120_000);

test.each([false, true])('`addr_none` is an argument for an `Address?` only of foreign code: %s', async (foreign) => {
  const [{ parameters }] = checkSource('fun f(a: Address?) {}').functions;
  const stack = [new Builder().storeZeros(2).toSlice()];
  const [datum] = variablesOnStack(concreteWorld(), parameters, stack, foreign).values();
  expect(datum).toMatchObject(foreign ? { kind: 'optional', present: FALSE } : { kind: 'nothing' });
  const tie = (path) => path.tieValue(freshOnStack(path.world, parameters[0].type, 'a', foreign), stack, 'a');
  expect(hasModel(await newSolver(), () => undefined, tie)).toBe(foreign);
});

/** Changes one number or slice, which may leave it a value of its type. */
function nudged(dice, value) {
  if (Array.isArray(value)) {
    const index = dice.between(0, value.length - 1);
    return value.with(index, nudged(dice, value[index]));
  }
  if (typeof value === 'bigint') return value + dice.pick([-1n, 1n, 2n, 256n, 1n << 120n]);
  if (value === null) return new Builder().storeZeros(2).toSlice();
  return value instanceof Slice ? new Builder().storeSlice(value).storeZeros(1).toSlice() : null;
}

test('an argument conforms exactly where it is a model of the unknown argument', async () => {
  const solver = await newSolver();
  const seen = { true: 0, false: 0 };
  for (const { name, dice, type, findLibrary, run } of samples(60, 3, 0)) {
    if (run.exitCode !== 0) continue;
    const stack = dice.chance(0.3) ? run.stack : nudged(dice, run.stack);
    const foreign = dice.chance(0.5);
    const parameter = { name: 'top', type } as any;
    const read = (world, values) => variablesOnStack(world, [parameter], values, foreign).get(parameter)!;
    const conforms = (world, datum) => isValueOf(new Evaluation(world), type, datum, FRAME, 1);
    const concrete = concreteWorld();
    const expected = conforms(concrete, read(concrete, stack)) === TRUE;
    const found = hasModel(solver, findLibrary, (path) => {
      const { world } = path;
      const unknown = freshOnStack(world, type, 'top', foreign);
      path.tieValue(unknown, stack, 'the arguments');
      const [ours, real] = [unknown, stack].map((values) => read(world, values));
      // The comparison spells out the entries of the unknown maps.
      settle(path, and(conforms(world, ours), sameData(new Evaluation(world), ours, real, 1)));
    });
    expect([name, found]).toEqual([name, expected]);
    seen[`${expected}`]++;
  }
  expect(Math.min(seen.true, seen.false)).toBeGreaterThan(15);
}, 120_000);
