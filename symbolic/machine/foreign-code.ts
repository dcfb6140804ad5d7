// Code that a run takes from its message or from unknown storage. It can do anything, so a path ends where it would run.
import { Continuation } from '../../vm/continuations';
import type { Content } from '../cells/content';
import { flatten } from '../cells/pieces';
import { ToolLimit } from '../limits';

export class ForeignCode extends Continuation {
  private constructor(private readonly origin: string) {
    super();
  }

  /** Undefined for code that has no unread bits, such as code that the run has built. */
  static of({ pieces }: Content): ForeignCode | undefined {
    const unread = flatten(pieces).find((piece) => piece.kind === 'open');
    return unread && new ForeignCode(unread.name);
  }

  enter(): never {
    throw foreignCodeFrom(this.origin);
  }
}

/** `name` is that of the unknown that holds the code. */
export function foreignCodeFrom(name: string): ToolLimit {
  const origin = /^(storage|self)\b/.test(name)
    ? 'its storage'
    : /^(body|msg|trailing)\b/.test(name)
      ? 'the message'
      : 'outside';
  return new ToolLimit('foreign-code', `it runs code from ${origin}`);
}
