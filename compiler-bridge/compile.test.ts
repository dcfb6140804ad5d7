import { join } from 'node:path';
import { compile } from './compile';

test('a compiled `.tvx` contract gives the storage that its `init` computes', async () => {
  const { initialData } = await compile(join(__dirname, '../fixtures/examples/signed-wallet.tvx'));
  const data = initialData([7n, 9n].map((value) => ({ type: 'int', value }))).beginParse();
  expect([data.loadUint(32), data.loadUint(32), data.loadUintBig(256)]).toEqual([0, 7, 9n]);
  expect(() => initialData()).toThrow('`init` takes 2 values, found 0');
});
