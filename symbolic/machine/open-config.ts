// The built-in config has only what transactions depend on. A contract that reads more must not take that for the truth.

import { Cell } from '../../cells/cell';
import { PARAM_KEY_BITS, Param } from '../../chain/state/config';
import { defaultConfig } from '../../chain/state/default-config';
import { Parameter } from '../../vm/parameters';
import type { Tuple } from '../../vm/values';
import { Content, SymbolicCell } from '../cells/content';
import { STORAGE_DEPTH } from '../cells/depth';
import { Dictionary, DictionaryBase } from '../cells/dictionary';
import { readKnown } from '../cells/dictionary-view';
import { unsignedRange } from '../cells/pieces';
import { Reader } from '../cells/reader';
import { int, not, offset, TRUE } from '../terms';
import type { World } from '../world';

/** These are there, with only a part of what mainnet has in them. */
const ABRIDGED: readonly number[] = [Param.workchains, Param.specialAccounts, Param.precompiled];

function openDictionary(world: World, root: Cell): Dictionary {
  const { path } = world;
  const known = readKnown(root, PARAM_KEY_BITS);
  const others = path.fresh('config.size', unsignedRange(PARAM_KEY_BITS - 1));
  const unknownCell = (concretize?: () => Cell): Content => {
    const name = path.uniqueName('config');
    return Content.ofRef(
      new SymbolicCell(() => Content.unknown(path, name, STORAGE_DEPTH), { name, depth: STORAGE_DEPTH, concretize }),
    );
  };
  const base = new DictionaryBase(path, 'config', PARAM_KEY_BITS, offset(others, known.length), STORAGE_DEPTH, {
    freshKey: () => path.fresh('config.key', unsignedRange(PARAM_KEY_BITS)),
    freshValue: () => unknownCell(),
  });
  for (const [key, given] of known) {
    const value = ABRIDGED.includes(Number(key)) ? unknownCell(() => new Reader(path, given).ref() as Cell) : given;
    base.entries.push({ key: int(key), real: TRUE, present: TRUE, value });
  }
  base.restSize = others;
  // A witness runs under the built-in config.
  base.forRest(({ present }) => world.likely.push(not(present)));
  return new Dictionary(path, base);
}

/** `c7`, with the built-in config replaced by one that may have any other parameters too. */
export function withOpenConfig(world: World, c7: Tuple, version: number): Tuple {
  const [info] = c7;
  const root = Array.isArray(info) ? info[Parameter.config] : null;
  if (!(root instanceof Cell) || !root.equals(defaultConfig(version).root)) return c7;
  const cell = new SymbolicCell(() => Content.unknown(world.path, 'configRoot', STORAGE_DEPTH), {
    depth: STORAGE_DEPTH,
    concretize: () => root,
    asDictionary: (keyBits) => (keyBits === PARAM_KEY_BITS ? openDictionary(world, root) : undefined),
  });
  return c7.with(0, (info as Tuple).with(Parameter.config, cell));
}
