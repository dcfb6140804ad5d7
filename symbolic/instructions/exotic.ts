// Exotic cells, and the levels that pruned branches give to the cells above them.

import { Cell, CellType, MAX_DEPTH, MAX_LEVEL } from '../../cells/cell';
import { hashToInt } from '../../cells/sha256';
import { Slice } from '../../cells/slice';
import { Exit, TvmException } from '../../vm/errors';
import { Gas } from '../../vm/gas';
import { type AnyCell, CellForm, Content, SymbolicCell } from '../cells/content';
import { ANY_DEPTH, STORAGE_DEPTH } from '../cells/depth';
import { constantBits, fixed, unsignedRange } from '../cells/pieces';
import { Reader } from '../cells/reader';
import { and, choose, digits, type Int, iff, int, is, or, TRUE, within } from '../terms';
import { SymbolicBuilder } from '../values';
import type { World } from '../world';
import { depthOf } from './cells';
import { on, type SymbolicHandler } from './handler';
import type { SymbolicOperands } from './operands';
import { rehearse, succeeds } from './rehearsal';

const LIBRARY_BITS = 8 + 256;

const masks = new WeakMap<SymbolicCell, Int>();

export function levelMask(world: World, cell: AnyCell): Int {
  if (cell instanceof Cell) return int(cell.levelMask);
  const mask =
    masks.get(cell) ??
    world.observe('levelMask', unsignedRange(MAX_LEVEL), (values) => BigInt(values.cell(cell).levelMask));
  masks.set(cell, mask);
  return mask;
}

function hashAtLevel(world: World, cell: AnyCell, level: number): Int {
  if (cell instanceof Cell) return cell.level <= level ? world.cellHash(cell) : int(hashToInt(cell.hashAtLevel(level)));
  if (level === MAX_LEVEL) return world.cellHash(cell);
  const lower = world.observeHash('hash', (values) => hashToInt(values.cell(cell).hashAtLevel(level)));
  return choose(is(levelMask(world, cell), 0), world.cellHash(cell), lower);
}

function depthAtLevel(world: World, cell: AnyCell, level: number): Int {
  if (cell instanceof Cell) return int(cell.depthAtLevel(level));
  const range = { lo: 0n, hi: BigInt(MAX_DEPTH) };
  const lower = world.observe('depth', range, (values) => BigInt(values.cell(cell).depthAtLevel(level)));
  return choose(is(levelMask(world, cell), 0), depthOf(world, cell), lower);
}

/**
 * The bits and references of an exotic cell from outside. Only a Merkle proof is spelt out. A pruned branch under it can
 * claim any depth, whatever that of the cell itself.
 */
function rawContent(vm: SymbolicOperands, cell: SymbolicCell): Content {
  const { path, world } = vm;
  const name = path.uniqueName(`${cell.name ?? 'cell'}.raw`);
  const type = path.fresh(`${name}.type`, { lo: 1n, hi: 4n }, BigInt(CellType.library));
  const unopenable = is(cell.form, CellForm.unopenable);
  if (path.expect(and(unopenable, is(type, CellType.merkleProof)))) {
    const child = SymbolicCell.unknown(path, `${name}.ref`);
    const fields = [fixed(256, hashAtLevel(world, child, 0)), fixed(16, depthAtLevel(world, child, 0))];
    return new Content([constantBits(8, CellType.merkleProof), ...fields], [child]);
  }
  const rest = Content.unknown(path, name);
  const isLibrary = is(type, CellType.library);
  path.define(and(or(unopenable, isLibrary), within(rest.length, 256, 824)));
  path.define(iff(isLibrary, and(is(rest.length, 256), is(rest.refCount, 0))));
  world.likely.push(isLibrary, unopenable);
  return new Content([fixed(8, type)]).append(rest);
}

