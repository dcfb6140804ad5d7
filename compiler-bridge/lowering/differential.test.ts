import { beginCell } from '@ton/core';
import { Cell } from '../../cells/cell';
import { Slice } from '../../cells/slice';
import { fromCoreCell } from '../../cells/ton-core';
import { runCode } from '../../chain/transaction/run-code';
import { checkSource } from '../language/load';
import { structType } from '../language/types';
import { compileContract } from './compile';
import { initialData } from './initial-data';
import { globalOf } from './representation';
import { dictionaryOf, Evaluator, itemsOf, pack, Thrown } from './testing/evaluator';
import { RandomProgram } from './testing/random-program';
import { Deployed } from './testing/reference';

const PROGRAMS = Number(process.env.TVMX_PROGRAMS ?? 10);
const FIRST_SEED = Number(process.env.TVMX_SEED ?? 0);
const BATCH = 20;
const OUT_OF_GAS = -14;
const COMPARED_STATES = 60;

/** A plain value as representation.ts says that the machine holds it. */
function held(value, type) {
  const hash = (cell) => cell?.hash().toString('latin1') ?? null;
  if (value === null) return null;
  switch (type.kind) {
    case 'bool':
      return value ? -1n : 0n;
    case 'optional':
      return type.inner.kind === 'map' ? [held(value, type.inner)] : held(value, type.inner);
    case 'struct':
      return type.struct.fields.map((field) => held(value[field.index], field.type));
    case 'ref':
      return hash(pack(beginCell(), value, structType(type.struct)).endCell());
    case 'map':
      return hash(dictionaryOf(value, type.key, type.value));
    case 'seq':
      return [BigInt(value.length), hash(itemsOf(value, type.item))];
    default:
      return value;
  }
}

function seen(value) {
  if (value instanceof Cell) return value.hash();
  if (value instanceof Slice) return value.clone().loadUint(267);
  return Array.isArray(value) ? value.map(seen) : value;
}

function outcome(run) {
  try {
    return run();
  } catch (signal) {
    if (signal instanceof Thrown) return signal.code;
    throw signal;
  }
}

/** Runs the get-method on our machine, and holds each statement's mark against the evaluator's state there. */
function compareMarks(compiled, getter, args, steps) {
  let index = 0;
  const before = (vm, op) => {
    for (const mark of compiled.debug.at(op.code)?.marks ?? []) {
      if (mark.kind !== 'statement') continue;
      const step = steps[index++];
      if (mark.statement !== step?.statement)
        throw new Error(`reached line ${mark.span.line}, not ${step?.statement.span.line}`);
      if (index % Math.ceil(steps.length / COMPARED_STATES) !== 0) continue;
      const { fields } = compiled.contract.storage;
      expect([
        ...[...mark.variables.values()].map((depth) => seen(vm.stack.at(-1 - depth))),
        ...fields.map((field) => seen(vm.c7[globalOf(field)] ?? null)),
      ]).toEqual([
        ...[...mark.variables.keys()].map((variable) => held(step.variables.get(variable), variable.type)),
        ...fields.map((field) => held(step.storage[field.index], field.type)),
      ]);
    }
  };
  const stack = [...args, BigInt(getter.methodId)];
  const gas = { limit: 1e8, max: 1e8, credit: 0 };
  const tracer = { before, after() {}, note() {} };
  runCode(
    { code: compiled.root, data: fromCoreCell(initialData(compiled)), stack, gas, c7: [] },
    { version: 12, tracer },
  );
  expect(index).toBe(steps.length);
}

async function compare(seed, tally) {
  const generator = new RandomProgram(seed);
  const program = checkSource(generator.text());
  const compiled = compileContract(program);
  const bare = compileContract(checkSource(new RandomProgram(seed, false).text()));
  expect(bare.code.hash()).toEqual(compiled.code.hash());

  const [init, receive, getter] = compiled.contract.handlers;
  const start = new Evaluator([3n, null, null, null]);
  start.call(init, []);
  const dataOf = ({ storage }) => pack(beginCell(), storage, structType(compiled.contract.storage)).endCell();
  const contract = await Deployed.create(compiled);
  expect((await contract.data()).hash()).toEqual(dataOf(start).hash());

  const inputs = () => [BigInt(generator.below(12) - 3), BigInt(generator.below(300) - 20), generator.below(2) === 1];
  for (let round = 0; round < 2; round++) {
    const [a, b, c] = inputs();
    const steps = [];
    const observe = (statement, { variables, storage }) =>
      steps.push({ statement, variables: new Map(variables), storage });
    const expected = outcome(() => [new Evaluator(start.storage, observe).call(getter, [a, b, c])]);
    const actual = await contract.get('run', a, b, Number(c));
    tally[actual === OUT_OF_GAS ? 'outOfGas' : typeof actual === 'number' ? 'threw' : 'ended']++;
    if (actual === OUT_OF_GAS) continue;
    expect(actual).toEqual(expected);
    if (round === 0) compareMarks(compiled, getter, [a, b, c ? -1n : 0n], steps);
  }

  const message = inputs();
  const { exitCode } = await contract.send(pack(beginCell(), message, receive.parameters[0].type).endCell());
  if (exitCode === OUT_OF_GAS) return;
  const run = new Evaluator(start.storage);
  const expected = outcome(() => {
    run.call(receive, [message]);
    return dataOf(run).hash();
  });
  expect(exitCode === 0 ? (await contract.data()).hash() : exitCode).toEqual(expected);
}

describe('random programs run on the reference as the evaluator says', () => {
  const tally = { ended: 0, threw: 0, outOfGas: 0 };
  const batches = Array.from({ length: Math.ceil(PROGRAMS / BATCH) }, (_, index) => FIRST_SEED + index * BATCH);

  test.each(batches)(
    'from seed %i',
    async (first) => {
      for (let seed = first; seed < Math.min(first + BATCH, FIRST_SEED + PROGRAMS); seed++) {
        await compare(seed, tally).catch((error) => {
          error.message = `seed ${seed}: ${error.message}`;
          throw error;
        });
      }
    },
    300_000,
  );

  test('and most runs reach their end', () => {
    if (process.env.TVMX_PROGRAMS) console.log(tally);
    expect(tally.ended).toBeGreaterThan(tally.threw + 10 * tally.outOfGas);
  });
});
