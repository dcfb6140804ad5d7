// A witness needs big or deep trees where the path only knows their size. The high part of the identity of unread
// references says what to grow there.
import { Builder } from '../../cells/builder';
import { Cell, MAX_BITS, MAX_REFS } from '../../cells/cell';
import type { OpenRefs } from '../cells/content';
import { and, atMost, type Bool, is, ONE } from '../terms';

const NAME_BITS = 248n;
const DEEP = 1n << 16n;
/** A message has at most 8,192 cells. */
const MAX_GROWN = 8000n;

function wish(open: readonly OpenRefs[], code: bigint): Bool[] {
  return open.map(({ count, identity }) => and(atMost(ONE, count), is(identity, code << NAME_BITS)));
}

/** Ways to put `cells` more cells under one of `open`, all but the last of them full. */
export function growthWish(open: readonly OpenRefs[], cells: bigint): Bool[] {
  return cells > MAX_GROWN ? [] : wish(open, cells);
}

/** Ways to make one of `open` lead to a chain of `cells` cells. */
export function depthWish(open: readonly OpenRefs[], cells: bigint): Bool[] {
  return wish(open, DEEP + cells);
}

function bush(index: number, count: number): Cell {
  const builder = new Builder().storeLowBits(BigInt(index), MAX_BITS);
  for (let i = 1; i <= MAX_REFS && index * MAX_REFS + i < count; i++)
    builder.storeRef(bush(index * MAX_REFS + i, count));
  return builder.toCell();
}

/** The cell that an identity stands for. */
export function grownCell(identity: bigint): Cell {
  const name = BigInt.asUintN(Number(NAME_BITS), identity);
  const code = name === 0n ? identity >> NAME_BITS : 0n;
  if (code > 0n && code <= MAX_GROWN) return bush(0, Number(code));
  let cell = name === 0n ? Cell.EMPTY : new Builder().storeVarUint(name, 5).toCell();
  for (let depth = DEEP + 1n; depth < code && code < 2n * DEEP; depth++) cell = new Builder().storeRef(cell).toCell();
  return cell;
}
