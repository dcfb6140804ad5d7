import { Cell, MAX_BITS, MAX_REFS } from '../../cells/cell';
import { TreeSize } from '../../cells/tree-size';
import { Exit, TvmException } from '../../vm/errors';
import { Gas } from '../../vm/gas';
import { CellForm, Content, flattenRefs, isOpenRefs, type OpenRefs, presenceOf, type Ref } from '../cells/content';
import { add, and, atMost, bitOf, choose, type Int, iff, int, is, minimum, ONE, scale, total, ZERO } from '../terms';
import { growthWish } from '../witness/growth';
import { on, type SymbolicHandler } from './handler';
import type { SymbolicOperands } from './operands';

/** The distinct cells under some references, and what those hold. */
export interface Size {
  readonly cells: Int;
  readonly bits: Int;
  readonly refs: Int;
}

const PARTS = ['cells', 'bits', 'refs'] as const;

/** What the path knows of a tree: its size if no two cells are equal, apart from the parts that are unknown. */
class Survey {
  readonly sizes: Size[] = [];
  readonly open: OpenRefs[] = [];
  complete = true;
  private readonly concrete = new TreeSize();
  private readonly seen = new Set<Ref>();

  constructor(
    private readonly vm: SymbolicOperands,
    refs: readonly Ref[],
  ) {
    this.visit(refs);
    const { cells, bits, refs: refCount } = this.concrete;
    this.sizes.push({ cells: int(cells), bits: int(bits), refs: int(refCount) });
  }

  private visit(refs: readonly Ref[]): void {
    const { path } = this.vm;
    for (const ref of flattenRefs(refs)) {
      if (this.seen.has(ref)) continue;
      this.seen.add(ref);
      if (ref instanceof Cell) this.concrete.addCell(ref);
      else if (isOpenRefs(ref)) {
        if (path.known(ref.count) === 0n) continue;
        this.complete = false;
        this.open.push(ref);
      } else if (path.facts.truth(ref.present) !== false) {
        this.complete &&= ref.dictionaries.size === 0 && path.known(ref.form) === BigInt(CellForm.ordinary);
        const { length, refCount, refs: children } = ref.content;
        const [cells, bits, count] = [ONE, length, refCount].map((term) => choose(ref.present, term, ZERO));
        this.sizes.push({ cells, bits, refs: count });
        this.visit(children);
      }
    }
  }
}

/** No machine can hold a tree of more cells. */
const MAX_CELLS = 2 ** 32;

/** The size of the trees under the references of `content`. */
export function measure(vm: SymbolicOperands, { refs, refCount }: Content): Size {
  const { path, world } = vm;
  const survey = new Survey(vm, refs);
  if (survey.complete && survey.sizes.length === 1) return survey.sizes[0];
  const limits = { cells: MAX_CELLS, bits: MAX_CELLS * MAX_BITS, refs: MAX_CELLS * MAX_REFS };
  const [cells, bits, count] = PARTS.map((part) => {
    const known = total(survey.sizes.map((size) => size[part]));
    const result = world.observe(
      `size.${part}`,
      { lo: 0n, hi: BigInt(Math.min(limits[part], survey.complete ? Number(known.hi) : Infinity)) },
      (values) => {
        const size = new TreeSize();
        for (const cell of values.builder(new Content([], refs)).refs) size.addCell(cell);
        return BigInt(size[part]);
      },
      part === 'cells' ? (known.hi as bigint) : (known.lo as bigint),
      part === 'refs'
        ? undefined
        : (wanted) => growthWish(survey.open, part === 'cells' ? wanted : wanted / 1000n + 1n),
    );
    if (survey.complete) path.define(atMost(result, known));
    return result;
  });
  path.define(iff(is(cells, 0), atMost(refCount, ZERO)));
  path.define(atMost(bits, scale(cells, BigInt(MAX_BITS))));
  path.define(and(atMost(count, scale(cells, BigInt(MAX_REFS))), atMost(cells, add(count, refCount))));
  return { cells, bits, refs: count };
}

/** Pays for loading `count` distinct cells. */
function chargeLoads(vm: SymbolicOperands, count: Int): void {
  if (count.kind !== 'constant') vm.gasDependsOn.add('the size of a tree of cells');
  const least = Math.max(Number(vm.path.facts.range(count).lo), 0);
  vm.chargeBetween(least * Gas.cellReload, scale(count, BigInt(Gas.cellLoad)));
}

function popRoot(vm: SymbolicOperands): Content {
  const root = vm.asMaybeCell(vm.pop());
  return root === null ? Content.EMPTY : new Content([], [root], ZERO, bitOf(presenceOf(root)));
}

function dataSize(name: string, ofSlice: boolean, quiet: boolean): SymbolicHandler {
  return on(name, 2, (vm) => {
    const limit = vm.popTerm();
    const root = ofSlice ? vm.popContent() : popRoot(vm);
    vm.require(atMost(ZERO, limit), Exit.rangeCheck);
    const { cells, bits, refs } = measure(vm, root);
    const fits = vm.path.expect(atMost(cells, limit));
    chargeLoads(vm, fits ? cells : minimum(cells, limit));
    if (fits)
      for (const term of [cells, add(bits, root.length), add(refs, ofSlice ? root.refCount : ZERO)]) vm.pushTerm(term);
    else if (!quiet) throw new TvmException(Exit.cellOverflow);
    if (quiet) vm.pushBool(fits);
  });
}

export const DATA_SIZE_HANDLERS: readonly SymbolicHandler[] = [
  dataSize('CDATASIZE', false, false),
  dataSize('CDATASIZEQ', false, true),
  dataSize('SDATASIZE', true, false),
  dataSize('SDATASIZEQ', true, true),
];
