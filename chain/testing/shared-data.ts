import { existsSync } from 'node:fs';
import { join } from 'node:path';

/** Recorded data that is no part of the project. */
export const SHARED = join(__dirname, '../../../shared');

/** A test that needs that data, and says so where it is skipped. */
export function sharedTest(name: string, run: () => void): void {
  if (existsSync(join(SHARED, 'vectors'))) test(name, run);
  else test.skip(`${name} (skipped: ../shared is absent)`, run);
}
