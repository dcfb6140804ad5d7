export const Gas = {
  instruction: 10,
  cellLoad: 100,
  cellReload: 25,
  cellCreate: 500,
  exception: 50,
  implicitJump: 10,
  implicitReturn: 5,
  /** Entries of a new stack beyond this many cost 1 each. */
  freeStackDepth: 32,
  /** Continuations entered by one jump beyond this many cost 1 each. */
  freeNestedJumps: 8,
} as const;

/** Gas is a `number`, so larger limits are cut to this, which no run can reach. */
export const UNLIMITED_GAS: number = 2 ** 52;

export interface GasLimits {
  readonly limit: number;
  /** What ACCEPT raises the limit to. */
  readonly max: number;
  /** Lent to an external message until it is accepted. */
  readonly credit: number;
}
