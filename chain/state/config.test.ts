import { join } from 'node:path';
import { Cell } from '../../cells/cell';
import { piece } from '../../vm/testing/assemble';
import { readReplayFile } from '../replay/files';
import { SHARED, sharedTest } from '../testing/shared-data';
import { methodId } from '../transaction/get-method';
import { Config, Param } from './config';
import { defaultConfig, withParam, withVersion } from './default-config';

sharedTest("the default config has mainnet's prices and limits", () => {
  const mainnet = readReplayFile(join(SHARED, 'vectors/real-contracts.json.gz')).config;
  const partial: number[] = [Param.workchains, Param.specialAccounts, Param.suspended];
  for (const id of Object.values(Param).filter((param) => !partial.includes(param))) {
    expect([id, defaultConfig().param(id)?.hash()]).toEqual([id, mainnet.param(id)?.hash()]);
  }
  expect(defaultConfig().workchains).toEqual(mainnet.workchains);
});

test('the version can be changed, and nothing else changes with it', () => {
  expect(defaultConfig().version).toBe(15);
  expect(withVersion(defaultConfig(), 9).root.hash()).toBe(defaultConfig(9).root.hash());
});

test.each([8, 16])('version %i is refused', (version) => {
  const param = piece('C4').storeNumber(version, 32).storeZeros(64).toCell();
  const refusal = `global version ${version} is not supported; tvmx runs versions 9 to 15`;
  expect(() => withParam(defaultConfig(), Param.version, param)).toThrow(refusal);
  expect(() => defaultConfig(version)).toThrow(refusal);
});

test('a bad config names the parameter', () => {
  expect(() => withParam(defaultConfig(), Param.gas, null)).toThrow('the config lacks parameter 21');
  expect(() => withParam(defaultConfig(), Param.forward, piece('EA').toCell())).toThrow(
    'config parameter 25: it ends too early',
  );
  expect(() => new Config(Cell.EMPTY)).toThrow('not a valid config');
});

test('method ids follow from names', () => {
  expect([methodId('seqno'), methodId('get_wallet_data')]).toEqual([85143, 97026]);
});
