// SHA-256 over a cell's standard representation is that cell's hash. Tact computes addresses so, to save creating a cell.
import { Cell, MAX_BITS, MAX_DEPTH, MAX_REFS } from '../../cells/cell';
import { type AnyCell, Content, cellOf, joinContents, presenceOf } from '../cells/content';
import { concatenate, type Fixed, flatten, type Piece, splitFixed, unsignedValue } from '../cells/pieces';
import type { Path } from '../path';
import { all, and, type Bool, equal, type Int, implies, is, TRUE } from '../terms';
import type { World } from '../world';
import { depthOf } from './cells';
import { levelMask } from './exotic';

/** Bits that are taken off at either end. A read gives undefined where it meets a piece of unknown length. */
class Ends {
  constructor(
    private readonly path: Path,
    readonly pieces: Piece[],
  ) {}

  first(width: number): Int | undefined {
    return this.take(width, false);
  }

  last(width: number): Int | undefined {
    return this.take(width, true);
  }

  known(term: Int | undefined): number | undefined {
    const value = term && this.path.known(term);
    return value === undefined ? undefined : Number(value);
  }

  private take(width: number, fromEnd: boolean): Int | undefined {
    const taken: Fixed[] = [];
    for (let left = width; left > 0; left -= taken[taken.length - 1].width) {
      const piece = fromEnd ? this.pieces.pop() : this.pieces.shift();
      if (piece?.kind !== 'fixed') return undefined;
      if (piece.width <= left) {
        taken.push(piece);
        continue;
      }
      const [head, tail] = splitFixed(piece, fromEnd ? piece.width - left : left);
      taken.push(fromEnd ? tail : head);
      if (fromEnd) this.pieces.push(head);
      else this.pieces.unshift(tail);
    }
    return unsignedValue(fromEnd ? taken.reverse() : taken);
  }
}

/** Takes off a one and up to six zeros, and gives how many bits that is. A byte of tag alone is not standard. */
function takeCompletionTag(ends: Ends): number | undefined {
  for (let width = 1; width < 8; width++) {
    const bit = ends.known(ends.last(1));
    if (bit !== 0) return bit && width;
  }
  return undefined;
}

/** A cell above a pruned branch has another descriptor, and hashes its lower hash in place of its data. */
function hasLevelZero(world: World, cell: AnyCell): Bool {
  return !(cell instanceof Cell) && cell.depth.levelZero ? TRUE : is(levelMask(world, cell), 0);
}

/** The ordinary cell of level 0 whose representation `bytes` is, and on which inputs. */
function representedCell(world: World, bytes: Content): { content: Content; where: Bool } | undefined {
  const ends = new Ends(world.path, flatten(bytes.pieces));
  // An exotic cell, or one with a level, has more than its count of references in the first byte.
  const count = ends.known(ends.first(8));
  const size = ends.known(ends.first(8));
  if (count === undefined || count > MAX_REFS || size === undefined) return undefined;
  const dataBits = Math.ceil(size / 2) * 8;
  const fits = is(bytes.length, 16 + dataBits + count * (16 + 256));
  if (world.path.facts.truth(fits) === false) return undefined;
  const [hashes, depths] = [256, 16].map((width) => Array.from({ length: count }, () => ends.last(width)).reverse());
  const children: AnyCell[] = [];
  for (const hash of hashes) {
    const child = hash && world.cellWithHash(hash);
    if (child === undefined || world.path.facts.truth(presenceOf(child)) !== true) return undefined;
    if (child instanceof Cell && (child.level > 0 || child.depth >= MAX_DEPTH)) return undefined;
    children.push(child);
  }
  const tag = size % 2 === 0 ? 0 : takeCompletionTag(ends);
  if (tag === undefined || depths.includes(undefined)) return undefined;
  const data = new Content(concatenate([], ends.pieces));
  // Pieces of unknown length can add up to more than any cell holds, on the inputs that `fits` leaves out.
  if (world.path.facts.range(data.length).hi > MAX_BITS) return undefined;
  const matches = children.map((child, i) =>
    and(hasLevelZero(world, child), equal(depths[i] as Int, depthOf(world, child))),
  );
  return { content: joinContents([data, ...children.map(Content.ofRef)]), where: and(fits, all(matches)) };
}

/** SHA-256 of whole bytes. */
export function sha256Of(world: World, bytes: Content): Int {
  const { path } = world;
  const found = representedCell(world, bytes);
  const isLinked = found && path.facts.truth(found.where);
  if (found === undefined || isLinked === false) return world.dataHash(bytes);
  const cellHash = world.cellHash(cellOf(found.content));
  const hash = world.dataHash(bytes, 0, isLinked ? cellHash : undefined);
  path.tighten(implies(found.where, equal(hash, cellHash)));
  return hash;
}
