// How deep a cell of unknown content can be.
import { type Cell, MAX_DEPTH } from '../../cells/cell';

export interface Depth {
  /** No real cell that it stands for is deeper. */
  readonly most: number;
  /** The same, where no input is deeper than `USUAL_INPUT_DEPTH`. */
  readonly usual: number;
  /** Set where the cell is sure to have level 0, as all have that the network stores or delivers. */
  readonly levelZero?: boolean;
}

/** The network commits no deeper storage or action list. */
export const MAX_COMMIT_DEPTH = 512;
/** A claim about the exit code leaves out that deeper inputs overflow a cell, as they do in nearly every contract. */
export const USUAL_INPUT_DEPTH = 200;

/** For a cell that the code may have built, such as one that a loop assigns. */
export const ANY_DEPTH: Depth = exactDepth(MAX_DEPTH);
export const STORAGE_DEPTH: Depth = { most: MAX_COMMIT_DEPTH, usual: USUAL_INPUT_DEPTH, levelZero: true };
/** The chain puts a body that it bounces under one more cell. */
export const BODY_DEPTH: Depth = { most: MAX_COMMIT_DEPTH + 1, usual: USUAL_INPUT_DEPTH, levelZero: true };
export const ARGUMENT_DEPTH: Depth = { most: MAX_DEPTH, usual: USUAL_INPUT_DEPTH };

export function exactDepth(depth: number): Depth {
  return { most: depth, usual: depth };
}

/** A cell with a pruned branch has a depth at each level, and the limit holds for all of them. */
export function greatestDepth(cell: Cell): number {
  return Math.max(cell.depth, ...Array.from({ length: cell.level }, (_, level) => cell.depthAtLevel(level)));
}

/** Applies a rule that grows with its operands to both bounds. */
export function depthFrom(depths: readonly Depth[], rule: (...depths: number[]) => number): Depth {
  return {
    most: rule(...depths.map(({ most }) => most)),
    usual: rule(...depths.map(({ usual }) => usual)),
    levelZero: depths.every(({ levelZero }) => levelZero),
  };
}

/** Of a child. It may be a library cell, which opens as a tree that is as deep as an action can publish. */
export function depthBelow(parent: Depth): Depth {
  return depthFrom([parent], (depth) => (depth >= MAX_COMMIT_DEPTH ? depth - 1 : depth));
}

/** Of what a walk from such a cell can come to. It opens library cells, whose trees no depth above them counts. */
export function depthThroughLibraries(root: Depth): Depth {
  return depthFrom([root, STORAGE_DEPTH], Math.max);
}
