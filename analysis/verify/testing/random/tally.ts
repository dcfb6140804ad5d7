// The counts of many trials, and whether they pass.
import type { Trial } from './trial';

export function describeFailure({ seed, failures, listing }: Trial): string {
  return `seed ${seed}: ${failures.join('\n')}\n${listing}\n`;
}

export class Tally {
  programs = 0;
  /** Refused as bad input, or stopped for taking too long. */
  skipped = 0;
  compared = 0;
  proved = 0;
  refuted = 0;
  other = 0;
  broken = 0;
  falseProofs = 0;

  add({ refusal, clauses, failures, compared }: Trial): void {
    if (compared) this.compared++;
    this.programs++;
    if (refusal !== undefined) this.skipped++;
    this.falseProofs += failures.length;
    for (const { verdict, broken } of clauses) {
      this[verdict === 'proved' || verdict === 'refuted' ? verdict : 'other']++;
      if (broken) this.broken++;
    }
  }

  /** A run that breaks nothing, or skips much, has tested nothing. */
  get passed(): boolean {
    return this.falseProofs === 0 && this.broken > 0 && this.skipped * 10 <= this.programs;
  }

  toString(): string {
    return (
      `${this.programs} programs, ${this.skipped} skipped, ${this.compared} compared: ${this.proved} clauses proved, ${this.refuted} refuted, ` +
      `${this.other} other; concrete runs broke ${this.broken}; ${this.falseProofs} false proofs`
    );
  }
}
