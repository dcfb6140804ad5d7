import type { RunOptions } from '../run-code';
import type { CommonArgs } from './types';

/** Collects what one call prints. */
export class Logs implements RunOptions {
  readonly tracer: RunOptions['tracer'] = undefined;
  readonly debug: RunOptions['debug'];
  private readonly debugLines: string[] = [];

  constructor({ debugEnabled }: CommonArgs) {
    this.debug = debugEnabled ? (line) => this.debugLines.push(line) : undefined;
  }

  get vmLog(): string {
    return '';
  }

  get debugLog(): string {
    return this.debugLines.join('\n');
  }
}
