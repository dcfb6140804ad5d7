/** Why a path, or some of its inputs, was not followed to the end. */
export interface Gap {
  /**
   * `bound` is a loop or a recursion cut at the user's bound, and `foreign-code` a path that runs code from a message
   * or from unknown storage. The others are limits of this tool.
   */
  readonly kind: 'bound' | 'foreign-code' | 'pinned' | 'unsupported' | 'solver' | 'time';
  readonly reason: string;
}

/** Ends every reason and note that can only come from a fault of ours. */
export const BUG_REPORT = 'This is a bug in tvmx: please report it.';

/** Ends a path that this tool cannot, or was told not to, follow further. */
export class ToolLimit {
  readonly gap: Gap;

  constructor(kind: Gap['kind'], reason: string) {
    this.gap = { kind, reason };
  }
}

/** Undefined where the work meets a limit of this tool, other than that of time. */
export function unlessLimited<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof ToolLimit && error.gap.kind !== 'time') return undefined;
    throw error;
  }
}

/** Ends a path that no input takes. */
export class Infeasible {}

/** The moment at which a search stops and gives what it has. */
export class Deadline {
  private readonly end: number;

  constructor(
    seconds: number = Number.POSITIVE_INFINITY,
    private readonly signal?: AbortSignal,
  ) {
    this.end = performance.now() + seconds * 1000;
  }

  get millisecondsLeft(): number {
    return this.signal?.aborted ? 0 : Math.max(0, this.end - performance.now());
  }

  get passed(): boolean {
    return this.millisecondsLeft === 0;
  }

  get gap(): Gap {
    return { kind: 'time', reason: this.signal?.aborted ? 'interrupted' : 'the time limit was reached' };
  }

  check(): void {
    if (this.passed) throw new ToolLimit('time', this.gap.reason);
  }
}
