/** Each of these takes fewer paths, and could lose one by a fault. Tests switch them off, and compare the outcomes. */
export interface Techniques {
  /** Leaps over a loop by an invariant that it infers. */
  readonly infers: boolean;
  /** Takes both arms of a small branch on one path, and in `explore` all runs that fail alike. */
  readonly joins: boolean;
  /** Leaves out a path that no open clause can be broken on. */
  readonly prunes: boolean;
}

export const EVERY_TECHNIQUE: Techniques = { infers: true, joins: true, prunes: true };
export const NO_TECHNIQUE: Techniques = { infers: false, joins: false, prunes: false };
