import type { Op } from './code';
import { asTvmException } from './errors';
import type { Machine } from './machine';
import type { Value } from './values';

/** What a continuation brings along, besides a saved c0. */
export interface Closure {
  /** `NO_CLOSURE.stack` itself where it has no stack, which is written out differently from an empty one. */
  readonly stack: readonly Value[];
  /** How many arguments it takes, or -1 for the whole stack. */
  readonly argumentCount: number;
  /** The save list by register number. c0 is kept in `Continuation.savedC0`, since every call saves it. */
  readonly saved: readonly (Value | undefined)[];
}

export const NO_CLOSURE: Closure = { stack: [], argumentCount: -1, saved: [] };

/** Immutable: the `with` methods give a changed copy. */
export abstract class Continuation {
  constructor(
    readonly savedC0: Continuation | null = null,
    readonly closure: Closure = NO_CLOSURE,
  ) {}

  /** Takes control. Gives the continuation to enter next, or null once the machine has code to run or has halted. */
  abstract enter(vm: Machine): Continuation | null;

  withControl(savedC0: Continuation | null, closure: Closure): Continuation {
    return new Envelope(this, savedC0, closure);
  }

  saved(register: number): Value | undefined {
    return register === 0 ? (this.savedC0 ?? undefined) : this.closure.saved[register];
  }

  /** Saves `value` for a register, unless one is saved already. The caller has checked its type. */
  withSaved(register: number, value: Value): Continuation {
    if (this.saved(register) !== undefined) return this;
    if (register === 0) return this.withControl(value as Continuation, this.closure);
    const { stack, argumentCount, saved: before } = this.closure;
    const saved = before.slice();
    while (saved.length < register) saved.push(undefined);
    saved[register] = value;
    return this.withControl(this.savedC0, { stack, argumentCount, saved });
  }

  protected restoreRegisters(vm: Machine): void {
    if (this.savedC0 !== null) vm.c0 = this.savedC0;
    const { saved } = this.closure;
    for (let register = 1; register < saved.length; register++) {
      const value = saved[register];
      if (value !== undefined) vm.setRegister(register, value);
    }
  }
}

export class Ordinary extends Continuation {
  constructor(
    readonly code: Op,
    savedC0: Continuation | null = null,
    closure: Closure = NO_CLOSURE,
  ) {
    super(savedC0, closure);
  }

  enter(vm: Machine): null {
    this.restoreRegisters(vm);
    vm.pc = this.code;
    return null;
  }

  override withControl(savedC0: Continuation | null, closure: Closure): Continuation {
    return new Ordinary(this.code, savedC0, closure);
  }
}

/** Gives a save list and a stack to a continuation that has none of its own. */
export class Envelope extends Continuation {
  constructor(
    readonly inner: Continuation,
    savedC0: Continuation | null,
    closure: Closure,
  ) {
    super(savedC0, closure);
  }

  enter(vm: Machine): Continuation {
    this.restoreRegisters(vm);
    return this.inner;
  }

  override withControl(savedC0: Continuation | null, closure: Closure): Continuation {
    return new Envelope(this.inner, savedC0, closure);
  }
}

export class Quit extends Continuation {
  constructor(readonly exitCode: number) {
    super();
  }

  enter(vm: Machine): null {
    vm.halt(this.exitCode);
    return null;
  }
}

/** The default exception handler. */
export class ExceptionQuit extends Continuation {
  enter(vm: Machine): null {
    let exitCode: number;
    try {
      exitCode = vm.popSmallInt(0xffff);
    } catch (error) {
      exitCode = asTvmException(error).code;
    }
    vm.tracer?.note(`default exception handler, terminating vm with exit code ${exitCode}`);
    vm.halt(exitCode);
    return null;
  }
}

export class PushInt extends Continuation {
  constructor(
    readonly value: bigint,
    readonly next: Continuation,
  ) {
    super();
  }

  enter(vm: Machine): Continuation {
    vm.tracer?.note(`execute implicit PUSH ${this.value}`);
    vm.stack.push(this.value);
    return this.next;
  }
}

/** Enters `body` so that it returns to `loop`, unless it has a c0 of its own. */
export function returningTo(vm: Machine, body: Continuation, loop: Continuation): Continuation {
  if (body.savedC0 === null) vm.c0 = loop;
  return body;
}

export class Repeat extends Continuation {
  constructor(
    readonly body: Continuation,
    readonly after: Continuation,
    readonly count: number,
  ) {
    super();
  }

  enter(vm: Machine): Continuation {
    vm.tracer?.note(`repeat ${this.count} more times`);
    return this.count <= 0 ? this.after : returningTo(vm, this.body, new Repeat(this.body, this.after, this.count - 1));
  }
}

export class Again extends Continuation {
  constructor(readonly body: Continuation) {
    super();
  }

  enter(vm: Machine): Continuation {
    vm.tracer?.note('again an infinite loop iteration');
    return returningTo(vm, this.body, this);
  }
}

/** Entered where the body of an UNTIL loop ends. */
export class Until extends Continuation {
  constructor(
    readonly body: Continuation,
    readonly after: Continuation,
  ) {
    super();
  }

  enter(vm: Machine): Continuation {
    vm.tracer?.note('until loop body end');
    if (!vm.popBool()) return returningTo(vm, this.body, this);
    vm.tracer?.note('until loop terminated');
    return this.after;
  }
}

/** Entered where the condition of a WHILE loop ends. */
export class While extends Continuation {
  private readonly bodyEnd: WhileBodyEnd = new WhileBodyEnd(this);

  constructor(
    readonly condition: Continuation,
    readonly body: Continuation,
    readonly after: Continuation,
  ) {
    super();
  }

  enter(vm: Machine): Continuation {
    vm.tracer?.note('while loop condition end');
    if (vm.popBool()) return returningTo(vm, this.body, this.bodyEnd);
    vm.tracer?.note('while loop terminated');
    return this.after;
  }
}

export class WhileBodyEnd extends Continuation {
  constructor(readonly loop: While) {
    super();
  }

  enter(vm: Machine): Continuation {
    vm.tracer?.note('while loop body end');
    return returningTo(vm, this.loop.condition, this.loop);
  }
}

export const QUIT_0: Continuation = new Quit(0);
export const QUIT_1: Continuation = new Quit(1);
export const EXCEPTION_QUIT: Continuation = new ExceptionQuit();