function openExotic(vm: SymbolicOperands): void {
  const cell = vm.popAnyCell();
  vm.chargeAnyLoad(cell);
  if (cell instanceof Cell) {
    if (cell.refs.some((ref) => ref.level > 0)) vm.meetLevels();
    vm.push(new Slice(cell));
    vm.pushBool(cell.exotic);
    return;
  }
  const ordinary = vm.path.expect(is(cell.form, CellForm.ordinary));
  if (!ordinary) {
    cell.raw ??= rawContent(vm, cell);
    vm.meetLevels();
  }
  vm.pushContent(ordinary ? cell.content : (cell.raw as Content));
  vm.pushBool(!ordinary);
}

function resolve(vm: SymbolicOperands, quiet: boolean): void {
  const { path } = vm;
  const cell = vm.popAnyCell() as SymbolicCell;
  vm.chargeAnyLoad(cell);
  let result: SymbolicCell | undefined = cell;
  if (!path.expect(is(cell.form, CellForm.ordinary))) {
    if (path.decide(is(cell.form, CellForm.library)))
      result = new SymbolicCell(cell.content, { name: cell.name ?? 'library' });
    // A library whose root is exotic cannot be opened, but it can be found.
    else
      result = path.decide(path.freshBool('exoticLibrary'))
        ? SymbolicCell.unknown(path, 'library', TRUE, STORAGE_DEPTH)
        : undefined;
  }
  if (result !== undefined) vm.push(result);
  else if (!quiet) throw new TvmException(Exit.cellUnderflow);
  if (quiet) vm.pushBool(result !== undefined);
}

function endExotic(vm: SymbolicOperands): void {
  const { path } = vm;
  vm.needDepth(2);
  const rehearsal = rehearse(vm, 2);
  const exotic = vm.popBool();
  if (!(vm.stack.at(-1) instanceof SymbolicBuilder)) {
    const cell = vm.createCell(vm.popBuilder(), exotic);
    if (cell.level > 0) vm.meetLevels();
    vm.push(cell);
    return;
  }
  const raw = vm.popBuilderContent();
  if (!exotic) {
    vm.push(vm.createAnyCell(raw));
    return;
  }
  vm.charge(Gas.cellCreate);
  const reader = new Reader(path, raw);
  if (!reader.has(8)) throw new TvmException(Exit.cellOverflow);
  const type = reader.uint(8);
  const library = path.decide(is(type, CellType.library));
  vm.require(
    library
      ? and(is(raw.length, LIBRARY_BITS), is(raw.refCount, 0))
      : and(within(type, 1, 4), rehearsal.holds('valid', succeeds, false)),
    Exit.cellOverflow,
  );
  vm.requireShallow(raw.depth);
  if (!library) vm.meetLevels();
  const name = path.uniqueName('exotic');
  const form = path.fresh(`${name}.exotic`, {
    lo: BigInt(CellForm.unopenable),
    hi: BigInt(library ? CellForm.library : CellForm.unopenable),
  });
  const depth = library ? STORAGE_DEPTH : ANY_DEPTH;
  const cell = new SymbolicCell(() => Content.unknown(path, name, depth), { form, depth });
  cell.raw = raw;
  vm.push(cell);
}

type AtLevel = (world: World, cell: AnyCell, level: number) => Int;

function byLevel(name: string, read: AtLevel): SymbolicHandler[] {
  const run = (vm: SymbolicOperands, level: number): void => vm.pushTerm(read(vm.world, vm.popAnyCell(), level));
  return [on(name, 'always', run), on(`${name}X`, 'always', (vm) => run(vm, vm.popSmallInt(MAX_LEVEL)))];
}

export const EXOTIC_HANDLERS: readonly SymbolicHandler[] = [
  on('XCTOS', 'always', openExotic),
  on('XLOAD', 1, (vm) => resolve(vm, false)),
  on('XLOADQ', 1, (vm) => resolve(vm, true)),
  on('ENDXC', 'always', endExotic),
  on('CLEVEL', 1, (vm) => vm.pushTerm(digits(levelMask(vm.world, vm.popAnyCell()), 1, MAX_LEVEL))),
  on('CLEVELMASK', 1, (vm) => vm.pushTerm(levelMask(vm.world, vm.popAnyCell()))),
  ...byLevel('CHASHI', hashAtLevel),
  ...byLevel('CDEPTHI', depthAtLevel),
];
