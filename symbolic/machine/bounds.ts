import type { Op } from '../../vm/code';
import { Again, type Continuation, Ordinary, Until, While, WhileBodyEnd } from '../../vm/continuations';
import { UnknownRepeat } from '../instructions/unknown-repeat';
import { ToolLimit } from '../limits';
import type { Path } from '../path';

export type Loop = While | Until | Again | UnknownRepeat;

export function isLoop(target: Continuation): target is Loop {
  return (
    target instanceof While || target instanceof Until || target instanceof Again || target instanceof UnknownRepeat
  );
}

/** The continuation that runs once `frame` is done, as far as that can be told. */
export function callerOf(frame: Continuation): Continuation | null {
  if (frame instanceof WhileBodyEnd) return frame.loop.after;
  return 'after' in frame ? (frame.after as Continuation) : frame.savedC0;
}

interface Rounds {
  /** Those that depended on an unknown. */
  count: number;
  /** Those that forked, also where a counter decides how many there are. */
  forked: number;
  /** How many forks the path had when the last one began. */
  forks: number;
  counter: string | undefined;
}

/** A recursive call is looked for among this many callers. */
const FRAMES_SEARCHED = 32;

/** Cuts loops and recursions whose length depends on an unknown. A cut is always reported, so guessing here is safe. */
export class Bounds {
  private readonly loops = new Map<Continuation, Rounds>();
  private readonly frames = new Map<Continuation, Rounds>();

  constructor(
    private readonly path: Path,
    private readonly bound: number,
  ) {}

  /**
   * Call where `loop` begins another round, with how many forks the path had before the loop's own test. `counter`
   * spells the concrete values behind that test, if it had only such: where they move, the count is known. Gives whether
   * the number of rounds depends on an unknown, or more of them have forked than the bound.
   */
  round(loop: Loop, forksBefore: number, counter: string | undefined): boolean {
    const key = loop instanceof UnknownRepeat ? loop.after : loop;
    const rounds = this.loops.get(key) ?? { count: 0, forked: 0, forks: forksBefore, counter: undefined };
    this.loops.set(key, rounds);
    const counting = counter !== undefined && counter !== rounds.counter;
    const forks = this.path.branches.length;
    if (forks > rounds.forks && !counting && ++rounds.count > this.bound) {
      throw new ToolLimit('bound', `a loop was cut after ${this.bound} rounds`);
    }
    if (forks > rounds.forks) rounds.forked++;
    rounds.forks = forks;
    rounds.counter = counter;
    return rounds.count > 0 || rounds.forked > this.bound;
  }

  /** Call with the continuation that a call has just made to return to `site`. */
  call(frame: Continuation, site: Op): void {
    let outer = callerOf(frame);
    for (let searched = 0; outer !== null && searched < FRAMES_SEARCHED; searched++, outer = callerOf(outer)) {
      if (outer instanceof Ordinary && outer.code === site) break;
    }
    const earlier = outer instanceof Ordinary && outer.code === site ? this.frames.get(outer) : undefined;
    const forks = this.path.branches.length;
    const count = earlier === undefined ? 0 : earlier.count + (forks > earlier.forks ? 1 : 0);
    if (count > this.bound) throw new ToolLimit('bound', `a recursion was cut at depth ${this.bound}`);
    this.frames.set(frame, { count, forked: count, forks, counter: undefined });
  }
}
