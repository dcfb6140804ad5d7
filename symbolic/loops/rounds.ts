// The loops of one run: where it leaps, and where it has come round again.
import { type Continuation, Envelope, WhileBodyEnd } from '../../vm/continuations';
import { UnknownRepeat } from '../instructions/unknown-repeat';
import { ToolLimit } from '../limits';
import { callerOf, type Loop } from '../machine/bounds';
import type { SymbolicMachine } from '../machine/symbolic-machine';
import { type Guesses, guessesOf } from './guesses';
import { fits, Leap, type Misfit, NO_MISFIT } from './leap';
import { WrongForm } from './places';
import { OPAQUE } from './summary';

/** Ends a path that was followed only to try a summary. It has a misfit where it came to the start of a round. */
export class TrialOver {
  constructor(
    readonly misfit: Misfit = NO_MISFIT,
    readonly guesses?: Guesses,
  ) {}
}

/** No clause can name this exit code, so none is met by it. */
export const SOME_FAILURE: number = 2 ** 32;

/** The same in every round. */
function identityOf(frame: Continuation): Continuation {
  if (frame instanceof Envelope) return identityOf(frame.inner);
  return frame instanceof UnknownRepeat ? frame.body : frame instanceof WhileBodyEnd ? frame.loop : frame;
}

export class Rounds {
  /** The leaps that were taken. */
  readonly leaps: Leap[] = [];
  /** The path ended at the start of a round, for which the leap stands too. Other paths stand for whatever follows. */
  ended = false;
  /** Null for a loop that has no summary. */
  private readonly loops = new Map<Continuation, Leap | null>();
  /** The loop whose round begins with the next step. */
  private starting: Loop | undefined;
  /** The one whose summary is on trial, once the path has leapt by it. */
  private onTrial: Continuation | undefined;

  constructor(private readonly vm: SymbolicMachine) {}

  hasLeaptOver(loop: Loop): boolean {
    return Boolean(this.loops.get(this.keyOf(loop)));
  }

  /** Call where a round begins that the path has leapt to, or that depends on an unknown. */
  begin(loop: Loop): void {
    if (this.loops.get(this.keyOf(loop)) !== null) this.starting = loop;
  }

  /** Call before each step. It may end the run. */
  step(): void {
    const { starting, onTrial } = this;
    this.starting = undefined;
    if (starting !== undefined) {
      const leap = this.loops.get(this.keyOf(starting));
      if (leap) this.close(leap, starting);
      else this.leap(starting);
    } else if (onTrial !== undefined && !this.isInside(onTrial)) throw new TrialOver();
  }

  private keyOf(loop: Loop): Continuation {
    return loop instanceof UnknownRepeat ? loop.after : loop;
  }

  private isInside(loop: Continuation): boolean {
    for (let frame: Continuation | null = this.vm.c0; frame !== null; ) {
      if (identityOf(frame) === loop) return true;
      frame = callerOf(frame) ?? (frame instanceof Envelope ? frame.inner : null);
    }
    return false;
  }

  private leap(loop: Loop): void {
    const { vm } = this;
    const { path } = vm;
    const { summary, index, onTrial } = path.nextSummary();
    this.loops.set(this.keyOf(loop), null);
    if (summary === null) return;
    const refuse = (misfit: Misfit): never => {
      throw onTrial
        ? new TrialOver(misfit)
        : new ToolLimit('bound', 'the invariant that was inferred for a loop did not hold');
    };
    let leap: Leap;
    try {
      leap = new Leap(vm, summary, `any${index + 1}`);
    } catch (error) {
      if (!(error instanceof WrongForm)) throw error;
      leap = refuse({ ...NO_MISFIT, wider: OPAQUE });
    }
    // A path that is replayed has passed this check before.
    const broken = path.replaying ? NO_MISFIT.broken : leap.brokenAtFirst();
    if (broken.size > 0) refuse({ ...NO_MISFIT, broken });
    leap.assume();
    this.loops.set(this.keyOf(loop), leap);
    this.leaps.push(leap);
    if (onTrial) this.onTrial = identityOf(loop);
    vm.gasDependsOn.add(`the rounds of a loop, each up to ${summary.cost} gas`);
  }

  private close(leap: Leap, loop: Loop): void {
    const misfit = leap.close();
    if (this.onTrial === identityOf(loop))
      throw new TrialOver(misfit, misfit.wider ? undefined : guessesOf(leap, misfit.measures));
    if (!fits(misfit)) throw new ToolLimit('bound', 'the invariant that was inferred for a loop did not hold');
    this.ended = true;
    this.vm.halt(SOME_FAILURE);
  }
}
