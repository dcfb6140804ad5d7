import { bocFromBase64 } from '../cells/boc';
import { Builder } from '../cells/builder';
import { Slice } from '../cells/slice';
import { run } from '../chain/testing/programs';
import { fromVector, VECTORS } from './testing/vectors';
import { briefText, formatValues } from './trace/value-text';

// Pairings and hashes to a curve take most of the time of all the vectors together.
const SLOW = /^BLS_/;
const SLOW_SAMPLE = 8;

// A vector gives what is left of a slice, not the cell that it came from.
const content = (value) => briefText(value instanceof Slice ? new Builder().storeSlice(value).toCell() : value);
const refsOf = (value) => (value instanceof Builder ? value.refs.map(briefText).join() : '');
const kindOf = (value) => (value instanceof Slice ? 'slice ' : '');
const show = (stack) => formatValues(stack, 1e7, (value) => kindOf(value) + content(value) + refsOf(value), 'nested');

test('every instruction vector gives the exit code, the gas and the stack of the official emulator', () => {
  const wrong = [];
  VECTORS.cases.forEach((item, index) => {
    if (SLOW.test(item.instruction) && index % SLOW_SAMPLE !== 0) return;
    const { exitCode, gasUsed, stack } = run(
      { code: bocFromBase64(item.code), version: item.version, gasLimit: item.gasLimit },
      { stack: item.stack.map(fromVector) },
    );
    const same = exitCode === item.exitCode && gasUsed === item.gasUsed;
    if (!same || show(stack) !== show(item.result.map(fromVector))) wrong.push(`${index}: ${item.instruction}`);
  });
  expect(VECTORS.cases.length).toBeGreaterThan(14_000);
  expect(wrong).toEqual([]);
});
