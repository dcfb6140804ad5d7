import { Cell, MAX_DEPTH } from '../../cells/cell';
import { type AnyCell, CellForm, Content, flattenRefs, isOpenRefs, presenceOf } from '../cells/content';
import { atMost, choose, type Int, iff, int, is, maximum, offset, ZERO } from '../terms';
import { depthWish } from '../witness/growth';
import type { World } from '../world';
import { on, type SymbolicHandler } from './handler';

const depths = new WeakMap<object, Int>();

/** The depth of a cell with this content. */
function depthOfContent(world: World, content: Content): Int {
  const children = flattenRefs(content.refs).map((ref) => {
    if (!isOpenRefs(ref)) return choose(presenceOf(ref), offset(depthOf(world, ref), 1), ZERO);
    let depth = depths.get(ref);
    if (depth === undefined) {
      const range = { lo: 0n, hi: BigInt(Math.min(ref.depth.most, MAX_DEPTH + 1)) };
      depth = world.observe(
        `${ref.name}.depth`,
        range,
        (values) => BigInt(values.builder(new Content([], [ref])).toCell().depth),
        undefined,
        (wanted) => depthWish(flattenRefs([ref]).filter(isOpenRefs), wanted),
      );
      world.path.define(iff(atMost(ref.count, ZERO), is(depth, 0)));
      depths.set(ref, depth);
    }
    return depth;
  });
  return children.reduce(maximum, ZERO);
}

export function depthOf(world: World, cell: AnyCell): Int {
  if (cell instanceof Cell) return int(cell.depth);
  let depth = depths.get(cell);
  if (depth === undefined) {
    // The content of a dictionary or of an exotic cell says nothing of its depth.
    const byContent = cell.dictionaries.size === 0 ? depthOfContent(world, cell.content) : undefined;
    const hi = BigInt(Math.min(cell.depth.most, MAX_DEPTH));
    depth = world.observe('depth', { lo: 0n, hi }, (values) => BigInt(values.cell(cell).depth));
    if (byContent !== undefined) {
      world.likely.push(is(cell.form, CellForm.ordinary));
      depth = choose(is(cell.form, CellForm.ordinary), byContent, depth);
    }
    depths.set(cell, depth);
  }
  return depth;
}

export const CELL_HANDLERS: readonly SymbolicHandler[] = [
  on('CTOS', 1, (vm) => vm.pushContent(vm.loadContent(vm.popAnyCell()))),
  on('CDEPTH', 1, (vm) => {
    const cell = vm.asMaybeCell(vm.pop());
    vm.pushTerm(cell === null ? ZERO : choose(presenceOf(cell), depthOf(vm.world, cell), ZERO));
  }),
  on('SDEPTH', 1, (vm) => vm.pushTerm(depthOfContent(vm.world, vm.popContent()))),
  on('BDEPTH', 1, (vm) => vm.pushTerm(depthOfContent(vm.world, vm.popBuilderContent()))),
];
