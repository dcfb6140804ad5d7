// Programs on which we once differed from the reference, or that the instruction vectors lack.
import { Builder } from '../cells/builder';
import { Comparison, REFERENCE_VERSION } from '../chain/testing/program-reference';
import { code, program, run } from '../chain/testing/programs';
import { Exit } from './errors';
import { LIBRARIES } from './testing/vectors';

const library = (cell) => new Builder().storeNumber(2, 8).storeHash(cell.hash()).toCell(true);

/** Leaves what a child that throws gives for its data. */
const UNCOMMITTED_DATA = '70 8B2F22A8 ED44 DB4004';
/** Leaves what STOPTSTDADDRQ gives back for an integer. */
const REFUSED_ADDRESS = '71 C8 FA55 5B';

const CASES = [
  ['a get-method whose code is a library', library(LIBRARIES[0])],
  ['a continuation with an empty stack of its own', code('8B08 EE0F')],
  ['a continuation with no stack of its own', code('8B08 ED1E')],
  ['the return continuation of a call that passes nothing', code('30 92ED40 DA01')],
  ['the continuations of all loops', code('72 92ED40 E4 93ED407F E6 93ED4070 90 E8')],
  ['data that a child never committed is tested for null', code(`${UNCOMMITTED_DATA} 6E`)],
  ['data that a child never committed is compared with a cell', code(`${UNCOMMITTED_DATA} 70 01 ED44 E305`)],
  ['data that a child never committed is stored', code(`${UNCOMMITTED_DATA} ED54`)],
  ['data that a child never committed is returned', code(UNCOMMITTED_DATA)],
  ['a refused address is tested for null', code(`${REFUSED_ADDRESS} 6E`)],
  ['a refused address is compared with a slice', code(`70 ${REFUSED_ADDRESS} 8B08 E305`)],
  ['zero is shifted far to the left', code('70 810103 B7AC 70 810104 B7AC')],
  ['NaN is shifted to the left', code('83FF B7AA32 83FF B7AA33 83FF 810137 B7AC 83FF 810138 B7AC')],
  ['NaN is shifted to the right', code('83FF B7AB0B 83FF B7AB0C 83FF 70 B7AD 83FF 8020 B7A925')],
  ['an opcode is cut short', code('30 80')],
  ['a register is saved twice', code('EDA7 EDA7 EDA4 EDA4')],
];

test.each(CASES)('%s', async (_, cell) => {
  const comparison = await Comparison.create();
  for (let version = 9; version <= REFERENCE_VERSION; version++) {
    expect(await comparison.difference(program(cell, { version }), 'full_location_stack')).toBeNull();
  }
});

test('LSHIFTDIV refuses a shift wider than 32 bits, on which builds of the reference differ', () => {
  expect(run(program(code('71 71 831F A9C4'), { version: 12 })).exitCode).toBe(Exit.rangeCheck);
});

test('a Ristretto point with the bit above its field element set is refused, though the reference takes it', () => {
  const point = 6108498146970510515n;
  const isValid = (value) => run(program(code('30 B7F921'), { version: 12 }), { stack: [value] }).stack;
  expect(isValid(point)).toEqual([0n]);
  expect(isValid(point ^ 0x80n)).toEqual([-1n]);
});
