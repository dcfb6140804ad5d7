// The loops of one run: where it leaps, and where it has come round again.
import type { Op } from '../../vm/code';
import { type Continuation, Envelope, WhileBodyEnd } from '../../vm/continuations';
import { UnknownRepeat } from '../instructions/unknown-repeat';
import { ToolLimit } from '../limits';
import { callerOf, type Loop } from '../machine/bounds';
import type { SymbolicMachine } from '../machine/symbolic-machine';
import { type Guesses, guessesOf } from './guesses';
import { fits, Leap, type Misfit, NO_MISFIT } from './leap';
import { WrongForm } from './places';
import { type Form, OPAQUE } from './summary';

/** What a trial saw of a round that led to another. */
export interface Round {
  /** Absent where the state is not of the summary's form. */
  readonly guesses?: Guesses;
  /** Whether it took an unknown to go on. */
  readonly isOpen: boolean;
  /** It did what only a first round does, such as giving a variable its first value. */
  readonly setsUp: boolean;
}

/** Ends a path that was followed only to try a summary. */
export class TrialOver {
  constructor(
    readonly misfit: Misfit = NO_MISFIT,
    readonly round?: Round,
  ) {}
}

/** No clause can name this exit code, so none is met by it. */
export const SOME_FAILURE: number = 2 ** 32;

/** Over one loop. A state that does not fit a summary starts another. */
const MAX_LEAPS = 3;
const NOT_KEPT = 'a loop was cut, as its inferred invariant did not hold';

/** The start of a round. */
export interface Head {
  readonly loop: Loop;
  /** The loop's test compared two numbers that are known, as that of a counter does. */
  readonly counts: boolean;
  /** One of its rounds has depended on an unknown. */
  readonly isOpen: boolean;
}

/** After a leap, `forks` is how many the path had then. A path that has `strayed` came round in a state that no leap can stand for. */
type Progress =
  'waiting' | 'unrolled' | { readonly leap: Leap; readonly forks: number; readonly count: number; strayed?: boolean };

/** The same in every round. */
function identityOf(frame: Continuation): Continuation {
  if (frame instanceof Envelope) return identityOf(frame.inner);
  return frame instanceof UnknownRepeat ? frame.body : frame instanceof WhileBodyEnd ? frame.loop : frame;
}

const keyOf = (loop: Loop): Continuation => (loop instanceof UnknownRepeat ? loop.after : loop);

export class Rounds {
  /** How many leaps were taken. */
  leaps = 0;
  /** The path ended at the start of a round, for which the leap stands too. Other paths stand for whatever follows. */
  ended = false;
  private readonly loops = new Map<Continuation, Progress>();
  /** The first instructions of loops at whose first round a leap did not pay. */
  private readonly lateStarters = new Set<Op>();
  private head: Head | undefined;
  /** The loop whose summary is on trial, once the path has leapt by it. */
  private onTrial: Continuation | undefined;

  constructor(private readonly vm: SymbolicMachine) {}

  /** The next step begins a round. */
  begin(head: Head): void {
    this.head = head;
  }

  get isAtHead(): boolean {
    return this.head !== undefined;
  }

  hasLeaptOver(loop: Loop): boolean {
    return typeof this.loops.get(keyOf(loop)) === 'object';
  }

  /** Call before each step. It may end the run. */
  step(): void {
    const { head, onTrial, vm } = this;
    this.head = undefined;
    if (head === undefined) {
      if (onTrial !== undefined && !this.isInside(onTrial)) throw new TrialOver();
      return;
    }
    const progress = this.loops.get(keyOf(head.loop));
    if (typeof progress === 'object') this.close(progress, head);
    else if (progress === 'unrolled') return;
    else if (head.isOpen || (progress === undefined && !head.counts && !this.lateStarters.has(vm.pc))) this.leap(head);
    else this.loops.set(keyOf(head.loop), 'waiting');
  }

  private isInside(loop: Continuation): boolean {
    for (let frame: Continuation | null = this.vm.c0; frame !== null; ) {
      if (identityOf(frame) === loop) return true;
      frame = callerOf(frame) ?? (frame instanceof Envelope ? frame.inner : null);
    }
    return false;
  }

  private leap({ loop, isOpen }: Head, again?: { readonly form: Form; readonly count: number }): void {
    const { vm } = this;
    const { path } = vm;
    const isFirst = !this.loops.has(keyOf(loop));
    const { summary, index, onTrial } = path.nextSummary({ isOpen, isFirst, form: again?.form });
    this.loops.set(keyOf(loop), isFirst ? 'waiting' : 'unrolled');
    if (summary === null) {
      if (again) throw new ToolLimit('bound', NOT_KEPT);
      if (!isOpen) this.lateStarters.add(vm.pc);
      return;
    }
    const refuse = (misfit: Misfit): never => {
      throw onTrial ? new TrialOver(misfit) : new ToolLimit('bound', NOT_KEPT);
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
    this.loops.set(keyOf(loop), { leap, forks: path.branches.length, count: (again?.count ?? 0) + 1 });
    this.leaps++;
    if (onTrial) this.onTrial = identityOf(loop);
    vm.gasDependsOn.add(`the rounds of a loop, each up to ${summary.cost} gas`);
  }

  private close(progress: Exclude<Progress, string>, { loop, counts }: Head): void {
    const { leap, strayed } = progress;
    const { vm } = this;
    // Often the next round is then the last, as after opening an exotic cell.
    progress.strayed = !leap.keptSurroundings();
    if (progress.strayed && !strayed) return;
    const isOpen = !counts && vm.path.branches.length > progress.forks;
    const misfit = strayed ? { ...NO_MISFIT, wider: OPAQUE, measures: new Map() } : leap.close();
    if (this.onTrial === identityOf(loop)) {
      const guesses = misfit.wider ? undefined : guessesOf(leap, misfit.measures);
      throw new TrialOver(misfit, { guesses, isOpen, setsUp: leap.setUp(misfit.wider) });
    }
    if (vm.path.remembered(() => fits(misfit))) {
      this.ended = true;
      vm.halt(SOME_FAILURE);
    } else if (progress.count >= MAX_LEAPS || misfit.wider === OPAQUE) throw new ToolLimit('bound', NOT_KEPT);
    else this.leap({ loop, counts, isOpen: true }, { form: misfit.wider ?? leap.summary.form, count: progress.count });
  }
}
