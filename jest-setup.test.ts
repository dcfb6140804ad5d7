import { Blockchain, Executor as Reference } from '@ton/sandbox';
import './jest-setup';
import { Executor } from './sandbox';

test('a Blockchain that names no executor gets ours', async () => {
  const chain = await Blockchain.create();
  expect(chain.executor).toBeInstanceOf(Executor);
  expect(await (await chain.treasury('a')).getBalance()).toBeGreaterThan(0n);
});

test('the step debugger keeps the reference', async () => {
  expect(await Reference.create({ debug: true })).toBeInstanceOf(Reference);
});
