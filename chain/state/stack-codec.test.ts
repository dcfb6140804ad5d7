import { beginCell, serializeTuple, type TupleItem } from '@ton/core';
import fc from 'fast-check';
import { Cell } from '../../cells/cell';
import { CellError } from '../../cells/errors';
import { fromCoreCell } from '../../cells/ton-core';
import { decodeCell } from '../../vm/code';
import { Ordinary } from '../../vm/continuations';
import { MAX_INT, MIN_INT, type Value } from '../../vm/values';
import { fromTupleItem, toTupleItem } from './core-values';
import { parseValue, stackCell, valueCell } from './stack-codec';

const cell = fc.nat().map((value) => beginCell().storeUint(value, 35).storeRef(beginCell()).endCell());
const { item } = fc.letrec<{ item: TupleItem }>((tie) => ({
  item: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom<TupleItem>({ type: 'null' }, { type: 'nan' }),
    fc.record({ type: fc.constant('int' as const), value: fc.oneof(fc.bigIntN(65), fc.bigInt(MIN_INT, MAX_INT)) }),
    fc.record({ type: fc.constantFrom('cell' as const, 'slice' as const, 'builder' as const), cell }),
    fc.record({ type: fc.constant('tuple' as const), items: fc.array(tie('item'), { maxLength: 5 }) }),
  ),
}));

test('stacks are written and read as @ton/core does', () => {
  const property = fc.property(fc.array(item, { maxLength: 5 }), (items) => {
    const theirs = serializeTuple(items);
    expect(stackCell(items.map(fromTupleItem)).hash()).toBe(theirs.hash().toString('latin1'));
    const reread = items.map((each) => toTupleItem(parseValue(valueCell(fromTupleItem(each)))));
    expect(serializeTuple(reread).hash()).toEqual(theirs.hash());
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test('a tuple that shares its items cannot grow without end', () => {
  let tuple: Value = [];
  for (let i = 0; i < 200; i++) tuple = [tuple, tuple];
  expect(() => valueCell(tuple)).toThrow(CellError);
  let shared = beginCell().storeUint(0, 8).endCell();
  for (let i = 0; i < 200; i++)
    shared = beginCell().storeUint(0x070002, 24).storeRef(shared).storeRef(shared).endCell();
  expect(() => parseValue(fromCoreCell(shared))).toThrow('over 3500 values');
});

test('endless nesting is a CellError, not a stack overflow', () => {
  let tuple: Value = [];
  for (let i = 0; i < 100_000; i++) tuple = [tuple];
  expect(() => stackCell([tuple])).toThrow(CellError);
});

test('a continuation counts twice towards the size of a stack, as its code is a value too', () => {
  const continuation = new Ordinary(decodeCell(Cell.EMPTY, 15));
  const stackOf = (count) => Array.from({ length: count }, () => new Array(100).fill(continuation));
  expect(() => stackCell(stackOf(17))).not.toThrow();
  expect(() => stackCell(stackOf(18))).toThrow('over 3500 values');
});
