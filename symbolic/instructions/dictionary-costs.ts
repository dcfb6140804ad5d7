// What a dictionary's shape decides, and we do not model: the gas of a walk, and the ways in which it can fail.
import { Builder } from '../../cells/builder';
import { Cell, MAX_BITS } from '../../cells/cell';
import { Exit, TvmException } from '../../vm/errors';
import { Gas } from '../../vm/gas';
import type { Content } from '../cells/content';
import { type Dictionary, maxLabelBits } from '../cells/dictionary';
import {
  add,
  and,
  atMost,
  type Int,
  int,
  is,
  lessThan,
  lowBits,
  minimum,
  not,
  offset,
  or,
  scale,
  ZERO,
} from '../terms';
import type { SymbolicOperands } from './operands';

/** The most cells on a way from the root to a leaf. */
function levels({ size, base }: Dictionary): Int {
  return minimum(size, int(base.keyBits + 1));
}

/** A root with a whole label, and then neither a fork's two references nor the end of a key. */
export const NO_FORK: Cell = new Builder().storeNumber(0, 2).toCell();

const FAILURES: readonly (readonly [exitCode: number, root: Cell])[] = [
  [Exit.cellUnderflow, Cell.EMPTY],
  [Exit.dictionaryError, NO_FORK],
  [Exit.cellOverflow, NO_FORK],
];

/** Pays for going down from the root `times` times at most, and takes the paths on which the dictionary is malformed. */
export function walk(
  vm: SymbolicOperands,
  dictionary: Dictionary,
  { times = 1, rebuilds = false, certain = true } = {},
): void {
  const { path } = vm;
  const { base, size } = dictionary;
  const filled = lessThan(ZERO, size);
  if (size !== ZERO) vm.gasDependsOn.add(`the depth of the map ${base.name}`);
  if (base.size.kind === 'constant' && base.size.value > 0n) vm.loadsUnnoted = true;
  // Any cell on the way may be a library cell.
  if (!base.wellFormed) vm.librariesUncounted = true;
  vm.chargeBetween(
    certain && path.facts.truth(filled) ? Gas.cellReload : 0,
    scale(levels(dictionary), BigInt(times * Gas.cellLoad)),
  );
  if (base.wellFormed || path.expect(not(and(filled, path.freshBool(`${base.name}.malformed`))))) {
    base.wellFormed ||= vm.trustsDictionaries;
    return;
  }
  // Only an operation that rebuilds cells can overflow one.
  const [exitCode, root] =
    FAILURES[path.choose('the fault of a dictionary', rebuilds && !vm.trustsDictionaries ? 3 : 2)];
  base.malformedAs = root;
  vm.chargeBetween(0, rebuilds ? scale(offset(levels(dictionary), 2), BigInt(Gas.cellCreate)) : ZERO);
  throw new TvmException(exitCode);
}

/** Pays for the new leaf, for a fork and the other half of a split edge where the key is new, and for the way up. */
export function chargeSet(vm: SymbolicOperands, dictionary: Dictionary, key: Int, value: Content): void {
  const { path } = vm;
  const { base } = dictionary;
  const most = dictionary.size === ZERO ? int(1) : offset(levels(dictionary), 2);
  const roomy = atMost(add(value.length, int(maxLabelBits(base.keyBits))), int(MAX_BITS));
  if (!path.expect(roomy)) {
    // Whether it fits depends on the label, and a later deletion may lengthen that.
    const fits = and(atMost(value.length, int(MAX_BITS - 2)), path.freshBool(`${base.name}.fits`));
    // A key of one repeated bit has a short label, and a lone key of any other kind the longest.
    const overflows = [lessThan(int(MAX_BITS - 2), value.length), is(dictionary.size, 0), is(lowBits(key, 2), 1)];
    vm.world.likely.push(...overflows.map((each) => or(fits, each)), or(not(fits), is(key, 0)));
    vm.require(fits, Exit.cellOverflow);
    base.crowded = true;
  }
  vm.chargeBetween(Gas.cellCreate, scale(most, BigInt(Gas.cellCreate)));
}

/** Pays for the sibling that is merged with its parent, and for the way up. */
export function chargeDelete(vm: SymbolicOperands, dictionary: Dictionary): void {
  vm.chargeBetween(0, offset(scale(levels(dictionary), BigInt(Gas.cellCreate)), Gas.cellLoad));
  const { base } = dictionary;
  // The values that were touched stand for the others of their shape. Without a shape, `walk` has allowed for this.
  const longest = MAX_BITS - maxLabelBits(base.keyBits);
  const crowded =
    base.crowded ||
    (base.wellFormed && !vm.trustsDictionaries && base.entries.some(({ value }) => value.length.hi > longest));
  if (crowded) vm.require(vm.path.freshBool(`${base.name}.fits`, true), Exit.cellOverflow);
}
