import { runtime } from 'ton-assembly';
import { toCoreCell } from '../../cells/ton-core';
import { encodeForm, NEWER, OPERANDS } from './opcodes';

function expectSame(form, ...operands) {
  const [$] = form;
  const [arg0, arg1] = operands.length > 0 ? operands : form.slice(1);
  const reference = runtime.compileCell([{ $, arg0, arg1 } as any]);
  expect([$, toCoreCell(encodeForm(form).toCell()).bits.toString()]).toEqual([$, reference.bits.toString()]);
}

test('numeric operands are encoded as ton-assembly encodes them', () => {
  for (const [name, layout] of OPERANDS) {
    if (/^PUSHCONT|^DICTPUSHCONST|^SETCP/.test(name)) continue;
    const operands = layout.map((_, index) => (name.endsWith('CTR') ? 4 : 3 - index));
    // ton-assembly counts this mask from 1.
    expectSame([name, ...operands], ...(name === 'SETCONTCTRMANY' ? [4] : operands));
  }
  for (const name of ['PUSHINT_4', 'PUSHINT_8', 'PUSHINT_16', 'ADDINT', 'GTINT']) expectSame([name, -5]);
  for (const name of ['DROP', 'STGRAMS', 'DICTUSETB', 'ABS', ...NEWER.keys()]) expectSame([name]);
  expectSame(['STU', 256]);
});

test('so are long integers and inline slices', () => {
  for (const value of [40000n, -(1n << 18n) - 1n, (1n << 256n) - 2n, 3n - (1n << 256n)])
    expectSame(['PUSHINT_LONG', value]);
  for (const name of ['PUSHSLICE', 'PUSHSLICE_LONG', 'SDBEGINS', 'SDBEGINSQ']) {
    for (const length of [0, 2, 3, 4, 5, 6, 32, 123])
      expectSame([name, '01'.repeat(62).slice(0, length)], runtime.util.bin('01'.repeat(62).slice(0, length)));
  }
});
