// A real config, in place of the built-in one.

import type { Cell as CoreCell } from '@ton/core';
import { readBocFile } from '../cells/boc';
import type { Cell } from '../cells/cell';
import { fromCoreCell } from '../cells/ton-core';
import { Config, Param } from '../chain/state/config';
import { defaultConfig } from '../chain/state/default-config';
import { readMap } from '../chain/state/maps';
import { InputError } from '../io/input-error';

/** Symbolic runs know one global version, and its limits of size and depth. */
export function configOfRoot(root: Cell | undefined): Config {
  const builtIn = defaultConfig();
  const config = root === undefined ? builtIn : new Config(root);
  const refuse = (message: string): never => {
    throw new InputError({ code: 'unsupported-config', message, help: 'take the config of mainnet, or leave it out' });
  };
  if (config.version !== builtIn.version)
    refuse(`it has global version ${config.version}, and only version ${builtIn.version} is explored`);
  const starts = [...readMap(config.param(Param.storagePrices) ?? null, 32, Infinity).keys()].map(Number);
  if (starts[0] !== 0 || config.storagePrices.some(({ since }, i) => since !== starts[i]))
    refuse('its parameter 18 does not list storage prices by their times, from 0 on');
  if (!config.bouncesBody) refuse('its bounces carry no body');
  const [limit] =
    Object.entries(config.limits).find(([name, value]) => value !== builtIn.limits[name as keyof Config['limits']]) ??
    [];
  return limit === undefined ? config : refuse(`its parameter 43 sets another limit than mainnet's for ${limit}`);
}

/** `source` is the root of the parameters' dictionary, or a BoC file with it. */
export function givenConfig(source: string | CoreCell | undefined): Config {
  if (typeof source !== 'string') return configOfRoot(source && fromCoreCell(source));
  try {
    return configOfRoot(readBocFile(source));
  } catch (error) {
    throw error instanceof InputError ? error.inFile(source) : error;
  }
}
